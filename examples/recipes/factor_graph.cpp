// A factor graph, as in GTSAM or Ceres, over a whole walk. Each edge is the scan match along what the scene holds, and
// Guard's measurement along the rest. That holds nothing of an IMU, so the graph's own IMU factors may stay.

#include <Eigen/Cholesky>
#include <degen/mitigate/pose_edge.hpp>
#include <iostream>

#include "walk.hpp"

namespace factor_graph_recipe {

std::vector<degen::PoseEdge> edges_of_walk(bool use_measurement) {
  constexpr double point_noise = 0.1;  // Metres, with room for the errors that neighbours share.
  const host::Walk walk;
  host::PlaneMap map;
  degen::Guard guard;
  std::vector<degen::PoseEdge> edges;
  Eigen::Isometry3d last = Eigen::Isometry3d::Identity();
  for (std::size_t i = 0; i < host::Walk::sweeps; ++i) {
    const Eigen::Matrix3Xd sweep = walk.sweep(static_cast<int>(i));
    degen::SweepInfo info;
    info.time = host::Walk::period * static_cast<double>(i);
    info.prior = host::Walk::wheels(*info.time);
    const Eigen::Isometry3d guess = edges.empty() ? last : last * edges.back().motion;  // The graph's own.
    const degen::Report verdict = guard.judge(sweep, guess, info);

    Eigen::Isometry3d pose = guess;
    degen::System system;
    for (int iteration = 0; iteration < 4; ++iteration) {
      system = map.match(sweep, pose).system();
      pose = pose * degen::se3_exp(degen::constrained_step(system.H, system.b, verdict));
    }
    guard.correct(guess, pose);

    const degen::Matrix6d held = degen::held_projector(verdict);
    degen::Matrix6d information = held.transpose() * system.H * held / (point_noise * point_noise);
    information.diagonal().array() += 1e-2;  // A step is never 10 m off.
    degen::Vector6d pull = degen::Vector6d::Zero();
    const degen::StepMeasurement measured = guard.measurement(pose, degen::Layout::gtsam());
    for (Eigen::Index k = 0; use_measurement && k < measured.rows.rows(); ++k) {
      const degen::Vector6d row = measured.rows.row(k) / measured.deviations[k];
      information += row * row.transpose();
      pull += row * measured.residuals[k] / measured.deviations[k];
    }
    pose = pose * degen::se3_exp(information.ldlt().solve(pull));
    // gtsam::BetweenFactor(i - 1, i, motion, noiseModel::Gaussian::Information(information)).
    if (i > 0) edges.push_back({i - 1, i, last.inverse() * pose, {information.inverse(), information}});

    guard.relocate(pose);  // And again whenever the graph moves its newest pose.
    map.add(sweep, pose);
    last = guard.pose();
  }
  return edges;
}

/// Chains the edges, and returns how far off the last pose is, and how far they say that it may be.
std::pair<double, double> error_and_deviation(const std::vector<degen::PoseEdge>& edges) {
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
  double variance = 0;
  for (const degen::PoseEdge& edge : edges) {
    pose = pose * edge.motion;
    variance += edge.uncertainty.covariance(3, 3);
  }
  const Eigen::Isometry3d truth = host::Walk::pose(host::Walk::period * static_cast<double>(edges.size()));
  const double error = (pose.translation() - truth.translation()).norm();
  std::cout << error << " m off; claims " << std::sqrt(variance) << " m\n";
  return {error, std::sqrt(variance)};
}

}  // namespace factor_graph_recipe

int main() try {
  using factor_graph_recipe::edges_of_walk;
  using factor_graph_recipe::error_and_deviation;
  const auto [error_without, deviation_without] = error_and_deviation(edges_of_walk(false));
  const auto [error, deviation] = error_and_deviation(edges_of_walk(true));
  return error_without > 1 && deviation_without > 2 && error < 0.3 && deviation < 0.3 && error < 3 * deviation ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
