#pragma once

#include <algorithm>
#include <vector>

#include "degen/registration/detail/local_map.hpp"

// What a map shows around one of its features. A patch of weight 0 says that it shows no such shape.

namespace degen::detail {

inline constexpr std::size_t least_shape_points = 5;

inline Patch no_shape() { return {Eigen::Vector3d::Zero(), Eigen::Vector3d::Zero(), 0}; }

/// A loose return's own normal is rough, while the map has gathered enough about it to show the shape of a crown.
/// That counts as far as it is flat.
template <class Map>
Patch surface_about(const Map& map, const Eigen::Vector3d& point, double reach) {
  const Moments moments = map.moments_about(point, reach);
  if (moments.count() < least_shape_points) return no_shape();
  const SymmetricEigen<3> shape(moments.covariance());
  const Eigen::Vector3d extent = shape.values.cwiseMax(1e-9).cwiseSqrt();
  return {point + moments.mean(), shape.vectors.col(0), (extent[1] - extent[0]) / extent[2]};
}

/// GenZ-ICP's test: a plane, if less than the share `planarity` of the variance lies along its normal.
template <class Map>
Patch plane_about(const Map& map, const Eigen::Vector3d& point, double reach, double planarity) {
  const Moments moments = map.moments_about(point, reach);
  if (moments.count() < least_shape_points) return no_shape();
  const SymmetricEigen<3> shape(moments.covariance());
  return shape.values[0] < planarity * shape.values.sum() ? Patch{point, shape.vectors.col(0)} : no_shape();
}

/// LIO-SAM's test: a line, if the five nearest edge points stretch one way. Its direction stands in the patch's normal.
/// A wall that the beams graze has rough points too, but they move with the sensor, and in a map they spread out.
template <class Map>
Patch line_about(const Map& map, const Eigen::Vector3d& point, double reach) {
  constexpr double elongation = 3;  // The largest variance over the next.
  std::vector<Eigen::Vector3d> offsets;
  map.for_each_within(point, reach, [&](const Eigen::Vector3d& offset, const Feature& feature) {
    if (!feature.planar) offsets.push_back(offset);
  });
  if (offsets.size() < least_shape_points) return no_shape();
  std::partial_sort(
      offsets.begin(), offsets.begin() + least_shape_points, offsets.end(),
      [](const Eigen::Vector3d& a, const Eigen::Vector3d& b) { return a.squaredNorm() < b.squaredNorm(); });
  Moments moments;
  for (std::size_t i = 0; i < least_shape_points; ++i) moments.add(offsets[i]);
  const SymmetricEigen<3> shape(moments.covariance());
  return shape.values[2] > elongation * shape.values[1] ? Patch{point + moments.mean(), shape.vectors.col(2)}
                                                        : no_shape();
}

}  // namespace degen::detail
