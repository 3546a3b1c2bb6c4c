#pragma once

#include <degen/adapters/pose_graph.hpp>
#include <degen/registration/loops.hpp>
#include <degen/sim/ring.hpp>

#include "testbed/recordings.hpp"

// Runs made into pose graphs, for the tests and the evaluation.

namespace mapped_runs {

using recordings::Aid;
using recordings::Poses;
using recordings::Recording;

/// Adds a step, and any loop, for each sweep.
inline degen::PoseGraph graph_of(const Recording& run, Aid aid) {
  degen::OdometryOptions options;
  options.returns_to_map = false;
  degen::Odometry odometry(options);
  degen::LoopFinder finder;
  degen::PoseGraph graph;
  for (std::size_t i = 0; i < run.scans.size(); ++i) {
    const degen::sim::Scan& scan = run.scans[i];
    degen::SweepInfo info;
    info.time = run.times[i];
    if (aid == Aid::prior) info.prior = run.prior[i];
    info.point_times = scan.times;
    const Eigen::Isometry3d last = odometry.pose();
    const degen::Registration result = odometry.update(scan.points, info);
    const Eigen::Isometry3d step = last.inverse() * result.pose;
    graph.poses.push_back(result.pose);
    if (i > 0) graph.steps.push_back({i - 1, i, step, degen::step_uncertainty(step, result.uncertainty)});
    const Eigen::Matrix3Xd still = scan.times.size() > 0 ? degen::deskew(scan.points, scan.times, step) : scan.points;
    if (const auto loop = finder.add(still, result.pose, result.report)) graph.loops.push_back(*loop);
  }
  return graph;
}

/// Once round a ring, with a sensor that sees 12 m. Its last two corridors may have lockers.
inline Recording round_the_ring(std::uint64_t seed, bool with_lockers) {
  degen::sim::Tour tour = degen::sim::ring(seed);
  degen::sim::Random random(seed);
  for (int i = 0; with_lockers && i < 15; ++i) {
    const double along = 7 + 3.8 * i + random.uniform(0, 2);
    tour.scene.add_box({along, 45.7, -2}, {along + 0.6, 46.5, 1});
    if (along < 38) tour.scene.add_box({-0.7, along, -2}, {-1.5, along + 0.6, 1});
  }
  degen::sim::Sensor sensor = degen::sim::spinning(16, 600, -0.26, 0.26);
  sensor.max_range = 12;
  Recording run = recordings::record(tour.scene, sensor, tour.path, tour.duration);
  run.prior = degen::sim::simulate_wheels(run.truth, seed);
  return run;
}

/// Five a second, with 0.5 m of noise, where x lies outside a tunnel.
inline std::vector<degen::PositionFix> fixes_outside(double entry, double exit, const Poses& truth) {
  degen::sim::Random random(1);
  std::vector<degen::PositionFix> fixes;
  for (std::size_t i = 0; i < truth.size(); i += 2) {
    if (truth[i](0, 3) < entry || truth[i](0, 3) > exit)
      fixes.push_back({i, truth[i].translation() + random.normals<3>(0.5), 0.25 * Eigen::Matrix3d::Identity()});
  }
  return fixes;
}

/// Metres: the most that a loop differs from the truth.
inline double worst_loop(const degen::PoseGraph& graph, const Poses& truth) {
  double worst = 0;
  for (const degen::PoseEdge& loop : graph.loops)
    worst = std::max(worst, ((truth[loop.from] * loop.motion).translation() - truth[loop.to].translation()).norm());
  return worst;
}

/// As a graph is without degen: every step as sure as a held one.
inline degen::PoseGraph with_equal_steps(degen::PoseGraph graph) {
  const degen::Uncertainty sure{1e-6 * degen::Matrix6d::Identity(), 1e6 * degen::Matrix6d::Identity()};
  for (degen::PoseEdge& step : graph.steps) step.uncertainty = degen::step_uncertainty(step.motion, sure);
  return graph;
}

/// Root mean square, with only the first poses aligned.
inline double rms_error(const Poses& poses, const Poses& truth) {
  double sum = 0;
  for (std::size_t i = 0; i < poses.size(); ++i)
    sum += ((truth[0] * poses[0].inverse() * poses[i]).translation() - truth[i].translation()).squaredNorm();
  return std::sqrt(sum / static_cast<double>(poses.size()));
}

}  // namespace mapped_runs
