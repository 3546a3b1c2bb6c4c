// KISS-ICP, with its matcher left as it is. In KissICP::RegisterFrame, correct the new pose before the threshold, the
// map and the velocity are updated from it. docs/guide.md has the lines in KISS-ICP's own types.

#include <Eigen/Cholesky>

#include "host.hpp"

namespace kiss_recipe {

/// Stands in for AlignPointsToMap: point to point under a Geman-McClure kernel, translation first, applied on the left.
Eigen::Isometry3d align_points_to_map(const Eigen::Matrix3Xd& source, const Eigen::Matrix3Xd& map,
                                      Eigen::Isometry3d pose, double kernel) {
  for (int iteration = 0; iteration < 30 && map.cols() > 0; ++iteration) {
    degen::Matrix6d H = degen::Matrix6d::Zero();
    degen::Vector6d b = degen::Vector6d::Zero();
    for (const auto& [i, nearest] : host::nearest_pairs(source, map, pose)) {
      const Eigen::Vector3d placed = pose * Eigen::Vector3d(source.col(i));
      const Eigen::Vector3d residual = placed - map.col(nearest);
      const double weight = std::pow(kernel / (kernel + residual.squaredNorm()), 2);
      for (int k = 0; k < 3; ++k) {
        degen::Vector6d row;
        row << Eigen::Vector3d::Unit(k), placed.cross(Eigen::Vector3d::Unit(k));
        H += weight * row * row.transpose();
        b += weight * residual[k] * row;
      }
    }
    const degen::Vector6d step = H.ldlt().solve(-b);
    pose = degen::se3_exp((degen::Vector6d() << step.tail<3>(), step.head<3>()).finished()) * pose;
  }
  return pose;
}

struct KissIcp {
  degen::Guard guard;
  Eigen::Matrix3Xd local_map;

  /// The frame is the preprocessed one: deskewed and cropped, but not yet thinned.
  degen::Correction register_frame(const Eigen::Matrix3Xd& frame, const degen::SweepInfo& info = {}) {
    const Eigen::Matrix3Xd source = host::Problem::thinned(frame);
    const Eigen::Isometry3d guess = guard.predict(info);
    const Eigen::Isometry3d found = align_points_to_map(source, local_map, guess, 0.3);
    degen::Correction fixed = guard.correct(frame, guess, found);
    if (fixed.starts_map) local_map.resize(3, 0);
    if (fixed.status != degen::Status::lost) {  // KISS-ICP's threshold learns here too.
      local_map.conservativeResize(3, local_map.cols() + source.cols());
      local_map.rightCols(source.cols()) = fixed.pose * source;
    }
    return fixed;
  }
};

Eigen::Isometry3d solve(const host::Problem& problem, bool use_degen) {
  if (!use_degen) return align_points_to_map(problem.source, problem.map, problem.prediction, 0.3);
  KissIcp kiss;
  degen::SweepInfo info;
  info.prior = Eigen::Isometry3d::Identity();  // The pose by wheels.
  kiss.register_frame(problem.last_scan, info);
  info.prior = problem.prediction;
  return kiss.register_frame(problem.scan, info).pose;
}

/// The sensor is carried from a room into a tank: three sweeps stay out of the room's map, and the fourth replaces it.
bool starts_again_when_carried() {
  namespace sim = degen::sim;
  const sim::Sensor sensor = sim::spinning(16, 300, -0.26, 0.26);
  const Eigen::Matrix3Xd room = sim::simulate(sim::room(), sensor).points;
  const Eigen::Matrix3Xd tank = sim::simulate(sim::tank(20), sensor).points;
  KissIcp kiss;
  kiss.register_frame(room);
  for (int i = 0; i < 3; ++i) kiss.register_frame(tank);
  const bool is_clean = kiss.local_map.cols() == host::Problem::thinned(room).cols();
  kiss.register_frame(tank);
  return is_clean && kiss.local_map.cols() == host::Problem::thinned(tank).cols();
}

}  // namespace kiss_recipe

int main() try {
  return host::compare(kiss_recipe::solve) == 0 && kiss_recipe::starts_again_when_carried() ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
