#pragma once

#include <Eigen/Geometry>
#include <cmath>

#include "degen/core/finite.hpp"
#include "degen/core/small_algebra.hpp"

namespace degen {
namespace detail {

inline Eigen::Vector3d rotation_part(const Vector6d& twist) { return {twist[0], twist[1], twist[2]}; }
inline Eigen::Vector3d translation_part(const Vector6d& twist) { return {twist[3], twist[4], twist[5]}; }

inline Vector6d make_twist(const Eigen::Vector3d& rotation, const Eigen::Vector3d& translation) {
  Vector6d twist;
  for (int k = 0; k < 3; ++k) {
    twist[k] = rotation[k];
    twist[3 + k] = translation[k];
  }
  return twist;
}

/// How a twist moves a point: r x p + t.
inline Eigen::Vector3d motion_at(const Vector6d& twist, const Eigen::Vector3d& point) {
  return rotation_part(twist).cross(point) + translation_part(twist);
}

/// The same motion, for coordinates whose origin lies at `origin`.
inline Vector6d twist_about(const Vector6d& twist, const Eigen::Vector3d& origin) {
  return make_twist(rotation_part(twist), motion_at(twist, origin));
}

/// (I + a [r] + b [r]^2) v.
inline Eigen::Vector3d rodrigues(const Eigen::Vector3d& r, double a, double b, const Eigen::Vector3d& v) {
  const Eigen::Vector3d once = r.cross(v);
  return v + a * once + b * r.cross(once);
}

inline Eigen::Matrix3d so3_exp(const Eigen::Vector3d& r) {
  const double angle = r.norm();
  const double scale = angle < 1e-8 ? 0.5 : std::sin(angle / 2) / angle;
  return Eigen::Quaterniond(std::cos(angle / 2), scale * r.x(), scale * r.y(), scale * r.z()).toRotationMatrix();
}

inline Eigen::Vector3d so3_log(const Eigen::Matrix3d& rotation) {
  const Eigen::Quaterniond q(rotation);
  const Eigen::Vector3d axis(q.x(), q.y(), q.z());
  const double sine = axis.norm();
  return std::copysign(sine < 1e-8 ? 2.0 : 2 * std::atan2(sine, std::abs(q.w())) / sine, q.w()) * axis;
}

inline Eigen::Isometry3d make_pose(const Eigen::Matrix3d& rotation, const Eigen::Vector3d& translation) {
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();  // Eigen 3.3 would leave the last row unset.
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) pose(row, column) = rotation(row, column);
    pose(row, 3) = translation[row];
  }
  return pose;
}

/// a * b. The result is made orthonormal again, so that rounding does not grow along a trajectory.
inline Eigen::Isometry3d compose(const Eigen::Isometry3d& a, const Eigen::Isometry3d& b) {
  const Eigen::Vector3d x = unit(times(rotation_of(a), column(rotation_of(b), 0)));
  const Eigen::Vector3d z = unit(x.cross(times(rotation_of(a), column(rotation_of(b), 1))));
  return make_pose(from_columns(x, z.cross(x), z), moved(a, position_of(b)));
}

/// inv(a) * b: the motion from a to b, in a's frame.
inline Eigen::Isometry3d between(const Eigen::Isometry3d& a, const Eigen::Isometry3d& b) {
  const auto back = [&](const Eigen::Vector3d& v) { return transposed_times(rotation_of(a), v); };
  const Eigen::Matrix3d to = rotation_of(b);
  return make_pose(from_columns(back(column(to, 0)), back(column(to, 1)), back(column(to, 2))),
                   back(position_of(b) - position_of(a)));
}

inline bool all_finite(const Eigen::Isometry3d& pose) { return all_finite(pose.data(), 16); }

}  // namespace detail

/// The pose reached by following a twist for unit time. Apply a step in the sensor frame as pose * se3_exp(step).
inline Eigen::Isometry3d se3_exp(const Vector6d& twist) {
  const Eigen::Vector3d r = detail::rotation_part(twist);
  const double angle = r.norm();
  const double angle2 = angle * angle;
  const bool small = angle < 1e-3;
  const double a = small ? 0.5 - angle2 / 24 : (1 - std::cos(angle)) / angle2;
  const double b = small ? 1.0 / 6 - angle2 / 120 : (angle - std::sin(angle)) / (angle2 * angle);
  return detail::make_pose(detail::so3_exp(r), detail::rodrigues(r, a, b, detail::translation_part(twist)));
}

/// The inverse of se3_exp, with a turn of at most pi.
inline Vector6d se3_log(const Eigen::Isometry3d& pose) {
  const Eigen::Vector3d r = detail::so3_log(detail::rotation_of(pose));
  const double angle = r.norm();
  const double b = angle < 1e-3 ? 1.0 / 12 : (1 - angle / 2 / std::tan(angle / 2)) / (angle * angle);
  return detail::make_twist(r, detail::rodrigues(r, -0.5, b, detail::position_of(pose)));
}

/// Carries a twist from a pose's own frame into its parent's: pose * exp(v) = exp(adjoint(pose) v) * pose.
inline Matrix6d adjoint(const Eigen::Isometry3d& pose) {
  Matrix6d matrix;
  const Eigen::Vector3d position = detail::position_of(pose);
  for (int k = 0; k < 3; ++k) {
    const Eigen::Vector3d axis(pose(0, k), pose(1, k), pose(2, k));
    detail::set_column(matrix, k, detail::make_twist(axis, position.cross(axis)));
    detail::set_column(matrix, 3 + k, detail::make_twist({0, 0, 0}, axis));
  }
  return matrix;
}

}  // namespace degen
