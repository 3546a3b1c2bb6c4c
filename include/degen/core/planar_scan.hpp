#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "degen/core/finite.hpp"

namespace degen {

/// One sweep of a 2D scanner, as in a ROS LaserScan. Angles are in radians, anticlockwise from x.
struct PlanarScan {
  std::vector<double> ranges;  ///< Metres. One that is 0 or less, not finite, or max_range or more is no return.
  double first_angle = 0;
  double angle_step = 0;
  double max_range = 50;  ///< Metres; 0 where it is not known.
  double time_step = 0;   ///< Seconds from one beam to the next; 0 where that is not known.

  [[nodiscard]] bool is_return(double range) const {
    return detail::is_positive(range) && (range < max_range || !detail::is_positive(max_range));
  }

  /// One column a beam, in the sensor frame; zeros for no return.
  [[nodiscard]] Eigen::Matrix2Xd points() const {
    Eigen::Matrix2Xd result(2, static_cast<Eigen::Index>(ranges.size()));
    for (Eigen::Index i = 0; i < result.cols(); ++i) {
      const double range = is_return(ranges[i]) ? ranges[i] : 0;
      const double angle = first_angle + static_cast<double>(i) * angle_step;
      result(0, i) = range * std::cos(angle);
      result(1, i) = range * std::sin(angle);
    }
    return result;
  }
};

namespace detail {

/// For a beam that meets nothing, drivers give their greatest range, a number of their own near it, or either with
/// noise. A wall never gives one and the same number to a long run of beams at the far end of all ranges.
inline void limit_to_real_returns(PlanarScan& scan) {
  constexpr int least_run = 8;          // Beams. A corner's ranges, rounded to centimetres, agree over fewer.
  constexpr double noisy_share = 0.01;  // Of that range: how far noise takes a missed beam below it.
  double greatest = 0;
  for (const double range : scan.ranges) {
    if (scan.is_return(range) || (is_finite(range) && range == scan.max_range)) greatest = std::max(greatest, range);
  }
  const bool is_repeated =
      std::search_n(scan.ranges.begin(), scan.ranges.end(), least_run, greatest) != scan.ranges.end();
  if (greatest > 0 && (greatest == scan.max_range || is_repeated)) scan.max_range = (1 - noisy_share) * greatest;
}

/// Applies a LaserScan's limits: a range outside them becomes NaN, and max_range ends before the missed beams.
inline void mark_missed_beams(PlanarScan& scan, double min_range) {
  if (!is_positive(scan.max_range)) scan.max_range = std::numeric_limits<double>::max();
  for (double& range : scan.ranges) {
    if (!is_positive(range) || range < min_range || range > scan.max_range) {
      range = std::numeric_limits<double>::quiet_NaN();
    }
  }
  limit_to_real_returns(scan);
}

}  // namespace detail
}  // namespace degen
