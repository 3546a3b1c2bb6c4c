#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "degen/geometry/deskew.hpp"
#include "degen/mitigate/detail/error_bound.hpp"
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
class Estimator {
 public:
  Estimator(const ImuOptions& imu, bool calibrates_prior) : imu_(imu), calibrates_prior_(calibrates_prior) {
    VelocityModel::initialize(closed_);
    PriorSource::initialize(closed_);
  }

  void add_imu(const ImuSample& sample) { imu_.add(sample); }
  void add_prior(double time, const Eigen::Isometry3d& pose) { prior_.add(time, pose); }

  /// The last one that was handed out.
  [[nodiscard]] const Eigen::Isometry3d& pose() const { return pose_; }
  [[nodiscard]] const Prediction& prediction() const { return prediction_; }
  [[nodiscard]] const Interval& interval() const { return interval_; }
  [[nodiscard]] const ImuSource& imu() const { return imu_; }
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
    if (imu_.has_started()) imu_.calibration().report(closed_, calibration);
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
    velocity_.open(interval_);
    const Vector6d steady = velocity_.expected_step(closed_);
    if (!imu_.has_started() && interval_.is_timed)
      imu_.start(closed_, interval_.start(), steady.tail<3>() / interval_.duration);
    opened_ = closed_;
    opened_.mean.segment<6>(Part::step) = steady;
    opened_.reset(Part::step, 3, unknown_turn);
    opened_.reset(Part::step + 3, 3, unknown_shift);
    imu_.open(opened_, interval_);
    imu_.remember(opened_);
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
    const Matrix6d covariance = predicted_.covariance(pose_rows(predicted_.part<6>(Part::step)));
    const bool is_measured = uses_prior_ || uses_forces_;
    const bool is_proven = uses_forces_ || (uses_prior_ && prior_.is_proven());
    const double doubt = is_measured ? 2 * shift_deviation(covariance) : prediction_.doubt;
    return {pose_,
            guess,
            estimate_in(predicted_),
            covariance,
            std::clamp(1.5 * doubt, least_reach, most_doubt),
            is_measured,
            is_proven,
            is_measured || velocity_.is_calm()};
  }

  /// Whether the guess is the filter's own, so that the filter may improve on it.
  [[nodiscard]] bool has_made(const Eigen::Isometry3d& guess) const {
    return (calibrates_prior_ || !uses_prior_) && distance_between(prediction_.pose(), guess) < 1e-4;
  }

  /// Whether no vehicle could have got to this pose.
  [[nodiscard]] bool rules_out(const Eigen::Isometry3d& pose) const {
    return velocity_.rules_out(opened_, se3_log(pose_.inverse() * pose), Vector6d::Zero());
  }

  /// The way up, if a proven accelerometer says that the sensor rises or sinks.
  [[nodiscard]] std::optional<Eigen::Vector3d> vertical(bool only_if_moving) const {
    if (!uses_forces_) return std::nullopt;
    const Eigen::Vector3d up = -imu_state_.gravity.normalized();
    StateVector rise = StateVector::Zero();
    rise.segment<3>(Part::velocity) = up;
    const bool moves = std::abs(up.dot(imu_state_.velocity)) > least_rise + 3 * std::sqrt(opened_.variance(rise));
    return moves || !only_if_moving ? std::optional(up) : std::nullopt;
  }

  [[nodiscard]] std::optional<Eigen::Isometry3d> motion_by_imu(double seconds) const {
    return imu_.motion_over(belief(), imu_state_, interval_.end, seconds);
  }

  /// The way of a sweep at this pose, which took a share of the time since the last.
  [[nodiscard]] SweepPath path_of(const Eigen::Isometry3d& pose, double share) const {
    const Vector6d latest = se3_log(pose_.inverse() * pose);
    const Vector6d surprise = latest - se3_log(prediction_.motion);
    const double duration = share * interval_.duration;
    SweepPath path;
    const auto follow = [&](const auto& motion_over, bool gives_shift) {
      for (int knot = 0; knot <= SweepPath::steps; ++knot) {
        const double part = share * SweepPath::share_at(knot);
        const std::optional<Eigen::Isometry3d> motion = motion_over(part * interval_.duration);
        if (!motion) return false;
        const Vector6d twist = se3_log(*motion);
        path.twists[knot] =
            make_twist(twist.head<3>(), gives_shift ? Eigen::Vector3d(twist.tail<3>() + part * surprise.tail<3>())
                                                    : part * latest.tail<3>());
      }
      return true;
    };
    if (imu_.gives_turn() && follow([&](double seconds) { return motion_by_imu(seconds); }, uses_forces_)) return path;
    if (follow([&](double seconds) { return prior_.motion_within(duration, seconds); }, true)) return path;
    // The motion since the last sweep is half a sweep out of date, so half of its surprise is added.
    const Vector6d twist = is_first_step_ ? latest : Vector6d(latest + surprise / 2);
    for (int knot = 0; knot <= SweepPath::steps; ++knot) path.twists[knot] = share * SweepPath::share_at(knot) * twist;
    return path;
  }

  /// Closes the step by what the scene says, and returns the pose to hand out: the fix's own, to the last bit, where
  /// the matcher's answer stands in all six directions.
  Eigen::Isometry3d update(const SceneFix& fix) {
    if (!has_pose_) return start_at(fix.pose);
    const bool is_held = fix.count(Support::none) == 0 && fix.count(Support::unconfirmed) < 6 && !fix.slides;
    Belief belief = solve(fix, is_held);
    Eigen::Isometry3d pose = fix.pose;
    const int free = fix.stays_along_free ? 0 : fix.count(Support::none);
    if (free + fix.count(Support::votes) > 0) {
      const Matrix6d ours = fix.projector(Support::votes) + std::min(free, 1) * fix.projector(Support::none);
      pose = orthonormalized(pose * se3_exp(ours * se3_log(pose.inverse() * estimate_in(belief))));
    }
    if (fix.slides && !is_aided()) bound_.add_unknown(movement_of(se3_log(prediction_.pose().inverse() * pose)));
    const bool is_unplaced = fix.count(Support::none) == 6;
    close(belief, pose, fix.count(Support::none) == 0 || is_unplaced ? Matrix6d::Zero() : fix.projector(Support::none),
          is_held);
    bound_.update(closed_, is_unplaced);
    return pose;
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
  Eigen::Isometry3d start_at(const Eigen::Isometry3d& pose) {
    if (has_pose_) {
      Belief belief = solve({pose}, false);
      close(belief, pose, Matrix6d::Identity(), false);
      bound_.update(closed_, false);
      VelocityModel::initialize(closed_);
      return pose;
    }
    has_pose_ = true;
    relocate(pose);
    prior_.close(opened_, std::nullopt);
    if (has_time_) imu_.start(closed_, interval_.end, closed_.part<3>(Part::velocity));
    imu_state_ = ImuSource::state_in(closed_);
    clock_ = open_clock_;
    is_open_ = false;
    return pose;
  }

  /// Dead reckoning, whether or not the IMU has earned it.
  void update_by_imu_alone() {
    const Eigen::Isometry3d pose = pose_by_imu();
    if (!has_pose_) {
      start_at(pose);
      return;
    }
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
  static constexpr double lost_turn = 0.3;     ///< Likewise, of a lost pose.
  static constexpr double lost_shift = 1;

  // What a matcher's covariance leaves out: errors that successive sweeps share. At first, at least and at most.
  static constexpr std::array<double, 3> shared_turn{0.05 * degree, 0.04 * degree, 0.3 * degree};
  static constexpr std::array<double, 3> shared_shift{0.006, 0.005, 0.05};
  static constexpr double noise_gain = 0.02;         ///< From row to row.
  static constexpr double map_turn = 0.01 * degree;  ///< How far a map bends,
  static constexpr double map_shift = 0.003;         ///< and stretches, over the root of a metre.

  static constexpr double blind_speed = 0.5;  ///< Metres a second.
  static constexpr double least_rise = 0.1;   ///< Metres a second: the slowest lifts go at twice this.
  static constexpr double doubt_kept = 0.75;  ///< From sweep to sweep: a jolt is forgotten within a second.
  static constexpr double least_reach = 0.5;  ///< Metres.
  static constexpr double most_doubt = 1.5;   ///< Metres. Farther off, the next door looks as good.

  static double shift_deviation(const Matrix6d& covariance) {
    return std::sqrt(std::max(covariance.diagonal().tail<3>().maxCoeff(), 0.0));
  }

  static void widen_offset(Belief& belief, double turn, double shift) {
    belief.widen(Part::offset, 3, square(turn));
    belief.widen(Part::offset + 3, 3, square(shift));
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
    if (imu_.gives_turn()) {
      prediction_.by_imu = imu_.has_forces()
                               ? imu_.step()->motion
                               : make_pose(imu_.step()->motion.linear(), prediction_.by_velocity.translation());
      if (!calibrates_prior_) prediction_.motion.linear() = imu_.step()->motion.linear();
    }
    if (uses_forces_) prediction_.covariance = covariance;
    prediction_.doubt = std::min(std::max(doubt_, interval_.is_gap ? 2 * shift_deviation(covariance) : 0), most_doubt);
    if (imu_.has_started()) imu_state_ = imu_.state_after(predicted_, uses_forces_);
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
      scene.variances =
          coordinates.cwiseAbs2() * variances_of(std::sqrt(turn_noise_), std::sqrt(shift_noise_)).diagonal();
    } else if (!fix.stays_along_free) {
      scene.variances = coordinates.cwiseAbs2() * velocity_.scatter();
    }
    for (int i = 0, row = 0; i < 6; ++i) {
      if (fix.support[i] != Support::none) scene.variances[row++] += fix.variances[i];
    }
    return scene;
  }

  Belief solve(const SceneFix& fix, bool is_held) {
    const int free = fix.count(Support::none);
    const bool is_measured = free == 0 || uses_prior_;
    if (!is_measured && uses_forces_) limit_blind_speed(fix);
    if (free == 0 && std::exchange(unknown_speed_, 0) > 0) opened_.widen(Part::velocity, 3, square(10));
    const Measurement scene = measurement_of(fix);
    Belief belief = opened_;
    belief.update(scene);
    has_used_forces_ = false;
    if (imu_.step() != nullptr) add_imu_to(belief, scene, imu_.has_forces() && (uses_forces_ || is_measured), is_held);
    if (!is_measured && !uses_forces_) imu_.learn_from_rest(belief);
    const bool is_on_trial = !prior_.is_usable();
    if (is_on_trial || !prior_.judge(belief, is_held)) {
      free == 0 ? velocity_.apply(belief) : velocity_.apply(belief, fix.coordinates(true), free);
      if (is_on_trial) prior_.judge(belief, is_held);
    }
    return belief;
  }

  /// A sound IMU that fails the gate has more likely met a jump of the map, so at first it is believed all the same.
  void add_imu_to(Belief& belief, const Measurement& scene, bool has_forces, bool is_held) {
    const InertialStep& step = *imu_.step();
    Belief turned = belief;
    const Innovation turn = turned.update(step.turn);
    if (scene.rows.size() > 0) imu_.gyro().add(passes(turn));
    if (!imu_.gives_turn()) {
      if (passes(turn)) belief = turned;
      return;
    }
    Belief shifted = turned;
    const Innovation shift = has_forces ? shifted.update(step.shift) : Innovation();
    if (has_forces && passes(turn) && scene.rows.size() > 0) imu_.accelerometer().add(passes(shift));
    has_used_forces_ = has_forces && (passes(shift) || !imu_.accelerometer().is_left_out());
    if (is_held) {
      learn_noise(turn, shared_turn, turn_noise_);
      learn_noise(shift, shared_shift, shift_noise_);
    }
    belief = has_used_forces_ ? shifted : turned;
    if (has_forces && !has_used_forces_) ImuSource::doubt_gravity(belief);
    if (passes(turn) && (!has_used_forces_ || passes(shift))) return;
    belief = opened_;
    widen_offset(belief, passes(turn) ? 0 : lost_turn, lost_shift);
    belief.update(scene);
    belief.update(step.turn);
    if (has_used_forces_) belief.update(step.shift);
  }

  static void learn_noise(const Innovation& innovation, const std::array<double, 3>& limits, double& variance) {
    for (int k = 0; k < innovation.size; ++k) {
      const double seen = std::min(square(innovation.normalised[k]), 9.0);
      variance = std::clamp(variance * (1 + noise_gain * (seen - 1)), square(limits[1]), square(limits[2]));
    }
  }

  /// Were the speed along a free direction any less sure, the least error in that direction would pass for a
  /// measurement of it. What is taken off counts towards the error bound instead.
  void limit_blind_speed(const SceneFix& fix) {
    const Eigen::Matrix3d along = fix.projector(Support::none).bottomRightCorner<3, 3>();
    const double deviation = std::sqrt(opened_.covariance(StateRows(3).by(Part::velocity, along)).trace());
    if (deviation > blind_speed) {
      const Eigen::Matrix3d shrink = Eigen::Matrix3d::Identity() - (1 - blind_speed / deviation) * along;
      opened_.assign(Part::velocity, StateRows(3).by(Part::velocity, shrink), padded(opened_.part<3>(Part::velocity)));
      unknown_speed_ = std::hypot(unknown_speed_, std::sqrt(square(deviation) - square(blind_speed)));
    }
    bound_.add_unknown(unknown_speed_ * interval_.duration);
  }

  /// Makes `pose` the one that the state is relative to. `free` projects onto the directions that it defines.
  void close(Belief& belief, const Eigen::Isometry3d& pose, const Matrix6d& free, bool is_held) {
    const Eigen::Isometry3d motion = pose_.inverse() * pose;
    const std::optional<Eigen::Isometry3d> held_motion = is_held ? std::optional(motion) : std::nullopt;
    belief.assign(Part::offset, pose_rows(belief.part<6>(Part::step)), se3_log(pose.inverse() * estimate_in(belief)));
    ErrorBound::gather(belief, motion, free);
    const double way = std::sqrt(motion.translation().norm());
    widen_offset(belief, map_turn * way, map_shift * way);
    imu_.close(belief, has_used_forces_, held_motion);
    prior_.close(belief, held_motion);
    velocity_.close(belief);
    velocity_.learn(held_motion);
    closed_ = belief;
    imu_state_ = ImuSource::state_in(closed_);
    doubt_ = std::min(std::max(doubt_kept * doubt_, 2 * distance_between(prediction_.motion, motion)), most_doubt);
    pose_ = orthonormalized(pose);
    clock_ = open_clock_;
    is_open_ = is_first_step_ = false;
  }

  ImuSource imu_;
  PriorSource prior_;
  VelocityModel velocity_;
  ErrorBound bound_;
  bool calibrates_prior_;

  // As the last step left them.
  Belief closed_;
  SweepClock clock_;
  Eigen::Isometry3d pose_ = Eigen::Isometry3d::Identity();
  double doubt_ = most_doubt;
  double turn_noise_ = square(shared_turn[0]);
  double shift_noise_ = square(shared_shift[0]);
  double unknown_speed_ = 0;
  bool has_pose_ = false;
  bool is_first_step_ = true;

  // Of the open step.
  Belief opened_;
  Belief predicted_;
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
