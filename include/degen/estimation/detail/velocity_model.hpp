#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "degen/estimation/detail/gate.hpp"
#include "degen/estimation/detail/sweep_clock.hpp"

namespace degen::detail {

/// Constant velocity as a measurement: step - gains * last step = 0, with a noise that its own misses show.
template <class = void>
class VelocityModel {
 public:
  static void initialize(Belief& belief) {
    belief.reset(Part::last_step, 3, first_turn);
    belief.reset(Part::last_step + 3, 3, first_shift);
  }

  /// False until the scene has held a step in every direction.
  static bool is_known(const Belief& belief) {
    constexpr double widest = 1;  // Metres of deviation: a third of the first, and more than any fit leaves.
    return belief.covariance(StateRows(3).by(Part::last_step + 3, Eigen::Matrix3d::Identity())).trace() <
           square(widest);
  }

  void open(const Interval& interval) {
    interval_ = interval;
    const double span = interval.duration > longest_coast ? interval.period : interval.duration;
    const double ratio = last_duration_ > 0 ? span / last_duration_ : 1;
    by_time_ = std::abs(ratio - 1) < jitter ? 1 : ratio;
    const double shift_gain = lead_of_time_ >= 0 ? by_time_ : 1;
    const double turn_gain = shift_gain * std::min(1.0, longest_turn * interval.period / span);
    gains_ << Eigen::Vector3d::Constant(turn_gain * turn_persistence()), Eigen::Vector3d::Constant(shift_gain);
    const double periods = lead_of_time_ >= 0 ? std::max(interval.duration / interval.period, 1.0) : 1;
    variances_ = std::pow(std::min(periods, 1e3), 3) * (miss_squares_ - 6 * scatter()).cwiseMax(least_noise());
  }

  [[nodiscard]] Vector6d expected_step(const Belief& belief) const {
    return gains_.cwiseProduct(belief.part<6>(Part::last_step));
  }

  /// Whether it has lately been good enough to stand in for a scan matcher, along what a projector keeps.
  [[nodiscard]] bool is_calm(const Matrix6d& along) const {
    return movement_of((along.cwiseAbs2() * miss_squares_).cwiseSqrt()) < calm;
  }

  /// By how much a shift, measured with these variances, can differ from the expected one in a steady ride.
  [[nodiscard]] Eigen::Vector3d most_change(const Belief& belief, const Vector6d& variances) const {
    Vector6d all = variances_ + 6 * scatter() + variances;
    for (int k = 0; k < 6; ++k) all[k] += square(gains_[k]) * belief.variance(Part::last_step + k);
    return gate(1) * all.tail<3>().cwiseSqrt();
  }

  /// Along the first `count` coordinates, and only where the other sources leave more doubt: its errors are not
  /// independent from sweep to sweep, so it must not correct a sensor.
  void apply(Belief& belief, const Matrix6d& coordinates = Matrix6d::Identity(), int count = 6) const {
    const Measurement steady = measurement(coordinates, count);
    Innovation innovation;
    // The most doubtful first. Where the doubt lies along a slide with a little turn in it, a jolt in that turn would
    // else be explained by metres of the slide, which the next row then takes for a manoeuvre.
    Vector6d doubts = Vector6d::Zero();
    for (int i = 0; i < count; ++i) doubts[i] = belief.variance(steady.rows[i]) / steady.variances[i];
    int first = 0;
    doubts.maxCoeff(&first);
    for (int k = 0; k < count; ++k) {
      const int i = (first + k) % count;
      if (belief.variance(steady.rows[i]) > steady.variances[i]) belief.update(steady, i, innovation, heavy_tail);
    }
  }

  /// The variances of a matcher's poses about the true way.
  [[nodiscard]] Vector6d scatter() const { return (-miss_products_ / 4).cwiseMax(0); }

  /// Takes each step as it was handed out, if the scene has held it. Where the velocity changes by a variance Q and
  /// the poses scatter by R, a miss has the variance Q + 6 R, and the covariance -4 R with the one before.
  void learn(const std::optional<Eigen::Isometry3d>& held_motion) {
    const std::optional<Vector6d> step =
        held_motion && has_usual_duration() ? std::optional(se3_log(*held_motion)) : std::nullopt;
    const std::optional<Vector6d> last = std::exchange(last_held_, step);
    const Vector6d miss = step && last ? Vector6d(*step - gains_.cwiseProduct(*last)) : Vector6d::Zero();
    const Vector6d last_miss = std::exchange(last_miss_, miss);
    if (!step || !last || interval_.is_gap) return;
    miss_squares_ += noise_gain * (miss.cwiseAbs2() - miss_squares_);
    miss_products_ += noise_gain * (miss.cwiseProduct(last_miss) - miss_products_);
    lead_of_time_ = first_lead + kept * (lead_of_time_ - first_lead) + movement_of(*step - *last) -
                    movement_of(*step - by_time_ * *last);
    turn_products_ = kept * turn_products_ + step->head<3>().dot(last->head<3>());
    turn_squares_ = kept * turn_squares_ + step->head<3>().norm() * last->head<3>().norm();
  }

  /// Makes the step the last one, unless its stamp is too odd to give a speed.
  void close(Belief& belief) {
    if (!has_usual_duration()) return;
    belief.assign(Part::last_step, StateRows(6).by(Part::step, Matrix6d::Identity()), belief.part<6>(Part::step));
    last_duration_ = interval_.duration;
  }

 private:
  static constexpr double first_shift = 3;           ///< Metres: the deviation of a run's first step.
  static constexpr double first_turn = 0.3;          ///< Radians: the deviation of its turn.
  static constexpr double least_speed_change = 0.1;  ///< Metres a second, from sweep to sweep: a robot that drives off.
  static constexpr double least_rate_change = 0.06;  ///< Radians a second, from sweep to sweep: one that steers.
  static constexpr double noise_gain = 0.15;         ///< From sweep to sweep: a rough ride starts at once.
  static constexpr double heavy_tail = 2;            ///< Deviations. A larger miss is a manoeuvre.
  static constexpr double calm = 0.25;        ///< Metres. From a guess that is farther off, a matcher goes astray.
  static constexpr double longest_coast = 5;  ///< Seconds. A longer gap is a pause in the recording, or a new clock.
  static constexpr double longest_turn = 4;   ///< Periods for which a turn goes on.
  static constexpr double shortest = 0.25;    ///< Periods. An earlier stamp is wrong.
  static constexpr double jitter = 0.02;      ///< Of a period: stamps that differ less say nothing about the motion.
  static constexpr double kept = 0.98;        ///< From sweep to sweep: some fifty decide how the sensor moves.
  static constexpr double first_lead = 0.1;   ///< Metres. Until shown otherwise, time counts.

  [[nodiscard]] bool has_usual_duration() const {
    return interval_.duration > shortest * interval_.period && interval_.duration <= longest_coast;
  }

  [[nodiscard]] Vector6d least_noise() const {
    return square(interval_.period) * make_twist(Eigen::Vector3d::Constant(square(least_rate_change)),
                                                 Eigen::Vector3d::Constant(square(least_speed_change)));
  }

  /// How much of a turn goes on into the next step: all for a car, and none between a hand-held sensor's keyframes.
  [[nodiscard]] double turn_persistence() const {
    constexpr double head_start = square(5 * degree);
    return std::clamp((turn_products_ + head_start) / (turn_squares_ + head_start), 0.0, 1.0);
  }

  [[nodiscard]] Measurement measurement(const Matrix6d& coordinates, int count) const {
    Measurement steady{StateRows(count)};
    steady.rows.by(Part::step, coordinates).by(Part::last_step, -coordinates * gains_.asDiagonal());
    steady.variances = coordinates.cwiseAbs2() * variances_;
    return steady;
  }

  Interval interval_;
  double last_duration_ = 0;
  double by_time_ = 1;
  Vector6d gains_ = Vector6d::Ones();
  Vector6d variances_ = Vector6d::Ones();
  std::optional<Vector6d> last_held_;
  Vector6d last_miss_ = Vector6d::Zero();
  Vector6d miss_squares_ = Vector6d::Zero();
  Vector6d miss_products_ = Vector6d::Zero();
  double lead_of_time_ = first_lead;  ///< Metres by which scaling with time has done better: keyframes lie a way apart.
  double turn_products_ = 0;
  double turn_squares_ = 0;
};

}  // namespace degen::detail
