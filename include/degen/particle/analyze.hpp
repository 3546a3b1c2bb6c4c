#pragma once

#include <algorithm>

#include "degen/detect/detail/host_judge.hpp"
#include "degen/detect/planar.hpp"

namespace degen {

/// Judges a 2D matcher's Hessian of x, y and heading, in that order. Where its x and y are the map's, give the sensor's
/// heading in the map, in radians. The report is in the sensor frame.
///
/// The Hessian does not hold the points, so the strength of a turn takes them to lie 2 m from their middle, or farther
/// where the Hessian shows that.
inline PlanarReport analyze_planar(const Eigen::Matrix3d& hessian, double heading = 0) {
  constexpr double least_spread = 4;   // Square metres.
  constexpr double free_below = 0.01;  // Normals that are good to 5 degrees give less.
  detail::require(detail::is_finite(heading), "degen: the heading must be finite");
  Eigen::Matrix<double, 3, 6> to_host = Eigen::Matrix<double, 3, 6>::Zero();
  to_host.block<2, 2>(0, 3) = Eigen::Rotation2Dd(heading).toRotationMatrix();
  to_host(2, 2) = 1;
  Matrix6d ours = to_host.transpose() * (hessian + hessian.transpose()) * to_host;
  PlanarReport planar;
  planar.status = detail::normalize(ours);
  if (planar.status != Status::ok) return planar;
  // A turn costs least about the middle, and there about half of the points' spread.
  const Eigen::Vector2d slide =
      -(ours.block<2, 2>(3, 3) + free_below * Eigen::Matrix2d::Identity()).inverse() * ours.block<2, 1>(3, 2);
  const Vector6d turn = detail::make_twist({0, 0, 1}, {slide.x(), slide.y(), 0});
  const auto space =
      detail::MotionSpace::planar({-slide.y(), slide.x(), 0}, std::max(2 * turn.dot(ours * turn), least_spread));
  Report report;
  detail::judge_by_strength(space, ours, free_below, detail::Motions::planar(), report);
  detail::take_verdict(report, planar);
  return planar;
}

}  // namespace degen
