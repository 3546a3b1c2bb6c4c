#pragma once

#include <algorithm>
#include <optional>

#include "degen/detect/analyze_host.hpp"
#include "degen/estimation/detail/error_bound.hpp"
#include "degen/mitigate/detail/decision.hpp"
#include "degen/mitigate/kalman.hpp"

namespace degen::detail {

/// Replaces a filter's belief along the decided directions D. With A the projector onto them, and K = I - A on the pose
/// and the velocity:
///
///     P = K P K' + D S D'
///
/// Fusing the two would count an IMU twice. And a filter that keeps its doubt about a free direction correlated with
/// its other states reads information on it into the noise of the verdict's directions.
template <class = void>
KalmanUpdate hand_over(const std::optional<Decision>& decision, double error_bound, const Eigen::MatrixXd& covariance,
                       const Eigen::Vector3d& velocity, Eigen::Index velocity_column, const Layout& layout,
                       const PoseColumns& pose) {
  constexpr double least_deviation = 0.01;  // Metres: that of a fit.
  constexpr double speed_deviation = 0.1;   // Metres a second: that over a step.
  const Eigen::Index n = covariance.rows();
  const auto apart = [](Eigen::Index a, Eigen::Index b) { return std::abs(a - b) >= 3; };
  require(covariance.cols() == n && std::min({pose.first, pose.second, velocity_column}) >= 0 &&
              std::max({pose.first, pose.second, velocity_column}) + 3 <= n && apart(pose.first, pose.second) &&
              apart(pose.first, velocity_column) && apart(pose.second, velocity_column),
          "degen: the columns of the pose and the velocity must lie within a square covariance, and apart");
  require(all_finite(covariance) && all_finite(velocity), "degen: the covariance and the velocity must be finite");
  KalmanUpdate update{Eigen::VectorXd::Zero(n), covariance};
  if (!decision) return update;
  Matrix6d D = Matrix6d::Zero();
  Matrix6d coordinates = decision->directions.inverse();
  for (int i = 0; i < 6; ++i) {
    coordinates.row(i) = layout.gradient_to_host(coordinates.row(i));
    if (i < decision->free ? decision->is_measured : decision->by_scene[i] > 0)
      D.col(i) = layout.step_to_host(decision->directions.col(i));
  }
  if (D.isZero(0)) return update;
  const Matrix6d A = D * coordinates;
  const Vector6d shift = layout.step_to_host(Vector6d::Unit(3));
  const int t = shift.head<3>().norm() > shift.tail<3>().norm() ? 0 : 3;  // Where the layout's translation starts.

  // The nine states: the pose in the layout's order, then the velocity.
  Eigen::MatrixXd pick = Eigen::MatrixXd::Zero(9, n);
  pick.block<3, 3>(0, pose.first).setIdentity();
  pick.block<3, 3>(3, pose.second).setIdentity();
  pick.block<3, 3>(6, velocity_column).setIdentity();
  Eigen::MatrixXd taken = Eigen::MatrixXd::Zero(9, 9);
  taken.topLeftCorner<6, 6>() = A;
  taken.bottomRightCorner<3, 3>() = A.block<3, 3>(t, t);
  const Matrix6d spread = D * D.transpose();
  Eigen::MatrixXd S = Eigen::MatrixXd::Zero(9, 9);
  S.topLeftCorner<6, 6>() = (square(least_deviation) + square(error_bound / ErrorBound<>::deviations)) * spread;
  S.bottomRightCorner<3, 3>() = square(speed_deviation) * spread.block<3, 3>(t, t);
  Eigen::VectorXd change(9);
  change << A * layout.step_to_host(decision->change),
      A.block<3, 3>(t, t) * (layout.step_to_host(decision->velocity).segment<3>(t) - velocity);

  const auto times = [](const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) -> Eigen::MatrixXd {
    return a.lazyProduct(b);
  };
  const Eigen::MatrixXd place = pick.transpose();
  const Eigen::MatrixXd K = Eigen::MatrixXd::Identity(n, n) - times(place, times(taken, pick));
  update.correction = times(place, change);
  update.covariance = times(times(K, covariance), K.transpose()) + times(place, times(S, pick));
  return update;
}

}  // namespace degen::detail
