#pragma once

#include <algorithm>
#include <array>

#include "degen/core/scalar_view.hpp"
#include "degen/core/se3.hpp"

namespace degen {

/// Moves each point to where the sensor would have seen it at the middle of the sweep.
///
/// `motion` is the sensor's from the earliest time to the latest, in its own frame; the times may be in any unit.
/// Unusable points come out as zeros, and a point whose time is wild or not finite stays as it is.
Eigen::Matrix3Xd deskew(const PointView& scan, const ScalarView& times, const Eigen::Isometry3d& motion);

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

#include "degen/core/time_span.hpp"
#include "degen/geometry/detail/deskewing.hpp"

namespace degen {

DEGEN_INLINE Eigen::Matrix3Xd deskew(const PointView& scan, const ScalarView& times, const Eigen::Isometry3d& motion) {
  Eigen::Matrix3Xd still = Eigen::Matrix3Xd::Zero(3, scan.size());
  const Vector6d twist = se3_log(motion);
  detail::for_each_deskewed(
      scan, times, [&](double s) -> Vector6d { return s * twist; },
      [&](Eigen::Index i, const Eigen::Vector3d& point) { still.col(i) = point; });
  return still;
}

}  // namespace degen

#endif
