// A LOAM-style Gauss-Newton loop over roll, pitch, yaw and world translation, as in LIO-SAM.

#include <Eigen/Cholesky>

#include "host.hpp"

namespace loam_recipe {

Eigen::Isometry3d pose_of(const degen::Vector6d& state) {
  return Eigen::Translation3d(state.tail<3>()) * Eigen::AngleAxisd(state[2], Eigen::Vector3d::UnitZ()) *
         Eigen::AngleAxisd(state[1], Eigen::Vector3d::UnitY()) * Eigen::AngleAxisd(state[0], Eigen::Vector3d::UnitX());
}

Eigen::Isometry3d solve(const host::Problem& problem, bool use_degen) {
  const degen::Report report = degen::analyze(problem.scan);  // Once a scan.
  degen::Vector6d state;
  state << 0, 0, 0, problem.prediction.translation();
  for (int iteration = 0; iteration < 30; ++iteration) {
    const Eigen::Isometry3d pose = pose_of(state);
    const Eigen::Vector3d pitch_axis(-std::sin(state[2]), std::cos(state[2]), 0);
    degen::Matrix6d H = degen::Matrix6d::Zero();
    degen::Vector6d b = degen::Vector6d::Zero();
    for (const host::Match& match : host::match(problem, pose)) {
      const Eigen::Vector3d arm = (pose.linear() * match.point).cross(match.normal);
      degen::Vector6d row;
      row << arm.dot(pose.linear().col(0)), arm.dot(pitch_axis), arm.z(), match.normal;
      H += row * row.transpose();
      b += row * match.normal.dot(pose * match.point - match.target);
    }
    if (use_degen) {
      // In place of the eigenvalue threshold and its projection matrix.
      const degen::Layout layout = degen::Layout::lio_sam(pose);
      state += layout.step_to_host(
          degen::constrained_step(layout.hessian_from_host(H), layout.gradient_from_host(b), report));
    } else {
      state -= H.ldlt().solve(b);
    }
  }
  return pose_of(state);
}

}  // namespace loam_recipe

int main() { return host::compare(loam_recipe::solve); }
