#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "degen/core/se3.hpp"
#include "degen/core/symmetric_eigen.hpp"
#include "degen/geometry/detail/patch.hpp"

namespace degen::detail {

/// Coordinates for twists in which length is the root mean square motion of some points.
///
/// With G = [-skew(p), I], the metric is M = mean G'G. About the centroid and along the principal axes it is diagonal,
/// so scaling the three turns makes it the identity, and H v = s M v becomes an ordinary eigenproblem.
class MotionSpace {
 public:
  MotionSpace(const Eigen::Vector3d& centroid, const Eigen::Matrix3d& spread) : centroid_(centroid) {
    const SymmetricEigen<3> shape(spread);
    const double total = shape.values.sum();
    spans_a_plane_ = shape.values[1] > 1e-10 * total && total > 1e-18;
    const Eigen::Vector3d inertia = (total - shape.values.array()).max(1e-10 * total + 1e-30);
    turns_ = shape.vectors * inertia.cwiseSqrt().cwiseInverse().asDiagonal();
  }

  /// For points in the plane z = 0 with this mean squared distance from their centroid. The third coordinate is the
  /// heading, and the first two are not used.
  static MotionSpace planar(const Eigen::Vector3d& centroid, double spread) {
    MotionSpace space(centroid, Eigen::Matrix3d::Identity());
    space.turns_ = Eigen::Matrix3d::Identity() / std::sqrt(std::max(spread, 1e-4));
    return space;
  }

  [[nodiscard]] const Eigen::Vector3d& centroid() const { return centroid_; }

  /// False for points on one line: a turn about it moves none of them, and so has no length.
  [[nodiscard]] bool spans_a_plane() const { return spans_a_plane_; }

  /// The Jacobian row [p x n, n] in these coordinates.
  [[nodiscard]] Vector6d row(const Patch& patch) const {
    return make_twist(turns_.transpose() * (patch.point - centroid_).cross(patch.normal), patch.normal);
  }

  /// The twist, about the origin, that has these coordinates.
  [[nodiscard]] Vector6d twist(const Vector6d& coordinates) const {
    const Eigen::Vector3d r = turns_ * coordinates.head<3>();
    return make_twist(r, coordinates.tail<3>() + centroid_.cross(r));
  }

  [[nodiscard]] Vector6d coordinates(const Vector6d& twist) const {
    return make_twist(turns_.inverse() * twist.head<3>(), motion_at(twist, centroid_));
  }

  /// Gram-Schmidt on the coordinates of six independent twists: the first k columns keep their span.
  [[nodiscard]] Matrix6d orthonormal(const Matrix6d& twists) const {
    Matrix6d basis = Matrix6d::Zero();
    for (int i = 0; i < 6; ++i) {
      const Vector6d motion = coordinates(twists.col(i));
      const Vector6d known = basis.transpose() * motion;
      basis.col(i) = (motion - basis * known).normalized();
    }
    return basis;
  }

 private:
  Eigen::Vector3d centroid_;
  Eigen::Matrix3d turns_;
  bool spans_a_plane_;
};

/// The patches' weighted centroid and covariance. There must be one at least.
inline std::pair<Eigen::Vector3d, Eigen::Matrix3d> spread_of(const std::vector<Patch>& patches) {
  const Eigen::Vector3d anchor = patches.front().point;
  Moments moments;
  for (const Patch& patch : patches) moments.add(patch.point - anchor, patch.weight);
  return {anchor + moments.mean(), moments.covariance()};
}

inline MotionSpace motion_space_of(const std::vector<Patch>& patches) {
  const auto [centroid, spread] = spread_of(patches);
  return {centroid, spread};
}

/// Turns the orthonormal columns [first, end) within their span until they diagonalise a form, least value first.
inline void diagonalize(Matrix6d& basis, int first, int end, const Matrix6d& form) {
  const int n = end - first;
  if (n < 2) return;
  Matrix6d span = Matrix6d::Zero();
  span.leftCols(n) = basis.middleCols(first, n);
  const Matrix6d turned = span * SymmetricEigen<6>(span.transpose() * form * span, n).vectors;
  basis.middleCols(first, n) = turned.leftCols(n);
}

}  // namespace degen::detail
