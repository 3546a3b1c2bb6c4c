#pragma once

#include <algorithm>
#include <array>
#include "degen/core/se3.hpp"
#include "degen/core/time_span.hpp"

namespace degen::detail {

/// The sensor's way through a sweep, as twists from its middle at even steps.
struct SweepPath {
  static constexpr int steps = 8;  ///< A shaking hand then strays from the chord by under 0.02 degrees.

  std::array<Vector6d, steps + 1> twists;

  static double share_at(int knot) { return static_cast<double>(knot) / steps - 0.5; }

  Vector6d operator()(double share) const {
    const double place = (share + 0.5) * steps;
    const int knot = std::clamp(static_cast<int>(place), 0, steps - 1);
    return twists[knot] + (place - knot) * (twists[knot + 1] - twists[knot]);
  }
};

/// Calls visit(index, point) for every usable point, moved to the middle of a sweep. twist_at(s) leads from there to
/// the sensor at the share s of the sweep, from -1/2 to 1/2.
template <class TwistAt, class Visit>
void for_each_deskewed(const PointView& scan, const ScalarView& times, const TwistAt& twist_at, const Visit& visit) {
  require(times.size() == scan.size(), "degen: there must be one time for each point");
  const TimeSpan span = time_span(scan, times);
  const double rate = span.last > span.first ? 1 / (span.last - span.first) : 0;
  for_each_usable(scan, [&](Eigen::Index i, const Eigen::Vector3d& point) {
    const double s = span.holds(times[i]) ? (times[i] - (span.first + span.last) / 2) * rate : 0;
    // The exponential's series to third order: half a sweep turns by a fraction of a radian.
    const Vector6d twist = twist_at(s);
    visit(i, point + rodrigues(twist.head<3>(), 1.0 / 2, 1.0 / 6, motion_at(twist, point)));
  });
}

}  // namespace degen::detail
