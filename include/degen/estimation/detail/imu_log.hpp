#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "degen/estimation/detail/imu_screen.hpp"
#include "degen/estimation/imu.hpp"

namespace degen::detail {

/// An IMU's recent samples, with what they show of their own unit, noise and faults. Times are its stamps.
template <class = void>
class ImuLog {
 public:
  static constexpr double longest_gap = 0.15;  ///< Seconds. A hand turns back within two of these.

  struct Reading {
    ImuSample sample;  ///< In metres a second squared.
    double gap;        ///< Seconds between the samples that it rests on.
  };

  /// Of the samples in some time.
  struct Quality {
    double gyro_noise = 0;   ///< Squared densities: the variance that a second adds to the angle,
    double accel_noise = 0;  ///< and to the velocity.
    Fault rate_fault = Fault::none;
    Fault force_fault = Fault::none;
  };

  [[nodiscard]] bool has_ever_had_samples() const { return count_ > 0; }

  void add(const ImuSample& sample) {
    if (!all_finite(sample) || sample.angular_velocity.norm() > wildest_rate ||
        sample.acceleration.norm() > wildest_force)
      return;
    count_ = std::min(count_ + 1, memory);
    mean_force_ += (sample.acceleration.norm() - mean_force_) / count_;
    if (samples_.add({sample})) screen_.look(samples_, unit());
  }

  void forget(double sweep_time, bool was_of_use) { samples_.forget(sweep_time, was_of_use); }
  [[nodiscard]] std::size_t size() const { return samples_.size(); }

  /// Calls visit(reading, dt) for each step from `start` to `end`, forwards or back. Stops with false at a gap.
  template <class Visit>
  bool for_each_step(double start, double end, const Visit& visit) const {
    for (double now = start, next = 0; (next = next_stop(now, end)) != now; now = next) {
      const std::optional<Reading> reading = at((now + next) / 2);
      if (!reading) return false;
      visit(*reading, next - now);
    }
    return true;
  }

  /// Of the samples themselves; nothing without any, or with a fault.
  [[nodiscard]] std::optional<ImuSample> mean_between(double start, double end) const {
    ImuSample sum{(start + end) / 2, Eigen::Vector3d::Zero(), Eigen::Vector3d::Zero()};
    double seconds = 0;
    auto sample = samples_.after(start);
    if (sample != samples_.begin()) --sample;
    for (; samples_.end() - sample > 1 && sample->time < end; ++sample) {
      const double from = std::max(sample->time, start);
      const double to = std::min(sample[1].time, end);
      if (sample[1].time - sample->time > longest_gap || spoils(sample->rate_fault)) return std::nullopt;
      const ImuSample reading = reading_between(sample[0], sample[1], (from + to) / 2);
      sum.angular_velocity += (to - from) * reading.angular_velocity;
      sum.acceleration += (to - from) * unit() * reading.acceleration;
      seconds += to - from;
    }
    if (seconds <= 0) return std::nullopt;
    return ImuSample{sum.time, sum.angular_velocity / seconds, sum.acceleration / seconds};
  }

  [[nodiscard]] bool reaches(double time) const { return samples_.after(time) != samples_.end(); }

  /// The noise is from second differences, which motion hardly enters: white noise gives them six times its variance.
  [[nodiscard]] Quality quality_between(double start, double end) const {
    Quality quality;
    const auto last = samples_.after(end);
    double largest_force = 0;
    for (auto s = samples_.after(start); s < last; ++s) {
      if (!spoils(quality.rate_fault) && s->rate_fault != Fault::none) quality.rate_fault = s->rate_fault;
      if (!spoils(quality.force_fault) && s->force_fault != Fault::none) quality.force_fault = s->force_fault;
      largest_force = std::max(largest_force, s->acceleration.norm());
      if (s + 1 == last && largest_force < least_force) quality.force_fault = Fault::no_gravity;
    }
    if (mean_force_ < least_force) quality.force_fault = Fault::no_gravity;
    const auto first = samples_.after(start - longest_gap);
    const auto count = static_cast<double>(last - first - 2);
    for (auto s = first; static_cast<double>(s - first) < count; ++s) {
      const double scale = std::min(s[2].time - s[0].time, longest_gap) / 2 / (6 * 3 * count);
      const Eigen::Vector3d rate = s[0].angular_velocity + s[2].angular_velocity - 2 * s[1].angular_velocity;
      const Eigen::Vector3d force = s[0].acceleration + s[2].acceleration - 2 * s[1].acceleration;
      quality.gyro_noise += scale * rate.squaredNorm();
      quality.accel_noise += scale * square(unit()) * force.squaredNorm();
    }
    return quality;
  }

  /// Whether a sample with this fault is of no use.
  static bool spoils(Fault fault) { return fault != Fault::none && fault != Fault::spike; }

 private:
  static constexpr double one_g = 9.80665;
  static constexpr double least_force = 0.5;    ///< A force under this is not gravity's in any unit,
  static constexpr double most_in_g = 3;        ///< and a mean under this is counted in g.
  static constexpr double memory = 1000;        ///< Samples in that mean.
  static constexpr double wildest_rate = 1e3;   ///< Radians a second,
  static constexpr double wildest_force = 1e4;  ///< and metres a second squared: beyond, a sample is corrupt.

  [[nodiscard]] double unit() const { return mean_force_ < most_in_g ? one_g : 1; }

  /// Nothing in a gap.
  [[nodiscard]] std::optional<Reading> at(double time) const {
    const auto next = samples_.after(time);
    const double since = next == samples_.begin() ? longest_gap : time - next[-1].time;
    const double until = next == samples_.end() ? longest_gap : next->time - time;
    const double held = next == samples_.end() ? longest_gap : longest_gap / 2;  // The next may just be late.
    if (std::min(since, until) >= held) return std::nullopt;
    Reading reading = since + until < longest_gap
                          ? Reading{reading_between(next[-1], *next, time), since + until}
                          : Reading{since < until ? next[-1] : *next, 2 * std::min(since, until)};
    reading.sample.acceleration *= unit();
    return reading;
  }

  /// The end of a step from `time` towards `end`: the next sample, if that comes soon enough.
  [[nodiscard]] double next_stop(double time, double end) const {
    const auto next = samples_.after(time);
    if (end > time) return std::min({end, time + longest_gap / 2, next == samples_.end() ? end : next->time});
    const auto none = std::make_reverse_iterator(samples_.begin());
    const auto last = std::find_if(std::make_reverse_iterator(next), none,
                                   [&](const ImuSample& sample) { return sample.time < time; });
    return std::max({end, time - longest_gap / 2, last == none ? end : last->time});
  }

  TimedLog<ScreenedSample> samples_;
  ImuScreen<> screen_;
  double mean_force_ = 0;
  double count_ = 0;
};

}  // namespace degen::detail
