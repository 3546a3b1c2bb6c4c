#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "degen/core/finite.hpp"

namespace degen::detail {

/// The time from one sweep to the next, whose stamps may be missing or odd.
struct Interval {
  double end = 0;         ///< The stamp, or else counted on from the last.
  double duration = 0.1;  ///< Seconds.
  double period = 0.1;    ///< The usual duration.
  bool is_timed = false;  ///< Both sweeps have stamps.
  bool is_gap = false;    ///< Sweeps that came at a steady rate are missing.

  [[nodiscard]] double start() const { return end - duration; }
  [[nodiscard]] bool is_wild() const { return duration > 300 * period; }

  /// The time before which no later sweep lies. A wild stamp says nothing of that.
  [[nodiscard]] double settled() const { return is_timed && !is_wild() ? end : -1e300; }
};

class SweepClock {
 public:
  Interval take(const std::optional<double>& stamp) {
    const bool has_stamp = stamp && is_finite(*stamp);
    const bool is_timed = has_stamp && had_stamp_;
    const auto [end, duration] = is_timed ? place(*stamp) : std::pair(has_stamp ? *stamp : last_ + period(), period());
    last_stamp_ = has_stamp ? *stamp : end;
    before_leap_ = duration > least_gap * period() ? last_ : end;
    if (is_timed && end == last_stamp_ && !has_period_) durations_ = {duration, duration, duration};
    const bool is_gap = steady_sweeps_ >= least_steady && duration > least_gap * period();
    steady_sweeps_ = std::abs(duration / period() - 1) < unsteady ? steady_sweeps_ + 1 : 0;
    has_period_ = has_period_ || (is_timed && end == last_stamp_);
    had_stamp_ = has_stamp;
    last_ = end;
    durations_ = {duration, durations_[0], durations_[1]};
    return {last_, duration, period(), is_timed, is_gap};
  }

  static bool follows(double stamp, double earlier) {
    return stamp > earlier + least_duration && stamp < earlier + longest_pause;
  }

 private:
  static constexpr double least_duration = 1e-6;  ///< Seconds. A stamp that is no later repeats the last.
  static constexpr double longest_pause = 3600;   ///< Seconds.
  static constexpr double least_gap = 3.5;        ///< Periods: a sweep or two are dropped by any busy computer.
  static constexpr double unsteady = 0.2;         ///< Of a period. Keyframes come so unevenly,
  static constexpr int least_steady = 20;         ///< within this many.

  /// The end and the duration. One stamp that is no later than the last, or hours later, is wrong, and time is counted
  /// on; a second one that follows it is of a new clock.
  [[nodiscard]] std::pair<double, double> place(double stamp) const {
    if (follows(stamp, last_)) return {stamp, stamp - last_};
    if (follows(stamp, last_stamp_)) return {stamp, stamp - last_stamp_};
    return {follows(stamp, before_leap_) ? stamp : last_ + period(), period()};
  }

  /// The median of three, so that one odd stamp does not change it.
  [[nodiscard]] double period() const {
    return std::clamp(durations_[0], std::min(durations_[1], durations_[2]), std::max(durations_[1], durations_[2]));
  }

  std::array<double, 3> durations_{Interval().period, Interval().period, Interval().period};
  double last_ = -Interval().period;
  double last_stamp_ = 0;   ///< As it came.
  double before_leap_ = 0;  ///< Where the last step began if it was long, and else where it ended.
  int steady_sweeps_ = 0;
  bool had_stamp_ = false;
  bool has_period_ = false;
};

}  // namespace degen::detail
