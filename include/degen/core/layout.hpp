#pragma once

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "degen/core/se3.hpp"

namespace degen {

/// How a host orders and applies the six numbers of its step. Converts between that and our twist [rx ry rz tx ty tz]
/// in the sensor frame. A layout that needs a pose takes the one that the host linearised at.
class Layout {
 public:
  /// Ours.
  Layout() = default;

  /// Any other: our twist = to_twist * the host's step. The matrix must be regular.
  explicit Layout(const Matrix6d& to_twist);

  /// Rotation, then translation, applied on the right: the same as ours.
  static Layout small_gicp() { return {}; }
  static Layout gtsam() { return {}; }

  /// Translation, then rotation, applied on the left: it turns about the map's origin. GenZ-ICP's too.
  static Layout kiss_icp(const Eigen::Isometry3d& pose);

  /// World translation, then body rotation, of the IMU. With the LiDAR's pose in the IMU's frame, twists are the
  /// LiDAR's; without, the IMU's.
  static Layout fast_lio(const Eigen::Isometry3d& imu_pose,
                         const Eigen::Isometry3d& lidar_in_imu = Eigen::Isometry3d::Identity());

  /// FAST-LIO's next six columns, for its estimate of the LiDAR's mount: body rotation, then translation in the IMU's
  /// frame. They move the LiDAR as the first six do, so they carry a free direction too.
  static Layout fast_lio_extrinsic(const Eigen::Isometry3d& lidar_in_imu);

  /// Roll, pitch and yaw of R = Rz Ry Rx, then world translation. Euler angles lose a turn at a pitch of 90 degrees.
  static Layout lio_sam(const Eigen::Isometry3d& pose);

  /// Translation, then rotation, both along the fixed axes: geometry_msgs/PoseWithCovariance.
  static Layout ros(const Eigen::Isometry3d& pose);

  [[nodiscard]] Vector6d step_from_host(const Vector6d& step) const;
  [[nodiscard]] Vector6d step_to_host(const Vector6d& twist) const;

  /// For b, and for one row of a Jacobian.
  [[nodiscard]] Vector6d gradient_from_host(const Vector6d& b) const;
  [[nodiscard]] Vector6d gradient_to_host(const Vector6d& b) const;

  /// For H, and for an information matrix.
  [[nodiscard]] Matrix6d hessian_from_host(const Matrix6d& H) const;
  [[nodiscard]] Matrix6d hessian_to_host(const Matrix6d& H) const;

  [[nodiscard]] Matrix6d covariance_from_host(const Matrix6d& covariance) const;
  [[nodiscard]] Matrix6d covariance_to_host(const Matrix6d& covariance) const;

  /// For N x 6 Jacobians. Columns after the sixth, such as FAST-LIO's extrinsics, are left out.
  template <class Derived>
  [[nodiscard]] Eigen::Matrix<double, Eigen::Dynamic, 6> jacobian_from_host(
      const Eigen::MatrixBase<Derived>& rows) const {
    return convert(rows, to_step_);
  }
  template <class Derived>
  [[nodiscard]] Eigen::Matrix<double, Eigen::Dynamic, 6> jacobian_to_host(
      const Eigen::MatrixBase<Derived>& rows) const {
    return convert(rows, to_twist_);
  }

 private:
  static constexpr double least_level = 1e-6;  ///< The cosine of a pitch: keeps the matrix regular straight up.

  static Matrix6d translation_first(Matrix6d matrix);

  /// The columns of `turns` are the axes of the host's three angles, in the sensor frame.
  static Matrix6d with_world_translation(const Eigen::Isometry3d& pose, const Eigen::Matrix3d& turns);

  template <class Derived>
  static Eigen::Matrix<double, Eigen::Dynamic, 6> convert(const Eigen::MatrixBase<Derived>& rows, const Matrix6d& by) {
    detail::require(rows.cols() >= 6, "degen: a Jacobian needs six columns");
    return rows.template leftCols<6>().template cast<double>() * by;
  }

  Matrix6d to_twist_ = Matrix6d::Identity();
  Matrix6d to_step_ = Matrix6d::Identity();
};

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

namespace degen {

DEGEN_INLINE Layout::Layout(const Matrix6d& to_twist) : to_twist_(to_twist), to_step_(to_twist.inverse()) {
  detail::require(detail::all_finite(to_twist_) && detail::all_finite(to_step_),
                  "degen: a layout needs a finite pose, or a regular matrix");
}

DEGEN_INLINE Layout Layout::kiss_icp(const Eigen::Isometry3d& pose) {
  return Layout(translation_first(adjoint(pose.inverse())));
}

DEGEN_INLINE Layout Layout::fast_lio(const Eigen::Isometry3d& imu_pose, const Eigen::Isometry3d& lidar_in_imu) {
  const Matrix6d to_imu = translation_first(with_world_translation(imu_pose, Eigen::Matrix3d::Identity()));
  return Layout(adjoint(lidar_in_imu.inverse()) * to_imu);
}

DEGEN_INLINE Layout Layout::fast_lio_extrinsic(const Eigen::Isometry3d& lidar_in_imu) {
  return Layout(with_world_translation(lidar_in_imu, Eigen::Matrix3d::Identity()));
}

DEGEN_INLINE Layout Layout::lio_sam(const Eigen::Isometry3d& pose) {
  const double roll = std::atan2(pose(2, 1), pose(2, 2));
  const double level = std::max(std::hypot(pose(2, 1), pose(2, 2)), least_level);
  Eigen::Matrix3d axes;
  axes << Eigen::Vector3d::UnitX(), Eigen::Vector3d(0, std::cos(roll), -std::sin(roll)),
      Eigen::Vector3d(pose(2, 0), level * std::sin(roll), level * std::cos(roll));
  return Layout(with_world_translation(pose, axes));
}

DEGEN_INLINE Layout Layout::ros(const Eigen::Isometry3d& pose) {
  const Eigen::Isometry3d inverse = pose.inverse();
  return Layout(translation_first(with_world_translation(pose, inverse.linear())));
}

DEGEN_INLINE Vector6d Layout::step_from_host(const Vector6d& step) const { return to_twist_ * step; }

DEGEN_INLINE Vector6d Layout::step_to_host(const Vector6d& twist) const { return to_step_ * twist; }

DEGEN_INLINE Vector6d Layout::gradient_from_host(const Vector6d& b) const { return to_step_.transpose() * b; }

DEGEN_INLINE Vector6d Layout::gradient_to_host(const Vector6d& b) const { return to_twist_.transpose() * b; }

DEGEN_INLINE Matrix6d Layout::hessian_from_host(const Matrix6d& H) const { return to_step_.transpose() * H * to_step_; }

DEGEN_INLINE Matrix6d Layout::hessian_to_host(const Matrix6d& H) const { return to_twist_.transpose() * H * to_twist_; }

DEGEN_INLINE Matrix6d Layout::covariance_from_host(const Matrix6d& covariance) const {
  return to_twist_ * covariance * to_twist_.transpose();
}

DEGEN_INLINE Matrix6d Layout::covariance_to_host(const Matrix6d& covariance) const {
  return to_step_ * covariance * to_step_.transpose();
}

DEGEN_INLINE Matrix6d Layout::translation_first(Matrix6d matrix) {
  matrix.leftCols<3>().swap(matrix.rightCols<3>());
  return matrix;
}

DEGEN_INLINE Matrix6d Layout::with_world_translation(const Eigen::Isometry3d& pose, const Eigen::Matrix3d& turns) {
  Matrix6d matrix = Matrix6d::Zero();
  matrix.topLeftCorner<3, 3>() = turns;
  matrix.bottomRightCorner<3, 3>() = pose.linear().transpose();
  return matrix;
}

}  // namespace degen

#endif
