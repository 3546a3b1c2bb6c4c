#pragma once

#include <algorithm>
#include <cmath>

#include "degen/detect/detail/pairs.hpp"

namespace degen {

/// The sums count points, so they suit some thousands of correspondences.
struct XicpOptions {
  double loose_angle = 80 * detail::degree;  ///< Radians.
  double loose_sum = 300;
  double strong_angle = 45 * detail::degree;  ///< Radians.
  double strong_sum = 150;
};

/// For each eigenvector of either block of H, sums the points' absolute cosines with it. It is held when those within
/// either angle reach that angle's sum. The score is the least share of its sum that a direction reaches.
///
/// Tuna et al., "X-ICP: Localizability-Aware LiDAR Registration for Robust Localization in Extreme Environments".
inline Detection detect_xicp(const PointView& points, const PointView& normals, const XicpOptions& options = {}) {
  detail::require(options.loose_sum > 0 && options.strong_sum > 0, "degen: X-ICP's sums must be positive");
  const detail::CheckedHessian hessian = detail::hessian_of_pairs(points, normals);
  if (hessian.status != Status::ok) return detail::failed(hessian.status);
  const detail::BlockSpectrum spectrum(hessian.matrix);
  const double loose_cosine = std::cos(options.loose_angle);
  const double strong_cosine = std::cos(options.strong_angle);
  Vector6d loose = Vector6d::Zero();
  Vector6d strong = Vector6d::Zero();
  detail::for_each_pair(points, normals, [&](Eigen::Index /*i*/, const Eigen::Vector3d& p, const Eigen::Vector3d& n) {
    const Eigen::Vector3d arm = p.cross(n);
    const Vector6d row = detail::make_twist(arm / std::max(arm.norm(), 1.0), n);
    const Vector6d cosines = (spectrum.directions.transpose() * row).cwiseAbs();
    loose += (cosines.array() > loose_cosine).select(cosines, 0);
    strong += (cosines.array() > strong_cosine).select(cosines, 0);
  });
  const Vector6d reached = (loose / options.loose_sum).cwiseMax(strong / options.strong_sum);
  return detail::make_detection(spectrum.directions, (reached.array() >= 1).cast<double>(), reached.minCoeff());
}

}  // namespace degen
