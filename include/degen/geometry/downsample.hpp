#pragma once

#include <vector>

#include "degen/core/point_view.hpp"

namespace degen {

/// The index of the first usable point in each voxel, in input order. The size is in metres.
std::vector<Eigen::Index> downsample(const PointView& points, double voxel_size);

/// A copy of the points, or normals, with the given indices.
Eigen::Matrix3Xd select(const PointView& points, const std::vector<Eigen::Index>& indices);

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

#include "degen/geometry/detail/voxel_table.hpp"

namespace degen {

DEGEN_INLINE std::vector<Eigen::Index> downsample(const PointView& points, double voxel_size) {
  detail::require(detail::is_positive(voxel_size), "degen: the voxel size must be positive");
  detail::VoxelTable voxels;
  std::vector<Eigen::Index> kept;
  const double inverse = 1 / voxel_size;
  std::uint64_t last = ~std::uint64_t{0};  // No voxel's key. Most points of a sweep share theirs with the one before.
  detail::for_each_usable(points, [&](Eigen::Index i, const Eigen::Vector3d& point) {
    const std::uint64_t key = detail::voxel_key(point, inverse);
    if (key != last && voxels.insert_new(key)) kept.push_back(i);
    last = key;
  });
  return kept;
}

DEGEN_INLINE Eigen::Matrix3Xd select(const PointView& points, const std::vector<Eigen::Index>& indices) {
  Eigen::Matrix3Xd selected(3, static_cast<Eigen::Index>(indices.size()));
  for (Eigen::Index i = 0; i < selected.cols(); ++i) {
    detail::require(indices[i] >= 0 && indices[i] < points.size(), "degen: an index lies outside the points");
    memory_of(points).copy(indices[i], 1, &selected(0, i));
  }
  return selected;
}

}  // namespace degen

#endif
