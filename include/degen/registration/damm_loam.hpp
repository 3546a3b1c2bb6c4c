#pragma once

#include "degen/mitigate/weights.hpp"
#include "degen/registration/parts.hpp"

// Chandna and Kaushal, "DAMM-LOAM: Degeneracy Aware Multi-Metric LiDAR Odometry and Mapping".

namespace degen {

/// A Weighting: damm_weights() on the planar pairs.
inline Eigen::VectorXd damm_loam_weighting(const Iteration& iteration) {
  const Correspondences& pairs = iteration.pairs;
  std::vector<Eigen::Vector3d> plane_normals = pairs.normals;
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    if (!pairs.planar[i]) plane_normals[i].setZero();
  }
  Eigen::VectorXd factors = damm_weights(plane_normals);
  for (Eigen::Index i = 0; i < factors.size(); ++i) {
    if (!pairs.planar[i]) factors[i] = 1;
  }
  return factors;
}

}  // namespace degen
