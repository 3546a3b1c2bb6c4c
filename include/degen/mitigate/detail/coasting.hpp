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

/// Constant velocity, by whichever rule has lately done better.
///
/// It either repeats a step or scales it by time: with keyframes, which lie a distance apart, time is the worse guide.
/// And it travels either as in the last step or as on average: a host that is struggling scatters about the true way,
/// and to repeat its step would start the next match twice as far off.
class Coasting {
 public:
  /// Periods. Over a longer gap, or as much shorter a one, speed is no guide.
  static constexpr double longest = 4;

  [[nodiscard]] bool knows_velocity() const { return knows_velocity_; }

  /// The twist over the next `duration` seconds.
  Vector6d predict(double duration, double period) {
    const bool is_same_gap = is_last_step_ && std::abs(duration - duration_) < jitter * duration;
    const double span = std::min(duration, longest * period);
    const bool scales = lead_of_time_ >= 0;
    by_time_ = is_same_gap ? pace_.step : Vector6d(span * pace_.velocity);
    Vector6d twist = scales ? by_time_ : pace_.step;
    repeated_travel_ = twist.tail<3>();
    average_travel_ = (scales ? Vector6d(span * average_.velocity) : average_.step).tail<3>();
    if (lead_of_average_ > clear_lead) twist.tail<3>() = average_travel_;
    duration_ = duration;
    is_last_step_ = false;
    return twist;
  }

  void learn(const Vector6d& step, Footing footing) {
    is_last_step_ = footing == Footing::scene;
    if (is_last_step_) score_rules(step);
    const Pace latest{step, step / duration_};
    recent_.approach(latest, knows_velocity_ ? recent_gain : 1);
    average_.approach(latest, knows_velocity_ ? average_gain : 1);
    pace_ = is_last_step_ ? latest : recent_;
    knows_velocity_ = true;
  }

 private:
  static constexpr double recent_gain = 0.3;    ///< One step's noise would be carried all through a blind stretch.
  static constexpr double average_gain = 0.15;  ///< A struggling host errs to one side for a few sweeps on end.
  static constexpr double lead_kept = 0.98;     ///< From sweep to sweep: some fifty decide whether time counts.
  static constexpr double jitter = 0.02;        ///< Of a period: stamps that differ less say nothing about the motion.
  static constexpr double initial_lead = 0.1;   ///< Metres. Until shown otherwise, time counts.
  static constexpr double lead_gain = 0.2;      ///< Some five sweeps decide on the average: a struggle starts at once.
  static constexpr double clear_lead = 0.03;    ///< Metres a sweep. A smaller gain helps no matcher.

  struct Pace {
    Vector6d step = Vector6d::Zero();
    Vector6d velocity = Vector6d::Zero();

    void approach(const Pace& other, double gain) {
      step += gain * (other.step - step);
      velocity += gain * (other.velocity - velocity);
    }
  };

  void score_rules(const Vector6d& step) {
    lead_of_time_ = initial_lead + lead_kept * (lead_of_time_ - initial_lead) + movement_of(step - pace_.step) -
                    movement_of(step - by_time_);
    const double lead = (step.tail<3>() - repeated_travel_).norm() - (step.tail<3>() - average_travel_).norm();
    lead_of_average_ += lead_gain * (lead - lead_of_average_);
  }

  Pace pace_;
  Pace recent_;
  Pace average_;
  Vector6d by_time_ = Vector6d::Zero();
  Eigen::Vector3d repeated_travel_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d average_travel_ = Eigen::Vector3d::Zero();
  double duration_ = 0;
  double lead_of_time_ = initial_lead;  ///< Metres by which time has lately done better.
  double lead_of_average_ = 0;          ///< Metres a sweep by which the average has.
  bool is_last_step_ = false;           ///< Whether `pace_` is the very last sweep's.
  bool knows_velocity_ = false;
};

}  // namespace degen::detail
