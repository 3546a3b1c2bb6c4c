#pragma once

#include <Eigen/Core>
#include <cmath>
#include <vector>

#include "degen/core/finite.hpp"

namespace degen {

/// One sweep of a 2D scanner, as in a ROS LaserScan. Angles are in radians, anticlockwise from x.
struct PlanarScan {
  std::vector<double> ranges;  ///< Metres. One that is 0 or less, not finite, or max_range or more is no return.
  double first_angle = 0;
  double angle_step = 0;
  double max_range = 50;
  double time_step = 0;  ///< Seconds from one beam to the next; 0 where that is not known.

  /// One column a beam, in the sensor frame; zeros for no return.
  [[nodiscard]] Eigen::Matrix2Xd points() const {
    Eigen::Matrix2Xd result(2, static_cast<Eigen::Index>(ranges.size()));
    for (Eigen::Index i = 0; i < result.cols(); ++i) {
      const double range = detail::is_positive(ranges[i]) && ranges[i] < max_range ? ranges[i] : 0;
      const double angle = first_angle + static_cast<double>(i) * angle_step;
      result(0, i) = range * std::cos(angle);
      result(1, i) = range * std::sin(angle);
    }
    return result;
  }
};

}  // namespace degen
