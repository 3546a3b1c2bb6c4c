#pragma once

#include <algorithm>
#include <array>
#include <type_traits>
#include <vector>

#include "degen/core/coordinates.hpp"
#include "degen/core/planar_scan.hpp"
#include "degen/detect/describe.hpp"
#include "degen/detect/detail/judge.hpp"
#include "degen/geometry/detail/segments.hpp"
#include "degen/geometry/detail/surface_finder.hpp"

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

inline PlanarReport analyze_lines(const std::vector<Eigen::Vector3d>& points, std::vector<Patch>& patches) {
  find_planar_patches(points, patches);
  PlanarReport planar{check_coordinates(points)};
  planar.points = static_cast<Eigen::Index>(points.size());
  if (planar.status != Status::ok) return planar;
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
  std::vector<detail::Patch> patches;
  return detail::analyze_lines(detail::by_bearing(points), patches);
}

inline PlanarReport analyze(const PlanarScan& scan) { return analyze(scan.points()); }

/// The pieces of line, and the posts, that analyze() judges 2xN or Nx2 points by. They lie in the plane z = 0.
template <class Derived>
Surfaces planar_surfaces(const Eigen::MatrixBase<Derived>& points) {
  std::vector<detail::Patch> patches;
  detail::find_planar_patches(detail::by_bearing(points), patches);
  return detail::as_surfaces(patches);
}

inline Surfaces planar_surfaces(const PlanarScan& scan) { return planar_surfaces(scan.points()); }

}  // namespace degen
