#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>

#include "degen/core/se3.hpp"

namespace degen::detail {

/// What a sweep's pose rests on.
enum class Footing : std::uint8_t {
  nothing,  ///< It could not be matched.
  partly,   ///< Some directions are the prediction's.
  scene,    ///< The scene holds all six.
};

/// The gaps between sweeps, whose stamps may be missing or odd.
class SweepClock {
 public:
  /// The median of the last three gaps, so that one odd stamp does not change it.
  [[nodiscard]] double period() const {
    return std::clamp(gaps_[0], std::min(gaps_[1], gaps_[2]), std::max(gaps_[1], gaps_[2]));
  }

  /// Returns the seconds since the last sweep.
  double take(const std::optional<double>& time) {
    const bool timed = time && time_ && is_positive(*time - *time_);
    const double gap = timed ? *time - *time_ : period();
    time_ = time;
    if (timed && !has_gap_) gaps_ = {gap, gap, gap};
    has_gap_ = has_gap_ || timed;
    gaps_ = {gap, gaps_[0], gaps_[1]};
    return gap;
  }

 private:
  static constexpr double usual_period = 0.1;  ///< Seconds, where sweeps have no times.

  std::optional<double> time_;
  std::array<double, 3> gaps_{usual_period, usual_period, usual_period};
  bool has_gap_ = false;
};

/// Constant velocity. It either repeats the last step or scales it by time, whichever has lately done better: with
/// keyframes, which lie a distance apart, time is the worse guide.
class Coasting {
 public:
  /// Periods. Over a longer gap, or as much shorter a one, speed is no guide.
  static constexpr double longest = 4;

  [[nodiscard]] bool knows_velocity() const { return knows_velocity_; }

  /// The twist over the next `duration` seconds.
  Vector6d predict(double duration, double period) {
    const bool is_same_gap = is_last_step_ && std::abs(duration - duration_) < jitter * duration;
    by_time_ = is_same_gap ? pace_.step : Vector6d(std::min(duration, longest * period) * pace_.velocity);
    duration_ = duration;
    is_last_step_ = false;
    return lead_of_time_ >= 0 ? by_time_ : pace_.step;
  }

  void learn(const Vector6d& step, Footing footing) {
    is_last_step_ = footing == Footing::scene;
    if (is_last_step_) {
      lead_of_time_ = initial_lead + lead_kept * (lead_of_time_ - initial_lead) + movement_of(step - pace_.step) -
                      movement_of(step - by_time_);
    }
    const Pace latest{step, step / duration_};
    const double gain = knows_velocity_ ? mean_gain : 1;
    mean_.step += gain * (latest.step - mean_.step);
    mean_.velocity += gain * (latest.velocity - mean_.velocity);
    pace_ = is_last_step_ ? latest : mean_;
    knows_velocity_ = true;
  }

 private:
  static constexpr double mean_gain = 0.3;     ///< One step's noise would be carried all through a blind stretch.
  static constexpr double lead_kept = 0.98;    ///< From sweep to sweep: some fifty decide how to coast.
  static constexpr double jitter = 0.02;       ///< Of a period: stamps that differ less say nothing about the motion.
  static constexpr double initial_lead = 0.1;  ///< Metres. Until shown otherwise, time counts.

  struct Pace {
    Vector6d step = Vector6d::Zero();
    Vector6d velocity = Vector6d::Zero();
  };

  Pace pace_;
  Pace mean_;
  Vector6d by_time_ = Vector6d::Zero();
  double duration_ = 0;
  double lead_of_time_ = initial_lead;  ///< Metres by which time has lately done better.
  bool is_last_step_ = false;           ///< Whether `pace_` is the very last sweep's.
  bool knows_velocity_ = false;
};

}  // namespace degen::detail
