#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "degen/geometry/detail/patch.hpp"

namespace degen::detail {

/// The space that a sweep has seen to be empty: in each direction, up to its nearest mark.
template <class = void>
class FreeSpace {
 public:
  void take(const std::vector<Patch>& marks) {
    nearest_.assign(std::size_t{rows} * columns, 0);
    for (const Patch& mark : marks) {
      double& nearest = nearest_[cell_of(mark.point)];
      nearest = nearest > 0 ? std::min(nearest, mark.point.norm()) : mark.point.norm();
    }
  }

  /// Metres by which a point lies inside it; nothing where the sweep saw nothing that way.
  [[nodiscard]] std::optional<double> depth_of(const Eigen::Vector3d& point) const {
    const double nearest = nearest_[cell_of(point)];
    return nearest > 0 ? std::optional((1 - range_share) * nearest - point.norm()) : std::nullopt;
  }

 private:
  static constexpr int rows = 60;  ///< Cells of 3 degrees: a sparse sweep's marks lie that far apart.
  static constexpr int columns = 2 * rows;
  static constexpr double range_share = 0.02;  ///< By which a surface that faces the sensor may come nearer in a cell.

  static std::size_t cell_of(const Eigen::Vector3d& point) {
    const auto index = [](double angle, int cells) { return std::min(static_cast<int>(angle * rows / pi), cells - 1); };
    return index(std::atan2(point.head<2>().norm(), point.z()), rows) * columns +
           index(std::atan2(point.y(), point.x()) + pi, columns);
  }

  std::vector<double> nearest_;
};

}  // namespace degen::detail
