#pragma once

#include "degen/estimation/imu.hpp"

namespace degen::detail {

/// An IMU's readings summed over one step, in the frame of its start and without gravity, with the derivatives by both
/// biases. Forster et al., "On-Manifold Preintegration for Real-Time Visual-Inertial Odometry".
template <class = void>
struct Preintegration {
  ImuState sum{Eigen::Isometry3d::Identity(), Eigen::Vector3d::Zero(), Eigen::Vector3d::Zero()};
  Eigen::Matrix3d turn_by_gyro = Eigen::Matrix3d::Zero();  ///< On the right.
  Eigen::Matrix3d velocity_by_gyro = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d velocity_by_accel = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d position_by_gyro = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d position_by_accel = Eigen::Matrix3d::Zero();

  /// The reading is that of the middle of `dt`, with the biases taken off.
  void add(const ImuSample& reading, double dt) {
    const Eigen::Matrix3d half_back = so3_exp(-dt / 2 * reading.angular_velocity);
    const Eigen::Matrix3d R = sum.pose.linear() * half_back.transpose();
    const Eigen::Matrix3d midway = half_back * turn_by_gyro - dt / 2 * Eigen::Matrix3d::Identity();
    const Eigen::Matrix3d force_by_gyro = -R * skew(reading.acceleration) * midway;
    position_by_gyro += dt * (velocity_by_gyro + dt / 2 * force_by_gyro);
    position_by_accel += dt * (velocity_by_accel - dt / 2 * R);
    velocity_by_gyro += dt * force_by_gyro;
    velocity_by_accel -= dt * R;
    turn_by_gyro = half_back * midway - dt / 2 * Eigen::Matrix3d::Identity();
    advance(sum, reading, dt);
  }
};

}  // namespace degen::detail
