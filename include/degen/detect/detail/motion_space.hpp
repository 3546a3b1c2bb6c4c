#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "degen/core/se3.hpp"
#include "degen/core/symmetric_eigen.hpp"
#include "degen/geometry/detail/moments.hpp"

namespace degen::detail {

/// Coordinates for twists in which length is the root mean square motion of some points.
///
/// With G = [-skew(p), I], the metric is M = mean G'G. About the centroid and along the principal axes it is diagonal,
/// so scaling the three turns makes it the identity, and H v = s M v becomes an ordinary eigenproblem.
class MotionSpace {
 public:
  MotionSpace(const Eigen::Vector3d& centroid, const Eigen::Matrix3d& spread) : centroid_(centroid) {
    const SymmetricEigen<3> shape(spread);
    const double total = shape.values[0] + shape.values[1] + shape.values[2];
    total_spread_ = total;
    spans_a_plane_ = shape.values[1] > 1e-10 * total && total > 1e-18;
    for (int k = 0; k < 3; ++k) {
      const double inertia = std::max(total - shape.values[k], 1e-10 * total + 1e-30);
      turns_[k] = column(shape.vectors, k) * (1 / std::sqrt(inertia));
    }
  }

  [[nodiscard]] const Eigen::Vector3d& centroid() const { return centroid_; }

  /// False for points on one line: a turn about it moves none of them, and so has no length.
  [[nodiscard]] bool spans_a_plane() const { return spans_a_plane_; }

  /// For points in the plane z = 0: the third coordinate becomes the heading, and the other two turns are not used.
  [[nodiscard]] MotionSpace in_plane() const {
    MotionSpace planar = *this;
    planar.turns_ = {{{0, 0, 0}, {0, 0, 0}, {0, 0, 1 / std::sqrt(std::max(total_spread_, 1e-4))}}};
    return planar;
  }

  /// The Jacobian row [p x n, n] in these coordinates.
  [[nodiscard]] Vector6d row(const Eigen::Vector3d& point, const Eigen::Vector3d& normal) const {
    const Eigen::Vector3d offset = point - centroid_;
    const Eigen::Vector3d arm = offset.cross(normal);
    return make_twist({turns_[0].dot(arm), turns_[1].dot(arm), turns_[2].dot(arm)}, normal);
  }

  /// The twist, about the origin, that has these coordinates.
  [[nodiscard]] Vector6d twist(const Vector6d& coordinates) const {
    Eigen::Vector3d r(0, 0, 0);
    for (int k = 0; k < 3; ++k) r = r + coordinates[k] * turns_[k];
    return make_twist(r, translation_part(coordinates) + centroid_.cross(r));
  }

 private:
  Eigen::Vector3d centroid_;
  std::array<Eigen::Vector3d, 3> turns_;
  double total_spread_;
  bool spans_a_plane_;
};

using Basis = std::array<Vector6d, 6>;

inline Basis standard_basis() {
  Basis basis;
  for (int k = 0; k < 36; ++k) basis[k / 6][k % 6] = k / 6 == k % 6 ? 1 : 0;
  return basis;
}

/// Turns the orthonormal vectors [first, end) within their span until they diagonalise a form, least value first.
inline void diagonalize(Basis& basis, int first, int end, const Matrix6d& form) {
  const int n = end - first;
  Matrix6d restricted = Matrix6d::Zero();
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j <= i; ++j)
      restricted(i, j) = restricted(j, i) = bilinear(basis[first + i], form, basis[first + j]);
  }
  const SymmetricEigen<6> eigen(restricted, n);
  const Basis old = basis;
  for (int j = 0; j < n; ++j) {
    for (int k = 0; k < 6; ++k) {
      double sum = 0;
      for (int i = 0; i < n; ++i) sum += eigen.vectors(i, j) * old[first + i][k];
      basis[first + j][k] = sum;
    }
  }
}

}  // namespace degen::detail
