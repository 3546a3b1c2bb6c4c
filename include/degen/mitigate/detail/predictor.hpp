#pragma once

#include <algorithm>

#include <optional>

#include "degen/geometry/deskew.hpp"
#include "degen/mitigate/detail/coasting.hpp"
#include "degen/mitigate/detail/prior_calibration.hpp"
#include "degen/mitigate/imu_filter.hpp"
#include "degen/mitigate/prediction.hpp"

namespace degen::detail {

inline double distance_between(const Eigen::Isometry3d& a, const Eigen::Isometry3d& b) {
  return movement_of(se3_log(a.inverse() * b));
}

/// Predicts each sweep's pose from a prior, an IMU or constant velocity, and learns from how it turned out.
class Predictor {
 public:
  Predictor(bool calibrates, const ImuOptions& imu) : calibrates_(calibrates), imu_(imu) {}

  [[nodiscard]] const Eigen::Isometry3d& pose() const { return pose_; }
  [[nodiscard]] const Prediction& prediction() const { return prediction_; }
  [[nodiscard]] const PriorCalibration& calibration() const { return calibration_; }

  [[nodiscard]] const ImuFilter& imu() const { return imu_; }

  void add_imu(const ImuSample& sample) { imu_.add(sample); }

  void move_to(const Eigen::Isometry3d& pose) {
    prediction_.last_pose = pose_ = orthonormalized(pose);
    imu_.relocate(pose_);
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
    if (!is_same_time) advance_imu();
    predict_by_imu();
    predict_by_prior(info.prior);
    is_open_ = true;
    return prediction_;
  }

  /// The way of a sweep at this pose, which took a share of the time since the last.
  [[nodiscard]] SweepPath path_of(const Eigen::Isometry3d& pose, double share) const {
    const Vector6d latest = se3_log(pose_.inverse() * pose);
    const Vector6d surprise = latest - se3_log(prediction_.motion);
    SweepPath path;
    bool by_imu = prediction_.time && trusts_imu();
    for (int knot = 0; by_imu && knot <= SweepPath::steps; ++knot) {
      const double part = share * SweepPath::share_at(knot);
      const std::optional<Eigen::Isometry3d> motion = imu_.motion_over(part * prediction_.duration);
      by_imu = motion.has_value();
      if (motion) path.twists[knot] = se3_log(*motion) + part * make_twist({0, 0, 0}, surprise.tail<3>());
    }
    // The motion since the last sweep is half a sweep out of date, so half of its surprise is added.
    const Vector6d twist = coasting_.knows_velocity() ? Vector6d(latest + surprise / 2) : latest;
    for (int knot = 0; !by_imu && knot <= SweepPath::steps; ++knot)
      path.twists[knot] = share * SweepPath::share_at(knot) * twist;
    return path;
  }

  /// Corrects the IMU's filter. Until it has told gravity from acceleration, it follows the pose along free directions
  /// too.
  void measure(const Eigen::Isometry3d& pose, const Uncertainty& uncertainty) {
    if (imu_proof_ >= enough_proof) return imu_.correct(pose, uncertainty);
    const Matrix6d information = uncertainty.information + variances_of(0, 1 / unproven_shift);
    imu_.correct(pose, {information.inverse(), information});
  }

  /// Holds the prior, or else a host's guess that another sensor has made, against the motion that the scene has shown.
  void calibrate(const Eigen::Isometry3d& guess, const Eigen::Isometry3d& motion) {
    const Eigen::Isometry3d claimed = prediction_.by_prior.value_or(pose_.inverse() * guess);
    calibration_.learn(claimed, prediction_.by_prior ? prediction_.motion : claimed, motion, prediction_.duration);
  }

  void learn(const Eigen::Isometry3d& pose, Footing footing) {
    const Eigen::Isometry3d motion = pose_.inverse() * pose;
    const double surprise = distance_between(prediction_.motion, motion);

    if (footing != Footing::nothing && by_imu_) {
      const bool rests = so3_log(by_imu_->linear()).norm() < resting_rate * prediction_.duration &&
                         distance_between(*by_imu_, motion) < resting_shift;
      imu_proof_ += footing == Footing::scene || rests ? prediction_.duration : 0;
      imu_excess_ += excess_gain * (distance_between(*by_imu_, motion) -
                                    worse * distance_between(prediction_.by_velocity, motion) - imu_excess_);
    }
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

  static constexpr double worse = 2;            ///< An IMU that errs this many times as much as constant velocity,
  static constexpr double excess_slack = 0.02;  ///< and these metres more, is wrongly mounted, timed or scaled.
  static constexpr double excess_gain = 0.1;    ///< From sweep to sweep.

  static constexpr double enough_proof = 1;       ///< Seconds in which the scene held the pose, or the IMU lay still:
  static constexpr double resting_rate = 0.02;    ///< under these radians a second,
  static constexpr double resting_shift = 0.02;   ///< and within these metres of the pose.
  static constexpr double unproven_shift = 0.02;  ///< Metres that constant velocity is then taken to be off by.

  [[nodiscard]] bool trusts_imu() const { return imu_excess_ < excess_slack; }

  void close_sweep() {
    closed_ = {clock_, coasting_, prior_};
    is_open_ = false;
  }

  void advance_imu() {
    const Eigen::Vector3d velocity = prediction_.by_velocity.translation() / prediction_.duration;
    const std::optional<Eigen::Isometry3d> before = is_open_ ? by_imu_ : Eigen::Isometry3d::Identity();
    const std::optional<Eigen::Isometry3d> step =
        prediction_.time ? imu_.advance(*prediction_.time, velocity) : std::nullopt;
    by_imu_ = before && step ? std::optional(*before * *step) : std::nullopt;
  }

  void predict_by_imu() {
    if (!by_imu_ || !trusts_imu()) return;
    prediction_.motion = prediction_.by_imu.emplace(*by_imu_);
    if (imu_proof_ < enough_proof) prediction_.motion.translation() = prediction_.by_velocity.translation();
    if (imu_proof_ >= enough_proof) prediction_.covariance = imu_.covariance();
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
  ImuFilter imu_;
  std::optional<Eigen::Isometry3d> by_imu_;  ///< Trusted or not.
  double imu_excess_ = 0;
  double imu_proof_ = 0;
  SweepClock clock_;
  Coasting coasting_;
  PriorCalibration calibration_;
  Prediction prediction_;
  Eigen::Isometry3d pose_ = Eigen::Isometry3d::Identity();
  std::optional<Eigen::Isometry3d> prior_;
  double doubt_ = unknown;
};

}  // namespace degen::detail
