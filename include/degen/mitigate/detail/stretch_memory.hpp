#pragma once

#include <Eigen/LU>
#include <algorithm>

#include "degen/core/se3.hpp"
#include "degen/detect/detection.hpp"

namespace degen::detail {

/// Restores a report's order after its states have changed.
inline void put_free_first(Report& report) {
  auto* next = report.directions.data();
  for (Direction& direction : report.directions) {
    if (direction.state != State::free) continue;
    std::rotate(next, &direction, &direction + 1);
    ++next;
  }
}

/// Whether the run is in a degenerate stretch, and along what. It takes two scans in a row to start one, or to end it.
template <class = void>
class StretchMemory {
 public:
  [[nodiscard]] bool is_on() const { return is_on_; }

  /// A report in which a first free direction is only weak.
  [[nodiscard]] Report confirmed(Report report) const {
    if (report.status != Status::ok || is_first_ || is_on_ || last_was_free_) return report;
    for (Direction& direction : report.directions) direction.state = std::max(direction.state, State::weak);
    return report;
  }

  /// Likewise, and one in which a first held direction is still free.
  [[nodiscard]] Report smoothed(Report report, const Eigen::Isometry3d& pose) const {
    if (report.status != Status::ok || !is_on_ || !last_was_free_) return confirmed(report);
    for (Direction& direction : report.directions) {
      const Vector6d coordinates = to_coordinates_ * adjoint(pose_.inverse() * pose) * direction.twist;
      if (coordinates.cwiseProduct(is_free_).squaredNorm() > same_motion * coordinates.squaredNorm())
        direction.state = State::free;
    }
    put_free_first(report);
    return report;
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

}  // namespace degen::detail
