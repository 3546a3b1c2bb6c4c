#pragma once

#include <Eigen/LU>
#include <cmath>

#include "degen/core/se3.hpp"

namespace degen::detail {

/// Where a sensor is expected, with heavy tails: Student's t on the turn, and on the shift given that turn. So a wheel
/// heading that is far off for one step costs little more than one that is somewhat off, and leaves the shift trusted.
class PosePrior {
 public:
  /// `is_measured` says that a sensor has given it, and not a model of the motion.
  PosePrior(const Eigen::Isometry3d& pose, const Matrix6d& covariance, bool is_measured = false)
      : pose_(pose), covariance_(covariance), is_measured_(is_measured) {
    of_turn_.topLeftCorner<3, 3>() = Eigen::Matrix3d(covariance_.topLeftCorner<3, 3>()).inverse();
    of_shift_ = covariance_.inverse() - of_turn_;
  }

  /// One that a fit cannot move from.
  static PosePrior at(const Eigen::Isometry3d& pose) { return {pose, 1e-10 * Matrix6d::Identity()}; }

  [[nodiscard]] const Eigen::Isometry3d& pose() const { return pose_; }
  [[nodiscard]] const Matrix6d& covariance() const { return covariance_; }

  [[nodiscard]] PosePrior widened(const Matrix6d& more) const { return {pose_, covariance_ + more, is_measured_}; }

  /// The twist from the expected pose to another.
  [[nodiscard]] Vector6d miss(const Eigen::Isometry3d& pose) const { return se3_log(pose_.inverse() * pose); }

  /// Minus the log of its density at a miss.
  [[nodiscard]] double cost(const Vector6d& miss) const {
    return cost_of(miss.dot(of_turn_ * miss), heavy) + cost_of(miss.dot(of_shift_ * miss), shift_freedom());
  }

  /// The cost's gradient at a miss is this times the miss.
  [[nodiscard]] Matrix6d stiffness(const Vector6d& miss) const {
    return slope_of(miss.dot(of_turn_ * miss), heavy) * of_turn_ +
           slope_of(miss.dot(of_shift_ * miss), shift_freedom()) * of_shift_;
  }

 private:
  static constexpr double heavy = 6;   ///< Degrees of freedom: wheels scrub in turns, and vehicles brake at once.
  static constexpr double light = 12;  ///< Degrees of freedom: wheels slip less often than a scene repeats itself.

  [[nodiscard]] double shift_freedom() const { return is_measured_ ? light : heavy; }

  /// Of a squared Mahalanobis distance in three dimensions.
  static double cost_of(double distance2, double freedom) {
    return (freedom + 3) / 2 * std::log1p(distance2 / freedom);
  }
  static double slope_of(double distance2, double freedom) { return (freedom + 3) / (freedom + distance2); }

  Eigen::Isometry3d pose_;
  Matrix6d covariance_;
  bool is_measured_;
  Matrix6d of_turn_ = Matrix6d::Zero();
  Matrix6d of_shift_;
};

}  // namespace degen::detail
