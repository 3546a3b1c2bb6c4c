#pragma once

#include <Eigen/Core>
#include <array>

#include "degen/core/small_algebra.hpp"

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

}  // namespace degen::detail
