#pragma once

#include <algorithm>

#include <optional>

#include "degen/mitigate/detail/coasting.hpp"
#include "degen/mitigate/detail/prior_calibration.hpp"
#include "degen/mitigate/prediction.hpp"

namespace degen::detail {

inline double distance_between(const Eigen::Isometry3d& a, const Eigen::Isometry3d& b) {
  return movement_of(se3_log(a.inverse() * b));
}

/// Predicts each sweep's pose from a prior or from constant velocity, and learns from how it turned out.
class Predictor {
 public:
  explicit Predictor(bool calibrates) : calibrates_(calibrates) {}

  [[nodiscard]] const Eigen::Isometry3d& pose() const { return pose_; }
  [[nodiscard]] const Prediction& prediction() const { return prediction_; }
  [[nodiscard]] const PriorCalibration& calibration() const { return calibration_; }

  void move_to(const Eigen::Isometry3d& pose) { prediction_.last_pose = pose_ = orthonormalized(pose); }

  const Prediction& predict(const SweepInfo& info) {
    const double duration = clock_.take(info.time);
    const Eigen::Isometry3d by_velocity = se3_exp(coasting_.predict(duration, clock_.period()));
    const bool is_long_gap = duration > Coasting::longest * clock_.period();
    prediction_ = {pose_, by_velocity, by_velocity, std::nullopt, duration, is_long_gap ? unknown : doubt_};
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
    return coasting_.knows_velocity() ? Vector6d(latest + (latest - se3_log(prediction_.motion)) / 2) : latest;
  }

  /// Holds the prior, or else a host's guess that another sensor has made, against the motion that the scene has shown.
  void calibrate(const Eigen::Isometry3d& guess, const Eigen::Isometry3d& motion) {
    const Eigen::Isometry3d claimed = prediction_.by_prior.value_or(pose_.inverse() * guess);
    calibration_.learn(claimed, prediction_.by_prior ? prediction_.motion : claimed, motion, prediction_.duration);
  }

  void learn(const Eigen::Isometry3d& pose, Footing footing) {
    const Eigen::Isometry3d motion = pose_.inverse() * pose;
    const double surprise = distance_between(prediction_.motion, motion);

    pose_ = orthonormalized(pose);
    doubt_ = footing == Footing::nothing ? unknown : std::min(std::max(doubt_kept * doubt_, 2 * surprise), unknown);
    const bool is_odd_stamp = prediction_.duration < clock_.period() / Coasting::longest;
    if ((footing != Footing::nothing || prediction_.by_prior) && !is_odd_stamp)
      coasting_.learn(se3_log(motion), footing);
  }

 private:
  static constexpr double doubt_kept = 0.75;  ///< From sweep to sweep: a jolt is forgotten within a second.
  static constexpr double unknown = 1.5;      ///< Metres of doubt, when there is nothing to go by.

  bool calibrates_;
  SweepClock clock_;
  Coasting coasting_;
  PriorCalibration calibration_;
  Prediction prediction_;
  Eigen::Isometry3d pose_ = Eigen::Isometry3d::Identity();
  std::optional<Eigen::Isometry3d> prior_;
  double doubt_ = unknown;
};

}  // namespace degen::detail
