#pragma once

#include <optional>

#include "degen/mitigate/detail/coasting.hpp"
#include "degen/mitigate/imu_filter.hpp"
#include "degen/mitigate/prediction.hpp"

namespace degen::detail {

/// An IMU's filter, and how far it has earned the right to predict.
class ImuAid {
 public:
  explicit ImuAid(const ImuOptions& options) : filter_(options) {}

  [[nodiscard]] ImuFilter& filter() { return filter_; }
  [[nodiscard]] const ImuFilter& filter() const { return filter_; }

  /// False while it does far worse than constant velocity: it is then wrongly mounted, timed or scaled.
  [[nodiscard]] bool is_sound() const { return excess_ < excess_slack; }

  /// Goes on to a prediction's time. With `adds`, the last prediction was dropped, and its motion counts too.
  void advance(const Prediction& prediction, bool adds) {
    const Eigen::Vector3d velocity = prediction.by_velocity.translation() / prediction.duration;
    const std::optional<Eigen::Isometry3d> before = adds ? motion_ : Eigen::Isometry3d::Identity();
    const std::optional<Eigen::Isometry3d> step =
        prediction.time ? filter_.advance(*prediction.time, velocity) : std::nullopt;
    motion_ = before && step ? std::optional(*before * *step) : std::nullopt;
    if (!step && prediction.duration > enough_proof) proof_ = 0;
  }

  void improve(Prediction& prediction) const {
    if (!motion_ || !is_sound()) return;
    prediction.motion.linear() = prediction.by_imu.emplace(*motion_).linear();
    if (!knows_gravity()) return;
    prediction.motion = *motion_;
    prediction.covariance = filter_.covariance();
  }

  /// Until it knows gravity, the filter follows the pose along free directions too.
  void measure(const Eigen::Isometry3d& pose, const Uncertainty& uncertainty) {
    if (knows_gravity()) return filter_.correct(pose, uncertainty);
    const Matrix6d information = uncertainty.information + variances_of(0, 1 / unproven_shift);
    filter_.correct(pose, {information.inverse(), information});
  }

  /// Takes the motion that was found.
  void learn(const Prediction& prediction, const Eigen::Isometry3d& found, Footing footing) {
    if (footing == Footing::nothing || !motion_) return;
    const double error = distance_between(*motion_, found);
    const bool rests = so3_log(motion_->linear()).norm() < resting_rate * prediction.duration && error < resting_shift;
    proof_ += footing == Footing::scene || rests ? prediction.duration : 0;
    excess_ += excess_gain * (error - worse * distance_between(prediction.by_velocity, found) - excess_);
  }

 private:
  static constexpr double worse = 2;              ///< Times the error of constant velocity,
  static constexpr double excess_slack = 0.02;    ///< and these metres more.
  static constexpr double excess_gain = 0.1;      ///< From sweep to sweep.
  static constexpr double enough_proof = 1;       ///< Seconds in which the scene held the pose, or the IMU lay still:
  static constexpr double resting_rate = 0.02;    ///< under these radians a second,
  static constexpr double resting_shift = 0.02;   ///< and within these metres of the pose.
  static constexpr double unproven_shift = 0.02;  ///< Metres that constant velocity is taken to be off by until then.

  /// A steady acceleration feels the same.
  [[nodiscard]] bool knows_gravity() const { return proof_ >= enough_proof; }

  ImuFilter filter_;
  std::optional<Eigen::Isometry3d> motion_;  ///< Since the last sweep.
  double excess_ = 0;
  double proof_ = 0;
};

}  // namespace degen::detail
