#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "degen/mitigate/detail/guess_record.hpp"
#include "degen/mitigate/detail/host_record.hpp"
#include "degen/mitigate/detail/shift_poll.hpp"
#include "degen/mitigate/detail/stretch_memory.hpp"
#include "degen/mitigate/hold.hpp"

namespace degen::detail {

/// A guess, and what it is worth.
struct Guess {
  Eigen::Isometry3d last_pose;
  Eigen::Isometry3d pose;
  bool measured = false;  ///< Another sensor made it. Constant velocity is no measurement.
  bool trusted = false;   ///< That sensor has agreed with the scene before.
  double deviation = 0;   ///< Metres that it is usually off by.

  /// Metres to search beyond it.
  [[nodiscard]] double margin() const {
    constexpr double least = 0.5;
    constexpr double widest = 1.5;  // Farther off, the next door looks as good.
    return std::clamp(3 * deviation, least, widest);
  }

  /// Metres within which a trusted one lies, unless it has slipped.
  [[nodiscard]] double gate() const { return 5 * deviation; }
};

/// The motions of a sweep by how firmly its steady marks hold them. What the sweep itself leaves free stays so.
inline Report by_steady_marks(const SweepMarks& sweep, const std::vector<Patch>& steady) {
  constexpr std::size_t least_marks = 20;  // Fewer show no six directions.
  Report report = sweep.report();
  if (steady.size() < least_marks) return report;
  const MotionSpace space = motion_space_of(steady);
  if (!space.spans_a_plane()) return report;
  Motions motions{space.orthonormal(Detection(report).directions), 6, report.count(State::free)};
  const Matrix6d hessian = Judge(steady, 0).hessian_in(space);
  diagonalize(motions.basis, motions.free, 6, hessian);
  for (int i = motions.free; i < 6; ++i) {
    motions.states[i] = motions.strength(i, hessian) < Judge::surely_held ? State::weak : State::constrained;
  }
  present(space, hessian, motions, report);
  return report;
}

/// Decides, along each direction that little holds, between the guess, the host's answer, and a better one.
class Referee {
 public:
  struct Ruling {
    Eigen::Isometry3d pose;
    Report report;  ///< Free where the scene gave no answer.
    bool is_firm;   ///< Whether plenty that stands still bears the length of the step out.
  };

  /// `steady` are the marks that fit the recent sweeps at the pose that the host has `found`.
  Ruling rule(const SweepMarks& sweep, const std::vector<Patch>& steady, const RecentSweeps& recent,
              const StretchMemory& memory, const Guess& guess, const Eigen::Isometry3d& found) {
    Report report = by_steady_marks(sweep, steady);
    auto& directions = report.directions;
    const int doubtful = count_doubtful(report, guess, found);
    const Matrix6d basis = apart_at_sensor(Detection(report).directions, doubtful);
    const Matrix6d to_coordinates = basis.inverse();
    const Vector6d to_guess = to_coordinates * se3_log(found.inverse() * guess.pose);
    const Vector6d to_last = to_coordinates * se3_log(found.inverse() * guess.last_pose);
    // Shifts from the host's answer. While one direction is polled, the others lie where they are likeliest.
    Vector6d shifts = Vector6d::Zero();
    for (int i = 0; i < doubtful; ++i)
      shifts[i] = guess.trusted || directions[i].state == State::free ? to_guess[i] : 0;
    record_.fade();
    Vector6d unconfirmed = Vector6d::Zero();  // From the host to the guess, where the host has had its way unasked.
    bool overrules_sweep = false;
    bool is_firm = true;
    for (int i = doubtful - 1; i >= 0; --i) {
      const double start = shifts[i];
      const Question question{directions[i].twist, to_coordinates.row(i), directions[i].state == State::free, -start,
                              to_guess[i] - start, to_last[i] - start};
      const double margin = guess.margin();
      poll_.take(sweep, ShiftPoll::shapes_of(sweep), recent, found * se3_exp(basis * shifts), question.twist,
                 std::min(question.host, question.guess) - margin, std::max(question.host, question.guess) + margin);
      const bool was_free = memory.was_free(question.twist, found);
      const std::optional<double> answer = answer_of_poll(question, guess, was_free);
      // With no answer, whatever seems to hold the direction has shown itself to move, or is given the benefit of
      // doubt.
      const bool is_travelled = std::abs(to_guess[i] - to_last[i]) > along_travel * (to_guess - to_last).norm();
      const bool stops = std::abs(question.host - question.last) < std::abs(question.host - question.guess);
      const bool blind = !answer && directions[i].strength < Judge::surely_held &&
                         (question.is_free || (was_free && guess.measured) || contradicts(question, guess) ||
                          (is_travelled && (was_free || stops) && poll_.riding_share(recent) > much_riding));
      const bool keeps_guess = (guess.measured || guesses_.is_calm()) &&
                               (blind ? guess.measured || memory.believes_free() : was_free && memory.doubts_held());
      if (!answer && !keeps_guess) unconfirmed[i] = to_guess[i];
      shifts[i] = start + answer.value_or(keeps_guess ? question.guess : question.host);
      directions[i].state = blind ? State::free : std::max(directions[i].state, State::weak);

      is_firm = is_firm && !blind && (!is_travelled || (answer && poll_.evidence_at(*answer) > firm));
      overrules_sweep = overrules_sweep || blind != question.is_free;
    }
    if (guesses_.is_first_leap(Vector6d(basis * to_guess).tail<3>(), Vector6d(basis * unconfirmed).tail<3>()))
      shifts += unconfirmed;
    put_free_first(report);
    if (!report.degenerate()) guesses_.add_miss(basis * (to_guess - shifts));
    return {shifts.isZero(0) ? found : orthonormalized(found * se3_exp(basis * shifts)),
            overrules_sweep ? report : sweep.report(), is_firm};
  }

 private:
  // Evidence is a multiple of what chance gives.
  static constexpr double firm = 2;    ///< More than a person some metres off gives,
  static constexpr double plenty = 5;  ///< and more than one right beside the sensor.

  static constexpr double much_riding = 0.35;  ///< Of what faces a motion. The pattern of the rings gives less.
  static constexpr double along_travel = 0.3;  ///< Of the step: a direction with less of it is not the way of travel.
  static constexpr double sliding = 3;         ///< Times the host's scatter: a difference that matters if it persists,
  static constexpr double failing = 5;         ///< and one that does by itself,
  static constexpr double outvoted = 3;        ///< where the poll has this many times the host's evidence.
  static constexpr double untouched = 1e-4;    ///< Metres. A host this close to the guess has held it there.
  static constexpr double near_motion = 0.5;   ///< Of the surfaces' mean motion.
  static constexpr double most_kept_back = 1.2;  ///< Of the step: a host that sticks goes back no farther.

  /// One direction, and three places along it as shifts of the poll.
  struct Question {
    Vector6d twist;
    Vector6d coordinate;  ///< The row that gives any twist's part along this one.
    bool is_free;         ///< By the sweep alone.
    double host;
    double guess;
    double last;

    /// Movers are near, and so cannot hold a turn about the sensor.
    [[nodiscard]] bool moves_sensor() const { return twist.tail<3>().norm() > near_motion; }
  };

  /// Those that little holds; and the weakest, however firm, where the host contradicts a trusted guess.
  static int count_doubtful(const Report& report, const Guess& guess, const Eigen::Isometry3d& found) {
    int count = 0;
    while (count < 6 && report.directions[count].strength < Judge::surely_held) ++count;
    const double apart = (found.translation() - guess.pose.translation()).norm();
    return guess.trusted && apart > guess.gate() ? std::max(count, 1) : count;
  }

  static bool contradicts(const Question& question, const Guess& guess) {
    return guess.trusted && question.moves_sensor() && std::abs(question.host - question.guess) > guess.gate();
  }

  /// The shift that the recent sweeps show, if any. That is the host's wherever they do not clearly speak against it.
  std::optional<double> answer_of_poll(const Question& question, const Guess& guess, bool was_free) {
    ShiftPoll::Peak peak = poll_.peak();
    // What contradicts a trusted guess is a slow mover, unless there is plenty of it, or the host has found it too.
    const bool backs_host =
        poll_.sure_evidence_at(question.host) > firm && poll_.evidence_at(question.host) > peak.evidence / 2;
    const bool guess_stands =
        guess.trusted && question.moves_sensor() && !backs_host && poll_.sure_evidence_at(peak.shift) < plenty;
    if (guess_stands) {
      const double near = guess.gate() + peak.deviation;
      peak = poll_.peak(question.guess - near, question.guess + near);
      if (std::abs(peak.shift - question.guess) > near) return std::nullopt;
    }
    if (!poll_.convinces(peak, guess.measured)) return std::nullopt;
    const bool was_held_still = !guess_stands && std::abs(question.host - question.guess) < untouched;
    const bool host_abstains = question.is_free || (was_held_still && (was_free || !backs_host));
    const bool differs = std::abs(peak.shift - question.host) > peak.deviation;
    const bool overrules = host_abstains || host_errs(question, guess, peak, guess_stands);
    return differs && overrules ? peak.shift : question.host;
  }

  bool host_errs(const Question& question, const Guess& guess, const ShiftPoll::Peak& peak, bool guess_stands) {
    const double difference = peak.shift - question.host;
    const bool one_sided = record_.add(difference, question.twist, question.coordinate, peak.evidence > 2 * firm);
    // In a rich scene a host goes wrong by sticking. Any other jump may be its own map closing a loop.
    const double kept_back = difference / (peak.shift - question.last);
    if (peak.evidence > firm && !(kept_back > 0 && kept_back < most_kept_back)) return false;
    if (one_sided && std::abs(difference) > sliding * record_.scatter()) return true;
    const double for_host = outvoted * std::max(poll_.evidence_at(question.host), 0.0);
    if (guess_stands) return contradicts(question, guess) && peak.evidence > for_host;
    const double against = std::max(poll_.sure_evidence_at(peak.shift) - firm, peak.evidence - plenty);
    return std::abs(difference) > failing * record_.scatter() && against > for_host;
  }

  ShiftPoll poll_;
  HostRecord record_;
  GuessRecord guesses_;
};

}  // namespace degen::detail
