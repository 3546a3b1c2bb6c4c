#pragma once

#include <algorithm>
#include <optional>

#include "degen/geometry/deskew.hpp"
#include "degen/mitigate/detail/imu_aid.hpp"
#include "degen/mitigate/detail/prior_calibration.hpp"

namespace degen::detail {

/// Predicts each sweep's pose from a prior, an IMU or constant velocity, and learns from how it turned out.
class Predictor {
 public:
  Predictor(bool calibrates, const ImuOptions& imu) : calibrates_(calibrates), imu_(imu) {}

  [[nodiscard]] const Eigen::Isometry3d& pose() const { return pose_; }
  [[nodiscard]] const Prediction& prediction() const { return prediction_; }
  [[nodiscard]] const PriorCalibration& calibration() const { return calibration_; }

  [[nodiscard]] const ImuFilter& imu() const { return imu_.filter(); }

  void add_imu(const ImuSample& sample) { imu_.filter().add(sample); }

  void move_to(const Eigen::Isometry3d& pose) {
    prediction_.last_pose = pose_ = orthonormalized(pose);
    imu_.filter().relocate(pose_);
  }

  /// The first sweep's pose shows no motion.
  void start_at(const Eigen::Isometry3d& pose) {
    move_to(pose);
    close_sweep();
  }

  /// Always from the last sweep that was learnt from, so a prediction may be repeated or dropped.
  const Prediction& predict(const SweepInfo& info) {
    const bool is_same_time = is_open_ && info.time == prediction_.time;
    clock_ = closed_.clock;
    coasting_ = closed_.coasting;
    const double duration = clock_.take(info.time);
    prediction_ = {};
    prediction_.last_pose = pose_;
    prediction_.time = info.time;
    prediction_.duration = duration;
    prediction_.doubt = duration > Coasting::longest * clock_.period() ? unknown : doubt_;
    prediction_.motion = prediction_.by_velocity = se3_exp(coasting_.predict(duration, clock_.period()));
    if (!is_same_time) imu_.advance(prediction_, is_open_);
    imu_.improve(prediction_);
    predict_by_prior(info.prior);
    is_open_ = true;
    return prediction_;
  }

  /// The way of a sweep at this pose, which took a share of the time since the last.
  [[nodiscard]] SweepPath path_of(const Eigen::Isometry3d& pose, double share) const {
    const Vector6d latest = se3_log(pose_.inverse() * pose);
    const Vector6d surprise = latest - se3_log(prediction_.motion);
    SweepPath path;
    bool by_imu = prediction_.time && imu_.is_sound();
    for (int knot = 0; by_imu && knot <= SweepPath::steps; ++knot) {
      const double part = share * SweepPath::share_at(knot);
      const std::optional<Eigen::Isometry3d> motion = imu().motion_over(part * prediction_.duration);
      by_imu = motion.has_value();
      if (motion) path.twists[knot] = se3_log(*motion) + part * make_twist({0, 0, 0}, surprise.tail<3>());
    }
    // The motion since the last sweep is half a sweep out of date, so half of its surprise is added.
    const Vector6d twist = coasting_.knows_velocity() ? Vector6d(latest + surprise / 2) : latest;
    for (int knot = 0; !by_imu && knot <= SweepPath::steps; ++knot)
      path.twists[knot] = share * SweepPath::share_at(knot) * twist;
    return path;
  }

  void measure(const Eigen::Isometry3d& pose, const Uncertainty& uncertainty) { imu_.measure(pose, uncertainty); }

  /// Holds the prior, or else a host's guess that another sensor has made, against the motion that the scene has shown.
  void calibrate(const Eigen::Isometry3d& guess, const Eigen::Isometry3d& motion) {
    const Eigen::Isometry3d claimed = prediction_.by_prior.value_or(pose_.inverse() * guess);
    calibration_.learn(claimed, prediction_.by_prior ? prediction_.motion : claimed, motion, prediction_.duration);
  }

  void learn(const Eigen::Isometry3d& pose, Footing footing) {
    const Eigen::Isometry3d motion = pose_.inverse() * pose;
    const double surprise = distance_between(prediction_.motion, motion);
    imu_.learn(prediction_, motion, footing);
    pose_ = orthonormalized(pose);
    doubt_ = footing == Footing::nothing ? unknown : std::min(std::max(doubt_kept * doubt_, 2 * surprise), unknown);
    const bool is_odd_stamp = prediction_.duration < clock_.period() / Coasting::longest;
    if ((footing != Footing::nothing || prediction_.by_prior || prediction_.by_imu) && !is_odd_stamp)
      coasting_.learn(se3_log(motion), footing);
    close_sweep();
  }

 private:
  static constexpr double doubt_kept = 0.75;  ///< From sweep to sweep: a jolt is forgotten within a second.
  static constexpr double unknown = 1.5;      ///< Metres of doubt, when there is nothing to go by.

  void close_sweep() {
    closed_ = {clock_, coasting_, prior_};
    is_open_ = false;
  }

  /// Wheels measure distance better than an IMU does, and turns worse.
  void predict_by_prior(const std::optional<Eigen::Isometry3d>& prior) {
    const bool has_prior = prior && all_finite(*prior);
    if (has_prior && closed_.prior) {
      const Eigen::Isometry3d claimed =
          prediction_.by_prior.emplace(orthonormalized(closed_.prior->inverse() * *prior));
      prediction_.motion = calibrates_ ? calibration_.corrected(claimed, prediction_.duration) : claimed;
      if (prediction_.by_imu) prediction_.motion.linear() = prediction_.by_imu->linear();
    }
    prior_ = has_prior ? prior : std::nullopt;
  }

  /// As the last sweep left them.
  struct Closed {
    SweepClock clock;
    Coasting coasting;
    std::optional<Eigen::Isometry3d> prior;
  };

  bool calibrates_;
  Closed closed_;
  bool is_open_ = false;  ///< A prediction has been made since.
  ImuAid imu_;
  SweepClock clock_;
  Coasting coasting_;
  PriorCalibration calibration_;
  Prediction prediction_;
  Eigen::Isometry3d pose_ = Eigen::Isometry3d::Identity();
  std::optional<Eigen::Isometry3d> prior_;
  double doubt_ = unknown;
};

}  // namespace degen::detail
