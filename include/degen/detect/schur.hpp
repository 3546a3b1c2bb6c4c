#pragma once

#include "degen/detect/detail/spectrum.hpp"

namespace degen {
namespace detail {

/// A - B pinv(D) B', where A is the block that starts at `first`, and D the other.
template <class = void>
Eigen::Matrix3d schur_complement(const Matrix6d& hessian, int first) {
  const Eigen::Matrix3d A = hessian.block<3, 3>(first, first);
  const Eigen::Matrix3d B = hessian.block<3, 3>(first, 3 - first);
  const Eigen::Matrix3d D = hessian.block<3, 3>(3 - first, 3 - first);
  return A - B * pseudo_inverse(D) * B.transpose();
}

}  // namespace detail

struct SchurOptions {
  double threshold = 10;  ///< The paper's, on a condition number.
};

/// The condition test on each block's Schur complement: what holds a turn when translation may give way, and the
/// reverse. The score is the larger of the two condition numbers. From DCReg.
template <class Derived>
Detection detect_schur(const Eigen::MatrixBase<Derived>& hessian, const SchurOptions& options = {}) {
  detail::require(options.threshold >= 1, "degen: a condition number's threshold must be at least 1");
  const detail::CheckedHessian checked(hessian);
  if (checked.status != Status::ok) return detail::failed(checked.status);
  const double trace = checked.matrix.diagonal().lpNorm<1>();
  const detail::BlockSpectrum spectrum(detail::schur_complement(checked.matrix, 0),
                                       detail::schur_complement(checked.matrix, 3), detail::eigenvalue_floor * trace);
  return spectrum.flag_above(options.threshold);
}

}  // namespace degen
