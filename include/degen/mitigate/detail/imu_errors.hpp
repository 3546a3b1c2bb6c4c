#pragma once

#include <cmath>

#include "degen/mitigate/imu.hpp"
#include "degen/mitigate/kalman.hpp"

namespace degen::detail {

/// The covariance of an inertial state's errors. All of them are in the body's frame: then nothing but the pose depends
/// on the map, which drifts, and is laid wherever a free direction was guessed to be.
class ImuErrors {
 public:
  /// Where each part starts. The pose's is a twist on the right.
  enum Part : std::uint8_t { attitude = 0, position = 3, velocity = 6, gyro_bias = 9, accel_bias = 12, gravity = 15 };
  using Vector = Eigen::Matrix<double, 18, 1>;
  using Matrix = Eigen::Matrix<double, 18, 18>;

  [[nodiscard]] Matrix6d of_pose() const { return P_.topLeftCorner<6, 6>(); }

  void widen(Part part, double variance) { P_.diagonal().segment<3>(part).array() += variance; }
  void widen(const Vector& error) { P_ += error.lazyProduct(error.transpose()); }

  /// Over a step that has made `motion`, with the body's velocity v and gravity g:
  ///     pose' = -[gyro bias; -velocity],  velocity' = gravity - accel bias - v x gyro bias,  gravity' = -g x gyro
  ///     bias.
  /// The noise of a reading enters as its bias does; the variances are those of the two readings.
  void propagate(const Eigen::Isometry3d& motion, const Eigen::Vector3d& v, const Eigen::Vector3d& g, double dt,
                 double rate_variance, double force_variance) {
    const Eigen::Isometry3d back = motion.inverse();
    const Eigen::Matrix3d I = Eigen::Matrix3d::Identity();
    Matrix F = Matrix::Identity();
    F.topLeftCorner<6, 6>() = adjoint(back);
    const auto set = [&](Part row, Part column, const Eigen::Matrix3d& block) { F.block<3, 3>(row, column) = block; };
    set(attitude, gyro_bias, -dt * I);
    set(position, velocity, dt * back.linear());
    set(velocity, velocity, back.linear());
    set(velocity, gravity, dt * back.linear());
    set(velocity, accel_bias, -dt * I);
    set(velocity, gyro_bias, -dt * skew(v));
    set(gravity, gravity, back.linear());
    set(gravity, gyro_bias, -dt * skew(g));
    transform(F);
    for (int k = 0; k < 3; ++k) {
      Vector by_rate = F.col(gyro_bias + k);
      by_rate[gyro_bias + k] = 0;
      widen(std::sqrt(rate_variance) * by_rate);
    }
    widen(velocity, force_variance * dt * dt);
  }

  /// Returns the correction, for a pose that was measured to lie at `surprise`.
  Vector update(const Vector6d& surprise, const Matrix6d& information) {
    const auto [correction, posterior] = kalman_update(P_, information, Vector6d(information * surprise));
    P_ = posterior;
    return correction;
  }

  /// Declares the pose to be without error within the range of a projector.
  void anchor(const Matrix6d& along) {
    Matrix T = Matrix::Identity();
    T.topLeftCorner<6, 6>() = Matrix6d(Matrix6d::Identity() - along);
    transform(T);
  }

  /// Shrinks a part's deviation, within the range of a projector, to at most `limit`.
  void bound(Part part, const Eigen::Matrix3d& along, double limit) {
    const Eigen::Matrix3d covariance = P_.block<3, 3>(part, part);
    const double deviation = std::sqrt(Eigen::Matrix3d(along * covariance * along.transpose()).trace());
    if (!(deviation > limit)) return;
    Matrix T = Matrix::Identity();
    T.block<3, 3>(part, part) = Eigen::Matrix3d(Eigen::Matrix3d::Identity() - (1 - limit / deviation) * along);
    transform(T);
  }

 private:
  void transform(const Matrix& T) {
    const Matrix half = T.lazyProduct(P_);
    P_ = half.lazyProduct(T.transpose());
  }

  Matrix P_ = Matrix::Zero();
};

}  // namespace degen::detail
