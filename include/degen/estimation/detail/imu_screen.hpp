#pragma once

#include <algorithm>
#include <cmath>

#include "degen/core/imu_sample.hpp"
#include "degen/estimation/detail/timed_log.hpp"
#include "degen/estimation/health.hpp"

namespace degen::detail {

struct ScreenedSample : ImuSample {
  Fault rate_fault = Fault::none;
  Fault force_fault = Fault::none;
};

/// Finds the faults that an IMU's stream shows by itself, and marks the samples.
template <class = void>
class ImuScreen {
 public:
  /// After each sample that is the latest. `force_unit` is in metres a second squared.
  void look(TimedLog<ScreenedSample>& log, double force_unit) {
    if (log.size() < 3) return;
    const ScreenedSample& before = log.latest(2);
    ScreenedSample& middle = log.latest(1);
    ScreenedSample& after = log.latest();
    if (after.angular_velocity == middle.angular_velocity && after.acceleration == middle.acceleration) {
      if (after.time - changed_at_ > longest_repeat && force_.roughness * force_unit > lively) mark_frozen(log);
      return;
    }
    changed_at_ = after.time;
    const double gap = (after.time - before.time) / 2;
    if (rate_.mends_spike(before.angular_velocity, middle.angular_velocity, after.angular_velocity, least_turn / gap))
      middle.rate_fault = Fault::spike;
    if (force_.mends_spike(before.acceleration, middle.acceleration, after.acceleration,
                           least_speed / gap / force_unit))
      middle.force_fault = Fault::spike;
    if (rate_.is_clipped(before.angular_velocity, middle.angular_velocity, after.angular_velocity, least_rate_range))
      middle.rate_fault = after.rate_fault = Fault::saturated;
    if (force_.is_clipped(before.acceleration, middle.acceleration, after.acceleration, least_force_range / force_unit))
      middle.force_fault = after.force_fault = Fault::saturated;
  }

 private:
  static constexpr double longest_repeat = 0.06;   ///< Seconds. A driver may repeat a slower sensor's samples.
  static constexpr double lively = 1e-3;           ///< Metres a second squared. Only a simulated IMU has less noise.
  static constexpr double least_turn = 0.005;      ///< Radians,
  static constexpr double least_speed = 0.02;      ///< and metres a second, that a spike must add to matter.
  static constexpr double least_rate_range = 1;    ///< Radians a second,
  static constexpr double least_force_range = 15;  ///< and metres a second squared: no part's range ends sooner.

  /// The gyro or the accelerometer.
  struct Channel {
    double roughness = 0;  ///< The mean distance of a sample from the middle of its neighbours.
    double count = 0;
    double largest = 0;

    /// A real knock rings, so its neighbours differ too.
    bool mends_spike(const Eigen::Vector3d& before, Eigen::Vector3d& middle, const Eigen::Vector3d& after,
                     double least) {
      constexpr double wild = 12;     // Times the roughness.
      constexpr double memory = 100;  // Samples.
      const double distance = (middle - (before + after) / 2).norm();
      const bool is_spike = distance > std::max({wild * roughness, least, wild / 3 * (after - before).norm()});
      count = std::min(count + 1, memory);
      if (is_spike && count > wild) {
        middle = (before + after) / 2;
        return true;
      }
      // The sample before a spike is as far from the middle of its neighbours.
      roughness += ((count > wild ? std::min(distance, wild * roughness + 1e-6) : distance) - roughness) / count;
      return false;
    }

    /// Whether one axis stays at the largest value so far.
    bool is_clipped(const Eigen::Vector3d& before, const Eigen::Vector3d& middle, const Eigen::Vector3d& after,
                    double least_range) {
      int axis = 0;
      const double size = middle.cwiseAbs().maxCoeff(&axis);
      largest = std::max(largest, size);
      return size > std::max(least_range, 0.99 * largest) && before[axis] == middle[axis] &&
             after[axis] == middle[axis] && roughness > 1e-3 * least_range;
    }
  };

  void mark_frozen(TimedLog<ScreenedSample>& log) const {
    for (std::size_t age = 0; age < log.size(); ++age) {
      ScreenedSample& sample = log.latest(age);
      if (sample.time <= changed_at_ || sample.rate_fault == Fault::frozen) return;
      sample.rate_fault = sample.force_fault = Fault::frozen;
    }
  }

  Channel rate_;
  Channel force_;
  double changed_at_ = 0;
};

}  // namespace degen::detail
