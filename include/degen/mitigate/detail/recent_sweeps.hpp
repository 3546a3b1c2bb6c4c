#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "degen/detect/detail/sweep_marks.hpp"
#include "degen/geometry/detail/voxel_table.hpp"

namespace degen::detail {

/// Leaves room for more, where an assignment would allocate again for each new largest size.
inline void copy_into(std::vector<Patch>& to, const std::vector<Patch>& from) {
  if (from.size() > to.capacity()) to.reserve(2 * from.size());
  to = from;
}

/// Marks in their sweep's frame, and that sweep's pose.
struct PlacedMarks {
  std::vector<Patch> marks;
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
};

/// One earlier sweep's marks, in its own frame.
template <class = void>
class KeySweep {
 public:
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
  PlacedMarks shades;  ///< Of this sweep, or of a later one near it.

  void take(const SweepMarks<>& sweep, const Eigen::Isometry3d& its_pose) {
    pose = its_pose;
    copy_into(marks_, sweep.marks());
    take_shades(sweep, its_pose);
    inverse_size_ = 1 / std::max(voxel_share * sweep.scale(), least_voxel);
    voxels_.clear();
    latest_.clear();
    earlier_.resize(marks_.capacity());
    for (int i = 0; i < static_cast<int>(marks_.size()); ++i) {
      const int voxel = voxels_.insert(voxel_key(marks_[i].point, inverse_size_));
      latest_.resize(voxels_.size(), -1);
      earlier_[i] = std::exchange(latest_[voxel], i);
    }
  }

  void take_shades(const SweepMarks<>& sweep, const Eigen::Isometry3d& its_pose) {
    copy_into(shades.marks, sweep.shade_edges());
    shades.pose = its_pose;
  }

  [[nodiscard]] const std::vector<Patch>& marks() const { return marks_; }

  /// The nearest mark in a point's own voxel that faces as it does; or null.
  [[nodiscard]] const Patch* nearest(const Eigen::Vector3d& point, const Eigen::Vector3d& normal,
                                     bool only_planes = false) const {
    const int voxel = voxels_.find(voxel_key(point, inverse_size_));
    const Patch* best = nullptr;
    double least2 = 1e300;
    for (int i = voxel < 0 ? -1 : latest_[voxel]; i >= 0; i = earlier_[i]) {
      const double distance2 = (marks_[i].point - point).squaredNorm();
      if (distance2 >= least2 || (only_planes && !marks_[i].planar) ||
          std::abs(marks_[i].normal.dot(normal)) < alike_cosine)
        continue;
      least2 = distance2;
      best = &marks_[i];
    }
    return best;
  }

 private:
  static constexpr double voxel_share = 0.1;   ///< Of the typical range: a voxel then holds several marks,
  static constexpr double least_voxel = 0.7;   ///< if it is at least these metres.
  static constexpr double alike_cosine = 0.7;  ///< Rough normals of one surface lie within 45 degrees.

  std::vector<Patch> marks_;

  double inverse_size_ = 1;
  VoxelTable voxels_;
  std::vector<int> latest_;   ///< Each voxel's last mark,
  std::vector<int> earlier_;  ///< and for each mark the one before it.
};

/// The last few sweeps that were taken some way apart, newest first. A stop does not push them out.
template <class = void>
class RecentSweeps {
 public:
  static constexpr int most_keys = 5;  ///< Older ones share little with a sweep that is close to its surfaces.

  [[nodiscard]] int size() const { return size_; }
  const KeySweep<>& operator[](int age) const { return keys_[(newest_ + age) % most_keys]; }

  void clear() { size_ = 0; }

  /// Returns whether the sweep was taken.
  bool offer(const SweepMarks<>& sweep, const Eigen::Isometry3d& pose) {
    if (size_ > 0) {
      const Vector6d apart = se3_log((*this)[0].pose.inverse() * pose);
      if (apart.tail<3>().norm() < key_distance && apart.head<3>().norm() < key_turn) return false;
    }
    newest_ = (newest_ + most_keys - 1) % most_keys;
    size_ = std::min(size_ + 1, most_keys);
    keys_[newest_].take(sweep, pose);
    return true;
  }

  /// A sensor that is not known to move takes no new sweep, so paint that no longer matches must be renewed.
  void renew_shades(const SweepMarks<>& sweep, const Eigen::Isometry3d& pose) {
    keys_[newest_].take_shades(sweep, pose);
  }

  void transform(const Eigen::Isometry3d& change) {
    for (KeySweep<>& key : keys_) {
      key.pose = change * key.pose;
      key.shades.pose = change * key.shades.pose;
    }
  }

 private:
  static constexpr double key_distance = 0.5;  ///< Metres. What rides along has then moved by far more than the noise.
  static constexpr double key_turn = 20 * degree;  ///< A narrow sensor has then lost much of its view.

  std::array<KeySweep<>, most_keys> keys_;
  int newest_ = 0;
  int size_ = 0;
};

}  // namespace degen::detail
