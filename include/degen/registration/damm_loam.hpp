#pragma once

#include <algorithm>

#include "degen/mitigate/weights.hpp"
#include "degen/registration/parts.hpp"

// Chandna and Kaushal, "DAMM-LOAM: Degeneracy Aware Multi-Metric LiDAR Odometry and Mapping".

namespace degen {

/// A Weighting: damm_weights() on the planar pairs. Those weigh their share of all pairs, and the others the rest.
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
  Eigen::VectorXd factors = damm_weights(plane_normals);
  const auto planes = static_cast<double>(std::count(pairs.planar.begin(), pairs.planar.end(), true));
  const double share = planes / std::max(1.0, planes + (static_cast<double>(pairs.size()) - planes) / 3);
  for (Eigen::Index i = 0; i < factors.size(); ++i) factors[i] = pairs.planar[i] ? share * factors[i] : 1 - share;
  return factors;
}

}  // namespace degen

#endif
