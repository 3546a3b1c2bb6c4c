#pragma once

#include <algorithm>

#include "degen/detect/detail/spectrum.hpp"

namespace degen::detail {

/// The inverse of a symmetric matrix on its trailing coordinates from `first` on, zero elsewhere. Eigenvalues that
/// are rounding, and the `dropped` smallest, are left out.
inline Matrix6d pseudo_inverse(const Matrix6d& matrix, int first = 0, int dropped = 0) {
  const int n = 6 - first;
  Matrix6d block = Matrix6d::Zero();
  for (int k = 0; k < n * n; ++k) block(k % n, k / n) = matrix(first + k % n, first + k / n);
  const SymmetricEigen<6> eigen(block, n);
  Matrix6d inverse = Matrix6d::Zero();
  for (int i = dropped; i < n; ++i) {
    if (eigen.values[i] <= std::max(eigenvalue_floor * eigen.values[n - 1], 1e-100)) continue;
    Vector6d vector = Vector6d::Zero();
    for (int k = 0; k < n; ++k) vector[first + k] = eigen.vectors(k, i);
    add_outer(inverse, vector, 1 / eigen.values[i]);
  }
  return inverse;
}

/// H and b in the coordinates y of x = directions * y, of which the first `free` are the free ones.
/// Data that is not finite becomes a system that says nothing.
struct SplitSystem {
  Matrix6d directions;
  int free;
  Matrix6d H = Matrix6d::Zero();
  Vector6d b = Vector6d::Zero();

  SplitSystem(const Matrix6d& hessian, const Vector6d& gradient, const Detection& detection)
      : directions(detection.directions), free(detection.free_count) {
    require(free >= 0 && free <= 6, "degen: a detection has from 0 to 6 free directions");
    const CheckedHessian checked(hessian);
    if (checked.status != Status::ok || !all_finite(gradient)) return;
    H = congruent(checked.matrix, directions);
    b = transposed_times(directions, gradient);
  }

  /// A twist's free coordinates, with zeros for the held ones.
  [[nodiscard]] Vector6d free_part(const Vector6d& twist) const {
    Vector6d y = times(inverted(directions), twist);
    for (int i = 0; i < 6; ++i) y[i] = i < free && all_finite(twist) ? y[i] : 0;
    return y;
  }

  [[nodiscard]] Vector6d twist(const Vector6d& y) const {
    const Vector6d x = times(directions, y);
    return all_finite(x) ? x : Vector6d(Vector6d::Zero());
  }
};

}  // namespace degen::detail
