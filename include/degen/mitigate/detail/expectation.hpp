#pragma once

#include <algorithm>
#include <cmath>

#include "degen/mitigate/detail/gate.hpp"
#include "degen/mitigate/kalman.hpp"

namespace degen::detail {

inline constexpr double untouched = 1e-4;  ///< Metres. A matcher this close to the guess has held it there.

/// Metres, along the least sure axis.
inline double shift_deviation(const Matrix6d& covariance) {
  return std::sqrt(std::max(covariance.diagonal().tail<3>().maxCoeff(), 0.0));
}

/// What the other sources expect of a sweep's pose.
struct Expectation {
  Eigen::Isometry3d last_pose;
  Eigen::Isometry3d guess;    ///< The matcher's start.
  Eigen::Isometry3d pose;     ///< The filter's,
  Matrix6d covariance;        ///< with this doubt.
  Vector6d most_change;       ///< Of the step, against constant velocity, that a vehicle can make.
  double reach = 0;           ///< Metres beyond it that are worth searching.
  bool is_measured = false;   ///< A prior or an accelerometer gives it. Constant velocity is no measurement.
  bool is_proven = false;     ///< That sensor has agreed with the scene before.
  bool can_stand_in = false;  ///< It is measured, or constant velocity has lately done well.
  Eigen::Vector3d up = Eigen::Vector3d::Zero();  ///< By a proven accelerometer, or else zero,
  double sure_rise = 0;  ///< and the metres a second at which the sensor surely moves along that, either way.

  /// Whether an aid puts the sensor at this pose too. A matcher that hands an unproven guess back bears nothing out.
  [[nodiscard]] bool bears_out(const Eigen::Isometry3d& other) const {
    const Vector6d apart = se3_log(pose.inverse() * other);
    const Matrix6d S = covariance + variances_of(0.3 * degree, 0.03);  // A plain matcher's error.
    return is_measured && (is_proven || distance_between(guess, other) > untouched) &&
           apart.dot(S.inverse() * apart) < square(gate(6));
  }

  /// How far along a coordinate a measurement with this deviation may lie from it.
  [[nodiscard]] double gate_along(const Vector6d& coordinate, double deviation) const {
    return gate(1) * std::sqrt(coordinate.dot(covariance * coordinate) + square(deviation));
  }
};

}  // namespace degen::detail
