// An iterated Kalman filter in FAST-LIO's layout, whose state is position, attitude and velocity.

#include "host.hpp"

namespace kalman_recipe {

/// Takes the free directions out of the Jacobian rows, so that the scan claims nothing about them. The filter then
/// keeps its prediction there, and its covariance stays as wide as it was.
degen::Matrix6d held_part(const degen::Detection& verdict, const degen::Layout& layout) {
  degen::Matrix6d directions;
  for (int k = 0; k < 6; ++k) directions.col(k) = layout.step_to_host(verdict.directions.col(k));
  return directions * verdict.probabilities.asDiagonal() * Eigen::MatrixXd(directions).inverse();
}

Eigen::Isometry3d solve(const host::Problem& problem, bool use_degen) {
  const degen::Report report = degen::analyze(problem.scan);
  const Eigen::MatrixXd predicted_covariance = 0.01 * Eigen::MatrixXd::Identity(9, 9);
  Eigen::VectorXd correction = Eigen::VectorXd::Zero(9);
  Eigen::Isometry3d pose = problem.prediction;
  for (int iteration = 0; iteration < 30; ++iteration) {
    const std::vector<host::Match> matches = host::match(problem, pose);
    Eigen::MatrixXd rows(matches.size(), 6);
    Eigen::VectorXd residuals(matches.size());
    for (Eigen::Index i = 0; i < rows.rows(); ++i) {
      const host::Match& match = matches[i];
      rows.row(i) << match.normal.transpose(), match.point.cross(pose.linear().transpose() * match.normal).transpose();
      residuals[i] = match.normal.dot(pose * match.point - match.target);
    }
    if (use_degen) rows = rows * held_part(report, degen::Layout::fast_lio(pose));
    const Eigen::VectorXd innovations = rows * correction.head(6) - residuals;
    correction = degen::weighted_kalman_update(predicted_covariance, rows, innovations, {}, 0.03).correction;
    const Eigen::Vector3d turn = correction.segment<3>(3);
    pose = Eigen::Translation3d(correction.head<3>()) * problem.prediction *
           Eigen::AngleAxisd(turn.norm(), turn.normalized());
  }
  return pose;
}

}  // namespace kalman_recipe

int main() { return host::compare(kalman_recipe::solve); }
