#pragma once

#include <algorithm>

#include "degen/core/types.hpp"

namespace degen::detail {

/// What a step leaves undecided.
struct StepDoubts {
  double duration = 0;    ///< Seconds.
  double speed = 0;       ///< Metres a second.
  bool is_blind = false;  ///< The scene leaves a direction free.
  bool coasts = false;    ///< Nothing but constant velocity, or one object that rides along, holds a direction.
  double by_prior = 0;    ///< Metres of it that rest on the prior alone.
  double by_texture = 0;  ///< Metres of it that rest on paint or relief.
  double disputed = 0;    ///< Metres by which two sources disagree, where nothing decides.
  double jolt = 0;        ///< Metres a second by which the scene has changed the speed, against an IMU.
  Eigen::Vector3d leap = Eigen::Vector3d::Zero();  ///< Metres a second by which the prior's speed has changed at once.
};

/// The faults that last from sweep to sweep, and that the filter's white noise therefore does not cover. Each is a
/// hypothesis whose way parts from ours; one is taken to act at a time.
class LastingFaults {
 public:
  explicit LastingFaults(double prior_slip) : prior_slip_(prior_slip) {}

  /// The prior and the IMU disagree by this speed, and either may be right until the stretch ends.
  void dispute(double speed) { disputed_speed_ = std::max(disputed_speed_, speed); }

  /// The metres by which the farthest hypothesis parts from the estimate in a step.
  double separation(const StepDoubts& step) {
    // Wheels that grip again undo their leap.
    const bool is_undone = (leaps_ + step.leap).norm() < step.leap.norm() / 2;
    leaps_ = step.is_blind && !is_undone ? Eigen::Vector3d(leaps_ + step.leap) : Eigen::Vector3d::Zero();
    held_for_ = step.is_blind ? 0 : held_for_ + step.duration;
    // One sweep that seems to hold, among many that do not, may only have confirmed the guess.
    const bool may_still_coast = !step.is_blind && held_for_ < settling;
    if (step.coasts) coasted_ += step.duration;
    if (!step.coasts && !may_still_coast) coasted_ = 0;
    jolts_ = held_for_ < settling ? jolts_ + step.jolt : step.jolt;
    if (!step.is_blind) disputed_speed_ = 0;
    const double acceleration =
        std::clamp(agility * (step.speed - walking_pace), least_acceleration, most_acceleration);
    const double speed_change = step.coasts ? acceleration * std::min(coasted_, longest_manoeuvre) : 0;
    return std::max(
        {std::max({speed_change, leaps_.norm(), disputed_speed_, held_for_ < settling ? jolts_ : 0}) * step.duration,
         prior_slip_ * step.by_prior, texture_slip * step.by_texture, step.disputed});
  }

 private:
  static constexpr double least_acceleration = 0.5;  ///< Metres a second squared: of a robot that keeps speeding up.
  static constexpr double most_acceleration = 2;     ///< Metres a second squared: of a car.
  static constexpr double walking_pace = 1;          ///< Metres a second.
  static constexpr double agility = 0.45;         ///< A second: what goes faster than that changes its speed the more.
  static constexpr double longest_manoeuvre = 4;  ///< Seconds. By then it has reached its new speed.
  static constexpr double settling = 1.5;         ///< Seconds for which the scene must hold, to undo a false speed.
  static constexpr double texture_slip = 0.015;   ///< Of the way: a fit to faint marks lags by this much.

  double prior_slip_;
  double coasted_ = 0;          ///< Seconds.
  double held_for_ = settling;  ///< Seconds.
  double jolts_ = 0;
  double disputed_speed_ = 0;
  Eigen::Vector3d leaps_ = Eigen::Vector3d::Zero();
};

}  // namespace degen::detail
