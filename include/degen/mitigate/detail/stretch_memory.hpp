#pragma once

#include <Eigen/LU>
#include <algorithm>

#include "degen/core/se3.hpp"
#include "degen/detect/detection.hpp"

namespace degen::detail {

/// Whether the run is in a degenerate stretch, and along what. It takes two scans in a row to start one, or to end it.
template <class = void>
class StretchMemory {
 public:
  [[nodiscard]] bool is_on() const { return is_on_; }

  /// Whether a scan with a free direction is believed: it is the run's first, or follows another.
  [[nodiscard]] bool believes_free() const { return is_first_ || is_on_ || last_was_free_; }

  /// Whether the next scan that holds the pose is too early to end the stretch.
  [[nodiscard]] bool doubts_held() const { return is_on_ && last_was_free_; }

  /// Whether a direction of a sweep at `pose` is much the same motion as was free in the stretch.
  [[nodiscard]] bool was_free(const Vector6d& twist, const Eigen::Isometry3d& pose) const {
    if (!is_on_) return false;
    const Vector6d then = adjoint(pose_.inverse() * pose) * twist;
    const Vector6d coordinates = to_coordinates_ * then;
    return coordinates.cwiseProduct(is_free_).squaredNorm() > same_motion * coordinates.squaredNorm();
  }

  /// Takes what a scan itself leaves free; the free directions lead.
  void add(const Report& report, const Eigen::Isometry3d& pose) {
    const bool is_free = report.degenerate();
    if (is_first_ || is_free == last_was_free_) is_on_ = is_free;
    is_first_ = false;
    last_was_free_ = is_free;
    if (!is_free) return;
    const Detection verdict = report;
    to_coordinates_ = verdict.directions.inverse();
    is_free_ = Vector6d::Ones() - verdict.probabilities;
    pose_ = pose;
  }

  void transform(const Eigen::Isometry3d& change) { pose_ = change * pose_; }

 private:
  static constexpr double same_motion = 0.8;  ///< A squared cosine: within 27 degrees.

  bool is_first_ = true;
  bool is_on_ = false;
  bool last_was_free_ = false;
  Eigen::Isometry3d pose_ = Eigen::Isometry3d::Identity();
  Matrix6d to_coordinates_ = Matrix6d::Identity();
  Vector6d is_free_ = Vector6d::Zero();  ///< 1 for each free coordinate.
};

/// Restores a report's order after its states have changed.
inline void put_free_first(Report& report) {
  auto* next = report.directions.data();
  for (Direction& direction : report.directions) {
    if (direction.state != State::free) continue;
    std::rotate(next, &direction, &direction + 1);
    ++next;
  }
}

}  // namespace degen::detail
