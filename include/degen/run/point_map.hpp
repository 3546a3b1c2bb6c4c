#pragma once

#include <algorithm>
#include <cstdint>
#include <unordered_set>
#include <vector>

#include "degen/core/point_view.hpp"
#include "degen/core/se3.hpp"

namespace degen {

/// One point for each voxel of the odometry's frame, kept in the frame of its scan so that it moves with that pose.
class PointMap {
 public:
  /// In metres: the size of a voxel, and the ranges within which a sweep's points are taken.
  explicit PointMap(double spacing = 0.2, double min_range = 0, double max_range = farthest)
      : spacing_(spacing), min_range_(min_range), max_range_(std::min(max_range, farthest)) {
    detail::require(detail::is_positive(spacing) && max_range > min_range,
                    "degen: a map's spacing must be positive, and max_range must lie above min_range");
  }

  /// A deskewed sweep, with the number of its pose in the run.
  void add(std::size_t scan, const PointView& sweep, const Eigen::Isometry3d& pose) {
    detail::require(detail::all_finite(pose), "degen: the pose must be finite");
    if (!points_.empty() && se3_log(last_.inverse() * pose).norm() < least_motion) return;
    last_ = pose;
    detail::for_each_usable(sweep, [&](Eigen::Index /*i*/, const Eigen::Vector3d& point) {
      if (point.norm() > min_range_ && point.norm() <= max_range_ && voxels_.insert(key_of(pose * point)).second)
        points_.push_back({point.cast<float>(), static_cast<std::uint32_t>(scan)});
    });
  }

  /// By the run's poses, as they were or as a pose graph has moved them.
  [[nodiscard]] Eigen::Matrix3Xd points_at(const std::vector<Eigen::Isometry3d>& poses) const {
    detail::require(
        std::all_of(points_.begin(), points_.end(), [&](const Point& point) { return point.scan < poses.size(); }),
        "degen: there must be a pose for each sweep of the map");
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
    for (int k = 0; k < 3; ++k) key = (key << 21U) + static_cast<std::uint64_t>(std::llround(point[k] / spacing_));
    return key;
  }

  double spacing_;
  double min_range_;
  double max_range_;
  Eigen::Isometry3d last_ = Eigen::Isometry3d::Identity();
  std::unordered_set<std::uint64_t> voxels_;
  std::vector<Point> points_;
};

}  // namespace degen
