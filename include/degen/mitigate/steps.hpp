#pragma once

#include "degen/detect/detection.hpp"

// Replacements for the Gauss-Newton step -inv(H) b that do not slide along free directions. H, b and the verdict,
// which may be a Report, must be in one frame. Every step is finite, whatever H is.

namespace degen {

/// The Gauss-Newton step itself, through the pseudo-inverse: no handling, but finite.
Vector6d plain_step(const Matrix6d& H, const Vector6d& b);

/// Solves in full, then scales each direction by the probability that it is held (DRPM).
Vector6d probability_scaled_step(const Matrix6d& H, const Vector6d& b, const Detection& verdict);

/// Solution remapping (Zhang, Kaess and Singh): solves in full, then drops the free part of the solution.
Vector6d remapped_step(const Matrix6d& H, const Vector6d& b, const Detection& verdict);

/// Leaves out as many of H's smallest eigenvalues as there are free directions.
Vector6d truncated_step(const Matrix6d& H, const Vector6d& b, const Detection& verdict);

/// The best step among those that move along the free directions exactly as `prior` does: the one to choose.
/// `prior` is the step that would reach the predicted pose; zero keeps the pose where it is.
Vector6d constrained_step(const Matrix6d& H, const Vector6d& b, const Detection& verdict,
                          const Vector6d& prior = Vector6d::Zero());

/// Ties the free directions to `prior` with a spring, `stiffness` times as stiff as the best held direction.
Vector6d regularized_step(const Matrix6d& H, const Vector6d& b, const Detection& verdict,
                          const Vector6d& prior = Vector6d::Zero(), double stiffness = 1);

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

#include "degen/mitigate/detail/split_system.hpp"

namespace degen {

DEGEN_INLINE Vector6d plain_step(const Matrix6d& H, const Vector6d& b) {
  const detail::SplitSystem system(H, b, {});
  return system.twist(-detail::pseudo_inverse(system.H) * system.b);
}

DEGEN_INLINE Vector6d probability_scaled_step(const Matrix6d& H, const Vector6d& b, const Detection& verdict) {
  const detail::SplitSystem system(H, b, verdict);
  return system.twist(-verdict.probabilities.cwiseProduct(detail::pseudo_inverse(system.H) * system.b));
}

DEGEN_INLINE Vector6d remapped_step(const Matrix6d& H, const Vector6d& b, const Detection& verdict) {
  Detection certain = verdict;
  for (int i = 0; i < 6; ++i) certain.probabilities[i] = i < verdict.free_count ? 0 : 1;
  return probability_scaled_step(H, b, certain);
}

DEGEN_INLINE Vector6d truncated_step(const Matrix6d& H, const Vector6d& b, const Detection& verdict) {
  const detail::SplitSystem system(H, b, verdict);
  return system.twist(-detail::pseudo_inverse(system.H, 0, system.free) * system.b);
}

DEGEN_INLINE Vector6d constrained_step(const Matrix6d& H, const Vector6d& b, const Detection& verdict,
                                       const Vector6d& prior) {
  const detail::SplitSystem system(H, b, verdict);
  const Vector6d fixed = system.free_part(prior);
  const Vector6d pull = system.b + system.H * fixed;
  return system.twist(fixed - detail::pseudo_inverse(system.H, system.free) * pull);
}

DEGEN_INLINE Vector6d regularized_step(const Matrix6d& H, const Vector6d& b, const Detection& verdict,
                                       const Vector6d& prior, double stiffness) {
  detail::require(detail::is_positive(stiffness), "degen: the stiffness must be positive");
  detail::SplitSystem system(H, b, verdict);
  const double spring = std::max(stiffness * system.H.diagonal().maxCoeff(), std::sqrt(detail::negligible));
  system.H.diagonal().head(system.free).array() += spring;
  system.b -= spring * system.free_part(prior);
  return system.twist(-detail::pseudo_inverse(system.H) * system.b);
}

}  // namespace degen

#endif
