#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "degen/geometry/downsample.hpp"

// Reinke et al., "LOCUS 2.0": the voxels grow or shrink until a set number of points is left, indoors as on a road.

namespace degen::detail {

/// Indices into a scan. The first `matched` are to be matched, and all go into the map.
struct ThinnedScan {
  std::vector<Eigen::Index> indices;
  std::size_t matched = 0;
  double factor = 1;  ///< On the voxels' usual size.
};

/// thin(indices, factor) gives the places, among those indices, of one point a voxel, for voxels of `factor` times
/// their usual size. With a `wanted` of 0 they keep that size. The map's voxels are half as large, as in KISS-ICP.
template <class Thin>
ThinnedScan downsample_adaptively(const PointView& scan, int wanted, const Thin& thin) {
  constexpr int rounds = 4;             // Each more than halves the error in the count.
  constexpr double least_factor = 0.2;  // Finer voxels are the size of the noise,
  constexpr double most_factor = 8;     // and coarser ones that of a car.
  std::vector<Eigen::Index> all;
  for_each_usable(scan, [&](Eigen::Index i, const Eigen::Vector3d& /*point*/) { all.push_back(i); });
  ThinnedScan thinned;
  for (int round = 0; round < rounds && wanted > 0; ++round) {
    // Points lie on surfaces, so their count goes with the inverse square of the size.
    const double excess = static_cast<double>(thin(all, thinned.factor).size()) / wanted;
    thinned.factor = std::clamp(thinned.factor * std::sqrt(excess), least_factor, most_factor);
  }
  for (const Eigen::Index place : thin(all, thinned.factor / 2)) thinned.indices.push_back(all[place]);
  for (const Eigen::Index place : thin(thinned.indices, thinned.factor))
    std::swap(thinned.indices[thinned.matched++], thinned.indices[place]);
  return thinned;
}

}  // namespace degen::detail
