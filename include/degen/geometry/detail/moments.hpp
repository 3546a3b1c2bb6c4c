#pragma once

#include <Eigen/Core>
#include <array>

namespace degen::detail {

/// Sums of 1, p and p p' over some points. They add and subtract, so a union of cells costs no pass over its points.
struct Moments {
  std::array<double, 10> sums{};

  void add(double x, double y, double z, double weight = 1) {
    const double terms[10] = {1, x, y, z, x * x, x * y, x * z, y * y, y * z, z * z};
    for (int k = 0; k < 10; ++k) sums[k] += weight * terms[k];
  }

  void add(const Eigen::Vector3d& point, double weight = 1) { add(point.x(), point.y(), point.z(), weight); }

  void add_difference(const Moments& end, const Moments& start) {
    for (int k = 0; k < 10; ++k) sums[k] += end.sums[k] - start.sums[k];
  }

  [[nodiscard]] double count() const { return sums[0]; }

  [[nodiscard]] Eigen::Vector3d mean() const {
    const double inverse = 1 / sums[0];
    return {sums[1] * inverse, sums[2] * inverse, sums[3] * inverse};
  }

  [[nodiscard]] Eigen::Matrix3d covariance() const {
    const double inverse = 1 / sums[0];
    const Eigen::Vector3d m = mean();
    Eigen::Matrix3d c;
    for (int row = 0, k = 4; row < 3; ++row) {
      for (int column = row; column < 3; ++column) {
        c(row, column) = c(column, row) = sums[k++] * inverse - m[row] * m[column];
      }
    }
    return c;
  }
};

// Eigen's products and blocks do the same as these, but each kind adds to every user's compile time.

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

}  // namespace degen::detail
