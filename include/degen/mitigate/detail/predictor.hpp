#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "degen/mitigate/detail/prior_calibration.hpp"
#include "degen/mitigate/prediction.hpp"

namespace degen::detail {

inline double distance_between(const Eigen::Isometry3d& a, const Eigen::Isometry3d& b) {
  return movement_of(se3_log(a.inverse() * b));
}

/// What a sweep's pose rests on.
enum class Footing : std::uint8_t {
  nothing,  ///< It could not be matched.
  partly,   ///< Some directions are the prediction's.
  scene,    ///< The scene holds all six.
};

/// Predicts each sweep's pose from a prior or from constant velocity, and learns from how it turned out.
class Predictor {
 public:
  explicit Predictor(bool calibrates) : calibrates_(calibrates) {}

  [[nodiscard]] const Eigen::Isometry3d& pose() const { return pose_; }
  [[nodiscard]] const Prediction& prediction() const { return prediction_; }
  [[nodiscard]] const PriorCalibration& calibration() const { return calibration_; }

  void move_to(const Eigen::Isometry3d& pose) { prediction_.last_pose = pose_ = orthonormalized(pose); }

  const Prediction& predict(const SweepInfo& info) {
    const double duration = take_time(info.time);
    const double coasting = std::min(duration, longest_coast * period());
    by_time_ = std::abs(duration - prediction_.duration) < jitter * duration && is_steady_
                   ? step_
                   : Vector6d(coasting * velocity_);
    const Eigen::Isometry3d by_velocity = se3_exp(lead_of_time_ >= 0 ? by_time_ : step_);
    prediction_ = {pose_, by_velocity, by_velocity, std::nullopt, duration, coasting < duration ? unknown : doubt_};
    const bool has_prior = info.prior && all_finite(*info.prior);
    if (has_prior && prior_) {
      const Eigen::Isometry3d claimed = prediction_.by_prior.emplace(orthonormalized(prior_->inverse() * *info.prior));
      prediction_.motion = calibrates_ ? calibration_.corrected(claimed, duration) : claimed;
    }
    prior_ = has_prior ? info.prior : std::nullopt;
    return prediction_;
  }

  /// The twist over one whole period that a sweep at this pose was taken under. The motion since the last sweep is half
  /// a sweep out of date, so half of its surprise is added.
  [[nodiscard]] Vector6d twist_during(const Eigen::Isometry3d& pose) const {
    const Vector6d latest = se3_log(pose_.inverse() * pose);
    return knows_velocity_ ? Vector6d(latest + (latest - se3_log(prediction_.motion)) / 2) : latest;
  }

  /// Holds the prior, or else a host's guess that another sensor has made, against the motion that the scene has shown.
  void calibrate(const Eigen::Isometry3d& guess, const Eigen::Isometry3d& motion) {
    const Eigen::Isometry3d claimed = prediction_.by_prior.value_or(pose_.inverse() * guess);
    calibration_.learn(claimed, prediction_.by_prior ? prediction_.motion : claimed, motion, prediction_.duration);
  }

  void learn(const Eigen::Isometry3d& pose, Footing footing) {
    const Eigen::Isometry3d motion = pose_.inverse() * pose;
    const double surprise = distance_between(prediction_.motion, motion);
    const double duration = prediction_.duration;
    pose_ = orthonormalized(pose);
    doubt_ = footing == Footing::nothing ? unknown : std::min(std::max(doubt_kept * doubt_, 2 * surprise), unknown);
    is_steady_ = false;
    const bool is_odd_stamp = duration < period() / longest_coast;
    if ((footing != Footing::nothing || prediction_.by_prior) && !is_odd_stamp)
      learn_velocity(motion, duration, footing);
  }

 private:
  void learn_velocity(const Eigen::Isometry3d& motion, double duration, Footing footing) {
    const Vector6d step = se3_log(motion);
    if (footing == Footing::scene)
      lead_of_time_ = initial_lead + lead_kept * (lead_of_time_ - initial_lead) + movement_of(step - step_) -
                      movement_of(step - by_time_);
    const double gain = knows_velocity_ ? velocity_gain : 1;
    mean_step_ += gain * (step - mean_step_);
    mean_velocity_ += gain * (step / duration - mean_velocity_);
    step_ = footing == Footing::scene ? step : mean_step_;
    velocity_ = footing == Footing::scene ? Vector6d(step / duration) : mean_velocity_;
    knows_velocity_ = true;
    is_steady_ = footing == Footing::scene;
  }

  static constexpr double usual_period = 0.1;  ///< Seconds, where sweeps have no times.
  static constexpr double longest_coast =
      4;  ///< Periods. Over a longer gap, or as much shorter a one, speed is no guide.
  static constexpr double velocity_gain = 0.3;  ///< One step's noise would be carried all through a blind stretch.
  static constexpr double lead_kept = 0.98;     ///< From sweep to sweep: some fifty decide how to coast.
  static constexpr double jitter = 0.02;        ///< Of a period: stamps that differ less say nothing about the motion.
  static constexpr double doubt_kept = 0.75;    ///< From sweep to sweep: a jolt is forgotten within a second.
  static constexpr double initial_lead = 0.1;   ///< Metres. Until shown otherwise, time counts.
  static constexpr double unknown = 1.5;        ///< Metres of doubt, when there is nothing to go by.

  /// The median of the last three gaps, so that one odd stamp does not change it.
  [[nodiscard]] double period() const {
    return std::clamp(gaps_[0], std::min(gaps_[1], gaps_[2]), std::max(gaps_[1], gaps_[2]));
  }

  /// Returns the seconds since the last sweep.
  double take_time(const std::optional<double>& time) {
    const bool timed = time && time_ && is_positive(*time - *time_);
    const double gap = timed ? *time - *time_ : period();
    time_ = time;
    if (timed && !has_gap_) gaps_ = {gap, gap, gap};
    has_gap_ = has_gap_ || timed;
    gaps_ = {gap, gaps_[0], gaps_[1]};
    return gap;
  }

  bool calibrates_;
  PriorCalibration calibration_;
  Prediction prediction_;
  Eigen::Isometry3d pose_ = Eigen::Isometry3d::Identity();
  Vector6d velocity_ = Vector6d::Zero();
  Vector6d mean_velocity_ = Vector6d::Zero();
  Vector6d step_ = Vector6d::Zero();
  Vector6d mean_step_ = Vector6d::Zero();
  Vector6d by_time_ = Vector6d::Zero();
  /// Metres by which velocity times time has lately done better than repeating the last step. With keyframes, which
  /// lie a distance apart, it does worse.
  double lead_of_time_ = initial_lead;
  std::optional<Eigen::Isometry3d> prior_;
  std::optional<double> time_;
  std::array<double, 3> gaps_{usual_period, usual_period, usual_period};
  double doubt_ = unknown;
  bool is_steady_ = false;  ///< Whether `step_` is the very last one.
  bool has_gap_ = false;
  bool knows_velocity_ = false;
};

}  // namespace degen::detail
