#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "degen/mitigate/imu.hpp"

namespace degen::detail {

/// An IMU's recent samples in time order, with what they show of their own unit and noise.
class ImuLog {
 public:
  static constexpr double longest_gap = 0.15;  ///< Seconds. A hand turns back within two of these.

  struct Reading {
    ImuSample sample;  ///< In metres a second squared.
    double gap;        ///< Seconds between the samples that it rests on.
  };

  /// Squared densities: the variance that a second adds to the angle, and to the velocity.
  struct Noise {
    double gyro = 0;
    double accel = 0;
  };

  void add(const ImuSample& sample) {
    if (!all_finite(sample) || sample.angular_velocity.norm() > wildest_rate ||
        sample.acceleration.norm() > wildest_force)
      return;
    const auto next = after(sample.time);
    if (next != samples_.begin() && next[-1].time == sample.time) return;
    count_ = std::min(count_ + 1, memory);
    mean_force_ += (sample.acceleration.norm() - mean_force_) / count_;
    samples_.insert(next, sample);
  }

  /// Frees memory now and then.
  void forget_before(double time) {
    const auto first_kept = after(time);
    if (first_kept - samples_.cbegin() > samples_.cend() - first_kept) samples_.erase(samples_.begin(), first_kept);
  }

  /// Nothing in a gap.
  [[nodiscard]] std::optional<Reading> at(double time) const {
    const auto next = after(time);
    const double since = next == samples_.begin() ? longest_gap : time - next[-1].time;
    const double until = next == samples_.end() ? longest_gap : next->time - time;
    if (std::min(since, until) >= longest_gap / 2) return std::nullopt;
    Reading reading = since + until < longest_gap
                          ? Reading{reading_between(next[-1], *next, time), since + until}
                          : Reading{since < until ? next[-1] : *next, 2 * std::min(since, until)};
    reading.sample.acceleration *= unit();
    return reading;
  }

  /// The end of a step from `time` towards `end`, forwards or back: the next sample, if that comes soon enough.
  [[nodiscard]] double next_stop(double time, double end) const {
    const auto next = after(time);
    if (end > time) return std::min({end, time + longest_gap / 2, next == samples_.end() ? end : next->time});
    const auto last = std::find_if(std::make_reverse_iterator(next), samples_.rend(),
                                   [&](const ImuSample& sample) { return sample.time < time; });
    return std::max({end, time - longest_gap / 2, last == samples_.rend() ? end : last->time});
  }

  /// From second differences, which motion hardly enters: white noise gives them six times its variance.
  [[nodiscard]] Noise noise_between(double start, double end) const {
    const auto first = after(start);
    const auto count = static_cast<double>(after(end) - first - 2);
    Noise noise;
    for (auto s = first; static_cast<double>(s - first) < count; ++s) {
      const double scale = std::min(s[2].time - s[0].time, longest_gap) / 2 / (6 * 3 * count);
      const Eigen::Vector3d rate = s[0].angular_velocity + s[2].angular_velocity - 2 * s[1].angular_velocity;
      const Eigen::Vector3d force = s[0].acceleration + s[2].acceleration - 2 * s[1].acceleration;
      noise.gyro += scale * rate.squaredNorm();
      noise.accel += scale * square(unit()) * force.squaredNorm();
    }
    return noise;
  }

 private:
  static constexpr double one_g = 9.80665;
  static constexpr double most_in_g = 3;        ///< A mean force under this is gravity's, counted in g.
  static constexpr double memory = 1000;        ///< Samples in that mean.
  static constexpr double wildest_rate = 1e3;   ///< Radians a second,
  static constexpr double wildest_force = 1e4;  ///< and metres a second squared: beyond, a sample is corrupt.

  [[nodiscard]] double unit() const { return mean_force_ < most_in_g ? one_g : 1; }

  [[nodiscard]] std::vector<ImuSample>::const_iterator after(double time) const {
    return std::upper_bound(samples_.begin(), samples_.end(), time,
                            [](double t, const ImuSample& sample) { return t < sample.time; });
  }

  std::vector<ImuSample> samples_;
  double mean_force_ = 0;
  double count_ = 0;
};

}  // namespace degen::detail
