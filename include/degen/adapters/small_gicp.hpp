#pragma once

#include "degen/mitigate/hold.hpp"

namespace degen {

/// A GeneralFactor for small_gicp, which keeps the pose at the guess along the free directions. It needs none of
/// small_gicp's headers.
///
///     small_gicp::Registration<GICPFactor, ParallelReductionOMP, degen::SmallGicpFactor> registration;
///     registration.general_factor.verdict = guard.judge(sweep, guess);
struct SmallGicpFactor {
  /// In the source's frame. Unless its status is ok, the factor does nothing.
  Detection verdict;

  /// Takes the free directions out of H and b. The result's H then claims next to nothing along them.
  template <class Target, class Source, class Tree>
  void update_linearized_system(const Target& /*target*/, const Source& /*source*/, const Tree& /*tree*/,
                                const Eigen::Isometry3d& /*pose*/, Matrix6d* H, Vector6d* b, double* /*error*/) const {
    if (verdict.status != Status::ok || !verdict.degenerate()) return;
    constexpr double least_stiffness = 3e-7;  // Of the trace: H then solves to nine digits.
    const Matrix6d held = held_projector(verdict);
    *H = held * *H * held + least_stiffness * H->trace() * (Matrix6d::Identity() - held);
    *b = held * *b;
  }

  /// No step leaves the guess along a free direction, so there is no cost to add.
  template <class Target, class Source>
  void update_error(const Target& /*target*/, const Source& /*source*/, const Eigen::Isometry3d& /*pose*/,
                    double* /*error*/) const {}
};

}  // namespace degen
