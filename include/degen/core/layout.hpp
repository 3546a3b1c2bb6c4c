#pragma once

#include <algorithm>
#include <array>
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
  explicit Layout(const Matrix6d& to_twist) : to_twist_(to_twist), to_step_(detail::inverted(to_twist)) {
    detail::require(detail::all_finite(to_twist_) && detail::all_finite(to_step_),
                    "degen: a layout needs a finite pose, or a regular matrix");
  }

  /// Rotation, then translation, applied on the right: the same as ours.
  static Layout small_gicp() { return {}; }
  static Layout gtsam() { return {}; }

  /// Translation, then rotation, applied on the left: it turns about the map's origin. GenZ-ICP's too.
  static Layout kiss_icp(const Eigen::Isometry3d& pose) {
    return Layout(translation_first(adjoint(detail::between(pose, Eigen::Isometry3d::Identity()))));
  }

  /// World translation, then body rotation, of the IMU. With the LiDAR's pose in the IMU's frame, twists are the
  /// LiDAR's; without, the IMU's.
  static Layout fast_lio(const Eigen::Isometry3d& imu_pose,
                         const Eigen::Isometry3d& lidar_in_imu = Eigen::Isometry3d::Identity()) {
    const Matrix6d to_lidar = adjoint(detail::between(lidar_in_imu, Eigen::Isometry3d::Identity()));
    const Matrix6d to_imu = translation_first(with_world_translation(imu_pose, Eigen::Matrix3d::Identity()));
    Matrix6d both;
    for (int k = 0; k < 6; ++k) detail::set_column(both, k, detail::times(to_lidar, detail::column(to_imu, k)));
    return Layout(both);
  }

  /// Roll, pitch and yaw of R = Rz Ry Rx, then world translation. Euler angles lose a turn at a pitch of 90 degrees.
  static Layout lio_sam(const Eigen::Isometry3d& pose) {
    const double roll = std::atan2(pose(2, 1), pose(2, 2));
    const double level = std::max(std::hypot(pose(2, 1), pose(2, 2)), 1e-6);
    const Eigen::Vector3d yaw_axis(pose(2, 0), level * std::sin(roll), level * std::cos(roll));
    return Layout(
        with_world_translation(pose, detail::from_columns({1, 0, 0}, {0, std::cos(roll), -std::sin(roll)}, yaw_axis)));
  }

  /// Translation, then rotation, both along the fixed axes: geometry_msgs/PoseWithCovariance.
  static Layout ros(const Eigen::Isometry3d& pose) {
    const Eigen::Isometry3d inverse = detail::between(pose, Eigen::Isometry3d::Identity());
    return Layout(translation_first(with_world_translation(pose, detail::rotation_of(inverse))));
  }

  [[nodiscard]] Vector6d step_from_host(const Vector6d& step) const { return detail::times(to_twist_, step); }
  [[nodiscard]] Vector6d step_to_host(const Vector6d& twist) const { return detail::times(to_step_, twist); }

  /// For b, and for one row of a Jacobian.
  [[nodiscard]] Vector6d gradient_from_host(const Vector6d& b) const { return detail::transposed_times(to_step_, b); }
  [[nodiscard]] Vector6d gradient_to_host(const Vector6d& b) const { return detail::transposed_times(to_twist_, b); }

  /// For H, and for an information matrix.
  [[nodiscard]] Matrix6d hessian_from_host(const Matrix6d& H) const { return detail::congruent(H, to_step_); }
  [[nodiscard]] Matrix6d hessian_to_host(const Matrix6d& H) const { return detail::congruent(H, to_twist_); }

  [[nodiscard]] Matrix6d covariance_from_host(const Matrix6d& covariance) const {
    return detail::congruent(covariance, detail::transposed(to_twist_));
  }
  [[nodiscard]] Matrix6d covariance_to_host(const Matrix6d& covariance) const {
    return detail::congruent(covariance, detail::transposed(to_step_));
  }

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
  static Matrix6d translation_first(Matrix6d matrix) {
    std::swap_ranges(&matrix(0, 0), &matrix(0, 3), &matrix(0, 3));
    return matrix;
  }

  /// The columns of `turns` are the axes of the host's three angles, in the sensor frame.
  static Matrix6d with_world_translation(const Eigen::Isometry3d& pose, const Eigen::Matrix3d& turns) {
    Matrix6d matrix;
    for (int k = 0; k < 3; ++k) {
      detail::set_column(matrix, k, detail::make_twist(detail::column(turns, k), {0, 0, 0}));
      detail::set_column(matrix, 3 + k, detail::make_twist({0, 0, 0}, {pose(k, 0), pose(k, 1), pose(k, 2)}));
    }
    return matrix;
  }

  template <class Derived>
  static Eigen::Matrix<double, Eigen::Dynamic, 6> convert(const Eigen::MatrixBase<Derived>& rows, const Matrix6d& by) {
    detail::require(rows.cols() >= 6, "degen: a Jacobian needs six columns");
    return rows.template leftCols<6>().template cast<double>() * by;
  }

  Matrix6d to_twist_ = Matrix6d::Identity();
  Matrix6d to_step_ = Matrix6d::Identity();
};

}  // namespace degen
