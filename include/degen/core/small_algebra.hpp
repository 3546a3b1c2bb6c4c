#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "degen/core/types.hpp"

// Eigen's products and blocks do the same as these, but each kind adds to every user's compile time.

namespace degen::detail {

inline Eigen::Vector3d times(const Eigen::Matrix3d& c, const Eigen::Vector3d& v) {
  const auto row = [&](int k) { return c(k, 0) * v[0] + c(k, 1) * v[1] + c(k, 2) * v[2]; };
  return {row(0), row(1), row(2)};
}

/// a' C b.
inline double bilinear(const Eigen::Vector3d& a, const Eigen::Matrix3d& c, const Eigen::Vector3d& b) {
  const Eigen::Vector3d product = times(c, b);
  return a[0] * product[0] + a[1] * product[1] + a[2] * product[2];
}

inline Eigen::Vector3d column(const Eigen::Matrix3d& matrix, int k) {
  return {matrix(0, k), matrix(1, k), matrix(2, k)};
}
inline Eigen::Vector3d unit(const Eigen::Vector3d& v) { return v * (1 / std::max(v.norm(), 1e-300)); }

/// Some unit vector across the unit vector v.
inline Eigen::Vector3d across(const Eigen::Vector3d& v) {
  return unit(std::abs(v.z()) < 0.7 ? Eigen::Vector3d(-v.y(), v.x(), 0) : Eigen::Vector3d(0, -v.z(), v.y()));
}

inline Eigen::Vector3d transposed_times(const Eigen::Matrix3d& c, const Eigen::Vector3d& v) {
  return {column(c, 0).dot(v), column(c, 1).dot(v), column(c, 2).dot(v)};
}

inline Eigen::Vector3d position_of(const Eigen::Isometry3d& pose) { return {pose(0, 3), pose(1, 3), pose(2, 3)}; }

inline Eigen::Matrix3d rotation_of(const Eigen::Isometry3d& pose) {
  Eigen::Matrix3d rotation;
  for (int k = 0; k < 9; ++k) rotation(k % 3, k / 3) = pose(k % 3, k / 3);
  return rotation;
}

inline Vector6d column(const Matrix6d& matrix, int i) {
  Vector6d vector;
  for (int k = 0; k < 6; ++k) vector[k] = matrix(k, i);
  return vector;
}

inline void add_outer(Matrix6d& sum, const Vector6d& v, double weight) {
  for (int j = 0; j < 6; ++j) {
    const double scaled = weight * v[j];
    for (int i = 0; i < 6; ++i) sum(i, j) += scaled * v[i];
  }
}

inline double bilinear(const Vector6d& a, const Matrix6d& matrix, const Vector6d& b) {
  double sum = 0;
  for (int k = 0; k < 36; ++k) sum += a[k % 6] * matrix(k % 6, k / 6) * b[k / 6];
  return sum;
}

}  // namespace degen::detail
