#pragma once

#include <algorithm>
#include <optional>

#include "degen/registration/detail/prior_calibration.hpp"
#include "degen/registration/fusion.hpp"
#include "degen/registration/sweep_info.hpp"

namespace degen::detail {

inline double distance_between(const Eigen::Isometry3d& a, const Eigen::Isometry3d& b) {
  return movement_of(se3_log(a.inverse() * b));
}

/// Predicts each sweep's pose from a prior or from constant velocity, and learns from how it turned out.
class Predictor {
 public:
  Predictor(bool calibrates, double most_doubt) : calibrates_(calibrates), most_doubt_(most_doubt) {}

  [[nodiscard]] const Eigen::Isometry3d& pose() const { return pose_; }
  [[nodiscard]] const Vector6d& velocity() const { return velocity_; }

  Prediction predict(const SweepInfo& info) {
    if (info.time && time_ && is_positive(*info.time - *time_)) duration_ = *info.time - *time_;
    const Eigen::Isometry3d coasting = se3_exp(duration_ * velocity_);
    Prediction prediction{pose_, coasting, coasting, std::nullopt, duration_, doubt_};
    const bool has_prior = info.prior && all_finite(*info.prior);
    if (has_prior && prior_) {
      prediction.by_prior = orthonormalized(prior_->inverse() * *info.prior);
      prediction.motion = calibration_.corrected(*prediction.by_prior, duration_);
    }
    time_ = info.time;
    prior_ = has_prior ? info.prior : std::nullopt;
    return prediction;
  }

  void learn(const Prediction& prediction, const Registration& result) {
    const Eigen::Isometry3d motion = pose_.inverse() * result.pose;
    pose_ = orthonormalized(result.pose);
    velocity_ = se3_log(motion) / duration_;
    mean_velocity_ += (has_matched_ ? velocity_gain : 1) * (velocity_ - mean_velocity_);
    if (result.report.degenerate()) velocity_ = mean_velocity_;
    if (result.status != Status::ok) {
      doubt_ = most_doubt_;
      return;
    }
    has_matched_ = true;
    doubt_ = std::min(std::max(doubt_kept * doubt_, 2 * distance_between(prediction.pose(), pose_)), most_doubt_);
    if (calibrates_ && prediction.by_prior) calibration_.learn(*prediction.by_prior, motion, duration_, result.report);
  }

 private:
  static constexpr double usual_period = 0.1;   ///< Seconds, where sweeps have no times.
  static constexpr double velocity_gain = 0.3;  ///< One step's noise would be carried all through a blind stretch.
  static constexpr double doubt_kept = 0.75;    ///< From sweep to sweep: a jolt is forgotten within a second.

  bool calibrates_;
  double most_doubt_;
  PriorCalibration calibration_;
  Eigen::Isometry3d pose_ = Eigen::Isometry3d::Identity();
  Vector6d velocity_ = Vector6d::Zero();
  Vector6d mean_velocity_ = Vector6d::Zero();
  std::optional<Eigen::Isometry3d> prior_;
  std::optional<double> time_;
  double duration_ = usual_period;
  double doubt_ = most_doubt_;
  bool has_matched_ = false;
};

}  // namespace degen::detail
