#pragma once

#include <vector>

#include "degen/simd/hessian.hpp"

namespace degen {

/// The rows of a point-to-plane system, in the sensor's frame. A point that is matched to a point gives three rows,
/// one along each axis; to a line, two across it.
struct Correspondences {
  std::vector<Eigen::Vector3d> points;
  std::vector<Eigen::Vector3d> normals;  ///< Unit.
  std::vector<double> residuals;         ///< Metres along the normal.
  std::vector<double> weights;
  std::vector<bool> planar;  ///< False for the rows of a point that is matched to a point, or to a line.

  Correspondences() = default;

  /// The usable ones of some points and their normals, as after a perfect match.
  Correspondences(const PointView& given_points, const PointView& given_normals);

  void add(const Eigen::Vector3d& point, const Eigen::Vector3d& normal, double residual = 0, double weight = 1,
           bool is_planar = true) {
    points.push_back(point);
    normals.push_back(normal);
    residuals.push_back(residual);
    weights.push_back(weight);
    planar.push_back(is_planar);
  }

  /// Keeps the memory.
  void clear() {
    points.clear();
    normals.clear();
    residuals.clear();
    weights.clear();
    planar.clear();
  }

  [[nodiscard]] std::size_t size() const { return points.size(); }
  [[nodiscard]] System system() const;
};

/// What a typical host has, and what the published detectors were made for: one point for each voxel, whose size is in
/// metres, with a normal from 20 neighbours.
Correspondences neighbour_correspondences(const PointView& scan, double voxel_size = 0.2);

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

#include "degen/detect/detail/pairs.hpp"
#include "degen/geometry/downsample.hpp"
#include "degen/geometry/neighbour_normals.hpp"

namespace degen {

DEGEN_INLINE Correspondences::Correspondences(const PointView& given_points, const PointView& given_normals) {
  detail::for_each_pair(given_points, given_normals,
                        [&](Eigen::Index /*i*/, const Eigen::Vector3d& p, const Eigen::Vector3d& n) { add(p, n); });
}

DEGEN_INLINE System Correspondences::system() const { return point_to_plane(points, normals, residuals, weights); }

DEGEN_INLINE Correspondences neighbour_correspondences(const PointView& scan, double voxel_size) {
  const Eigen::Matrix3Xd thinned = select(scan, downsample(scan, voxel_size));
  return {thinned, neighbour_normals(thinned)};
}

}  // namespace degen

#endif
