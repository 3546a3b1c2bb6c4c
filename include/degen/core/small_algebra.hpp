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
inline Eigen::Matrix3d from_columns(const Eigen::Vector3d& x, const Eigen::Vector3d& y, const Eigen::Vector3d& z) {
  Eigen::Matrix3d matrix;
  for (int k = 0; k < 3; ++k) {
    matrix(k, 0) = x[k];
    matrix(k, 1) = y[k];
    matrix(k, 2) = z[k];
  }
  return matrix;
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

inline void set_column(Matrix6d& matrix, int i, const Vector6d& v) { std::copy_n(v.data(), 6, &matrix(0, i)); }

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

inline Vector6d times(const Matrix6d& matrix, const Vector6d& v) {
  Vector6d product = Vector6d::Zero();
  for (int k = 0; k < 36; ++k) product[k % 6] += matrix(k % 6, k / 6) * v[k / 6];
  return product;
}

inline Vector6d transposed_times(const Matrix6d& matrix, const Vector6d& v) {
  Vector6d product;
  for (int k = 0; k < 6; ++k) product[k] = column(matrix, k).dot(v);
  return product;
}

inline Matrix6d transposed(const Matrix6d& matrix) {
  Matrix6d result;
  for (int k = 0; k < 36; ++k) result(k % 6, k / 6) = matrix(k / 6, k % 6);
  return result;
}

/// A' M A for a symmetric M: the same form, in the coordinates y of x = A y.
inline Matrix6d congruent(const Matrix6d& form, const Matrix6d& a) {
  Matrix6d result;
  for (int j = 0; j < 6; ++j) {
    const Vector6d half = times(form, column(a, j));
    for (int i = 0; i <= j; ++i) result(i, j) = result(j, i) = column(a, i).dot(half);
  }
  return result;
}

/// Gauss-Jordan with row pivoting, for a matrix that is known to be regular.
inline Matrix6d inverted(Matrix6d matrix) {
  Matrix6d inverse = Matrix6d::Identity();
  for (int c = 0; c < 6; ++c) {
    int best = c;
    for (int row = c; row < 6; ++row) best = std::abs(matrix(row, c)) > std::abs(matrix(best, c)) ? row : best;
    const double pivot = matrix(best, c);
    for (int k = 0; k < 6; ++k) {
      for (Matrix6d* side : {&matrix, &inverse}) {
        std::swap((*side)(c, k), (*side)(best, k));
        (*side)(c, k) /= pivot;
      }
    }
    for (int row = 0; row < 6; ++row) {
      const double factor = row == c ? 0 : matrix(row, c);
      for (int k = 0; k < 6; ++k) {
        for (Matrix6d* side : {&matrix, &inverse}) (*side)(row, k) -= factor * (*side)(c, k);
      }
    }
  }
  return inverse;
}

inline Eigen::Vector3d moved(const Eigen::Isometry3d& pose, const Eigen::Vector3d& point) {
  return times(rotation_of(pose), point) + position_of(pose);
}

}  // namespace degen::detail
