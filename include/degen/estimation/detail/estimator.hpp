#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "degen/core/pose_prior.hpp"
#include "degen/estimation/detail/error_bound.hpp"
#include "degen/estimation/detail/estimator_options.hpp"
#include "degen/estimation/detail/imu_source.hpp"
#include "degen/estimation/detail/lasting_faults.hpp"
#include "degen/estimation/detail/pose_measurement.hpp"
#include "degen/estimation/detail/prior_source.hpp"
#include "degen/estimation/prediction.hpp"

namespace degen::detail {

/// One Kalman filter over the sensor's motion, in which every source is a measurement of the step with a variance.
///
/// A step opens unknown. The prediction is what the aids make of it. Once the scene has spoken, the step is solved
/// again from all sources.
template <class = void>
class Estimator {
 public:
  Estimator(const ImuOptions& imu, const EstimatorOptions& options)
      : imu_(imu),
        prior_(options.calibrates_prior),
        faults_(options.prior_slip),
        is_planar_(options.is_planar),
        is_in_map_(options.is_in_map) {
    require(is_non_negative(options.prior_slip) && options.prior_slip <= 1,
            "degen: prior_slip is a share of the way, from 0 to 1: give 0.05 for 5 %");
    VelocityModel<>::initialize(closed_);
    prior_.initialize(closed_);
  }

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
  [[nodiscard]] double separation() const { return bound_.separation(); }
  [[nodiscard]] bool is_aided() const { return prior_.claim() || imu_.step() != nullptr; }
  [[nodiscard]] bool is_measured() const { return uses_prior_ || uses_forces_; }
  [[nodiscard]] bool has_own_aid() const { return uses_forces_ || (uses_prior_ && prediction_.by_prior); }
  [[nodiscard]] bool has_pose() const { return has_pose_; }
  [[nodiscard]] bool is_first_step() const { return is_first_step_; }
  [[nodiscard]] bool knows_speed() const { return VelocityModel<>::is_known(closed_); }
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

  /// Where no aid is given, takes a caller's own measured guess for a prior. Beside an IMU it would count that twice.
  void take_measured_guess(const Eigen::Isometry3d& guess) {
    if (is_aided() || !has_pose_) return;
    prior_.claim(orthonormalized(pose_.inverse() * guess));
    const Prediction ours = prediction_;
    combine_aids();
    prediction_ = ours;
  }

  /// Where the sensor is expected in the map. Without an aid, the caller's guess knows as much as constant velocity.
  [[nodiscard]] PosePrior expected(const Eigen::Isometry3d& guess) const {
    if (is_in_map_ && !has_pose_) return {guess, map_covariance()};
    const Eigen::Isometry3d estimate = estimate_in(predicted_);
    const Eigen::Isometry3d by_guess = is_measured() ? guess : guess * prediction_.pose().inverse() * estimate;
    const Eigen::Isometry3d& pose = has_own_aid() ? estimate : by_guess;
    return {
        is_planar_ ? in_plane_of(pose_, pose) : pose,
        predicted_.covariance(pose_rows(predicted_.part<6>(Part::step))) +
            (uses_prior_ ? learnt_share : 1) *
                variances_of(view_turn, std::hypot(view_shift, view_share * prediction_.motion.translation().norm())),
        is_measured(), Matrix6d((uses_prior_ && !uses_forces_ ? 1 : 0) * prior_.rare_variances().asDiagonal())};
  }

  /// Whether the prediction can stand in for a matcher, along what a projector keeps: it is measured, or constant
  /// velocity has lately done well there.
  [[nodiscard]] bool is_reliable(const Matrix6d& along) const {
    return is_measured() || (knows_speed() && velocity_.is_calm(along));
  }

  /// Against gravity, by an accelerometer that is in use; else zero.
  [[nodiscard]] Eigen::Vector3d up() const {
    return uses_forces_ ? Eigen::Vector3d(-imu_state_.gravity.normalized()) : Eigen::Vector3d::Zero();
  }

  /// The metres a second at which the sensor surely moves along that, either way.
  [[nodiscard]] double sure_rise() const {
    StateVector rise = StateVector::Zero();
    rise.segment<3>(Part::velocity) = up();
    return std::abs(up().dot(imu_state_.velocity)) - 3 * std::sqrt(opened_.variance(rise));
  }

  [[nodiscard]] std::optional<Eigen::Isometry3d> motion_by_imu(double seconds) const {
    return imu_.motion_over(belief(), imu_state_, interval_.end, seconds);
  }

  /// Closes the step by what the scene says, at the measurement's own pose.
  void update(const PoseMeasurement& scene) { close_step(scene, false); }

  /// The same, but along the free directions the pose becomes the filter's.
  void update_and_fill_in(const PoseMeasurement& scene) { close_step(scene, true); }

  /// The step that was last closed, without the IMU, constant velocity or a caller's guess; and whether a prior went
  /// in.
  [[nodiscard]] std::pair<Belief, bool> by_scene_and_prior() const {
    Belief belief = opened_;
    belief.update(scene_);
    const bool has_prior = prediction_.by_prior && prior_.is_usable();
    if (has_prior) prior_.apply(belief, true);
    return {belief, has_prior};
  }

  /// Closes the step at a pose that says nothing about the motion, and that may be anywhere in the map.
  void update_lost(const Eigen::Isometry3d& pose) {
    update({pose});
    closed_.mean.segment<6>(Part::offset).setZero();
    if (!uses_prior_ && !uses_forces_) widen_offset(closed_, lost_turn, lost_shift);
    doubt_ = most_doubt;
  }

  /// Starts a new map at a pose: whatever that is off by stays for good.
  void start_at(const Eigen::Isometry3d& pose) {
    if (has_pose_) {
      Belief belief = solve({pose});
      close(belief, pose, Matrix6d::Identity(), std::nullopt);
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

  /// In a map that was made before: of the last pose that was handed out.
  [[nodiscard]] Matrix6d map_covariance() const {
    return closed_.covariance(StateRows(6).by(Part::offset, Matrix6d::Identity()));
  }

  /// Says that this is all the doubt about that pose.
  void place_in_map(const Matrix6d& covariance) {
    closed_.mean.segment<6>(Part::offset).setZero();
    closed_.reset(Part::offset, 6, 0);
    closed_.widen(Part::offset, covariance);
    bound_.update_in_map(closed_, true);
    is_open_ = false;
  }

  /// Adds to that doubt.
  void doubt_offset(const Matrix6d& covariance) {
    (is_open_ ? opened_ : closed_).widen(Part::offset, covariance);
    was_held_ = false;
  }

  /// The pose has been moved by a twist, to one that is no surer.
  void doubt_pose(const Vector6d& twist) {
    bound_.separate(twist.tail<3>().norm());
    ErrorBound<>::add_rival(closed_, make_twist(twist.head<3>(), {0, 0, 0}));
    bound_.update(closed_, false);
  }

  /// Before the first step: the run begins with the next sweep.
  void start_over() {
    has_pose_ = false;
    clock_ = {};
  }

  /// Dead reckoning, whether or not the IMU has earned it.
  void update_by_imu_alone() {
    const Eigen::Isometry3d pose = pose_by_imu();
    if (!has_pose_) return start_at(pose);
    Belief belief = by_imu_alone();
    has_used_forces_ = imu_.has_forces();
    close(belief, pose, Matrix6d::Zero(), std::nullopt);
  }

  [[nodiscard]] Eigen::Isometry3d pose_by_imu() const {
    return !is_open_ ? pose_ : pose_ * (imu_.step() != nullptr ? imu_.step()->motion : prediction_.motion);
  }

  [[nodiscard]] Matrix6d pose_covariance() const {
    if (!is_open_) return map_covariance();
    const Belief belief = by_imu_alone();
    return belief.covariance(pose_rows(belief.part<6>(Part::step)));
  }

  /// Constant velocity goes on from this shift, and not from the last step's.
  void assume_shift(const Eigen::Vector3d& shift) {
    closed_.mean.segment<3>(Part::last_step + 3) = shift;
    closed_.reset(Part::last_step + 3, 3, view_shift + view_share * shift.norm());
  }

  /// What the IMU starts from, in the LiDAR's frame.
  void assume_velocity(const Eigen::Vector3d& velocity) { closed_.mean.segment<3>(Part::velocity) = velocity; }

 private:
  static constexpr double unknown_turn = 3;          ///< Radians: the deviation of a step before any measurement.
  static constexpr double unknown_shift = 30;        ///< Metres: more than keyframes lie apart.
  static constexpr double map_turn = 0.01 * degree;  ///< By which a map drifts, over the root of a metre.
  static constexpr double map_shift = 0.003;         ///< Metres by which a map drifts, over the root of a metre.
  static constexpr double view_turn = 3e-3;          ///< Radians by which two parts of one map disagree about a pose.
  static constexpr double view_shift = 0.02;         ///< Metres by which they disagree.
  static constexpr double view_share = 0.03;         ///< Of a step: a long one meets another part of the map.
  static constexpr double learnt_share =
      0.002;                                   ///< Of their squares: what a prior's learnt noise does not hold already.
  static constexpr double bare_shift = 0.02;   ///< Metres: a sweep that slides on an uneven road must not tilt gravity.
  static constexpr double riding_speed = 0.3;  ///< Metres a second by which someone who walks along gains on us.
  static constexpr double least_jolt = 0.1;    ///< Metres: more than a sound fit and an IMU differ by in a step.
  static constexpr double free_tilt = 0.3;  ///< Radians: it is off by a degree or two, but for a hundred sweeps alike.
  static constexpr double usual_climb = 0.15;  ///< Metres a second: of a boat in a swell.
  static constexpr double usual_slope = 0.1;   ///< Of a road. Less would make a floor measure the speed.
  static constexpr double fastest_climb = 2;   ///< Metres a second: of a drone or a lift.
  static constexpr double sure_height = 0.02;  ///< Metres: the deviation of a height that a floor gives.
  static constexpr double faint_height = 5;    ///< Metres: one from noisy normals only echoes the prediction.
  static constexpr int enough_heights = 3;     ///< Sweeps that show how fast the sensor climbs.
  static constexpr double doubt_kept = 0.75;   ///< From sweep to sweep: a jolt is forgotten within a second.
  static constexpr double most_doubt = 1.5;    ///< Metres. Farther off, the next door looks as good.

  void close_step(const PoseMeasurement& scene, bool fills_in) {
    if (!has_pose_) {
      start_at(scene.pose);
      has_pose_ = scene.free < 6 || prior_.has_pose() || is_in_map_;  // A run begins once anything places it.
      return;
    }
    Belief belief = solve(scene);
    Eigen::Isometry3d pose = scene.pose;
    if (fills_in && scene.free > 0) {
      pose = orthonormalized(pose * se3_exp(scene.free_projector() * se3_log(pose.inverse() * estimate_in(belief))));
      if (is_planar_) pose = in_plane_of(pose_, pose);
    }
    const bool is_unplaced = scene.free == 6;
    if (imu_.has_started() && scene.free < 6) note_height(scene.variance_along(rise()));
    bound_.separate(faults_.separation(doubts_of(scene, se3_log(pose_.inverse() * pose))));
    // In a map, the step that ends a blind stretch holds all its drift.
    const bool is_held = (std::exchange(was_held_, scene.free == 0) || !is_in_map_) && scene.free == 0;
    const std::optional<Eigen::Isometry3d> held_motion =
        is_held ? std::optional((pose_ * to_measured_).inverse() * scene.measured()) : std::nullopt;
    prior_.learn_sense((pose_.inverse() * pose).translation(), scene.leaning, held_motion);
    to_measured_ = se3_exp(scene.directions * scene.shifts);
    close(belief, pose, is_unplaced || is_in_map_ ? Matrix6d::Zero() : scene.free_projector(), held_motion);
    ErrorBound<>::add_rival(closed_, scene.rival);
    is_in_map_ ? bound_.update_in_map(closed_, scene.is_fix) : bound_.update(closed_, is_unplaced);
  }

  [[nodiscard]] StepDoubts doubts_of(const PoseMeasurement& scene, const Vector6d& step) const {
    const auto metres = [](const Vector6d& twist) { return twist.tail<3>().norm(); };
    const Matrix6d free = scene.free_projector();
    const double duration = interval_.is_wild() ? interval_.period : interval_.duration;
    StepDoubts doubts{duration, metres(step) / duration, scene.free > 0};
    doubts.coasts = !is_measured() && (scene.free > 0 || (!scene.unverified.isZero(0) && doubts.speed < riding_speed));
    doubts.by_texture = metres(scene.by_texture * step);
    // Along free directions, a host's own answer is a source too.
    const Vector6d surprise = step - se3_log(prior_.is_usable() ? *prior_.claim() : prediction_.motion);
    if (scene.is_hosts) doubts.disputed = metres(free * surprise);
    if (lacks_height(scene)) doubts.disputed += fastest_climb * duration;
    if (uses_prior_) {
      doubts.by_prior = metres(free * step);
      doubts.disputed += prior_.doubt_of_sense() + (prior_.is_disputed() ? metres(scene.unverified * surprise) : 0);
      if (!uses_forces_) doubts.leap = (free * prior_.leap()).template tail<3>() / duration;
    } else if (imu_.has_forces()) {
      const double miss = metres(se3_log(estimate_in(predicted_).inverse() * scene.measured()));
      const double variance = predicted_.covariance(pose_rows(step)).diagonal().template tail<3>().sum();
      if (square(miss) > square(least_jolt) + 4 * variance) doubts.jolt = miss / duration;
    }
    return doubts;
  }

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

  /// An accelerometer cannot tell how fast it climbed when it started. Until the scene has, as on water it never does,
  /// the noise in a few marks would decide that.
  [[nodiscard]] bool assumes_level() const {
    return heights_seen_ < enough_heights && imu_.has_forces() && !prior_.is_usable();
  }

  void note_height(double variance) {
    constexpr double mostly_free = 0.5;  // A free direction's variance counts as 1.
    if (variance < square(sure_height)) heights_seen_ = std::min(heights_seen_ + 1, enough_heights);
    was_afloat_ = was_afloat_ || variance > mostly_free;
  }

  [[nodiscard]] bool lacks_height(const PoseMeasurement& scene) const {
    return assumes_level() && scene.variance_along(rise()) > square(sure_height);
  }

  [[nodiscard]] Vector6d rise() const {
    return make_twist({0, 0, 0}, ImuSource<>::state_in(closed_).gravity.normalized());
  }

  [[nodiscard]] Measurement level_travel() const {
    Matrix6d row = Matrix6d::Zero();
    row.row(0) = rise();
    Measurement level{StateRows(1).by(Part::step, row)};
    double speed2 = closed_.part<3>(Part::velocity).squaredNorm();
    for (int k = 0; k < 3; ++k) speed2 += closed_.variance(Part::velocity + k);
    level.variances[0] = (square(usual_climb) + square(usual_slope) * speed2) * square(interval_.duration);
    return level;
  }

  void combine_aids() {
    prior_.screen(opened_, velocity_);
    if (prior_.is_usable()) opened_.mean.segment<6>(Part::step) = se3_log(*prior_.claim());
    if (assumes_level()) opened_.update(level_travel());
    predicted_ = opened_;
    uses_forces_ = imu_.gives_shift(opened_);
    if (imu_.gives_turn()) predicted_.update(imu_.step()->turn);
    if (uses_forces_) predicted_.update(imu_.step()->shift);
    uses_prior_ = prior_.is_usable() && !(uses_forces_ && prior_.contradicts(predicted_));
    if (uses_prior_) prior_.apply(predicted_, imu_.gives_turn());
    // Beside an accelerometer, a constant velocity in a turn would pass for a measurement of the speed.
    if (!is_measured()) velocity_.apply(predicted_);
    const Vector6d step = predicted_.part<6>(Part::step);
    const Matrix6d covariance = predicted_.covariance(pose_rows(step));
    const bool is_as_claimed = !prior_.is_calibrated() && prior_.claim() && !prior_.is_jump();
    prediction_.motion = is_as_claimed ? *prior_.claim() : se3_exp(step);
    if (imu_.gives_turn()) {
      prediction_.by_imu = imu_.has_sound_forces()
                               ? imu_.step()->motion
                               : make_pose(imu_.step()->motion.linear(), prediction_.by_velocity.translation());
      if (!prior_.is_calibrated()) prediction_.motion.linear() = imu_.step()->motion.linear();
    }
    if (is_planar_) prediction_.motion = in_plane_of(Eigen::Isometry3d::Identity(), prediction_.motion);
    if (uses_forces_) prediction_.covariance = covariance;
    prediction_.doubt = std::min(
        std::max(doubt_, interval_.is_gap ? 2 * std::sqrt(covariance.diagonal().tail<3>().maxCoeff()) : 0), most_doubt);
    if (imu_.has_started())
      imu_state_ = has_pose_ ? imu_.state_after(predicted_, uses_forces_) : ImuSource<>::state_in(opened_);
  }

  [[nodiscard]] Measurement rows_of(const PoseMeasurement& scene) const {
    const Vector6d offset = opened_.part<6>(Part::offset);
    StateVector measured = opened_.mean;
    measured.segment<6>(Part::step) = se3_log(se3_exp(-offset) * pose_.inverse() * scene.measured());
    const Matrix6d coordinates = scene.coordinates(false);
    Measurement rows{pose_rows(measured.segment<6>(Part::step), coordinates, 6 - scene.free)};
    rows.values = rows.rows.at(measured);
    if (is_aided() || scene.is_hosts)
      rows.variances = coordinates.cwiseAbs2() * (is_aided() ? noise_.variances() : velocity_.scatter());
    if (was_afloat_ && lacks_height(scene)) rows.variances += (faint_height * coordinates * rise()).cwiseAbs2();
    // A free direction is known only roughly, so the others must not pass for a measurement of it.
    const bool is_bare = imu_.step() != nullptr && scene.free > 0;
    const Matrix6d blind = predicted_.covariance(StateRows(scene.free).by(Part::step, scene.coordinates(true)));
    const double leak = is_bare ? square(bare_shift) + (uses_forces_ ? square(free_tilt) * blind.trace() : 0) : 0;
    for (int i = scene.free; i < 6; ++i) rows.variances[i - scene.free] += scene.variances[i] + leak;
    return rows;
  }

  Belief solve(const PoseMeasurement& scene) {
    const int free = scene.free;
    const bool is_measured = free == 0 || uses_prior_;
    scene_ = rows_of(scene);
    Belief belief = opened_;
    belief.update(scene_);
    has_used_forces_ = imu_.judge(belief, opened_, scene_, uses_forces_ || is_measured, free == 0 ? &noise_ : nullptr);
    if (!is_measured && !uses_forces_) imu_.learn_from_rest(belief, opened_);
    if (free > 0 && has_used_forces_) side_with_drifting_prior(belief);
    if (!prior_.judge(belief, free == 0, has_used_forces_) && !(uses_forces_ && has_used_forces_))
      free == 0 ? velocity_.apply(belief) : velocity_.apply(belief, scene.coordinates(true), free);
    // A host's next guess then goes on as its own would. And a quarrel along a held direction must not be settled by
    // metres along a free one that is nearly square to it.
    if (free > 0 && (scene.is_hosts || (uses_prior_ && !uses_forces_))) {
      const Vector6d step = scene.is_hosts ? se3_log(pose_.inverse() * scene.pose) : predicted_.part<6>(Part::step);
      belief.mean.segment<6>(Part::step) += scene.free_projector() * (step - belief.part<6>(Part::step));
    }
    return belief;
  }

  /// Where the scene cannot tell which of the two is right. A matcher that tilts or lags teaches the IMU a wrong
  /// gravity or speed, whose error grows with the square of time; that of a prior stays a share of the way.
  void side_with_drifting_prior(Belief& belief) {
    const std::optional<double> speed = prior_.excuse_drift(belief);
    if (!speed) return;
    ImuSource<>::doubt(belief, *speed);
    faults_.dispute(*speed);
  }

  /// Makes `pose` the one that the state is relative to. `free` projects onto the directions that it defines.
  void close(Belief& belief, const Eigen::Isometry3d& pose, const Matrix6d& free,
             const std::optional<Eigen::Isometry3d>& held_motion) {
    const Eigen::Isometry3d motion = pose_.inverse() * pose;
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
  LastingFaults faults_;
  bool is_planar_;
  bool is_in_map_;
  bool has_timed_aid_ = false;
  bool has_had_time_ = false;

  // As the last step left them.
  Belief closed_;
  SweepClock clock_;
  Eigen::Isometry3d pose_ = Eigen::Isometry3d::Identity();
  Eigen::Isometry3d to_measured_ = Eigen::Isometry3d::Identity();  ///< From it to where the scene alone put the sensor.
  double doubt_ = most_doubt;
  bool has_pose_ = false;
  bool is_first_step_ = true;
  bool was_held_ = true;
  int heights_seen_ = 0;
  bool was_afloat_ = false;  ///< A sweep has left the height free, so faint ones since are chance.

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
