#pragma once

#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>
#include <vector>

#include "degen/mitigate/detail/recent_sweeps.hpp"

namespace degen::detail {

/// Asks the recent sweeps how far along one direction a sweep really lies.
///
/// Each mark that faces the motion votes for the shifts that would put it onto a mark of an earlier sweep. What stands
/// still names the same shift to all of them. What moves names another to each: a person, a car, the robot's own body,
/// and the pattern of the rings. So a vote counts only where two earlier sweeps agree. Dust gets no two.
template <class = void>
class ShiftPoll {
 public:
  struct Peak {
    double shift = 0;      ///< Times the twist.
    double deviation = 0;  ///< Of that.
    double evidence = 0;   ///< For it, as a multiple of what chance gives.
  };

  /// Who may vote, and on which marks of the earlier sweeps.
  struct Electorate {
    const std::vector<Patch>& marks;
    double few;  ///< The evidence that chance gives.
    bool on_shades;

    [[nodiscard]] const std::vector<Patch>& marks_of(const KeySweep<>& key) const {
      return on_shades ? key.shades.marks : key.marks();
    }
    [[nodiscard]] const Eigen::Isometry3d& pose_of(const KeySweep<>& key) const {
      return on_shades ? key.shades.pose : key.pose;
    }
  };

  static Electorate shapes_of(const SweepMarks<>& sweep) { return {sweep.marks(), sweep.judge().few(), false}; }

  /// Tries the shifts s from `low` to `high` in pose * exp(s * twist). The twist moves the surfaces by 1 m.
  void take(const SweepMarks<>& sweep, const Electorate& electorate, const RecentSweeps<>& recent,
            const Eigen::Isometry3d& pose, const Vector6d& twist, double low, double high) {
    low_ = low;
    bin_ = (high - low) / bins;
    tolerance_ = std::max(2 * sweep.judge().view().roughness() + least_tolerance, bin_);
    few_ = electorate.few;
    int asked = 0;
    for (int age = recent.size() - 1; age >= 0; --age) {
      if (electorate.marks_of(recent[age]).empty()) continue;
      ++asked;
      at_newest_ = twist.dot(se3_log(pose.inverse() * electorate.pose_of(recent[age]))) / twist.squaredNorm();
    }
    asked_one_ = asked == 1;
    choose_voters(sweep, electorate.marks, twist);
    votes_.clear();
    for (int age = 0; age < recent.size(); ++age) {
      ask(electorate.marks_of(recent[age]), electorate.pose_of(recent[age]).inverse() * pose, twist,
          std::max(-low, high));
      for (Voter& voter : voters_) {
        voter.thrice |= voter.steady & voter.now;
        voter.steady |= (asked_one_ ? voter.now : voter.once) & voter.now;
        voter.once |= std::exchange(voter.now, {});
      }
    }
    tally();
  }

  /// One earlier sweep cannot expose the pattern of the rings, which votes for no motion, nor a mover. The risk of a
  /// mover is taken only where no other sensor has made the guess.
  [[nodiscard]] bool convinces(const Peak& peak, bool has_other_sensor) const {
    const bool may_lie = asked_one_ && (has_other_sensor || may_be_rings(peak));
    return peak.evidence >= (may_lie ? 3 : 1);
  }

  /// The evidence that the best of all shifts gets where the votes fall at random, as among leaves.
  [[nodiscard]] double clutter() const { return 4 * std::sqrt(chance_variance_); }

  [[nodiscard]] bool may_be_rings(const Peak& peak) const {
    return asked_one_ && std::abs(peak.shift - at_newest_) < 2 * tolerance_;
  }

  /// By how many standard deviations the same voters prefer one shift to another, were each to toss a coin.
  [[nodiscard]] double preference(double shift, double other) const {
    double sum = 0;
    double squares = 1e-12;
    for (const Voter& voter : voters_) {
      const double side =
          voter.evidence * ((voter.steady[bin_of(shift)] ? 1 : 0) - (voter.steady[bin_of(other)] ? 1 : 0));
      sum += side;
      squares += square(side);
    }
    return sum / std::sqrt(squares);
  }

  [[nodiscard]] double evidence_at(double shift) const { return evidence_[bin_of(shift)]; }

  /// The part of it that three earlier sweeps agree on. Two movers in one lane can make two agree.
  [[nodiscard]] double sure_evidence_at(double shift) const {
    double evidence = 0;
    for (const Voter& voter : voters_)
      evidence += voter.evidence * ((voter.thrice[bin_of(shift)] ? 1 : 0) - chance_of(voter.thrice));
    return evidence;
  }

  /// The best supported shift between two.
  [[nodiscard]] Peak peak(double low = -1e9, double high = 1e9) const {
    const auto best = static_cast<int>(
        std::max_element(evidence_.begin() + bin_of(low), evidence_.begin() + bin_of(high) + 1) - evidence_.begin());
    Peak peak{low_ + (best + 0.5) * bin_, tolerance_, evidence_[best]};
    for (int round = 0; round < refinements && peak.evidence > 0; ++round) {
      double weights = 1e-9;
      double sum = 0;
      for (const Vote& vote : votes_) {
        const double off = vote.shift - peak.shift;
        const double closeness = 1 - square(off / (2 * vote.tolerance));
        if (closeness <= 0 || !voters_[vote.voter].steady[best]) continue;
        const double weight = voters_[vote.voter].evidence * square(closeness / vote.tolerance);
        weights += weight;
        sum += weight * off;
      }
      peak.shift += sum / weights;
    }
    peak.deviation = tolerance_ * std::hypot(shared_error, 1 / std::sqrt(std::max(peak.evidence * few_, 1.0)));
    return peak;
  }

  /// Of the peaks that are much as good as the best, as in a pattern that repeats, the nearest to a shift.
  [[nodiscard]] Peak peak_near(double shift) const {
    constexpr double much_as_good = 0.6;
    const double least = much_as_good * *std::max_element(evidence_.begin(), evidence_.end());
    for (int reach = 0; reach < bins; ++reach) {
      const double low = shift - reach * bin_;
      const double high = shift + reach * bin_;
      if (std::max(evidence_at(low), evidence_at(high)) >= least)
        return peak(low - 2 * tolerance_, high + 2 * tolerance_);
    }
    return peak();
  }

  /// The share of the voters' evidence that has stayed put in the sensor's frame while the sensor moved.
  [[nodiscard]] double riding_share(const RecentSweeps<>& recent) const {
    double all = 1e-9;
    double riding = 0;
    for (const Voter& voter : voters_) {
      int sweeps = 0;
      for (int age = 1; age < recent.size(); ++age) {
        const Patch* const same = recent[age].nearest(voter.mark->point, voter.mark->normal);
        sweeps += same != nullptr && (same->point - voter.mark->point).norm() < sway ? 1 : 0;
      }
      all += voter.evidence;
      riding += sweeps >= 2 ? voter.evidence : 0;
    }
    return riding / all;
  }

 private:
  static constexpr int bins = 64;                  ///< One word of bits.
  static constexpr int refinements = 5;            ///< Of the mean shift, which by then moves under a millimetre.
  static constexpr std::size_t most_voters = 200;  ///< More change no outcome; a sample stands for them.
  static constexpr double plane_cosine = 0.3;      ///< A plane that faces a motion less is no ruler for it,
  static constexpr double loose_cosine = 0.7;      ///< nor a loose return, whose normal is rough.
  static constexpr double least_motion = 0.3;      ///< Of the surfaces' mean motion.
  static constexpr double least_tolerance = 0.03;  ///< Metres, besides the roughness, by which two votes may differ.
  static constexpr double shared_error = 0.1;      ///< Of the tolerance: what no number of votes averages away.
  static constexpr double plane_reach = 0.3;       ///< Metres between two samples of one plane,
  static constexpr double loose_reach = 0.1;       ///< or of one loose thing,
  static constexpr double reach_cells = 1.5;       ///< and this many cells of the view.
  static constexpr double sway = 0.2;  ///< Metres by which a person who carries the sensor moves against it.

  using Shifts = std::bitset<bins>;

  struct Voter {
    const Patch* mark;
    double evidence;
    double reach;        ///< Metres to either side of its path within which another mark is the same thing.
    Shifts now = {};     ///< Where it meets a mark of the sweep that is being asked,
    Shifts once = {};    ///< of any sweep,
    Shifts steady = {};  ///< of two,
    Shifts thrice = {};  ///< and of three.
  };

  struct Vote {
    std::size_t voter;
    double shift;
    double tolerance;
  };

  [[nodiscard]] int bin_of(double shift) const {
    return static_cast<int>(std::clamp((shift - low_) / bin_, 0.0, bins - 1.0));
  }

  static bool faces(const Patch& mark, const Eigen::Vector3d& motion) {
    return square(mark.normal.dot(motion)) >
           square(mark.planar ? plane_cosine : loose_cosine) * std::max(motion.squaredNorm(), square(least_motion));
  }

  void choose_voters(const SweepMarks<>& sweep, const std::vector<Patch>& marks, const Vector6d& twist) {
    voters_.clear();
    const double cell_angle = sweep.judge().view().image().level().cell_angle;
    for (const Patch& mark : marks) {
      const Eigen::Vector3d motion = motion_at(twist, mark.point);
      if (!faces(mark, motion)) continue;
      const double reach = (mark.planar ? plane_reach : loose_reach) + reach_cells * cell_angle * mark.point.norm();
      voters_.push_back({&mark, mark.evidence * square(mark.normal.dot(motion.normalized())) / few_, reach});
    }
    if (voters_.size() <= most_voters) return;
    const double stride = static_cast<double>(voters_.size()) / most_voters;
    for (std::size_t i = 0; i < most_voters; ++i) {
      voters_[i] = voters_[static_cast<std::size_t>(static_cast<double>(i) * stride)];
      voters_[i].evidence *= stride;
    }
    voters_.erase(voters_.begin() + most_voters, voters_.end());
  }

  /// `to_key` takes the sweep's points into the frame of `theirs`.
  void ask(const std::vector<Patch>& theirs, const Eigen::Isometry3d& to_key, const Vector6d& own_twist,
           double farthest) {
    const Vector6d twist = adjoint(to_key) * own_twist;
    const int axis = std::abs(twist[3]) > std::abs(twist[4]) ? 0 : 1;
    facing_.clear();
    for (const Patch& mark : theirs) {
      if (faces(mark, motion_at(twist, mark.point))) facing_.emplace_back(mark.point[axis], &mark);
    }
    std::sort(facing_.begin(), facing_.end());
    near_.resize(facing_.size());
    for (std::size_t i = 0; i < voters_.size(); ++i) {
      Patch placed = *voters_[i].mark;
      placed.point = to_key * placed.point;
      placed.normal = to_key.linear() * placed.normal;
      const Eigen::Vector3d motion = motion_at(twist, placed.point);
      const std::size_t count = find_near_path(placed.point, farthest * motion, voters_[i].reach, axis);
      for (std::size_t k = 0; k < count; ++k) vote(i, placed, motion, *near_[k]);
    }
  }

  /// Lists the facing marks that may lie within `reach` of the path from point - way to point + way, and counts them.
  std::size_t find_near_path(const Eigen::Vector3d& point, const Eigen::Vector3d& way, double reach, int axis) {
    const double width = std::abs(way[axis]) + reach;
    const Eigen::Vector3d along = way.normalized();
    std::size_t count = 0;
    auto other = std::lower_bound(facing_.begin(), facing_.end(), Sorted{point[axis] - width, nullptr});
    for (; other != facing_.end() && other->first < point[axis] + width; ++other) {
      const Eigen::Vector3d offset = other->second->point - point;
      near_[count] = other->second;
      count += static_cast<std::size_t>(offset.squaredNorm() - square(along.dot(offset)) <= square(reach));
    }
    return count;
  }

  /// Measures along the surer normal; between two loose returns, along the motion.
  void vote(std::size_t i, const Patch& placed, const Eigen::Vector3d& motion, const Patch& other) {
    if (placed.normal.dot(motion) * other.normal.dot(motion) < 0) return;
    const Eigen::Vector3d ruler = other.planar ? other.normal : placed.planar ? placed.normal : motion.normalized();
    const Eigen::Vector3d offset = other.point - placed.point;
    const double rate = ruler.dot(motion);
    const double shift = ruler.dot(offset) / rate;
    const bool within = shift > low_ && shift < low_ + bins * bin_;
    if (!within || (offset - shift * motion).squaredNorm() > square(voters_[i].reach)) return;
    const double tolerance = tolerance_ / std::min(std::abs(rate), 1.0);
    const int first = bin_of(shift - tolerance + bin_ / 2);
    const int last = bin_of(shift + tolerance - bin_ / 2);
    voters_[i].now |= ~Shifts() >> (bins - 1 - last + first) << first;
    votes_.push_back({i, shift, tolerance});
  }

  /// A mark that fits everywhere, as in a hedge, says nothing: each counts by what it gives above this.
  static double chance_of(const Shifts& shifts) { return static_cast<double>(shifts.count()) / bins; }

  void tally() {
    evidence_.fill(0);
    chance_variance_ = 0;
    for (const Voter& voter : voters_) {
      const double chance = chance_of(voter.steady);
      chance_variance_ += square(voter.evidence) * chance * (1 - chance);
      for (int bin = 0; bin < bins && chance > 0; ++bin)
        evidence_[bin] += voter.evidence * ((voter.steady[bin] ? 1 : 0) - chance);
    }
  }

  using Sorted = std::pair<double, const Patch*>;

  bool asked_one_ = false;
  double at_newest_ = 0;  ///< The shift that leads back to the newest earlier sweep.
  double few_ = 1;
  double chance_variance_ = 0;
  double low_ = 0;
  double bin_ = 1;
  double tolerance_ = 0;  ///< Metres.
  std::vector<Voter> voters_;
  std::vector<Sorted> facing_;
  std::vector<const Patch*> near_;
  std::vector<Vote> votes_;
  std::array<double, bins> evidence_{};
};

}  // namespace degen::detail
