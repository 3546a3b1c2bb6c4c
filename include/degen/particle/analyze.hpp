#pragma once

#include <algorithm>
#include <array>
#include <type_traits>
#include <vector>

#include "degen/core/planar_scan.hpp"
#include "degen/detect/describe.hpp"
#include "degen/detect/detail/host_judge.hpp"
#include "degen/geometry/detail/surface_finder.hpp"
#include "degen/particle/detail/segments.hpp"

namespace degen {

/// What a 2D scan can and cannot pin down. A twist is [0 0 heading x y 0], so that it reads as in 3D.
struct PlanarReport {
  Status status = Status::too_few_points;
  std::array<Direction, 3> directions{
      {{Vector6d::Unit(3)}, {Vector6d::Unit(4)}, {Vector6d::Unit(2)}}};  ///< Weakest first.
  Eigen::Index points = 0;                                               ///< Usable points in the input.
  Eigen::Index patches = 0;                                              ///< Pieces of line, and posts twice.
  Eigen::Vector3d centroid = Eigen::Vector3d(0, 0, 0);                   ///< Of those.

  [[nodiscard]] int count(State state) const { return detail::count_state(directions, state); }
  [[nodiscard]] bool degenerate() const { return count(State::free) > 0; }
};

inline std::ostream& operator<<(std::ostream& out, const PlanarReport& report) {
  return detail::print_report(out, report, "three");
}

namespace detail {

inline void take_verdict(const Report& report, PlanarReport& planar) {
  std::copy_n(report.directions.begin(), 3, planar.directions.begin());
  planar.centroid = report.centroid;
  planar.status = report.status;
}

inline PlanarReport analyze_lines(const std::vector<Eigen::Vector3d>& points) {
  const std::vector<Patch> patches = planar_patches(points);
  PlanarReport planar;
  planar.points = static_cast<Eigen::Index>(points.size());
  planar.patches = static_cast<Eigen::Index>(patches.size());
  if (patches.size() < 3) {
    constexpr Eigen::Index plenty = 30;  // Any real scene shows lines in this many.
    planar.status = status_without_verdict(planar.points, plenty);
    return planar;
  }
  Report report;
  constexpr double few = 1.5;  // Pieces of line a quarter of a metre long.
  const auto [centroid, spread] = spread_of(patches);
  Judge(patches, few).judge(MotionSpace::planar(centroid, spread.trace()), report, Motions::planar());
  take_verdict(report, planar);
  return planar;
}

}  // namespace detail

/// Which of x, y and heading a 2D sweep leaves free. The points are a 2xN or Nx2 array, in any order, with the sensor
/// at the origin; NaN, infinite and all-zero ones are skipped.
template <class Derived, std::enable_if_t<Derived::RowsAtCompileTime == 2 || Derived::ColsAtCompileTime == 2, int> = 0>
PlanarReport analyze(const Eigen::MatrixBase<Derived>& points) {
  return detail::analyze_lines(detail::by_bearing(points));
}

inline PlanarReport analyze(const PlanarScan& scan) { return analyze(scan.points()); }

/// The pieces of line, and the posts, that analyze() judges a 2D scan by. They lie in the plane z = 0.
inline Surfaces planar_surfaces(const PlanarScan& scan) {
  return detail::as_surfaces(detail::planar_patches(detail::by_bearing(scan.points())));
}

/// The same for 2xN or Nx2 points.
template <class Derived>
Surfaces planar_surfaces(const Eigen::MatrixBase<Derived>& points) {
  return detail::as_surfaces(detail::planar_patches(detail::by_bearing(points)));
}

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
