#pragma once

#include "walk.hpp"

// Stands in for FAST-LIO's iterated error-state Kalman filter, with its stock noises and its order of states.

namespace host {

struct State {
  static constexpr int size = 24;  ///< Position, attitude, the mount's rotation and translation, and the four below.

  Eigen::Isometry3d imu = Eigen::Isometry3d::Identity();
  Eigen::Isometry3d mount = Eigen::Isometry3d::Identity();
  Eigen::Vector3d velocity{0, 0, 0};
  Eigen::Vector3d gyro_bias{0, 0, 0};
  Eigen::Vector3d accel_bias{0, 0, 0};
  Eigen::Vector3d gravity{0, 0, -9.81};

  static Eigen::AngleAxisd turn(const Eigen::Vector3d& r) { return {r.norm(), r.normalized()}; }

  void boxplus(const Eigen::VectorXd& error) {
    imu = Eigen::Translation3d(error.head<3>()) * imu * turn(error.segment<3>(3));
    mount = Eigen::Translation3d(error.segment<3>(9)) * mount * turn(error.segment<3>(6));
    velocity += error.segment<3>(12);
    gyro_bias += error.segment<3>(15);
    accel_bias += error.segment<3>(18);
    gravity += error.segment<3>(21);
  }
};

struct IteratedFilter {
  State x;
  Eigen::MatrixXd P = 1e-5 * Eigen::MatrixXd::Identity(State::size, State::size);

  explicit IteratedFilter(const Eigen::Isometry3d& mount) : x{mount.inverse(), mount} {
    P.diagonal().segment<9>(12).setConstant(1e-3);
  }

  void predict(const degen::ImuSample& sample, double dt) {
    const Eigen::Vector3d rate = sample.angular_velocity - x.gyro_bias;
    const Eigen::Vector3d force = sample.acceleration - x.accel_bias;
    const Eigen::Matrix3d R = x.imu.linear();
    const Eigen::Matrix3d step = dt * Eigen::Matrix3d::Identity();
    Eigen::MatrixXd F = Eigen::MatrixXd::Identity(State::size, State::size);
    F.block<3, 3>(0, 12) = F.block<3, 3>(12, 21) = step;
    F.block<3, 3>(3, 3) = State::turn(-dt * rate).matrix();
    F.block<3, 3>(3, 15) = -step;
    F.block<3, 3>(12, 3) = R * step.colwise().cross(force);
    F.block<3, 3>(12, 18) = -dt * R;
    P = F * P * F.transpose();
    for (const int first : {3, 12}) P.diagonal().segment<3>(first).array() += 0.1 * dt * dt;
    P.diagonal().segment<6>(15).array() += 1e-4 * dt * dt;
    x.imu = Eigen::Translation3d(dt * x.velocity) * x.imu * State::turn(dt * rate);
    x.velocity += dt * (R * force + x.gravity);
  }

  /// amend(state, h_x) stands for the last lines of h_share_model.
  template <class Amend>
  void update(const PlaneMap& map, const Eigen::Matrix3Xd& sweep, const Amend& amend) {
    const State predicted = x;
    degen::KalmanUpdate update{Eigen::VectorXd::Zero(State::size), P};
    for (int iteration = 0; iteration < 3; ++iteration) {
      const degen::Correspondences pairs = map.match(sweep, x.imu * x.mount);
      Eigen::MatrixXd h_x(pairs.size(), 12);
      for (Eigen::Index i = 0; i < h_x.rows(); ++i) {
        const Eigen::Vector3d C = x.mount.linear() * pairs.normals[i];
        h_x.row(i) << (x.imu.linear() * C).transpose(), (x.mount * pairs.points[i]).cross(C).transpose(),
            pairs.points[i].cross(pairs.normals[i]).transpose(), C.transpose();
      }
      amend(x, h_x);
      const Eigen::VectorXd h =
          h_x * update.correction.head<12>() - Eigen::VectorXd::Map(pairs.residuals.data(), h_x.rows());
      update = degen::weighted_kalman_update(P, h_x, h, {}, 0.03);
      x = predicted;
      x.boxplus(update.correction);
    }
    P = update.covariance;
  }
};

}  // namespace host
