#pragma once

#include <algorithm>
#include <vector>

#include "degen/core/point_view.hpp"

namespace degen {

/// The usual normals, from each point's nearest neighbours, facing the origin; zero for an unusable point.
///
/// These are what the published detectors were made for. On sparse rings they include phantoms, which face along a
/// bare corridor: prefer Analyzer::surfaces() where you have the choice.
Eigen::Matrix3Xd neighbour_normals(const PointView& points, int neighbours = 20);

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

#include "degen/geometry/detail/kd_tree.hpp"
#include "degen/geometry/detail/moments.hpp"
#include "degen/simd/eigen_batch.hpp"

namespace degen {

DEGEN_INLINE Eigen::Matrix3Xd neighbour_normals(const PointView& points, int neighbours) {
  detail::require(neighbours >= 3, "degen: a normal needs at least three neighbours");
  std::vector<Eigen::Vector3d> usable;
  std::vector<Eigen::Index> sources;
  detail::for_each_usable(points, [&](Eigen::Index i, const Eigen::Vector3d& point) {
    usable.push_back(point);
    sources.push_back(i);
  });
  Eigen::Matrix3Xd normals = Eigen::Matrix3Xd::Zero(3, points.size());
  if (usable.size() < 3) return normals;
  const detail::KdTree<> tree(usable);
  std::vector<std::uint32_t> indices(neighbours);
  std::vector<double> distances(neighbours);
  constexpr std::size_t batch_size = 256;  // Eigen-problems that stay in the cache.
  EigenBatch<double> batch;
  for (std::size_t first = 0; first < usable.size(); first += batch_size) {
    batch.clear();
    for (std::size_t i = first; i < std::min(first + batch_size, usable.size()); ++i) {
      const std::size_t found = tree.nearest(usable[i], indices.size(), indices.data(), distances.data());
      detail::Moments moments;
      for (std::size_t j = 0; j < found; ++j) moments.add(usable[indices[j]] - usable[i]);
      batch.push_back(moments.covariance());
    }
    batch.solve();
    for (Eigen::Index j = 0; j < batch.size(); ++j) {
      const Eigen::Vector3d normal = batch.vector(j, 0);
      const double sign = normal.dot(usable[first + j]) > 0 ? -1 : 1;
      normals.col(sources[first + j]) = sign * normal;
    }
  }
  return normals;
}

}  // namespace degen

#endif
