#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "degen/core/symmetric_eigen.hpp"
#include "degen/geometry/detail/patch.hpp"
#include "degen/geometry/detail/view_grid.hpp"

namespace degen::detail {

/// The points of a window, split by whether they lie in front of, level with, or behind its seed.
class DepthSlice {
 public:
  DepthSlice(const ViewGrid& grid, const ViewGrid::Cell& cell, Window window)
      : grid_(grid),
        code_(cell.code),
        window_(window),
        seed_(grid.point(cell.nearest)),
        range_(grid.range(cell.nearest)),
        depth_(0.04 * range_ + 0.02 * grid.scale()) {}

  /// A ring on the ground, or one column of rays on a far wall, is a line of points too. But its surface goes on: the
  /// next ring or column on one side is nearer. Nothing close by in the view may be nearer than a pole, or just behind.
  [[nodiscard]] bool stands_clear() const {
    // Most seeds fail on the cells' mean ranges alone.
    int nearer_cells = 0;
    int level_cells = 0;
    grid_.for_each_cell_run(code_, window_, [&](std::uint32_t first, std::uint32_t end) {
      for (std::uint32_t c = first; c < end && nearer_cells <= 6; ++c) {
        const double depth = grid_.cell(c).depth;
        nearer_cells += static_cast<int>(depth > 0) & static_cast<int>(depth < range_ - depth_);
        level_cells += std::abs(depth - range_) <= depth_ ? 1 : 0;
      }
    });
    const int all_cells = window_.nodes * window_.nodes << (2 * window_.level);
    if (nearer_cells > 6 || 8 * nearer_cells > level_cells + 8 || 5 * level_cells > 2 * all_cells) return false;
    if (level_cells > 16 && !cells_are_slender()) return false;
    constexpr int plenty = 30;
    int attached = 0;
    int level = 0;
    int dust = 0;
    grid_.for_each_run(code_, window_, [&](std::uint32_t first, std::uint32_t end) {
      for (std::uint32_t i = first; i < end && attached < plenty; ++i) {
        const bool stray = grid_.is_stray(i);
        const double behind = grid_.range(i) - range_;
        attached += !stray && !is_level(i) && behind < 1.7 * depth_ ? 1 : 0;
        level += is_level(i) && !grid_.is_lone(i) ? 1 : 0;
        dust += stray && !is_level(i) && grid_.range(i) < 2 * range_ ? 1 : 0;
      }
    });
    // Among many strays, a few line up by chance.
    return level >= 5 + 0.7 * dust && attached * 8 <= level && attached < plenty;
  }

  [[nodiscard]] const Eigen::Vector3d& seed() const { return seed_; }

  [[nodiscard]] Moments level_moments() const {
    Moments moments;
    grid_.for_each_run(code_, window_, [&](std::uint32_t first, std::uint32_t end) {
      for (std::uint32_t i = first; i < end; ++i) {
        if (is_level(i) && !grid_.is_lone(i)) moments.add(grid_.point(i));
      }
    });
    return moments;
  }

  /// Calls visit(point) with the place where each ray that goes on behind the slice crosses it.
  template <class Visit>
  void for_each_passing(const Visit& visit) const {
    grid_.for_each_run(code_, window_, [&](std::uint32_t first, std::uint32_t end) {
      for (std::uint32_t i = first; i < end; ++i) {
        if (grid_.range(i) > range_ + depth_) visit(grid_.point(i) * (range_ / grid_.range(i)));
      }
    });
  }

  /// How many points of a wider window lie level with the seed, and more than `distance` to the side of a line.
  [[nodiscard]] int count_level_aside(const Eigen::Vector3d& centre, const Eigen::Vector3d& axis,
                                      double distance) const {
    const Eigen::Vector3d side = unit(axis.cross(centre));
    int count = 0;
    grid_.for_each_run(code_, {window_.level, window_.nodes + 2}, [&](std::uint32_t first, std::uint32_t end) {
      for (std::uint32_t i = first; i < end; ++i) {
        count +=
            std::abs(grid_.range(i) - range_) < 2 * depth_ && std::abs(side.dot(grid_.point(i))) > distance ? 1 : 0;
      }
    });
    return count;
  }

 private:
  [[nodiscard]] bool cells_are_slender() const {
    Moments moments;
    grid_.for_each_cell_run(code_, window_, [&](std::uint32_t first, std::uint32_t end) {
      for (std::uint32_t c = first; c < end; ++c) {
        const ViewGrid::Cell& cell = grid_.cell(c);
        if (cell.nearest != ViewGrid::none && is_level(cell.nearest)) moments.add(grid_.point(cell.nearest));
      }
    });
    if (moments.count() < 3) return false;
    // tr(C^2) / tr(C)^2 is 1 for a line and 1/2 for a disc.
    const Eigen::Matrix3d c = moments.covariance();
    double squares = 0;
    for (int k = 0; k < 9; ++k) squares += square(c(k % 3, k / 3));
    return squares > 0.62 * square(c(0, 0) + c(1, 1) + c(2, 2));
  }

  [[nodiscard]] bool is_level(std::uint32_t i) const { return std::abs(grid_.range(i) - range_) <= depth_; }

  const ViewGrid& grid_;
  std::uint32_t code_;
  Window window_;
  Eigen::Vector3d seed_;
  double range_;
  double depth_;
};

/// The pole, if what lies level with the seed is slender, solid and opaque. Dust is none of these.
inline std::optional<Pole> pole_in_slice(const DepthSlice& slice, double window_width, double range_noise) {
  const Moments moments = slice.level_moments();
  const Eigen::Matrix3d covariance = moments.covariance();
  const SymmetricEigen<3> shape(covariance);
  const Eigen::Vector3d centre = moments.mean();
  const double range = centre.norm();
  const Eigen::Vector3d ray = unit(centre);
  const Eigen::Vector3d axis = column(shape.vectors, 2);
  const bool slender = shape.values[1] < 0.35 * shape.values[2] && shape.values[2] > square(0.55 * window_width) / 12;
  if (!slender || std::abs(axis.dot(ray)) > 0.6) return std::nullopt;

  const Eigen::Vector3d side = unit(axis.cross(ray));
  const Eigen::Vector3d front = side.cross(axis);
  const double width = std::sqrt(std::max(0.0, bilinear(side, covariance, side)));
  const double solid_depth2 = square(1.5 * range_noise) + square(0.8 * width) + square(5e-4 * range);
  if (bilinear(front, covariance, front) > solid_depth2) return std::nullopt;
  if (axis.cross(slice.seed() - centre).squaredNorm() > 6 * solid_depth2) return std::nullopt;
  int through = 0;
  int beside[2] = {0, 0};
  slice.for_each_passing([&](const Eigen::Vector3d& point) {
    const double offset = side.dot(point);
    ++(std::abs(offset) < width + 1e-3 * range ? through : beside[offset > 0 ? 1 : 0]);
  });
  if (through > 0.15 * moments.count()) return std::nullopt;
  // The outermost ring has nothing nearer beside it either. A pole has a width, or a background on both sides.
  const bool one_sided = (beside[0] >= 2) != (beside[1] >= 2);
  if (std::min(beside[0], beside[1]) < 2 && width < (one_sided ? 2e-3 : 1e-3) * range) return std::nullopt;
  // At the edge of the field of view, the window may be all that ends a strip of wall.
  if (width > 0.06 * window_width && slice.count_level_aside(centre, axis, 2.2 * width) > 0.1 * moments.count())
    return std::nullopt;
  return Pole{centre, axis};
}

/// The pole that a cell's nearest point lies on, if any. Near ones get a wider window, in which a trunk is slender.
inline std::optional<Pole> find_view_pole(const ViewGrid& grid, const ViewGrid::Cell& cell, double range_noise) {
  const double range = grid.range(cell.nearest);
  for (const Window window : {Window{2, 3}, Window{3, 3}}) {
    const DepthSlice slice(grid, cell, window);
    if (!slice.stands_clear()) break;
    if (auto pole = pole_in_slice(slice, window.angle() * range, range_noise)) return pole;
    if (range > 1.5 * grid.scale()) break;
  }
  return std::nullopt;
}

}  // namespace degen::detail
