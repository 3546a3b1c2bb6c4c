#pragma once

#include <algorithm>
#include <cmath>

#include "degen/core/scalar_view.hpp"

// Weights from 0 to 1, one an input point; 0 for an unusable one.

namespace degen {

/// P2d-DO's: one minus each point's P2d factor, scaled between the least and the largest. All 1 when they are equal.
Eigen::VectorXd p2d_weights(const ScalarView& factors);

/// DAMM-LOAM's: |H n| / (the largest eigenvalue of H), for H = sum n n'. That is the norm of n's cosines with the
/// eigenvectors, each scaled by its eigenvalue's share of the largest, so it favours the well observed directions.
Eigen::VectorXd damm_weights(const PointView& normals);

namespace detail {
/// The same for a given H, the translation block of a registration's Hessian.
Eigen::VectorXd damm_weights_in(const Eigen::Matrix3d& hessian, const PointView& normals);
}  // namespace detail

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

#include "degen/core/symmetric_eigen.hpp"

namespace degen {

DEGEN_INLINE Eigen::VectorXd p2d_weights(const ScalarView& factors) {
  double lowest = 1e300;
  double highest = -1e300;
  for (Eigen::Index i = 0; i < factors.size(); ++i) {
    if (!detail::is_finite(factors[i])) continue;
    lowest = std::min(lowest, factors[i]);
    highest = std::max(highest, factors[i]);
  }
  Eigen::VectorXd weights(factors.size());
  for (Eigen::Index i = 0; i < factors.size(); ++i) {
    weights[i] = !detail::is_finite(factors[i]) ? 0
                 : highest > lowest             ? (highest - factors[i]) / (highest - lowest)
                                                : 1;
  }
  return weights;
}

DEGEN_INLINE Eigen::VectorXd damm_weights(const PointView& normals) {
  Eigen::Matrix3d hessian = Eigen::Matrix3d::Zero();
  detail::for_each_usable(normals, [&](Eigen::Index /*i*/, const Eigen::Vector3d& normal) {
    const Eigen::Vector3d n = normal.normalized();
    hessian.noalias() += n * n.transpose();
  });
  return detail::damm_weights_in(hessian, normals);
}

DEGEN_INLINE Eigen::VectorXd detail::damm_weights_in(const Eigen::Matrix3d& hessian, const PointView& normals) {
  const double largest = std::max(detail::SymmetricEigen<3>(hessian).values[2], 1e-300);
  Eigen::VectorXd weights = Eigen::VectorXd::Zero(normals.size());
  detail::for_each_usable(normals, [&](Eigen::Index i, const Eigen::Vector3d& normal) {
    weights[i] = std::min(1.0, (hessian * normal.normalized()).norm() / largest);
  });
  return weights;
}

}  // namespace degen

#endif
