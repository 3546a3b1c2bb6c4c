#pragma once

#include <algorithm>
#include <cstdint>

#include "degen/simd/dispatch.hpp"

namespace degen::detail {

/// A square of quadtree nodes on the cube map, at most 5 x 5, each 2^level cells wide.
struct Window {
  int level = 0;
  int nodes = 0;

  [[nodiscard]] constexpr double angle() const { return nodes * (1 << level) * (pi / 2 / cube_side); }
};

inline std::uint32_t spread_bits(std::uint32_t bits) {
  bits = (bits | (bits << 4U)) & 0x0F0FU;
  bits = (bits | (bits << 2U)) & 0x3333U;
  return (bits | (bits << 1U)) & 0x5555U;
}

inline int gather_bits(std::uint32_t bits) {
  bits &= 0x1555U;
  bits = (bits | (bits >> 1U)) & 0x3333U;
  bits = (bits | (bits >> 2U)) & 0x0F0FU;
  return static_cast<int>((bits | (bits >> 4U)) & 0xFFU);
}

/// The lowest node, along one axis, of the window about a cell coordinate. It may lie off the face.
inline int first_node(int at, Window window) {
  const int half_node = window.nodes % 2 == 0 ? (1 << window.level) / 2 : 0;
  return ((at + half_node) >> window.level) - window.nodes / 2;
}

/// A number that two cells share exactly when they have the same window; below `window_ids`.
inline int window_id(std::uint32_t cell, Window window) {
  const int side = (cube_side >> window.level) + 1;
  const auto index = [&](std::uint32_t bits) { return first_node(gather_bits(bits), window) + window.nodes / 2; };
  return (static_cast<int>(cell / (cube_side * cube_side)) * side + index(cell >> 1U)) * side + index(cell);
}

constexpr int window_ids(Window window) {
  return 6 * ((cube_side >> window.level) + 1) * ((cube_side >> window.level) + 1);
}

/// The first cell of the node (u, v) of a face. A node off one edge lies on the next face; off two, nowhere: -1.
inline int folded_node(int face, int u, int v, int level) {
  const int side = cube_side >> level;
  const auto folded = [&](int at) {
    const int beyond = at < 0 ? -1 - at : at - side;
    return face % 2 == 1 ? beyond : side - 1 - beyond;
  };
  const auto first_cell = [&](int on_face, int x, int y) {
    return on_face * cube_side * cube_side + static_cast<int>((spread_bits(x) | (spread_bits(y) << 1U)) << (2 * level));
  };
  const bool u_inside = u >= 0 && u < side;
  const bool v_inside = v >= 0 && v < side;
  if (u_inside && v_inside) return first_cell(face, u, v);
  if (v_inside) return first_cell((face / 2 + 1) % 3 * 2 + (u < 0 ? 1 : 0), v, folded(u));
  return u_inside ? first_cell((face / 2 + 2) % 3 * 2 + (v < 0 ? 1 : 0), folded(v), u) : -1;
}

/// The first cells of the nodes in the window about a cell. In Morton order a node's cells are consecutive. The
/// window folds over the cube's edges, so that no direction of view is special.
class WindowNodes {
 public:
  WindowNodes(std::uint32_t cell, Window window) {
    const std::uint32_t face = cell / (cube_side * cube_side);
    const int u0 = first_node(gather_bits(cell), window);
    const int v0 = first_node(gather_bits(cell >> 1U), window);
    const bool inside = std::min(u0, v0) >= 0 && std::max(u0, v0) + window.nodes <= cube_side >> window.level;
    if (!inside) {
      for (int k = 0; k < window.nodes * window.nodes; ++k) {
        const int first =
            folded_node(static_cast<int>(face), u0 + k % window.nodes, v0 + k / window.nodes, window.level);
        if (first >= 0) firsts_[count_++] = first;
      }
      return;
    }
    const auto next = [](std::uint32_t spread) { return (spread - 0x5555U) & 0x5555U; };
    const std::uint32_t first_u = spread_bits(u0);
    for (std::uint32_t row = 0, v = spread_bits(v0); static_cast<int>(row) < window.nodes; ++row, v = next(v)) {
      for (std::uint32_t k = 0, u = first_u; static_cast<int>(k) < window.nodes; ++k, u = next(u)) {
        firsts_[count_++] = face * cube_side * cube_side + ((u | (v << 1U)) << (2 * window.level));
      }
    }
  }

  [[nodiscard]] const std::uint32_t* begin() const { return firsts_; }
  [[nodiscard]] const std::uint32_t* end() const { return firsts_ + count_; }

 private:
  std::uint32_t firsts_[25];
  std::ptrdiff_t count_ = 0;
};

}  // namespace degen::detail
