#pragma once

#include "degen/mitigate/weights.hpp"
#include "degen/registration/genz_icp.hpp"

// Chandna and Kaushal, "DAMM-LOAM: Degeneracy Aware Multi-Metric LiDAR Odometry and Mapping".

namespace degen {

/// A Weighting: genz_icp_weighting(), times damm_weights() on the planar pairs.
Eigen::VectorXd damm_loam_weighting(const Iteration& iteration);

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

namespace degen {

DEGEN_INLINE Eigen::VectorXd damm_loam_weighting(const Iteration& iteration) {
  const Correspondences& pairs = iteration.pairs;
  std::vector<Eigen::Vector3d> plane_normals = pairs.normals;
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    if (!pairs.planar[i]) plane_normals[i].setZero();
  }
  const Eigen::VectorXd by_direction = damm_weights(plane_normals);
  Eigen::VectorXd factors = genz_icp_weighting(iteration);
  for (Eigen::Index i = 0; i < factors.size(); ++i) factors[i] *= pairs.planar[i] ? by_direction[i] : 1;
  return factors;
}

}  // namespace degen

#endif
