#pragma once

#include <algorithm>
#include <vector>

#include "degen/core/scalar_view.hpp"
#include "degen/detect/detection.hpp"
#include "degen/mitigate/detail/uncertainty_records.hpp"

namespace degen {

/// From a converged point-to-plane registration's correspondences, as for point_to_plane(). The one to choose.
Uncertainty pose_uncertainty(const PointView& points, const PointView& normals, const ScalarView& residuals,
                             const Detection& verdict, const UncertaintyOptions& options = {});

/// From H alone, as noise^2 inv(H), with the noise of one residual in metres. It takes errors to be independent, and
/// is overconfident where they are not.
Uncertainty pose_uncertainty(const Matrix6d& H, double noise, const Detection& verdict,
                             const UncertaintyOptions& options = {});

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

#include "degen/core/system.hpp"
#include "degen/detect/detail/pairs.hpp"
#include "degen/mitigate/detail/gradient_clusters.hpp"

namespace degen {

DEGEN_INLINE Uncertainty pose_uncertainty(const PointView& points, const PointView& normals,
                                          const ScalarView& residuals, const Detection& verdict,
                                          const UncertaintyOptions& options) {
  detail::require(residuals.size() == points.size(), "degen: there must be one residual for each point");
  detail::GradientClusters clusters(options);
  detail::for_each_pair(points, normals, [&](Eigen::Index i, const Eigen::Vector3d& p, const Eigen::Vector3d& n) {
    if (detail::is_finite(residuals[i])) clusters.add(p, n, residuals[i], 1);
  });
  return clusters.uncertainty(verdict);
}

DEGEN_INLINE Uncertainty pose_uncertainty(const Matrix6d& H, double noise, const Detection& verdict,
                                          const UncertaintyOptions& options) {
  detail::require(detail::is_non_negative(noise), "degen: the noise must not be negative");
  const Matrix6d gradient_covariance =
      detail::square(std::max(noise, options.min_noise)) * detail::CheckedHessian(H).matrix;
  return detail::uncertainty_of(H, gradient_covariance, verdict, options);
}

}  // namespace degen

#endif
