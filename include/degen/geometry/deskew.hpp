#pragma once

#include <algorithm>
#include <vector>

#include "degen/core/scalar_view.hpp"
#include "degen/core/se3.hpp"

namespace degen {
namespace detail {

/// Calls visit(index, point) for every usable point, moved to the middle of a sweep that followed `twist`.
template <class Visit>
void for_each_deskewed(const PointView& scan, const ScalarView& times, const Vector6d& twist, const Visit& visit) {
  require(times.size() == scan.size(), "degen: there must be one time for each point");
  double first = 1e300;
  double last = -1e300;
  for_each_usable(scan, [&](Eigen::Index i, const Eigen::Vector3d& /*point*/) {
    if (!is_finite(times[i])) return;
    first = std::min(first, times[i]);
    last = std::max(last, times[i]);
  });
  const Eigen::Vector3d r = twist.head<3>();
  const double rate = last > first ? 1 / (last - first) : 0;
  for_each_usable(scan, [&](Eigen::Index i, const Eigen::Vector3d& point) {
    const double s = is_finite(times[i]) ? (times[i] - (first + last) / 2) * rate : 0;
    // The exponential's series to third order: half a sweep turns by a fraction of a radian.
    visit(i, point + rodrigues(r, s / 2, s * s / 6, s * motion_at(twist, point)));
  });
}

}  // namespace detail

/// Moves each point to where the sensor would have seen it at the middle of the sweep.
///
/// `motion` is the sensor's from the earliest time to the latest, in its own frame; the times may be in any unit.
/// Unusable points come out as zeros, and a point without a finite time stays as it is.
inline Eigen::Matrix3Xd deskew(const PointView& scan, const ScalarView& times, const Eigen::Isometry3d& motion) {
  Eigen::Matrix3Xd still = Eigen::Matrix3Xd::Zero(3, scan.size());
  detail::for_each_deskewed(scan, times, se3_log(motion),
                            [&](Eigen::Index i, const Eigen::Vector3d& point) { still.col(i) = point; });
  return still;
}

}  // namespace degen
