// KISS-ICP, with its matcher left as it is. In KissICP::RegisterFrame, correct the new pose before the threshold, the
// map and the velocity are updated from it. Sophus::SE3d and Eigen::Isometry3d convert through matrix().

#include <Eigen/Cholesky>

#include "host.hpp"

namespace kiss_recipe {

/// Stands in for AlignPointsToMap: point to point under a Geman-McClure kernel, translation first, applied on the left.
Eigen::Isometry3d align_points_to_map(const host::Problem& problem, Eigen::Isometry3d pose, double kernel) {
  for (int iteration = 0; iteration < 30; ++iteration) {
    degen::Matrix6d H = degen::Matrix6d::Zero();
    degen::Vector6d b = degen::Vector6d::Zero();
    for (const host::Match& match : host::match(problem, pose)) {
      const Eigen::Vector3d placed = pose * match.point;
      const Eigen::Vector3d residual = placed - match.target;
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

Eigen::Isometry3d register_frame(const host::Problem& problem, bool use_degen) {
  degen::Guard guard = host::guard_so_far(problem);             // A member of KissICP.
  const Eigen::Isometry3d& initial_guess = problem.prediction;  // Or guard.predict(info), which can use wheels.
  Eigen::Isometry3d new_pose = align_points_to_map(problem, initial_guess, 0.3);
  // The frame is the preprocessed one: deskewed and cropped, but not yet thinned.
  if (use_degen) new_pose = guard.correct(problem.scan, initial_guess, new_pose).pose;
  return new_pose;
}

}  // namespace kiss_recipe

int main() { return host::compare(kiss_recipe::register_frame); }
