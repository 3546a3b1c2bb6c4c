// LIO-SAM's LMOptimization, over roll, pitch, yaw and world translation. It solves matAtA x = matAtB, so its vector is
// our -b. The verdict takes the place of the eigenvalue threshold, of matP, and of isDegenerate, which goes to the IMU
// node in covariance[0]. docs/guide.md has the lines in LIO-SAM's own types.

#include <Eigen/Cholesky>

#include "host.hpp"

namespace lio_sam_recipe {

Eigen::Isometry3d pose_of(const degen::Vector6d& state) {
  return Eigen::Translation3d(state.tail<3>()) * Eigen::AngleAxisd(state[2], Eigen::Vector3d::UnitZ()) *
         Eigen::AngleAxisd(state[1], Eigen::Vector3d::UnitY()) * Eigen::AngleAxisd(state[0], Eigen::Vector3d::UnitX());
}

/// Stands in for the loop that fills matA and matB, which holds minus each distance.
void fill(const host::Problem& problem, const degen::Vector6d& state, degen::Matrix6d& matAtA,
          degen::Vector6d& matAtB) {
  const Eigen::Isometry3d pose = pose_of(state);
  const Eigen::Vector3d pitch_axis(-std::sin(state[2]), std::cos(state[2]), 0);
  matAtA.setZero();
  matAtB.setZero();
  for (const host::Match& match : host::match(problem, pose)) {
    const Eigen::Vector3d arm = (pose.linear() * match.point).cross(match.normal);
    degen::Vector6d row;
    row << arm.dot(pose.linear().col(0)), arm.dot(pitch_axis), arm.z(), match.normal;
    matAtA += row * row.transpose();
    matAtB -= row * match.normal.dot(pose * match.point - match.target);
  }
}

Eigen::Isometry3d solve(const host::Problem& problem, bool use_degen) {
  degen::GuardOptions options;
  options.guess_is_measured = true;  // LIO-SAM's guess comes from its IMU.
  degen::Guard guard = host::guard_so_far(problem, options);
  // Once a scan, on the whole deskewed cloud and not its corner and surface points.
  const degen::Report verdict = guard.judge(problem.scan, problem.prediction);
  const bool isDegenerate = use_degen && verdict.status == degen::Status::ok && verdict.degenerate();
  if (use_degen && !isDegenerate) throw std::runtime_error("the IMU node would trust this pose");

  degen::Vector6d transformTobeMapped;
  transformTobeMapped << 0, 0, 0, problem.prediction.translation();
  for (int iteration = 0; iteration < 30; ++iteration) {
    degen::Matrix6d matAtA;
    degen::Vector6d matAtB;
    fill(problem, transformTobeMapped, matAtA, matAtB);
    degen::Vector6d matX = matAtA.ldlt().solve(matAtB);
    if (isDegenerate) {
      const degen::Layout layout = degen::Layout::lio_sam(pose_of(transformTobeMapped));
      matX = layout.step_to_host(
          degen::constrained_step(layout.hessian_from_host(matAtA), layout.gradient_from_host(-matAtB), verdict));
    }
    transformTobeMapped += matX;
  }
  // Make no keyframe of a scan that is lost. After the graph has moved the pose, call guard.relocate() with the new
  // one.
  const Eigen::Isometry3d found = pose_of(transformTobeMapped);
  return use_degen ? guard.correct(problem.prediction, found).pose : found;
}

}  // namespace lio_sam_recipe

int main() { return host::compare(lio_sam_recipe::solve); }
