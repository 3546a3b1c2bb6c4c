#pragma once

#include "degen/core/layout.hpp"
#include "degen/mitigate/detail/split_system.hpp"

namespace degen {
namespace detail {

/// Takes out of a twist what lies in the span of the first `count` directions.
inline Matrix6d projector_past(const Matrix6d& directions, int count) {
  Matrix6d first = Matrix6d::Zero();
  first.leftCols(count) = directions.leftCols(count);
  const Matrix6d outer = first * first.transpose();
  return Matrix6d::Identity() - outer * pseudo_inverse(outer);
}

/// A report's other motions leave the surfaces' centroid in place along its first `count`. These leave the sensor
/// there, which is what a prediction speaks of.
inline Matrix6d apart_at_sensor(const Matrix6d& directions, int count) {
  Matrix6d apart = projector_past(directions, count) * directions;
  apart.leftCols(count) = directions.leftCols(count);
  return apart;
}

}  // namespace detail

/// The projector P that takes the free part out of a step in a host's layout. `step = P * step` keeps the pose along
/// the free directions, and `rows = rows * P` makes a filter's Jacobian claim nothing about them.
/// A verdict whose status is not ok leaves all six free.
inline Matrix6d held_projector(const Detection& verdict, const Layout& layout = {}) {
  detail::require(verdict.free_count >= 0 && verdict.free_count <= 6,
                  "degen: a detection has from 0 to 6 free directions");
  if (!verdict.degenerate()) return Matrix6d::Identity();
  const Matrix6d ours = detail::projector_past(verdict.directions, verdict.free_count);
  Matrix6d projector;
  for (int k = 0; k < 6; ++k) projector.col(k) = layout.step_to_host(ours * layout.step_from_host(Vector6d::Unit(k)));
  return projector;
}

/// The pose that a matcher found, with what it moved along the free directions undone: there it is the guess again.
inline Eigen::Isometry3d undo_free_motion(const Eigen::Isometry3d& guess, const Eigen::Isometry3d& found,
                                          const Detection& verdict) {
  if (!verdict.degenerate()) return found;
  const Vector6d back = se3_log(found.inverse() * guess);
  return found * se3_exp(back - held_projector(verdict) * back);
}

}  // namespace degen
