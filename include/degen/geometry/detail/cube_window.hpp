#pragma once

#include <cstdint>

#include "degen/simd/dispatch.hpp"

namespace degen::detail {

/// A square of nodes x nodes quadtree nodes on the cube map, each 2^level cells wide.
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

/// Calls visit(first, end) with the cells of each node in the window about a cell. In Morton order a node's cells are
/// consecutive. The window folds over the cube's edges, so that no direction of view is special.
template <class Visit>
void for_each_node(std::uint32_t cell, Window window, const Visit& visit) {
  const auto face = static_cast<int>(cell / (cube_side * cube_side));
  const int side = cube_side >> window.level;
  const auto first_node = [&](int at) {
    const int half_node = window.nodes % 2 == 0 ? (1 << window.level) / 2 : 0;
    return ((at + half_node) >> window.level) - window.nodes / 2;
  };
  const auto emit = [&](int on_face, int u, int v) {
    const std::uint32_t first =
        on_face * cube_side * cube_side + ((spread_bits(u) | (spread_bits(v) << 1U)) << (2 * window.level));
    visit(first, first + (1U << (2 * window.level)));
  };
  const auto folded = [&](int at) {
    const int beyond = at < 0 ? -1 - at : at - side;
    return face % 2 == 1 ? beyond : side - 1 - beyond;
  };
  const int u0 = first_node(gather_bits(cell));
  const int v0 = first_node(gather_bits(cell >> 1U));
  for (int v = v0; v < v0 + window.nodes; ++v) {
    for (int u = u0; u < u0 + window.nodes; ++u) {
      const bool u_inside = u >= 0 && u < side;
      const bool v_inside = v >= 0 && v < side;
      if (u_inside && v_inside) {
        emit(face, u, v);
      } else if (v_inside) {
        emit((face / 2 + 1) % 3 * 2 + (u < 0 ? 1 : 0), v, folded(u));
      } else if (u_inside) {
        emit((face / 2 + 2) % 3 * 2 + (v < 0 ? 1 : 0), folded(v), u);
      }
    }
  }
}

}  // namespace degen::detail
