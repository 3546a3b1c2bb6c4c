#pragma once

#include "degen/core/layout.hpp"
#include "degen/detect/detection.hpp"

namespace degen {

/// The projector P that takes the free part out of a step in a host's layout. `step = P * step` keeps the pose along
/// the free directions, and `rows = rows * P` makes a filter's Jacobian claim nothing about them.
/// A verdict whose status is not ok leaves all six free.
Matrix6d held_projector(const Detection& verdict, const Layout& layout = {});

/// The pose that a matcher found, with what it moved along the free directions undone: there it is the guess again.
Eigen::Isometry3d undo_free_motion(const Eigen::Isometry3d& guess, const Eigen::Isometry3d& found,
                                   const Detection& verdict);

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

#include "degen/mitigate/detail/projectors.hpp"
#include "degen/mitigate/detail/split_system.hpp"

namespace degen {

DEGEN_INLINE Matrix6d held_projector(const Detection& verdict, const Layout& layout) {
  detail::require(verdict.free_count >= 0 && verdict.free_count <= 6,
                  "degen: a detection has from 0 to 6 free directions");
  if (!verdict.degenerate()) return Matrix6d::Identity();
  const Matrix6d ours = detail::projector_past(verdict.directions, verdict.free_count);
  Matrix6d projector;
  for (int k = 0; k < 6; ++k) projector.col(k) = layout.step_to_host(ours * layout.step_from_host(Vector6d::Unit(k)));
  return projector;
}

DEGEN_INLINE Eigen::Isometry3d undo_free_motion(const Eigen::Isometry3d& guess, const Eigen::Isometry3d& found,
                                                const Detection& verdict) {
  if (!verdict.degenerate()) return found;
  const Vector6d back = se3_log(found.inverse() * guess);
  return found * se3_exp(back - held_projector(verdict) * back);
}

}  // namespace degen

#endif
