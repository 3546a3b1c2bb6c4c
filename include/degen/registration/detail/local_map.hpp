#pragma once

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <vector>

#include "degen/core/se3.hpp"
#include "degen/registration/features.hpp"

namespace degen::detail {

/// Features in voxels of 1 m, bounded in each voxel and to a radius about the sensor.
class LocalMap {
 public:
  explicit LocalMap(double radius) : radius_(radius) {}

  [[nodiscard]] std::size_t size() const { return size_; }

  /// The first sight of a place is kept, so that later scans are held to it and not to each other.
  void insert(const Features& features, const Eigen::Isometry3d& pose, double spacing) {
    forget_beyond_radius(pose.translation());
    for (Feature feature : features.items()) {
      if (feature.point.norm() > radius_) continue;
      feature.point = pose * feature.point;
      feature.normal = pose.linear() * feature.normal;
      std::vector<Feature>& voxel = voxels_[voxel_key(feature.point, 1)];
      const auto stands_for_it = [&](const Feature& other) {
        return (other.point - feature.point).squaredNorm() < square(spacing) && other.weight >= feature.weight &&
               are_alike(other, feature, same_plane_cosine);
      };
      if (voxel.size() >= voxel_capacity || std::any_of(voxel.begin(), voxel.end(), stands_for_it)) continue;
      voxel.push_back(feature);
      ++size_;
    }
  }

  /// The nearest feature within `reach` metres for which accept(feature) holds, or null.
  template <class Accept>
  [[nodiscard]] const Feature* nearest(const Eigen::Vector3d& point, double reach, const Accept& accept) const {
    const Feature* best = nullptr;
    double least2 = square(reach);
    const auto search = [&](const Eigen::Vector3d& inside) {
      const auto voxel = voxels_.find(voxel_key(inside, 1));
      if (voxel == voxels_.end()) return;
      for (const Feature& feature : voxel->second) {
        const double distance2 = (feature.point - point).squaredNorm();
        if (distance2 >= least2 || !accept(feature)) continue;
        least2 = distance2;
        best = &feature;
      }
    };
    search(point);
    // Other voxels matter only as far as the best so far.
    const double bound = std::sqrt(least2);
    const Eigen::Array3d inside = point.array() - point.array().floor();
    const Eigen::Array3i low = -(bound + 1 - inside).cast<int>();
    const Eigen::Array3i high = (bound + inside).cast<int>();
    const auto gap2 = [&](int step, int k) {
      return step == 0 ? 0 : square(step > 0 ? step - inside[k] : step + 1 - inside[k]);
    };
    for (int x = low[0]; x <= high[0]; ++x) {
      for (int y = low[1]; y <= high[1]; ++y) {
        for (int z = low[2]; z <= high[2]; ++z) {
          const bool own = x == 0 && y == 0 && z == 0;
          if (!own && gap2(x, 0) + gap2(y, 1) + gap2(z, 2) < least2)
            search({point.x() + x, point.y() + y, point.z() + z});
        }
      }
    }
    return best;
  }

  [[nodiscard]] std::vector<Eigen::Vector3d> points() const {
    std::vector<Eigen::Vector3d> all;
    for (const auto& voxel : voxels_) {
      for (const Feature& feature : voxel.second) all.push_back(feature.point);
    }
    return all;
  }

  /// Both not planar, or planes within an angle. A pole, and a patch of a map, has no front and back.
  static bool are_alike(const Feature& a, const Feature& b, double least_cosine) {
    if (!a.planar || !b.planar) return a.planar == b.planar;
    const double cosine = a.normal.dot(b.normal);
    return (a.two_sided || b.two_sided ? std::abs(cosine) : cosine) > least_cosine;
  }

 private:
  static constexpr std::size_t voxel_capacity = 64;  ///< Bounds the time of a search.
  static constexpr double same_plane_cosine = 0.9;   ///< Normals within 26 degrees say the same.

  void forget_beyond_radius(const Eigen::Vector3d& sensor) {
    for (auto voxel = voxels_.begin(); voxel != voxels_.end();) {
      const bool far = (voxel->second.front().point - sensor).squaredNorm() > square(radius_);
      size_ -= far ? voxel->second.size() : 0;
      voxel = far ? voxels_.erase(voxel) : std::next(voxel);
    }
  }

  double radius_;
  std::unordered_map<std::uint64_t, std::vector<Feature>> voxels_;
  std::size_t size_ = 0;
};

}  // namespace degen::detail
