#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "degen/geometry/detail/extrusion.hpp"
#include "degen/mitigate/detail/error_bound.hpp"
#include "degen/mitigate/detail/expectation.hpp"
#include "degen/mitigate/detail/imu_source.hpp"
#include "degen/mitigate/detail/prior_source.hpp"
#include "degen/mitigate/detail/scene_fix.hpp"
#include "degen/mitigate/prediction.hpp"

namespace degen::detail {

/// One Kalman filter over the sensor's motion, in which every source is a measurement of the step with a variance.
///
/// A step opens unknown. The prediction is what the aids make of it. Once the scene has spoken, the step is solved
/// again in the order of trust: the scene, the gyro, the accelerometer, the prior, constant velocity. Each aid must
/// pass the gate against those before it.
template <class = void>
class Estimator {
 public:
  Estimator(const ImuOptions& imu, bool calibrates_prior) : imu_(imu), calibrates_prior_(calibrates_prior) {
    VelocityModel<>::initialize(closed_);
    PriorSource<>::initialize(closed_);
  }

  /// For a 2D scanner: the poses that the filter makes stay in the plane of the last.
  void keep_in_plane() { is_planar_ = true; }

  /// For a published pipeline, whose matcher may slide: that must not count against the prior.
  void take_prior_as_it_comes() { gates_prior_ = false; }

  void add_imu(const ImuSample& sample) {
    imu_.add(sample);
    has_timed_aid_ = true;
  }

  void add_prior(double time, const Eigen::Isometry3d& pose) {
    prior_.add(time, pose);
    has_timed_aid_ = true;
  }

  /// One sweep may lack its time. If all do, the aids can never be used.
  void require_time(const std::optional<double>& time) const {
    require(time || !has_timed_aid_ || has_had_time_,
            "degen: add_imu and add_prior need each sweep's time: give SweepInfo::time, on their clock");
  }

  /// The last one that was handed out.
  [[nodiscard]] const Eigen::Isometry3d& pose() const { return pose_; }
  [[nodiscard]] const Prediction& prediction() const { return prediction_; }
  [[nodiscard]] const Interval& interval() const { return interval_; }
  [[nodiscard]] const ImuSource<>& imu() const { return imu_; }
  [[nodiscard]] const PriorSource<>& prior() const { return prior_; }
  [[nodiscard]] double error_bound() const { return bound_.metres(); }
  [[nodiscard]] bool is_aided() const { return prior_.claim() || imu_.step() != nullptr; }
  [[nodiscard]] bool is_measured() const { return uses_prior_ || uses_forces_; }
  [[nodiscard]] bool has_pose() const { return has_pose_; }
  [[nodiscard]] bool is_first_step() const { return is_first_step_; }
  [[nodiscard]] bool is_open() const { return is_open_; }

  /// As predicted while a step is open, and else as corrected.
  [[nodiscard]] const Belief& belief() const { return is_open_ ? predicted_ : closed_; }
  [[nodiscard]] const ImuState& imu_state() const { return imu_state_; }

  [[nodiscard]] Calibration calibration() const {
    Calibration calibration;
    if (imu_.has_started() && !imu_.is_left_out()) imu_.calibration().report(closed_, calibration);
    prior_.report(closed_, calibration);
    return calibration;
  }

  /// The aids' part of it.
  void report(Health& health) const {
    prior_.report(closed_, health);
    if (!is_first_step_ || imu_.step() != nullptr) imu_.report(closed_, health);
  }

  void relocate(const Eigen::Isometry3d& pose) { prediction_.last_pose = pose_ = orthonormalized(pose); }

  /// Always from the last step that was closed, so a prediction may be repeated or dropped.
  const Prediction& predict(const std::optional<double>& time, const std::optional<Eigen::Isometry3d>& prior) {
    open_clock_ = clock_;
    interval_ = open_clock_.take(time);
    has_time_ = time && is_finite(*time);
    has_had_time_ = has_had_time_ || time;
    velocity_.open(interval_);
    const Vector6d steady = velocity_.expected_step(closed_);
    if (has_time_ && !has_pose_) imu_.start(closed_, interval_.end, closed_.part<3>(Part::velocity));
    if (!imu_.has_started() && interval_.is_timed)
      imu_.start(closed_, interval_.start(), steady.tail<3>() / interval_.duration);
    opened_ = closed_;
    opened_.mean.segment<6>(Part::step) = steady;
    opened_.reset(Part::step, 3, unknown_turn);
    opened_.reset(Part::step + 3, 3, unknown_shift);
    imu_.open(opened_, interval_);
    prior_.open(interval_, prior, has_time_);
    prediction_ = {};
    prediction_.last_pose = pose_;
    prediction_.time = time;
    prediction_.duration = interval_.duration;
    prediction_.by_velocity = se3_exp(steady);
    is_open_ = true;
    combine_aids();
    prediction_.by_prior = prior_.claim();
    return prediction_;
  }

  /// Where no prior is given, takes a caller's own measured guess for one.
  void take_measured_guess(const Eigen::Isometry3d& guess) {
    if (prediction_.by_prior || !has_pose_) return;
    prior_.claim(orthonormalized(pose_.inverse() * guess));
    const Prediction ours = prediction_;
    combine_aids();
    prediction_ = ours;
  }

  [[nodiscard]] Expectation expectation(const Eigen::Isometry3d& guess) const {
    Expectation expected{pose_, guess, estimate_in(predicted_),
                         predicted_.covariance(pose_rows(predicted_.part<6>(Part::step))),
                         velocity_.most_change(opened_, Vector6d::Zero())};
    expected.is_measured = is_measured();
    expected.is_proven = uses_forces_ || (uses_prior_ && prior_.is_proven());
    expected.can_stand_in = is_measured() || velocity_.is_calm();
    expected.reach = std::clamp(is_measured() ? 3 * shift_deviation(expected.covariance) : 1.5 * prediction_.doubt,
                                least_reach, most_doubt);
    if (!uses_forces_) return expected;
    StateVector rise = StateVector::Zero();
    rise.segment<3>(Part::velocity) = expected.up = -imu_state_.gravity.normalized();
    expected.sure_rise = std::abs(expected.up.dot(imu_state_.velocity)) - 3 * std::sqrt(opened_.variance(rise));
    return expected;
  }

  /// Whether the guess is the filter's own, so that the filter may improve on it.
  [[nodiscard]] bool has_made(const Eigen::Isometry3d& guess) const {
    return (calibrates_prior_ || !uses_prior_) && distance_between(prediction_.pose(), guess) < untouched;
  }

  [[nodiscard]] std::optional<Eigen::Isometry3d> motion_by_imu(double seconds) const {
    return imu_.motion_over(belief(), imu_state_, interval_.end, seconds);
  }

  /// Closes the step by what the scene says, and returns the pose to hand out: the fix's own, to the last bit, where
  /// the matcher's answer stands in all six directions.
  Eigen::Isometry3d update(const SceneFix& fix) {
    if (!has_pose_) {
      start_at(fix.pose);
      has_pose_ = fix.count(Support::none) < 6;  // The run begins with the first sweep that shows anything.
      return fix.pose;
    }
    const bool is_held = fix.count(Support::none) == 0 && fix.count(Support::unconfirmed) < 6 && !fix.slides;
    Belief belief = solve(fix, is_held);
    Eigen::Isometry3d pose = fix.pose;
    const int free = fix.stays_along_free ? 0 : fix.count(Support::none);
    if (free + fix.count(Support::votes) > 0) {
      const Matrix6d ours = fix.projector(Support::votes) + std::min(free, 1) * fix.projector(Support::none);
      pose = orthonormalized(pose * se3_exp(ours * se3_log(pose.inverse() * estimate_in(belief))));
    }
    if (is_planar_ && free + fix.count(Support::votes) > 0) pose = in_plane_of(pose_, pose);
    if (fix.slides && !is_measured()) bound_.add_unknown(movement_of(se3_log(prediction_.pose().inverse() * pose)));
    const bool is_unplaced = fix.count(Support::none) == 6;
    const double duration = interval_.is_wild() ? interval_.period : interval_.duration;
    bound_.coast(fix.count(Support::none) > 0 && !is_measured(), duration);
    bound_.add_disputed(fix.count(Support::none) > 0, duration);
    close(belief, pose, is_unplaced ? Matrix6d::Zero() : fix.projector(Support::none), is_held);
    bound_.update(closed_, is_unplaced);
    return pose;
  }

  /// The step that was last closed, without the IMU, constant velocity or a caller's guess; and whether a prior went
  /// in.
  [[nodiscard]] std::pair<Belief, bool> by_scene_and_prior() const {
    Belief belief = opened_;
    belief.update(scene_);
    const bool has_prior = prediction_.by_prior && prior_.is_usable() && prior_.try_on(belief);
    return {belief, has_prior};
  }

  /// Whether the scene's only task is to calibrate a prior. A matcher that lags would teach it a wrong scale.
  [[nodiscard]] bool calibrates_prior_alone() const { return prior_.claim() && imu_.step() == nullptr; }

  /// Says that later poses are measured against the last one, and not against the map.
  void rebase() {
    closed_.mean.segment<3>(Part::offset + 3).setZero();
    closed_.reset(Part::offset + 3, 3, 0);
  }

  /// Closes the step at a pose that says nothing about the motion, and that may be anywhere in the map.
  void update_lost(const Eigen::Isometry3d& pose) {
    SceneFix vague{pose, Matrix6d::Identity(), {}, variances_of(lost_turn, lost_shift).diagonal() / 4, true};
    if (pose.matrix() != prediction_.pose().matrix()) vague.support.fill(Support::unconfirmed);
    update(vague);
    closed_.mean.segment<6>(Part::offset).setZero();
    if (!uses_prior_ && !uses_forces_) widen_offset(closed_, lost_turn, lost_shift);
    doubt_ = most_doubt;
  }

  /// Starts a new map at a pose: whatever that is off by stays for good.
  void start_at(const Eigen::Isometry3d& pose) {
    if (has_pose_) {
      Belief belief = solve({pose}, false);
      close(belief, pose, Matrix6d::Identity(), false);
      bound_.update(closed_, false);
      VelocityModel<>::initialize(closed_);
      return;
    }
    has_pose_ = true;
    relocate(pose);
    prior_.close(opened_, std::nullopt);
    imu_state_ = ImuSource<>::state_in(closed_);
    clock_ = open_clock_;
    is_open_ = false;
  }

  /// Dead reckoning, whether or not the IMU has earned it.
  void update_by_imu_alone() {
    const Eigen::Isometry3d pose = pose_by_imu();
    if (!has_pose_) return start_at(pose);
    Belief belief = by_imu_alone();
    has_used_forces_ = imu_.has_forces();
    close(belief, pose, Matrix6d::Zero(), false);
  }

  [[nodiscard]] Eigen::Isometry3d pose_by_imu() const {
    return !is_open_ ? pose_ : pose_ * (imu_.step() != nullptr ? imu_.step()->motion : prediction_.motion);
  }

  [[nodiscard]] Matrix6d pose_covariance() const {
    if (!is_open_) return closed_.covariance(StateRows(6).by(Part::offset, Matrix6d::Identity()));
    const Belief belief = by_imu_alone();
    return belief.covariance(pose_rows(belief.part<6>(Part::step)));
  }

  /// What the IMU starts from, in the LiDAR's frame.
  void assume_velocity(const Eigen::Vector3d& velocity) { closed_.mean.segment<3>(Part::velocity) = velocity; }

 private:
  static constexpr double unknown_turn = 3;    ///< Radians,
  static constexpr double unknown_shift = 30;  ///< and metres: the deviation of a step before any measurement.

  static constexpr double map_turn = 0.01 * degree;  ///< How far a map bends,
  static constexpr double map_shift = 0.003;         ///< and stretches, over the root of a metre.

  static constexpr double bare_shift = 0.03;  ///< Metres: a sweep that slides on an uneven road must not tilt gravity.
  static constexpr double doubt_kept = 0.75;  ///< From sweep to sweep: a jolt is forgotten within a second.
  static constexpr double least_reach = 0.5;  ///< Metres.
  static constexpr double most_doubt = 1.5;   ///< Metres. Farther off, the next door looks as good.

  [[nodiscard]] Eigen::Isometry3d estimate_in(const Belief& belief) const {
    return pose_ * se3_exp(belief.part<6>(Part::offset)) * se3_exp(belief.part<6>(Part::step));
  }

  [[nodiscard]] Belief by_imu_alone() const {
    if (!imu_.has_forces()) return predicted_;
    Belief belief = opened_;
    belief.update(imu_.step()->turn);
    belief.update(imu_.step()->shift);
    return belief;
  }

  void combine_aids() {
    predicted_ = opened_;
    prior_.screen(opened_, velocity_);
    uses_forces_ = imu_.gives_shift(opened_);
    if (imu_.gives_turn()) predicted_.update(imu_.step()->turn);
    if (uses_forces_) predicted_.update(imu_.step()->shift);
    uses_prior_ = prior_.is_usable() && prior_.try_on(predicted_);
    if (!uses_prior_) velocity_.apply(predicted_);
    const Vector6d step = predicted_.part<6>(Part::step);
    const Matrix6d covariance = predicted_.covariance(pose_rows(step));
    prediction_.motion = uses_prior_ && !calibrates_prior_ ? prior_.claim().value_or(se3_exp(step)) : se3_exp(step);
    if (!gates_prior_ && !prior_.is_jump()) prediction_.motion = prior_.claim().value_or(prediction_.motion);
    if (imu_.gives_turn()) {
      prediction_.by_imu = imu_.has_sound_forces()
                               ? imu_.step()->motion
                               : make_pose(imu_.step()->motion.linear(), prediction_.by_velocity.translation());
      if (!calibrates_prior_) prediction_.motion.linear() = imu_.step()->motion.linear();
    }
    if (is_planar_) prediction_.motion = in_plane_of(Eigen::Isometry3d::Identity(), prediction_.motion);
    if (uses_forces_) prediction_.covariance = covariance;
    prediction_.doubt = std::min(std::max(doubt_, interval_.is_gap ? 2 * shift_deviation(covariance) : 0), most_doubt);
    if (imu_.has_started())
      imu_state_ = has_pose_ ? imu_.state_after(predicted_, uses_forces_) : ImuSource<>::state_in(opened_);
  }

  [[nodiscard]] Measurement measurement_of(const SceneFix& fix) const {
    const Vector6d offset = opened_.part<6>(Part::offset);
    StateVector at_fix = opened_.mean;
    at_fix.segment<6>(Part::step) = se3_log(se3_exp(-offset) * pose_.inverse() * fix.pose *
                                            Eigen::Translation3d(fix.to_measured.value_or(Eigen::Vector3d::Zero())));
    const Matrix6d coordinates = fix.coordinates(false);
    Measurement scene{pose_rows(at_fix.segment<6>(Part::step), coordinates, 6 - fix.count(Support::none))};
    scene.values = scene.rows.at(at_fix);
    if (is_aided()) {
      scene.variances = coordinates.cwiseAbs2() * noise_.variances();
    } else if (!fix.stays_along_free) {
      scene.variances = coordinates.cwiseAbs2() * velocity_.scatter();
    }
    for (int i = 0, row = 0; i < 6; ++i) {
      const bool is_bare = imu_.step() != nullptr && fix.count(Support::none) > 0 && fix.support[i] == Support::matcher;
      if (fix.support[i] != Support::none)
        scene.variances[row++] += fix.variances[i] + (is_bare ? square(bare_shift) : 0);
    }
    return scene;
  }

  Belief solve(const SceneFix& fix, bool is_held) {
    const int free = fix.count(Support::none);
    const bool is_measured = free == 0 || uses_prior_;
    if (!is_measured && uses_forces_)
      bound_.limit_blind_speed(opened_, fix.projector(Support::none), interval_.duration);
    if (free == 0) bound_.restore_speed(opened_);
    scene_ = measurement_of(fix);
    Belief belief = opened_;
    belief.update(scene_);
    has_used_forces_ = imu_.judge(belief, opened_, scene_, uses_forces_ || is_measured, is_held ? &noise_ : nullptr);
    if (!is_measured && !uses_forces_) imu_.learn_from_rest(belief, opened_);
    if (free > 0 && has_used_forces_) side_with_drifting_prior(belief);
    const bool is_on_trial = !prior_.is_usable();
    if (is_on_trial || !prior_.judge(belief, is_held)) {
      free == 0 ? velocity_.apply(belief) : velocity_.apply(belief, fix.coordinates(true), free);
      if (is_on_trial) prior_.judge(belief, is_held);
    }
    return belief;
  }

  /// Where the scene cannot tell which of the two is right. A matcher that tilts or lags teaches the IMU a wrong
  /// gravity or speed, whose error grows with the square of time; that of a prior stays a share of the way.
  void side_with_drifting_prior(Belief& belief) {
    const std::optional<double> speed = prior_.excuse_drift(belief);
    if (!speed) return;
    ImuSource<>::doubt(belief, *speed);
    bound_.dispute(*speed);
  }

  /// Makes `pose` the one that the state is relative to. `free` projects onto the directions that it defines.
  void close(Belief& belief, const Eigen::Isometry3d& pose, const Matrix6d& free, bool is_held) {
    const Eigen::Isometry3d motion = pose_.inverse() * pose;
    const std::optional<Eigen::Isometry3d> held_motion = is_held ? std::optional(motion) : std::nullopt;
    belief.assign(Part::offset, pose_rows(belief.part<6>(Part::step)), se3_log(pose.inverse() * estimate_in(belief)));
    ErrorBound<>::gather(belief, motion, free);
    const double way = std::sqrt(motion.translation().norm());
    widen_offset(belief, map_turn * way, map_shift * way);
    imu_.close(belief, has_used_forces_, held_motion);
    prior_.close(belief, held_motion);
    velocity_.close(belief);
    velocity_.learn(all_finite(belief.mean) ? held_motion : std::nullopt);
    if (all_finite(belief.mean)) closed_ = belief;  // A pose near the end of the number range teaches nothing.
    imu_state_ = ImuSource<>::state_in(closed_);
    doubt_ = std::min(std::max(doubt_kept * doubt_, 2 * distance_between(prediction_.motion, motion)), most_doubt);
    pose_ = orthonormalized(pose);
    clock_ = open_clock_;
    is_open_ = is_first_step_ = false;
  }

  ImuSource<> imu_;
  PriorSource<> prior_;
  VelocityModel<> velocity_;
  SharedNoise<> noise_;
  ErrorBound<> bound_;
  bool calibrates_prior_;
  bool gates_prior_ = true;
  bool is_planar_ = false;
  bool has_timed_aid_ = false;
  bool has_had_time_ = false;

  // As the last step left them.
  Belief closed_;
  SweepClock clock_;
  Eigen::Isometry3d pose_ = Eigen::Isometry3d::Identity();
  double doubt_ = most_doubt;
  bool has_pose_ = false;
  bool is_first_step_ = true;

  // Of the open step.
  Belief opened_;
  Belief predicted_;
  Measurement scene_;
  SweepClock open_clock_;
  Interval interval_;
  Prediction prediction_;
  ImuState imu_state_;
  bool is_open_ = false;
  bool has_time_ = false;
  bool uses_prior_ = false;
  bool uses_forces_ = false;
  bool has_used_forces_ = false;
};

}  // namespace degen::detail
