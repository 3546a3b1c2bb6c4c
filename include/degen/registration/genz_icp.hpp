#pragma once

#include <algorithm>

#include "degen/registration/parts.hpp"

// Lee, Lim and Han, "GenZ-ICP: Generalizable and Degeneracy-Robust LiDAR Odometry Using an Adaptive Weighting".

namespace degen {

/// A Weighting: the pairs that are matched to a plane weigh their share of all pairs, and those that are matched to a
/// point weigh the rest.
Eigen::VectorXd genz_icp_weighting(const Iteration& iteration);

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

namespace degen {

DEGEN_INLINE Eigen::VectorXd genz_icp_weighting(const Iteration& iteration) {
  constexpr double rows_a_point = 3;
  const std::vector<bool>& planar = iteration.pairs.planar;
  const auto planes = static_cast<double>(std::count(planar.begin(), planar.end(), true));
  const double share = planes / std::max(1.0, planes + (static_cast<double>(planar.size()) - planes) / rows_a_point);
  Eigen::VectorXd factors(planar.size());
  for (Eigen::Index i = 0; i < factors.size(); ++i) factors[i] = planar[i] ? share : 1 - share;
  return factors;
}

}  // namespace degen

#endif
