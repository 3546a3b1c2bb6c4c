#pragma once

#include "degen/mitigate/weights.hpp"
#include "degen/registration/genz_icp.hpp"

// Chandna and Kaushal, "DAMM-LOAM: Degeneracy Aware Multi-Metric LiDAR Odometry and Mapping".

namespace degen {

/// A Weighting: genz_icp_weighting(), times damm_weights() on the planar pairs. As in the authors' program, their H is
/// that of all the blended pairs, and none is under 0.1.
Eigen::VectorXd damm_loam_weighting(const Iteration& iteration);

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

namespace degen {

DEGEN_INLINE Eigen::VectorXd damm_loam_weighting(const Iteration& iteration) {
  constexpr double least_weight = 0.1;
  const Correspondences& pairs = iteration.pairs;
  Eigen::VectorXd factors = genz_icp_weighting(iteration);
  Eigen::Matrix3d hessian = Eigen::Matrix3d::Zero();
  for (Eigen::Index i = 0; i < factors.size(); ++i)
    hessian.noalias() += factors[i] * pairs.weights[i] * pairs.normals[i] * pairs.normals[i].transpose();
  const Eigen::VectorXd by_direction = detail::damm_weights_in(hessian, pairs.normals);
  for (Eigen::Index i = 0; i < factors.size(); ++i)
    factors[i] *= pairs.planar[i] ? std::max(by_direction[i], least_weight) : 1;
  return factors;
}

}  // namespace degen

#endif
