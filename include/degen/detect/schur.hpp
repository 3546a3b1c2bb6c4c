#pragma once

#include "degen/detect/detail/spectrum.hpp"
#include "degen/geometry/detail/moments.hpp"

namespace degen {
namespace detail {

/// A - B pinv(D) B', where A is the block that starts at `first`, and D the other.
inline Eigen::Matrix3d schur_complement(const Matrix6d& hessian, int first) {
  Eigen::Matrix3d complement = block_of(hessian, first, first);
  const SymmetricEigen<3> other(block_of(hessian, 3 - first, 3 - first));
  for (int i = 0; i < 3; ++i) {
    if (other.values[i] <= std::max(eigenvalue_floor * other.values[2], 1e-100)) continue;
    const Eigen::Vector3d coupling = times(block_of(hessian, first, 3 - first), column(other.vectors, i));
    for (int k = 0; k < 9; ++k) complement(k % 3, k / 3) -= coupling[k % 3] * coupling[k / 3] / other.values[i];
  }
  return complement;
}

}  // namespace detail

struct SchurOptions {
  double threshold = 10;
};

/// The condition test on each block's Schur complement: what holds a turn when translation may give way, and the
/// reverse. The score is the larger of the two condition numbers. From DCReg.
template <class Derived>
Detection detect_schur(const Eigen::MatrixBase<Derived>& hessian, const SchurOptions& options = {}) {
  detail::require(options.threshold >= 1, "degen: a condition number's threshold must be at least 1");
  const detail::CheckedHessian checked(hessian);
  if (checked.status != Status::ok) return detail::failed(checked.status);
  double trace = 0;
  for (int k = 0; k < 6; ++k) trace += std::abs(checked.matrix(k, k));
  const detail::BlockSpectrum spectrum(detail::schur_complement(checked.matrix, 0),
                                       detail::schur_complement(checked.matrix, 3), detail::eigenvalue_floor * trace);
  return spectrum.flag_above(options.threshold);
}

}  // namespace degen
