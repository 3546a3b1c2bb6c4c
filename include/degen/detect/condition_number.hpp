#pragma once

#include "degen/detect/detail/spectrum.hpp"

// "A Real-time Degeneracy Sensing and Compensation Method for Enhanced LiDAR SLAM".

namespace degen {

/// The largest eigenvalue over the smallest, for each 3x3 block of H. From 1 to 1e12, which bad data also gives.
struct ConditionNumbers {
  double rotation = 1 / detail::eigenvalue_floor;
  double translation = 1 / detail::eigenvalue_floor;
};

template <class Derived>
ConditionNumbers condition_numbers(const Eigen::MatrixBase<Derived>& hessian) {
  const detail::CheckedHessian checked(hessian);
  if (checked.status != Status::ok) return {};
  const detail::BlockSpectrum spectrum(checked.matrix);
  return {spectrum.conditions[0], spectrum.conditions[3]};
}

struct ConditionNumberOptions {
  double threshold = 50;  ///< Ours: the paper sets none, and leaves the decision to DbscanDetector.
};

/// Flags each block's eigenvectors whose eigenvalue is `threshold` times under its largest. The score is the larger
/// of the two condition numbers.
template <class Derived>
Detection detect_condition_number(const Eigen::MatrixBase<Derived>& hessian,
                                  const ConditionNumberOptions& options = {}) {
  detail::require(options.threshold >= 1, "degen: a condition number's threshold must be at least 1");
  const detail::CheckedHessian checked(hessian);
  if (checked.status != Status::ok) return detail::failed(checked.status);
  return detail::BlockSpectrum(checked.matrix).flag_above(options.threshold);
}

}  // namespace degen
