#pragma once

#include <Eigen/LU>
#include <algorithm>

#include "degen/core/se3.hpp"
#include "degen/core/symmetric_eigen.hpp"

namespace degen::detail {

/// What the scene says of a sweep's pose: independent measurements along some directions, and nothing along the rest.
struct PoseMeasurement {
  static constexpr double exact = 1e-6;  ///< Metres and radians: keeps a covariance regular.

  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();  ///< At which the sweep goes into the map.
  Matrix6d directions = Matrix6d::Identity();              ///< Twists, as columns; the free ones first.
  int free = 6;
  Vector6d variances = Vector6d::Zero();  ///< Along each of the others.
  Vector6d shifts = Vector6d::Zero();     ///< From the pose to where the scene alone would put it, along each.
  bool is_hosts = false;  ///< Along the free directions, the pose is a host's answer and not the prediction.
  bool is_fix = false;    ///< In a map that was made before: several objects hold each direction.
  Vector6d rival = Vector6d::Zero();  ///< The twist to the farthest other pose that the scene cannot rule out.
  Eigen::Vector3d leaning = Eigen::Vector3d::Zero();  ///< Along the free directions, by too little to hold them.
  Matrix6d unverified = Matrix6d::Zero();             ///< Keeps of a twist what one object alone holds.
  Matrix6d by_texture = Matrix6d::Zero();             ///< Keeps of a twist what paint or relief alone holds.

  /// The rows that give a twist's coordinates along the free directions, or along the others; then zeros.
  [[nodiscard]] Matrix6d coordinates(bool of_free) const {
    const Matrix6d all = directions.inverse();
    Matrix6d chosen = Matrix6d::Zero();
    for (int row = 0; row < (of_free ? free : 6 - free); ++row) chosen.row(row) = all.row(of_free ? row : free + row);
    return chosen;
  }

  /// Keeps of a twist what lies along the free directions.
  [[nodiscard]] Matrix6d free_projector() const { return directions * coordinates(true); }

  /// Where the scene alone would put the sensor.
  [[nodiscard]] Eigen::Isometry3d measured() const { return pose * se3_exp(directions * shifts); }

  /// Of the directions that it measures.
  [[nodiscard]] Matrix6d held_covariance() const {
    return directions * variances.asDiagonal() * directions.transpose();
  }

  /// Of the twist's part along a unit one. A free direction counts with a deviation of 1.
  [[nodiscard]] double variance_along(const Vector6d& unit) const {
    double variance = 0;
    for (int i = 0; i < 6; ++i) variance += square(unit.dot(directions.col(i))) * (i < free ? 1 : variances[i]);
    return variance;
  }

  void take_as_exact() {
    shifts.setZero();
    variances.setConstant(square(exact));
  }

  /// From a fit's Hessian and gradient at the pose. It is free where that leaves a wide doubt.
  static PoseMeasurement of_fit(const Eigen::Isometry3d& pose, const Matrix6d& information, const Vector6d& gradient) {
    constexpr double free_deviation = 0.3;  // Metres.
    constexpr double lever = 10;            // Metres that a radian counts as.
    const Vector6d scales = make_twist(Eigen::Vector3d::Constant(1 / lever), Eigen::Vector3d::Ones());
    const SymmetricEigen<6> eigen(scales.asDiagonal() * information * scales.asDiagonal());
    PoseMeasurement fit{pose, scales.asDiagonal() * eigen.vectors, 0};
    while (fit.free < 6 && eigen.values[fit.free] * square(free_deviation) < 1) ++fit.free;
    for (int i = fit.free; i < 6; ++i) {
      fit.variances[i] = 1 / eigen.values[i];
      fit.shifts[i] = -fit.variances[i] * fit.directions.col(i).dot(gradient);
    }
    fit.set_apart_at_sensor();
    return fit;
  }

  /// From a pose that is not to be questioned.
  static PoseMeasurement of_pose(const Eigen::Isometry3d& pose, const Matrix6d& covariance) {
    return of_fit(pose, Matrix6d(covariance + variances_of(exact, exact)).inverse(), Vector6d::Zero());
  }

 private:
  /// Makes the held directions square to the free ones as plain twists. Under a long lever, a quarrel about the heading
  /// would be settled by metres along a free direction that has a little turn in it.
  void set_apart_at_sensor() {
    for (int i = 0; i < free; ++i) {
      const Vector6d unit = directions.col(i).normalized();
      for (int k = i + 1; k < 6; ++k) directions.col(k) -= unit.dot(directions.col(k)) * unit;
    }
  }
};

}  // namespace degen::detail
