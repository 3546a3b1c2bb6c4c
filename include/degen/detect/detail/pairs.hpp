#pragma once

#include "degen/core/point_view.hpp"
#include "degen/detect/detail/motion_space.hpp"
#include "degen/detect/detail/spectrum.hpp"

namespace degen::detail {

/// Calls visit(index, point, unit normal) for every usable pair.
template <class Visit>
void for_each_pair(const PointView& points, const PointView& normals, const Visit& visit) {
  require(points.size() == normals.size(), "degen: there must be one normal for each point");
  constexpr Eigen::Index block = 128;
  Eigen::Matrix<double, 3, block> directions;
  Eigen::Index first = -block;
  for_each_usable(points, [&](Eigen::Index i, const Eigen::Vector3d& point) {
    if (i >= first + block) {
      first = i;
      memory_of(normals).copy(first, std::min(block, normals.size() - first), directions.data());
    }
    const Eigen::Vector3d normal = directions.col(i - first);
    if (is_usable(normal)) visit(i, point, normal.normalized());
  });
}

/// The Hessian of the usable pairs, with their normals scaled to unit length.
inline CheckedHessian hessian_of_pairs(const PointView& points, const PointView& normals) {
  Matrix6d hessian = Matrix6d::Zero();
  for_each_pair(points, normals, [&](Eigen::Index /*i*/, const Eigen::Vector3d& p, const Eigen::Vector3d& n) {
    const Vector6d row = plane_row(p, n);
    hessian.noalias() += row * row.transpose();
  });
  return CheckedHessian(hessian);
}

}  // namespace degen::detail
