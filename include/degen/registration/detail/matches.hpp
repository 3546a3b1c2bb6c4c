#pragma once

#include <algorithm>
#include <vector>

#include "degen/detect/p2d.hpp"
#include "degen/mitigate/weights.hpp"
#include "degen/registration/detail/local_map.hpp"
#include "degen/registration/options.hpp"
#include "degen/simd/hessian.hpp"

namespace degen::detail {

/// A scan's features paired with a map's at one pose, in the scan's frame.
///
/// Every pair becomes rows of one point-to-plane system: a planar pair one, any other three, one along each axis.
class Matches {
 public:
  /// `scale` is the robust kernel's, in metres.
  void find(const Features& source, const LocalMap& map, const Eigen::Isometry3d& pose, double reach, double scale,
            bool by_class) {
    points.clear();
    normals.clear();
    residuals.clear();
    weights.clear();
    planar_.clear();
    inliers.clear();
    const Eigen::Matrix3d rotation = rotation_of(pose);
    // Neighbour normals are too unsure to refuse a match for.
    const double least_cosine = source.kind() == FeatureKind::patches ? 0.85 : -2;
    for (const Feature& feature : source.items()) {
      Feature placed = feature;
      placed.point = times(rotation, feature.point) + position_of(pose);
      placed.normal = times(rotation, feature.normal);
      const Feature* match = map.nearest(placed.point, reach, [&](const Feature& other) {
        return (!by_class || other.label == feature.label) && LocalMap::are_alike(placed, other, least_cosine);
      });
      if (match == nullptr) continue;
      // On a curved surface, the chord between two points lies across the mean of their normals.
      const double own = source.kind() != FeatureKind::patches ? 0 : placed.normal.dot(match->normal) < 0 ? -1 : 1;
      const Eigen::Vector3d error = placed.point - match->point;
      // Where the two normals differ, the surface bends or creases between the points, and the residual is unsure.
      const double bend2 = own == 0 || !feature.planar ? 0 : (match->normal - own * placed.normal).squaredNorm();
      const double sureness = 1 / (1 + bend2 * error.squaredNorm() / square(0.1 * scale));
      add(feature, transposed_times(rotation, unit(match->normal + own * placed.normal)),
          transposed_times(rotation, error), sureness * std::min(feature.weight, match->weight), scale);
    }
    blend();
  }

  void weigh_as_damm() {
    std::vector<Eigen::Vector3d> plane_normals = normals;
    for (std::size_t i = 0; i < planar_.size(); ++i) plane_normals[i] = normals[i] * (planar_[i] ? 1.0 : 0.0);
    const Eigen::VectorXd factors = damm_weights(plane_normals);
    for (std::size_t i = 0; i < planar_.size(); ++i)
      weights[i] *= planar_[i] ? factors[static_cast<Eigen::Index>(i)] : 1;
  }

  /// P2d-DO scales both a residual and its row, hence the square.
  void weigh_as_p2d(const AdaptiveVoxels& target, const Eigen::Isometry3d& pose) {
    const Eigen::VectorXd factors = p2d_weights(p2d_factors(points, target, pose).points);
    for (std::size_t i = 0; i < weights.size(); ++i) weights[i] *= square(factors[static_cast<Eigen::Index>(i)]);
  }

  [[nodiscard]] System system() const { return point_to_plane(points, normals, residuals, weights); }

  std::vector<Eigen::Vector3d> points;
  std::vector<Eigen::Vector3d> normals;
  std::vector<double> residuals;
  std::vector<double> weights;
  std::vector<Patch> inliers;  ///< The scan's surfaces that found a match within the kernel.

 private:
  void add(const Feature& feature, const Eigen::Vector3d& normal, const Eigen::Vector3d& error, double weight,
           double scale) {
    const double error2 = feature.planar ? square(normal.dot(error)) : error.squaredNorm();
    // Two samples of one bush lie a sample's spacing apart even at the right pose.
    const double scale2 = square(feature.planar ? scale : std::max(scale, 0.3));
    const double robust = square(scale2 / (scale2 + error2));
    for (int k = 0; k < (feature.planar ? 1 : 3); ++k) {
      points.push_back(feature.point);
      normals.push_back(feature.planar ? normal : Eigen::Vector3d(k == 0 ? 1 : 0, k == 1 ? 1 : 0, k == 2 ? 1 : 0));
      residuals.push_back(normals.back().dot(error));
      weights.push_back(weight * robust);
      planar_.push_back(feature.planar);
    }
    if (error2 < 2 * scale2 && feature.normal.squaredNorm() > 0) inliers.push_back(feature);
  }

  /// DAMM-LOAM's blend: the planar pairs weigh their share of all pairs, the others the rest.
  void blend() {
    const auto planes = static_cast<double>(std::count(planar_.begin(), planar_.end(), true));
    const double share = planes / std::max(1.0, planes + (static_cast<double>(planar_.size()) - planes) / 3);
    for (std::size_t i = 0; i < planar_.size(); ++i) weights[i] *= planar_[i] ? share : 1 - share;
  }

  std::vector<bool> planar_;
};

}  // namespace degen::detail
