#pragma once

#include "degen/survey/detail/surveyor.hpp"

namespace degen {

/// The sweep that the survey judges at a pose of the sensor, in the sensor's frame. Rays that met nothing are zeros.
inline Eigen::Matrix3Xd sweep_at(const Site& site, const Eigen::Isometry3d& pose, const SurveyOptions& options = {}) {
  detail::require(detail::all_finite(pose), "degen: the pose must be finite");
  return detail::Surveyor<>(site, options).sweep(pose);
}

}  // namespace degen
