#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "degen/mitigate/detail/ruling.hpp"
#include "degen/mitigate/detail/shift_poll.hpp"

namespace degen::detail {

/// The motions of a sweep by how firmly its steady marks hold them. What the sweep itself leaves free stays so.
template <class = void>
Report by_steady_marks(const SweepMarks<>& sweep, const std::vector<Patch>& steady) {
  constexpr std::size_t least_marks = 20;  // Fewer show no six directions.
  Report report = sweep.report();
  if (steady.size() < least_marks) return report;
  const MotionSpace space = motion_space_of(steady);
  if (!space.spans_a_plane()) return report;
  Motions motions{space.orthonormal(Detection(report).directions), 6, report.count(State::free)};
  const Matrix6d hessian = Judge(steady, 0).hessian_in(space);
  diagonalize(motions.basis, motions.free, 6, hessian);
  for (int i = motions.free; i < 6; ++i) {
    motions.states[i] = motions.strength(i, hessian) < surely_held ? State::weak : State::constrained;
  }
  present(space, hessian, motions, report);
  return report;
}

/// Along each direction that little holds, asks the earlier sweeps whether the matcher's answer is a measurement.
template <class = void>
class ShapeVotes {
 public:
  /// What a ruling goes by.
  struct Case {
    const SweepMarks<>& sweep;
    const RecentSweeps<>& recent;
    const StretchMemory<>& memory;
    const Expectation& expected;
    const Eigen::Isometry3d& found;
  };

  /// Whether the matcher has lately kept falling short of the votes.
  [[nodiscard]] bool matcher_sticks() const {
    return !passes(lag_.scaled_mean()) && lag_.scaled_mean().normalised[0] > 0;
  }

  /// `steady` are the marks that fit the recent sweeps at the pose that the matcher has found.
  Ruling rule(const Case& now, const std::vector<Patch>& steady) {
    Ruling ruling{{now.found}, by_steady_marks(now.sweep, steady)};
    const int doubtful = count_doubtful(ruling.report, now);
    ruling.fix.directions = apart_at_sensor(Detection(ruling.report).directions, doubtful);
    ruling.fix.support.fill(Support::matcher);
    const Matrix6d to_coordinates = ruling.fix.directions.inverse();
    const auto from_found = [&](const Eigen::Isometry3d& pose) -> Vector6d {
      return to_coordinates * se3_log(now.found.inverse() * pose);
    };
    const Vector6d to_guess = from_found(now.expected.guess);
    const Vector6d to_expected = from_found(now.expected.pose);
    const Vector6d to_last = from_found(now.expected.last_pose);
    // Shifts from the matcher's answer. While one direction is polled, the others lie where they are likeliest.
    Vector6d shifts = Vector6d::Zero();
    for (int i = 0; i < doubtful; ++i) shifts[i] = now.expected.is_proven || ruling.is_free(i) ? to_guess[i] : 0;
    lag_now_ = {};
    lag_now_.size = 1;
    for (int i = doubtful - 1; i >= 0; --i) {
      const double start = shifts[i];
      const Question question{ruling.report.directions[i],
                              to_coordinates.row(i),
                              -start,
                              to_guess[i] - start,
                              to_expected[i] - start,
                              to_last[i] - start,
                              std::abs(to_guess[i] - to_last[i]) > along_travel * (to_guess - to_last).norm()};
      poll_.take(now.sweep, ShiftPoll<>::shapes_of(now.sweep), now.recent,
                 now.found * se3_exp(ruling.fix.directions * shifts), question.direction.twist,
                 std::min(question.found, question.guess) - now.expected.reach,
                 std::max(question.found, question.guess) + now.expected.reach);
      const Answer answer = answer_to(question, now);
      shifts[i] = answer.shift == question.found ? 0 : start + answer.shift;
      ruling.fix.support[i] = answer.support;
      ruling.fix.variances[i] = square(answer.deviation);
      ruling.report.directions[i].state =
          answer.is_free ? State::free : std::max(question.direction.state, State::weak);
    }
    lag_.add(lag_now_);
    if (!shifts.isZero(0)) ruling.fix.pose = orthonormalized(now.found * se3_exp(ruling.fix.directions * shifts));
    return ruling;
  }

 private:
  // Evidence is a multiple of what chance gives.
  static constexpr double firm = 2;    ///< More than a person some metres off gives,
  static constexpr double plenty = 5;  ///< and more than one right beside the sensor.

  static constexpr double much_riding = 0.35;    ///< Of what faces a motion. The pattern of the rings gives less.
  static constexpr double along_travel = 0.3;    ///< Of the step: a direction with less of it is not the way of travel.
  static constexpr double near_motion = 0.5;     ///< Of the surfaces' mean motion.
  static constexpr double first_scatter = 0.02;  ///< Metres: a plain matcher's about the votes.
  static constexpr double scatter_gain = 0.05;   ///< From vote to vote.
  static constexpr double clearly = 3;           ///< Standard deviations by which the voters must prefer another shift.
  static constexpr double most_short = 1.2;      ///< Of the step: a matcher that sticks goes back no farther.
  static constexpr double widest_closure = 1.5;  ///< Metres: no matcher finds its own map from farther off.
  static constexpr double least_scatter = 0.004;

  /// One direction, and four places along it as shifts of the poll.
  struct Question {
    Direction direction;
    Vector6d coordinate;
    double found;
    double guess;
    double expected;
    double last;
    bool is_travelled;

    [[nodiscard]] bool is_free() const { return direction.state == State::free; }

    /// Dynamic objects are near, and so cannot hold a turn about the sensor.
    [[nodiscard]] bool moves_sensor() const { return direction.twist.tail<3>().norm() > near_motion; }
  };

  struct Answer {
    Support support;
    double shift;
    double deviation = 0;  ///< Besides that of the matcher's fit.
    bool is_free = false;
  };

  /// Those that little holds; and up to the one, however firm, along which the matcher fails the gate against a proven
  /// aid.
  static int count_doubtful(const Report& report, const Case& now) {
    int count = 0;
    while (count < 6 && report.directions[count].strength < surely_held) ++count;
    if (!now.expected.is_proven) return count;
    const Eigen::Vector3d apart = (now.found.inverse() * now.expected.pose).translation();
    if (apart.norm() <= now.expected.gate_along(make_twist({0, 0, 0}, apart.normalized()), least_scatter)) return count;
    int most = 0;
    Vector6d(Detection(report).directions.inverse() * make_twist({0, 0, 0}, apart)).cwiseAbs().maxCoeff(&most);
    return std::max(count, most + 1);
  }

  /// The verdict may call leaves free, on which a matcher does well. Their votes give them away.
  [[nodiscard]] bool is_bare(const Question& question) const { return question.is_free() && poll_.clutter() < 1; }

  static bool fails_gate(const Question& question, const Expectation& expected, double shift, double deviation) {
    return expected.is_proven && question.moves_sensor() &&
           std::abs(shift - question.expected) > expected.gate_along(question.coordinate, deviation);
  }

  Answer answer_to(const Question& question, const Case& now) {
    const bool was_free = now.memory.was_free(question.direction.twist, now.found);
    const bool backs_matcher =
        poll_.sure_evidence_at(question.found) > firm && poll_.evidence_at(question.found) > poll_.peak().evidence / 2;
    const std::optional<ShiftPoll<>::Peak> peak = convincing_peak(question, now.expected, backs_matcher);
    if (!peak) return answer_without_votes(question, now, was_free);
    const bool was_held_still = std::abs(question.found - question.guess) < untouched;
    const Answer by_votes{Support::votes, peak->shift, peak->deviation};
    const bool stands_out = peak->evidence > poll_.clutter();
    if (stands_out && (is_bare(question) || (was_held_still && (was_free || question.is_free() ||
                                                                question.direction.strength < Judge::firmly_held))))
      return by_votes;
    const double difference = peak->shift - question.found;
    const double travel = peak->shift - question.last;
    const bool agrees = passes(watch_matcher(question, *peak));
    const bool falls_short = difference * travel > 0 && std::abs(difference) < most_short * std::abs(travel);
    if (stands_out && falls_short && question.is_travelled && matcher_sticks()) return by_votes;
    // In a rich scene a matcher goes wrong by falling short. Another jump may be its own map closing a loop.
    if (agrees || (peak->evidence > firm && !falls_short && std::abs(difference) < widest_closure))
      return {Support::matcher, question.found};
    if (stands_out && poll_.preference(peak->shift, question.found) > clearly) return by_votes;
    return answer_without_votes(question, now, was_free);
  }

  /// One that fails the gate against a proven aid is a slow dynamic object, unless there is plenty of it, or the
  /// matcher has found it too.
  [[nodiscard]] std::optional<ShiftPoll<>::Peak> convincing_peak(const Question& question, const Expectation& expected,
                                                                 bool backs_matcher) const {
    ShiftPoll<>::Peak peak = poll_.peak_near(question.is_free() ? question.guess : question.found);
    if (!backs_matcher && poll_.sure_evidence_at(peak.shift) < plenty &&
        fails_gate(question, expected, peak.shift, peak.deviation)) {
      const double near = expected.gate_along(question.coordinate, peak.deviation);
      peak = poll_.peak(question.expected - near, question.expected + near);
      if (fails_gate(question, expected, peak.shift, peak.deviation)) return std::nullopt;
    }
    if (question.is_free() && poll_.may_be_rings(peak)) return std::nullopt;
    return poll_.convinces(peak, expected.is_measured) ? std::optional(peak) : std::nullopt;
  }

  /// Returns how far the matcher lags behind a peak.
  Innovation watch_matcher(const Question& question, const ShiftPoll<>::Peak& peak) {
    const double variance = scatter_ + square(peak.deviation);
    Innovation lag{Vector6d::Zero(), Vector6d::Constant(scatter_ / variance), 1};
    lag.normalised[0] =
        std::copysign(1.0, peak.shift - question.last) * (peak.shift - question.found) / std::sqrt(variance);
    if (question.is_travelled) lag_now_ = lag;
    if (!matcher_sticks() && peak.evidence > firm)
      scatter_ = std::max(scatter_ * noise_factor(lag, 0, scatter_gain, 2), square(least_scatter));
    return lag;
  }

  /// What seems to hold the direction is given the benefit of the doubt, unless it has shown itself to move.
  [[nodiscard]] Answer answer_without_votes(const Question& question, const Case& now, bool was_free) const {
    const Expectation& expected = now.expected;
    const bool stops = std::abs(question.found - question.last) < std::abs(question.found - question.guess);
    const bool is_free = question.direction.strength < surely_held &&
                         (is_bare(question) || (was_free && expected.is_measured) ||
                          fails_gate(question, expected, question.found, std::sqrt(scatter_)) ||
                          (question.is_travelled && (was_free || stops || expected.is_proven) &&
                           poll_.riding_share(now.recent) > much_riding));
    const bool takes_guess = expected.can_stand_in && (is_free ? expected.is_measured || now.memory.believes_free()
                                                               : was_free && now.memory.doubts_held());
    if (takes_guess) return {Support::none, question.guess, 0, is_free};
    const bool teaches = !expected.is_measured && !is_free;
    return {Support::unconfirmed, question.found, teaches ? 0 : unconfirmed_deviation, is_free};
  }

  ShiftPoll<> poll_;
  InnovationWindow lag_;
  Innovation lag_now_;
  double scatter_ = square(first_scatter);
};

}  // namespace degen::detail
