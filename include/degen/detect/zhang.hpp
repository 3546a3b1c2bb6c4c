#pragma once

#include "degen/detect/detail/spectrum.hpp"

namespace degen {

struct ZhangOptions {
  double threshold = 100;  ///< LIO-SAM's. It mixes metres with radians, and grows with the number of points.
};

/// Flags the eigenvectors of H whose eigenvalue lies under a threshold. The score is the smallest eigenvalue.
///
/// Zhang, Kaess and Singh, "On Degeneracy of Optimization-based State Estimation Problems".
template <class Derived>
Detection detect_zhang(const Eigen::MatrixBase<Derived>& hessian, const ZhangOptions& options = {}) {
  detail::require(detail::is_non_negative(options.threshold), "degen: the threshold must not be negative");
  const detail::CheckedHessian checked(hessian);
  if (checked.status != Status::ok) return detail::failed(checked.status);
  const detail::SymmetricEigen<6> eigen(checked.matrix);
  const Vector6d held = (eigen.values.array() >= options.threshold).cast<double>();
  return detail::make_detection(eigen.vectors, held, eigen.values[0]);
}

}  // namespace degen
