#pragma once

#include <degen/registration/features.hpp>
#include <unordered_set>
#include <vector>

namespace lidar_slam {

/// One point for each voxel of the odometry's frame, kept in the frame of its scan so that it moves with that pose.
class PointMap {
 public:
  explicit PointMap(degen::FeatureOptions options) : options_(std::move(options)) {}

  void add(std::size_t scan, const Eigen::Matrix3Xd& sweep, const Eigen::Isometry3d& pose) {
    if (!points_.empty() && degen::se3_log(last_.inverse() * pose).norm() < least_motion) return;
    last_ = pose;
    for (Eigen::Index i = 0; i < sweep.cols(); ++i) {
      const Eigen::Vector3d point = sweep.col(i);
      const bool in_range = degen::is_usable(point) && point.norm() > options_.min_range &&
                            point.norm() <= std::min(options_.max_range, farthest);
      if (in_range && voxels_.insert(key_of(pose * point)).second)
        points_.push_back({point.cast<float>(), static_cast<std::uint32_t>(scan)});
    }
  }

  [[nodiscard]] Eigen::Matrix3Xd points_at(const std::vector<Eigen::Isometry3d>& poses) const {
    Eigen::Matrix3Xd placed(3, points_.size());
    for (Eigen::Index i = 0; i < placed.cols(); ++i)
      placed.col(i) = poses[points_[i].scan] * points_[i].place.cast<double>().eval();
    return placed;
  }

 private:
  static constexpr double least_motion = 0.3;  ///< Metres or radians. A scan from nearer adds little but noise.
  static constexpr double farthest = 1000;     ///< Metres: no LiDAR's return.

  struct Point {
    Eigen::Vector3f place;
    std::uint32_t scan;
  };

  [[nodiscard]] std::uint64_t key_of(const Eigen::Vector3d& point) const {
    std::uint64_t key = 0;
    for (int k = 0; k < 3; ++k)
      key = (key << 21U) + static_cast<std::uint64_t>(std::llround(point[k] / options_.spacing));
    return key;
  }

  degen::FeatureOptions options_;
  Eigen::Isometry3d last_ = Eigen::Isometry3d::Identity();
  std::unordered_set<std::uint64_t> voxels_;
  std::vector<Point> points_;
};

}  // namespace lidar_slam
