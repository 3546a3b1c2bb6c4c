#pragma once

#include <degen/degen.hpp>
#include <degen/sim/simulate.hpp>
#include <iostream>
#include <nanoflann.hpp>

// What the recipes' imaginary host has without degen: a map with ordinary normals, a new scan, and a prediction.

namespace host {

/// The sensor has gone 0.4 m down a bare corridor. The prediction knows that, but is off sideways and in heading.
struct Problem {
  Eigen::Isometry3d truth = degen::se3_exp((degen::Vector6d() << 0, 0, 0.02, 0.4, 0.1, 0).finished());
  Eigen::Isometry3d prediction{Eigen::Translation3d(0.4, 0, 0)};
  Eigen::Matrix3Xd scan = degen::sim::simulate(degen::sim::corridor(), degen::sim::spinning16(), truth, 1).points;
  Eigen::Matrix3Xd source = thinned(scan);
  Eigen::Matrix3Xd last_scan = degen::sim::simulate(degen::sim::corridor()).points;
  Eigen::Matrix3Xd map = thinned(last_scan);
  Eigen::Matrix3Xd map_normals = degen::neighbour_normals(map);

  static Eigen::Matrix3Xd thinned(const Eigen::Matrix3Xd& points) {
    return degen::select(points, degen::downsample(points, 0.2));
  }
};

/// A host keeps one Guard for its whole run. This one has seen the scan before, at the origin.
inline degen::Guard guard_so_far(const Problem& problem, const degen::GuardOptions& options = {}) {
  degen::Guard guard(options);
  guard.correct(problem.last_scan, guard.pose(), guard.pose());
  return guard;
}

/// A point of the scan, in the sensor frame, and its plane in the map.
struct Match {
  Eigen::Vector3d point;
  Eigen::Vector3d target;
  Eigen::Vector3d normal;
};

/// The index of each point of the source that has a point of the map nearby, and that of the nearest.
inline std::vector<std::pair<Eigen::Index, Eigen::Index>> nearest_pairs(const Eigen::Matrix3Xd& source,
                                                                        const Eigen::Matrix3Xd& map,
                                                                        const Eigen::Isometry3d& pose) {
  using Rows = Eigen::Matrix<double, Eigen::Dynamic, 3>;
  const Rows rows = map.transpose();
  const nanoflann::KDTreeEigenMatrixAdaptor<Rows> tree(3, std::cref(rows));
  std::vector<std::pair<Eigen::Index, Eigen::Index>> pairs;
  for (Eigen::Index i = 0; i < source.cols(); ++i) {
    const Eigen::Vector3d placed = pose * Eigen::Vector3d(source.col(i));
    Eigen::Index nearest = 0;
    double distance2 = 0;
    tree.query(placed.data(), 1, &nearest, &distance2);
    if (distance2 < 0.5) pairs.emplace_back(i, nearest);
  }
  return pairs;
}

inline std::vector<Match> match(const Problem& problem, const Eigen::Isometry3d& pose) {
  std::vector<Match> matches;
  for (const auto& [i, nearest] : nearest_pairs(problem.source, problem.map, pose))
    matches.push_back({problem.source.col(i), problem.map.col(nearest), problem.map_normals.col(nearest)});
  return matches;
}

/// Runs solve(problem, use_degen) both ways and prints the errors. Succeeds when degen removes a slide.
template <class Solve>
int compare(const Solve& solve) try {
  const Problem problem;
  const Eigen::Vector3d without = solve(problem, false).translation() - problem.truth.translation();
  const Eigen::Vector3d with = solve(problem, true).translation() - problem.truth.translation();
  std::cout << "error without degen: " << without.transpose() << "\nerror with degen:    " << with.transpose() << '\n';
  return std::abs(without.x()) > 0.2 && with.norm() < 0.03 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}

}  // namespace host
