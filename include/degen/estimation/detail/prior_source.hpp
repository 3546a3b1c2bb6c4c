#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "degen/estimation/detail/prior_diagnosis.hpp"
#include "degen/estimation/detail/prior_log.hpp"
#include "degen/estimation/detail/travel_sense.hpp"
#include "degen/estimation/detail/turn_alignment.hpp"
#include "degen/estimation/detail/velocity_model.hpp"

namespace degen::detail {

/// Another odometry as a source of the estimator. With c the twist that it claims for a step:
///
///     rotation of the step = c_r - drift dt,    translation = (1 + scale) c_t + mount x c_t
template <class = void>
class PriorSource {
 public:
  /// Unless it `is_calibrated`, its scale, drift and mount stay 0.
  explicit PriorSource(bool is_calibrated) : is_calibrated_(is_calibrated) {}

  void initialize(Belief& belief) const {
    belief.reset(Part::prior_scale, 1, is_calibrated_ ? first_scale : 0);
    belief.reset(Part::prior_drift, 3, is_calibrated_ ? first_drift : 0);
    belief.reset(Part::prior_mount, 3, is_calibrated_ ? first_mount : 0);
  }

  void add(double time, const Eigen::Isometry3d& pose) {
    stream_.add(time, pose);
    has_appeared_ = true;
  }

  /// Reads a step, from the sweep's own prior or else from the stream.
  void open(const Interval& interval, const std::optional<Eigen::Isometry3d>& given, bool has_time) {
    interval_ = interval;
    is_streamed_ = !given || !all_finite(*given);
    pose_ = !is_streamed_ ? given : has_time ? stream_.at(interval.end - shift_, slack) : std::nullopt;
    has_appeared_ = has_appeared_ || pose_;
    claim_ = pose_ && last_pose_ ? std::optional(orthonormalized(last_pose_->inverse() * *pose_)) : std::nullopt;
    is_jump_ = false;
    leap_.setZero();
  }

  /// In place of a prior: the caller's own measured guess.
  void claim(const Eigen::Isometry3d& motion) {
    claim_ = motion;
    has_appeared_ = true;
  }

  /// Sets a step aside that no vehicle could make; but not many in a row, as then the vehicle did. After one wild pose
  /// the prior comes back, and the step counts from where it should have been.
  void screen(const Belief& belief, const VelocityModel<>& velocity) {
    if (!claim_) return;
    if (instead_of_last_ && pose_) {
      const Eigen::Isometry3d expected = se3_exp(velocity.expected_step(belief));
      const Eigen::Isometry3d other = orthonormalized(instead_of_last_->inverse() * *pose_);
      if (distance_between(expected, other) < distance_between(expected, *claim_)) claim_ = other;
    }
    twist_ = se3_log(*claim_);
    counted_ = twist_.tail<3>();
    if (sense_.lacks_sign()) {
      twist_.tail<3>() = sense_.signed_shift(counted_);
      claim_ = se3_exp(twist_);
    }
    const Vector6d steady = velocity.expected_step(belief);
    const double excess =
        ((twist_ - steady).tail<3>().cwiseAbs() - velocity.most_change(belief, variances(steady))).maxCoeff();
    if (excess > usual_braking * square(interval_.duration)) leap_ = twist_ - steady;
    const double unknown_time = interval_.is_timed ? 0 : 2 * movement_of(steady) + 1;
    const bool spins = twist_.head<3>().norm() > fastest_turn * interval_.duration;
    is_jump_ =
        jumps_in_a_row_ < most_jumps && (excess > hardest_braking * square(interval_.duration) + unknown_time || spins);
  }

  [[nodiscard]] const std::optional<Eigen::Isometry3d>& claim() const { return claim_; }
  [[nodiscard]] bool has_pose() const { return pose_.has_value(); }
  [[nodiscard]] const Vector6d& leap() const { return leap_; }
  [[nodiscard]] bool is_jump() const { return is_jump_; }
  [[nodiscard]] bool is_calibrated() const { return is_calibrated_; }

  /// Whether its step says anything: its noise, as learnt, is well under the step itself.
  [[nodiscard]] bool is_usable() const {
    return claim_ && !is_jump_ && !diagnosis_.is_gross() && noise_.tail<3>().maxCoeff() < square(useless_noise);
  }

  /// The variances of this step, if it is as bad as the worst that the scene has lately shown.
  [[nodiscard]] Vector6d rare_variances() const { return worst_.cwiseProduct(squared_sizes(twist_)); }

  /// Metres by which the step is off, if the vehicle goes the other way and nothing has shown that.
  [[nodiscard]] double doubt_of_sense() const { return sense_.is_guessed() ? 2 * counted_.norm() : 0; }

  /// Whether the other sources have lately spoken against it.
  [[nodiscard]] bool is_disputed() const { return record_.state() != SourceState::used; }

  /// Whether another aid, in this belief, rules its step out.
  [[nodiscard]] bool contradicts(const Belief& belief) const {
    return record_.is_left_out() || !passes(Belief(belief).update(shift_measurement()));
  }

  /// Against a belief that knows nothing of the step, it cannot be an outlier.
  void apply(Belief& belief, bool is_informed) const {
    belief.update(shift_measurement());
    belief.update(turn_measurement(), is_informed ? heavy_tail : 1e9);
  }

  /// Takes its step into a belief that has the other sources', and learns its noise. Returns whether it went in.
  bool judge(Belief& belief, bool is_held, bool has_other_aid) {
    if (!claim_) return false;
    const Vector6d seen = belief.part<6>(Part::step);
    Belief with = belief;
    const Innovation shift = with.update(shift_measurement(), heavy_tail);
    const Innovation turn = with.update(turn_measurement(), heavy_tail);
    is_jump_ = is_jump_ && !(is_held && passes(shift) && passes(turn));
    is_refuted_ = is_jump_ && is_held;
    if (is_refuted_) record_.add(false);
    if (is_held && !sense_.is_guessed() && (!is_jump_ || record_.is_left_out())) {
      diagnosis_.add(twist_.tail<3>(), seen.tail<3>());
      learn_noise(turn, shift);
      learn_worst(turn, shift);
    }
    if (is_jump_) return false;
    if (!is_held && !has_other_aid) learn_noise(turn, shift);
    window_.add(shift);
    const bool was_left_out = record_.is_left_out();
    record_.add(passes(shift) && passes(window_.scaled_mean()));
    // A slip that has crept through has gone into the scale.
    if (record_.is_left_out() && !was_left_out && has_other_aid)
      belief.widen(Part::prior_scale, 1, square(belief.mean[Part::prior_scale]));
    const bool is_used = is_usable() && !(has_other_aid && (!passes(shift) || record_.is_left_out()));
    if (is_used) belief = with;
    return is_used;
  }

  /// Call before judge(). If a proven prior is about to fail by a slow drift alone, forgets that, and returns the speed
  /// at which it drifts from the belief.
  std::optional<double> excuse_drift(const Belief& belief) {
    if (!is_proven_ || !is_usable() || record_.is_left_out()) return std::nullopt;
    const Measurement claimed = shift_measurement();
    const Innovation shift = Belief(belief).update(claimed);
    InnovationWindow window = window_;
    window.add(shift);
    if (!passes(shift) || passes(window.scaled_mean())) return std::nullopt;
    window_ = {};
    return (claimed.values - claimed.rows.at(belief.mean)).norm() / interval_.duration;
  }

  /// Takes the step's shift as it is handed out, and what the scene says of it.
  void learn_sense(const Eigen::Vector3d& taken, const Eigen::Vector3d& leaning,
                   const std::optional<Eigen::Isometry3d>& held_motion) {
    if (!claim_) return;
    sense_.add(counted_, taken, held_motion, leaning, interval_.duration);
  }

  /// `held_motion` is the step, if the scene has held it.
  void close(Belief& belief, const std::optional<Eigen::Isometry3d>& held_motion) {
    const Vector6d step = belief.part<6>(Part::step);
    jumps_in_a_row_ = is_jump_ && !is_refuted_ ? jumps_in_a_row_ + 1 : 0;
    instead_of_last_ = is_jump_ && last_pose_ ? std::optional(*last_pose_ * se3_exp(step)) : std::nullopt;
    last_pose_ = pose_;
    is_proven_ = is_proven_ || (is_calibrated_ && belief.variance(Part::prior_scale) < square(proven_scale));
    if (claim_ && !is_jump_) usual_shift_ += usual_gain * (twist_.tail<3>() - usual_shift_);
    if (is_calibrated_) {
      belief.widen(Part::prior_scale, 1, square(scale_walk) * step.tail<3>().norm());
      belief.widen(Part::prior_drift, 3, square(drift_walk) * std::min(interval_.duration, 1.0));
    }
    if (held_motion && claim_ && is_streamed_ && !is_jump_ && interval_.is_timed) align_clock(*held_motion);
    stream_.forget(interval_.settled() - shift_, pose_.has_value());
  }

  /// From this sweep's time to some seconds later or earlier, if the stream is fast enough to show how it moved.
  [[nodiscard]] std::optional<Eigen::Isometry3d> motion_within(double sweep_duration, double seconds) const {
    const double time = interval_.end - shift_;
    if ((claim_ && !is_usable()) ||
        stream_.count_between(time - sweep_duration / 2, time + sweep_duration / 2) < least_within)
      return std::nullopt;
    std::optional<Eigen::Isometry3d> motion =
        stream_.motion_between(time, time + seconds, sweep_duration / least_within);
    const double most = movement_of(twist_) + wildest_within;
    return motion && movement_of(se3_log(*motion)) < most ? motion : std::nullopt;
  }

  void report(const Belief& belief, Health& health) const {
    if (!has_appeared_) return;
    const double time = interval_.end;
    if (!pose_ && !claim_) return note(health.prior, SourceState::left_out, Fault::no_data, time);
    if (record_.is_left_out() || (claim_ && !is_usable() && !is_jump_))
      return note(health.prior, SourceState::left_out, diagnosis_.fault(), time);
    if (is_jump_) return note(health.prior, SourceState::doubted, Fault::jump, time);
    note(health.prior, record_.state(), corrected_fault(belief), time);
  }

  void report(const Belief& belief, Calibration& calibration) const {
    calibration.prior_time_shift = found_shift_;
    if (is_proven_) calibration.prior_scale = 1 + belief.mean[Part::prior_scale];
    if ((record_.is_left_out() || !is_usable()) && diagnosis_.fault() == Fault::unit)
      calibration.prior_scale = diagnosis_.scale();
  }

 private:
  static constexpr double first_scale = 0.03;           ///< The deviation of a wheel's radius, as people measure it.
  static constexpr double first_drift = 0.3 * degree;   ///< A second: that of a cheap gyro, or of unlike wheels.
  static constexpr double first_mount = 0.015;          ///< Radians: a LiDAR that was bolted on by eye.
  static constexpr double proven_scale = 0.015;         ///< Reached within about a metre.
  static constexpr double scale_walk = 2e-4;            ///< Over the root of a metre: tyres warm up, and floors change.
  static constexpr double drift_walk = 0.002 * degree;  ///< A second, over the root of one.
  static constexpr double first_turn_noise = 0.01;      ///< Radians for each metre of a step: ordinary wheels.
  static constexpr double first_shift_noise = 0.03;     ///< Of a step: ordinary wheels.
  static constexpr double least_turn_noise = 0.0015;    ///< Radians for each metre: no fit can show less.
  static constexpr double least_shift_noise = 0.007;    ///< Of a step: a floor's bumps, which wheels do not see.
  static constexpr double useless_noise = 0.6;          ///< Of a step. Constant velocity then does better.
  static constexpr double least_size = 0.15;  ///< Metres that a standstill counts as: counters tick, and robots rock.
  static constexpr double largest_turn_size = 1.5;  ///< Metres. The errors in a longer step's heading average out.
  static constexpr double turn_in_turn = 3;         ///< Metres that a radian counts as for the heading: wheels scrub.
  static constexpr double noise_gain = 0.1;         ///< From sweep to sweep: a new floor counts within a second.
  static constexpr double noise_clip = 2.5;         ///< Deviations. One slip must not make the wheels seem noisy.
  static constexpr double outlier = 3;              ///< Deviations. A larger innovation is a fault, and no noise.
  static constexpr double worst_share = 0.4;        ///< Of the worst fault's square: the variance of such faults.
  static constexpr double worst_kept = 0.997;       ///< From sweep to sweep: a fault counts for some hundred.
  static constexpr double heavy_tail = 2;           ///< Deviations, beyond which an innovation pulls no harder.
  static constexpr double usual_braking = 2;        ///< Metres a second squared. More is as likely a wheel that locks.
  static constexpr double hardest_braking = 10;     ///< Metres a second squared: all that tyres can do.
  static constexpr double fastest_turn = 15;        ///< Radians a second: more than a hand or a gimbal makes.

  static constexpr double most_periods = 100;    ///< A longer step has a wild stamp.
  static constexpr int most_jumps = 2;           ///< In a row: a reset between two poses spoils two interpolated steps.
  static constexpr double usual_gain = 0.2;      ///< From sweep to sweep.
  static constexpr double slack = 0.11;          ///< Seconds that a sweep may lie outside the stream: about one.
  static constexpr int least_within = 4;         ///< Poses in a sweep, that show more than a steady motion.
  static constexpr double wildest_within = 1;    ///< Metres that half a sweep may move by, beyond the last step.
  static constexpr double notable_scale = 0.25;  ///< No wheel's radius is guessed so badly.
  static constexpr double notable_shift = 0.025;  ///< Seconds from which on the user is told.
  static constexpr double known_shift = 0.005;    ///< Seconds: the deviation under which a shift is given out.

  [[nodiscard]] Fault corrected_fault(const Belief& belief) const {
    const double excess = belief.mean[Part::prior_scale];
    if (is_proven_ && std::abs(excess) > notable_scale) return excess < -1 ? Fault::sign : Fault::unit;
    if (sense_.lacks_sign()) return Fault::no_sign;
    return std::abs(shift_) > notable_shift ? Fault::clock : Fault::none;
  }

  /// What a step's errors are in proportion to.
  static Vector6d squared_sizes(const Vector6d& step) {
    const double shift = step.tail<3>().norm() + least_size;
    const double turn = step.head<3>().norm();
    return make_twist(Eigen::Vector3d::Constant(square(std::min(shift, largest_turn_size) + turn_in_turn * turn)),
                      Eigen::Vector3d::Constant(square(shift + turn)));
  }

  [[nodiscard]] Vector6d variances(const Vector6d& step) const { return noise_.cwiseProduct(squared_sizes(step)); }

  [[nodiscard]] Measurement turn_measurement() const {
    Measurement turn{StateRows(3), twist_, variances(twist_)};
    turn.rows.by(Part::step, Matrix6d::Identity())
        .by(Part::prior_drift,
            std::min(interval_.duration, most_periods * interval_.period) * Eigen::Matrix3d::Identity());
    return turn;
  }

  /// Of a step that is mostly noise, the scale's factor is the usual step: else standing still would shrink it to 0.
  [[nodiscard]] Measurement shift_measurement() const {
    const Eigen::Vector3d claimed = twist_.tail<3>();
    const bool is_clear =
        claimed.squaredNorm() > square(gate(3)) * variances(Vector6d::Zero()).template tail<3>().sum();
    const Eigen::Vector3d factor = is_clear ? claimed : usual_shift_;
    Measurement shift{StateRows(3), padded(claimed),
                      padded(variances(twist_).template tail<3>() + sense_.covariance(counted_).diagonal())};
    shift.rows.by(Part::step + 3, Eigen::Matrix3d::Identity())
        .by(Part::prior_scale, -factor)
        .by(Part::prior_mount, skew(factor));
    return shift;
  }

  void learn_noise(const Innovation& turn, const Innovation& shift) {
    const double gain = std::max(noise_gain, 1 / (++lessons_ + 2));
    for (int k = 0; k < 3; ++k) {
      noise_[k] = std::clamp(noise_[k] * noise_factor(turn, k, gain, noise_clip), square(least_turn_noise), 1.0);
      noise_[k + 3] =
          std::clamp(noise_[k + 3] * noise_factor(shift, k, gain, noise_clip), square(least_shift_noise), 1.0);
    }
  }

  void learn_worst(const Innovation& turn, const Innovation& shift) {
    for (int k = 0; k < 6; ++k) {
      const Innovation& part = k < 3 ? turn : shift;
      const double excess = square(part.normalised[k % 3]) - square(outlier);
      worst_[k] = std::max(worst_kept * worst_[k], worst_share * noise_[k] * excess / part.noise_share[k % 3]);
    }
  }

  void align_clock(const Eigen::Isometry3d& motion) {
    const bool has_news = turns_.add(interval_, so3_log(motion.linear()), [&](double start, double end) {
      const std::optional<Eigen::Isometry3d> own = stream_.motion_between(start, end);
      const bool is_sampled = stream_.count_between(start - interval_.period, end + interval_.period) >= 2;
      return own && is_sampled ? std::optional(so3_log(own->linear())) : std::nullopt;
    });
    if (!has_news) return;
    const Eigen::Matrix3d same_axes = Eigen::Matrix3d::Identity();
    const TurnAlignment<>::Fit fit = turns_.fit_shift(same_axes);
    if (fit.shift_deviation > known_shift) return;
    found_shift_ = fit.shift;
    if (!turns_.is_better(fit, turns_.misfit(same_axes, shift_))) return;
    shift_ = fit.shift;
    last_pose_ = stream_.at(interval_.end - shift_, slack);
  }

  bool is_calibrated_;
  double lessons_ = 0;
  PriorLog<> stream_;
  TurnAlignment<> turns_;
  PriorDiagnosis diagnosis_;
  TravelSense sense_;
  GateRecord record_;
  InnovationWindow window_;
  Vector6d noise_ = make_twist(Eigen::Vector3d::Constant(square(first_turn_noise)),
                               Eigen::Vector3d::Constant(square(first_shift_noise)));
  Vector6d worst_ = Vector6d::Zero();  ///< Likewise, of its faults.
  Eigen::Vector3d usual_shift_ = Eigen::Vector3d::Zero();
  double shift_ = 0;  ///< Seconds that are added to the stream's stamps.
  std::optional<double> found_shift_;
  std::optional<Eigen::Isometry3d> last_pose_;
  std::optional<Eigen::Isometry3d> instead_of_last_;
  int jumps_in_a_row_ = 0;
  bool has_appeared_ = false;
  bool is_proven_ = false;

  // Of the open step.
  Interval interval_;
  std::optional<Eigen::Isometry3d> pose_;
  std::optional<Eigen::Isometry3d> claim_;
  Vector6d twist_ = Vector6d::Zero();
  Eigen::Vector3d counted_ = Eigen::Vector3d::Zero();  ///< Its shift, before that was given a sign.
  Vector6d leap_ = Vector6d::Zero();  ///< From the last step, if vehicles seldom make such a change; else zeros.
  bool is_streamed_ = false;
  bool is_jump_ = false;
  bool is_refuted_ = false;  ///< The scene has shown that the vehicle made no such jump.
};

}  // namespace degen::detail
