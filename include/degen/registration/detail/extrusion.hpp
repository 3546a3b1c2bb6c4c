#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "degen/core/point_view.hpp"
#include "degen/core/se3.hpp"

namespace degen::detail {

/// What a 2D scanner assumes, as a sweep: each return is a wall, between a level floor and ceiling. Those two hold the
/// height, the roll and the pitch, and the walls hold what the scan holds.
class Extrusion {
 public:
  /// Points off the plane, as a 3D sensor's floor, are left out. Valid until the next call.
  PointView of(const PointView& flat) {
    sweep_.clear();
    for_each_usable(flat, [&](Eigen::Index /*i*/, const Eigen::Vector3d& point) {
      const double range = point.head<2>().norm();
      if (std::abs(point.z()) >= most_slope * range) return;
      for (int ring = 0; ring < rings; ++ring) {
        const double slope = slope_step * (ring - (rings - 1) / 2.0);
        sweep_.emplace_back(std::min(1.0, half_height / std::abs(slope * range)) *
                            Eigen::Vector3d(point.x(), point.y(), slope * range));
      }
    });
    return sweep_;
  }

 private:
  static constexpr double most_slope = 0.03;  ///< More than deskewing tilts a beam by.
  static constexpr int rings = 32;
  static constexpr double slope_step = 0.04;  ///< About as a 16-beam sensor's.
  static constexpr double half_height = 1;    ///< Metres. The floor then shows from 1.6 m on, and a wall up to 50 m.

  std::vector<Eigen::Vector3d> sweep_;
};

}  // namespace degen::detail
