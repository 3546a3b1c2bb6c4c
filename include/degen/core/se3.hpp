#pragma once

#include <Eigen/Geometry>
#include <cmath>

#include "degen/core/finite.hpp"
#include "degen/core/types.hpp"

namespace degen {
namespace detail {

inline constexpr double series_angle = 1e-3;  ///< Radians. Below it, the closed forms lose more digits than the series.

inline Vector6d make_twist(const Eigen::Vector3d& rotation, const Eigen::Vector3d& translation) {
  Vector6d twist;
  twist << rotation, translation;
  return twist;
}

inline Eigen::Isometry3d make_pose(const Eigen::Matrix3d& rotation, const Eigen::Vector3d& translation) {
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();  // Eigen 3.3 would leave the last row unset.
  pose.linear() = rotation;
  pose.translation() = translation;
  return pose;
}

/// skew(a) b = a x b.
inline Eigen::Matrix3d skew(const Eigen::Vector3d& a) {
  Eigen::Matrix3d matrix;
  matrix << 0, -a.z(), a.y(), a.z(), 0, -a.x(), -a.y(), a.x(), 0;
  return matrix;
}

/// How a twist moves a point: r x p + t.
inline Eigen::Vector3d motion_at(const Vector6d& twist, const Eigen::Vector3d& point) {
  return twist.head<3>().cross(point) + twist.tail<3>();
}

/// The Jacobian row of a point's distance from a plane: [p x n, n].
inline Vector6d plane_row(const Eigen::Vector3d& point, const Eigen::Vector3d& normal) {
  return make_twist(point.cross(normal), normal);
}

/// sum += weight row row', which as one expression GCC does not inline.
inline void add_outer(Matrix6d& sum, double weight, const Vector6d& row) {
  const Vector6d weighted = weight * row;
  for (int column = 0; column < 6; ++column) sum.col(column) += weighted * row[column];
}

/// The same motion, for coordinates whose origin lies at `origin`.
inline Vector6d twist_about(const Vector6d& twist, const Eigen::Vector3d& origin) {
  return make_twist(twist.head<3>(), motion_at(twist, origin));
}

/// (I + a skew(r) + b skew(r)^2) v.
inline Eigen::Vector3d rodrigues(const Eigen::Vector3d& r, double a, double b, const Eigen::Vector3d& v) {
  const Eigen::Vector3d once = r.cross(v);
  return v + a * once + b * r.cross(once);
}

inline Eigen::Matrix3d so3_exp(const Eigen::Vector3d& r) {
  const double angle = r.norm();
  const Eigen::Vector3d v = (angle > 0 ? std::sin(angle / 2) / angle : 0) * r;
  return Eigen::Quaterniond(std::cos(angle / 2), v.x(), v.y(), v.z()).toRotationMatrix();
}

inline Eigen::Vector3d so3_log(const Eigen::Matrix3d& rotation) {
  const Eigen::Quaterniond q(rotation);
  const Eigen::Vector3d v(q.x(), q.y(), q.z());
  return std::copysign(2 * std::atan2(v.norm(), std::abs(q.w())), q.w()) * v.normalized();
}

/// Keeps rounding from growing along a trajectory.
inline Eigen::Isometry3d orthonormalized(const Eigen::Isometry3d& pose) {
  const Eigen::Matrix3d rotation = pose.linear();
  return make_pose(Eigen::Quaterniond(rotation).normalized().toRotationMatrix(), pose.translation());
}

/// How far a twist can move the things around a sensor, in metres.
inline double movement_of(const Vector6d& twist) {
  constexpr double usual_range = 5;  // Metres.
  return twist.tail<3>().norm() + usual_range * twist.head<3>().norm();
}

/// `to`, with only its shift along x and y and its turn about z from `from`.
inline Eigen::Isometry3d in_plane_of(const Eigen::Isometry3d& from, const Eigen::Isometry3d& to) {
  const Eigen::Isometry3d step = from.inverse() * to;
  return from * make_pose(so3_exp({0, 0, std::atan2(step(1, 0), step(0, 0))}), {step(0, 3), step(1, 3), 0});
}

/// A diagonal covariance, from deviations in radians and metres.
inline Matrix6d variances_of(double turn, double shift) {
  return make_twist(Eigen::Vector3d::Constant(turn * turn), Eigen::Vector3d::Constant(shift * shift)).asDiagonal();
}

inline bool all_finite(const Eigen::Isometry3d& pose) { return all_finite(pose.matrix()); }

}  // namespace detail

/// The pose reached by following a twist for unit time. Apply a step in the sensor frame as pose * se3_exp(step).
inline Eigen::Isometry3d se3_exp(const Vector6d& twist) {
  const Eigen::Vector3d r = twist.head<3>();
  const double angle = r.norm();
  const double angle2 = angle * angle;
  const bool small = angle < detail::series_angle;
  const double a = small ? 0.5 - angle2 / 24 : (1 - std::cos(angle)) / angle2;
  const double b = small ? 1.0 / 6 - angle2 / 120 : (angle - std::sin(angle)) / (angle2 * angle);
  return detail::make_pose(detail::so3_exp(r), detail::rodrigues(r, a, b, twist.tail<3>()));
}

/// The inverse of se3_exp, with a turn of at most pi.
inline Vector6d se3_log(const Eigen::Isometry3d& pose) {
  const Eigen::Vector3d r = detail::so3_log(pose.linear());
  const double angle = r.norm();
  const double b = angle < detail::series_angle ? 1.0 / 12 : (1 - angle / 2 / std::tan(angle / 2)) / (angle * angle);
  return detail::make_twist(r, detail::rodrigues(r, -0.5, b, pose.translation()));
}

namespace detail {

template <class = void>
double distance_between(const Eigen::Isometry3d& a, const Eigen::Isometry3d& b) {
  return movement_of(se3_log(a.inverse() * b));
}

}  // namespace detail

/// Carries a twist from a pose's own frame into its parent's: pose * exp(v) = exp(adjoint(pose) v) * pose.
inline Matrix6d adjoint(const Eigen::Isometry3d& pose) {
  const Eigen::Matrix3d R = pose.linear();
  Matrix6d matrix = Matrix6d::Zero();
  matrix.topLeftCorner<3, 3>() = matrix.bottomRightCorner<3, 3>() = R;
  matrix.bottomLeftCorner<3, 3>() = detail::skew(pose.translation()) * R;
  return matrix;
}

}  // namespace degen
