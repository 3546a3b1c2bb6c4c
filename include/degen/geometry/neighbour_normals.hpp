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

#include "degen/geometry/detail/neighbourhoods.hpp"
#include "degen/simd/eigen_batch.hpp"

namespace degen {

DEGEN_INLINE Eigen::Matrix3Xd neighbour_normals(const PointView& points, int neighbours) {
  detail::require(neighbours >= 3, "degen: a normal needs at least three neighbours");
  detail::Neighbourhoods<> neighbourhoods(points);
  Eigen::Matrix3Xd normals = Eigen::Matrix3Xd::Zero(3, points.size());
  if (neighbourhoods.size() < 3) return normals;
  constexpr std::size_t batch_size = 256;  // Eigen-problems that stay in the cache.
  EigenBatch<double> batch;
  std::vector<Eigen::Index> batched;
  const auto finish_batch = [&] {
    batch.solve();
    for (Eigen::Index k = 0; k < batch.size(); ++k) {
      const Eigen::Vector3d normal = batch.vector(k, 0);
      normals.col(batched[k]) = (normal.dot(points[batched[k]]) > 0 ? -1 : 1) * normal;
    }
    batch.clear();
    batched.clear();
  };
  neighbourhoods.for_each(neighbours, best_simd_path(), [&](Eigen::Index i, const Eigen::Matrix3d& covariance) {
    batch.push_back(covariance);
    batched.push_back(i);
    if (batched.size() == batch_size) finish_batch();
  });
  finish_batch();
  return normals;
}

}  // namespace degen

#endif
