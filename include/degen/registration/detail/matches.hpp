#pragma once

#include <algorithm>
#include <vector>

#include "degen/detect/correspondences.hpp"
#include "degen/registration/detail/local_map.hpp"

namespace degen::detail {

/// Pairs a scan's features with a map's at one pose, in the scan's frame.
class Matches {
 public:
  explicit Matches(bool by_class) : by_class_(by_class) {}

  /// `scale` is the robust kernel's, in metres.
  void find(const Features& source, const LocalMap& map, const Eigen::Isometry3d& pose, double scale,
            Correspondences& pairs) {
    pairs.clear();
    inliers_.clear();
    const Eigen::Matrix3d R = pose.linear();
    const bool sure_normals = source.kind() == FeatureKind::patches;
    const double least_cosine = sure_normals ? same_surface_cosine : -2;
    for (const Feature& feature : source.items()) {
      Feature placed = feature;
      placed.point = pose * feature.point;
      placed.normal = R * feature.normal;
      const Feature* match = map.nearest(placed.point, widest_spacing + scale, [&](const Feature& other) {
        return (!by_class_ || other.label == feature.label) && LocalMap::are_alike(placed, other, least_cosine);
      });
      if (match == nullptr) continue;
      // On a curved surface, the chord between two points lies across the mean of their normals.
      const double own = !sure_normals ? 0 : placed.normal.dot(match->normal) < 0 ? -1 : 1;
      const Eigen::Vector3d error = placed.point - match->point;
      // Where the two normals differ, the surface bends or creases between the points, and the residual is unsure.
      const double bend2 = own == 0 || !feature.planar ? 0 : (match->normal - own * placed.normal).squaredNorm();
      const double sureness = 1 / (1 + bend2 * error.squaredNorm() / square(bend_share * scale));
      add(feature, R.transpose() * (match->normal + own * placed.normal).normalized(), R.transpose() * error,
          sureness * std::min(feature.weight, match->weight), scale, pairs);
    }
    blend(pairs);
  }

  /// The scan's surfaces that found a match within the kernel.
  [[nodiscard]] const std::vector<Patch>& inliers() const { return inliers_; }

 private:
  static constexpr double widest_spacing = 0.6;        ///< Metres between two samples of one surface.
  static constexpr double bush_spacing = 0.3;          ///< Metres between two of one bush, even at the right pose.
  static constexpr double same_surface_cosine = 0.85;  ///< Normals that differ by over 32 degrees are two surfaces'.
  static constexpr double bend_share = 0.1;            ///< Of the kernel: a bend that errs this much halves the weight.

  void add(const Feature& feature, const Eigen::Vector3d& normal, const Eigen::Vector3d& error, double weight,
           double scale, Correspondences& pairs) {
    const double error2 = feature.planar ? square(normal.dot(error)) : error.squaredNorm();
    const double scale2 = square(feature.planar ? scale : std::max(scale, bush_spacing));
    const double robust = weight * square(scale2 / (scale2 + error2));
    if (feature.planar) {
      pairs.add(feature.point, normal, normal.dot(error), robust);
    } else {
      for (int k = 0; k < 3; ++k) pairs.add(feature.point, Eigen::Vector3d::Unit(k), error[k], robust, false);
    }
    if (error2 < 2 * scale2 && feature.normal.squaredNorm() > 0) inliers_.push_back(feature);
  }

  /// The planar pairs weigh their share of all pairs, the others the rest.
  static void blend(Correspondences& pairs) {
    const auto planes = static_cast<double>(std::count(pairs.planar.begin(), pairs.planar.end(), true));
    const double share = planes / std::max(1.0, planes + (static_cast<double>(pairs.size()) - planes) / 3);
    for (std::size_t i = 0; i < pairs.size(); ++i) pairs.weights[i] *= pairs.planar[i] ? share : 1 - share;
  }

  bool by_class_;
  std::vector<Patch> inliers_;
};

}  // namespace degen::detail
