#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "degen/geometry/detail/voxel_table.hpp"
#include "degen/localization/detail/grid_cells.hpp"

namespace degen::detail {

/// Where, seen from above, a map knows what there is. A grid says so itself. A cloud knows the ground near its points.
class MappedArea {
 public:
  MappedArea() = default;

  MappedArea(const std::vector<Eigen::Vector3f>& points, bool is_planar) : side_(is_planar ? planar_side : solid_side) {
    VoxelTable filled;
    for (const Eigen::Vector3f& point : points) {
      top_ = std::max<double>(top_, point.z());
      const std::uint64_t key = key_of(point.cast<double>());
      if (!filled.insert_new(key)) continue;
      const Eigen::Array2d column = (point.head<2>().cast<double>().array() / side_).floor();
      for (int i = 0; i < 9; ++i) {
        const Eigen::Array2i by(i / 3 - 1, i % 3 - 1);
        if (columns_.insert_new(key_beside(key, by.x(), by.y(), 0)))
          corners_.emplace_back(side_ * (column + by.cast<double>()));
      }
    }
    if (is_planar) top_ = 1;
  }

  /// Places count from `anchor`.
  MappedArea(const OccupancyGrid& grid, const Eigen::Vector2d& anchor)
      : grid_(grid), to_grid_(grid.origin.inverse() * Eigen::Translation2d(anchor)), side_(grid.resolution), top_(1) {}

  /// Whether the map itself says what is unknown, so that nothing behind that counts.
  [[nodiscard]] bool is_stated() const { return grid_.has_value(); }

  [[nodiscard]] bool contains(const Eigen::Vector3d& point) const {
    return grid_ ? is_known(to_grid_ * Eigen::Vector2d(point.head<2>()) / side_) : columns_.find(key_of(point)) >= 0;
  }

  /// Calls visit(place) for places that cover it, no farther apart than `step` or than a grid's cells; of a grid, the
  /// empty cells.
  template <class Visit>
  void for_each_place(double step, const Visit& visit) const {
    if (grid_) {
      const Eigen::Vector2d anchor = grid_->origin * to_grid_.translation();
      return for_each_cell(*grid_, [&](Eigen::Index i, Eigen::Index j, const Eigen::Vector3d& middle) {
        if (cell_at(*grid_, i, j) == OccupancyGrid::empty) visit(Eigen::Vector2d(middle.head<2>() - anchor));
      });
    }
    const auto count = static_cast<int>(std::ceil(side_ / step));
    for (const Eigen::Vector2d& corner : corners_) {
      for (int k = 0; k < count * count; ++k)
        visit(Eigen::Vector2d(corner.array() +
                              side_ / count * (Eigen::Array2i(k / count, k % count).cast<double>() + 0.5)));
    }
  }

  /// The range at which a ray leaves what is mapped, or else `far`. Above the map's highest point is open sky.
  [[nodiscard]] double range_to_unknown(const Eigen::Vector3d& origin, const Eigen::Vector3d& direction,
                                        double far) const {
    const double step = std::max(side_, least_step);
    if (!grid_) {
      return first_unknown(step, far, [&](double range) {
        const Eigen::Vector3d point = origin + range * direction;
        return point.z() <= top_ && !contains(point);
      });
    }
    const Eigen::Vector2d from = to_grid_ * Eigen::Vector2d(origin.head<2>()) / side_;
    const Eigen::Vector2d along = to_grid_.linear() * direction.head<2>() / side_;
    return first_unknown(step, far, [&](double range) { return !is_known(from + range * along); });
  }

 private:
  static constexpr double solid_side = 1;       ///< Metres: a floor's points lie closer than three of these.
  static constexpr double planar_side = 3;      ///< Metres: a plan has no floor, and halls are some 12 m wide.
  static constexpr double least_step = 0.1;     ///< Metres.
  static constexpr double least_unknown = 0.5;  ///< Metres along a ray. Less is the speckle between a grid's beams.

  /// The first of enough unknown steps in a row, or else `far`. Each row is tried from its end, so that one known step
  /// rules it all out.
  template <class IsUnknown>
  static double first_unknown(double step, double far, const IsUnknown& is_unknown) {
    const int row = static_cast<int>(std::ceil(least_unknown / step));
    for (int first = 0; (first + row - 1) * step < far;) {
      int known = first + row - 1;
      while (known >= first && is_unknown(known * step)) --known;
      if (known < first) return first * step;
      first = known + 1;
    }
    return far;
  }

  /// The place is in the grid's cells.
  [[nodiscard]] bool is_known(const Eigen::Vector2d& cell) const {
    return cell.minCoeff() >= 0 && cell.x() < static_cast<double>(grid_->cells.rows()) &&
           cell.y() < static_cast<double>(grid_->cells.cols()) &&
           grid_->cells(static_cast<Eigen::Index>(cell.x()), static_cast<Eigen::Index>(cell.y())) >= 0;
  }

  [[nodiscard]] std::uint64_t key_of(const Eigen::Vector3d& point) const {
    return voxel_key({point.x(), point.y(), 0}, 1 / side_);
  }

  VoxelTable columns_;
  std::vector<Eigen::Vector2d> corners_;  ///< Of the columns.
  std::optional<OccupancyGrid> grid_;
  Eigen::Isometry2d to_grid_ = Eigen::Isometry2d::Identity();
  double side_ = 1;
  double top_ = -1e30;
};

}  // namespace degen::detail
