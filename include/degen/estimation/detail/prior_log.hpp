#pragma once

#include <algorithm>
#include <optional>

#include "degen/core/se3.hpp"
#include "degen/estimation/detail/timed_log.hpp"

namespace degen::detail {

/// Another odometry's recent poses. Times are its stamps.
template <class = void>
class PriorLog {
 public:
  [[nodiscard]] bool empty() const { return poses_.empty(); }

  void add(double time, const Eigen::Isometry3d& pose) {
    if (is_finite(time) && all_finite(pose)) poses_.add({time, orthonormalized(pose)});
  }

  void forget(double sweep_time, bool was_of_use) { poses_.forget(sweep_time, was_of_use); }

  [[nodiscard]] std::ptrdiff_t count_between(double start, double end) const {
    return poses_.after(end) - poses_.after(start);
  }

  /// Interpolated, or carried on for up to `slack` seconds beyond the ends.
  [[nodiscard]] std::optional<Eigen::Isometry3d> at(double time, double slack = 0) const {
    if (poses_.empty() || time < poses_.begin()->time - slack || time > poses_.end()[-1].time + slack)
      return std::nullopt;
    if (poses_.size() == 1) return time == poses_.begin()->time ? std::optional(poses_.begin()->pose) : std::nullopt;
    const auto next = std::clamp(poses_.after(time), poses_.begin() + 1, poses_.end() - 1);
    const double share = (time - next[-1].time) / (next->time - next[-1].time);
    return next[-1].pose * se3_exp(share * se3_log(next[-1].pose.inverse() * next->pose));
  }

  [[nodiscard]] std::optional<Eigen::Isometry3d> motion_between(double start, double end, double slack = 0) const {
    const std::optional<Eigen::Isometry3d> first = at(start, slack);
    const std::optional<Eigen::Isometry3d> last = at(end, slack);
    return first && last ? std::optional(first->inverse() * *last) : std::nullopt;
  }

 private:
  struct TimedPose {
    double time;
    Eigen::Isometry3d pose;
  };

  TimedLog<TimedPose> poses_;
};

}  // namespace degen::detail
