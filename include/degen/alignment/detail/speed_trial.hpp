#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "degen/alignment/detail/aligner.hpp"
#include "degen/alignment/detail/reference.hpp"

namespace degen::detail {

/// Finds the speed of a sensor that starts on the move. Two sparse sweeps fit about as well at several shifts, and a
/// map that is laid at a wrong one confirms it. But only the right shift fits again in each next pair of sweeps.
template <class = void>
class SpeedTrial {
 public:
  struct Finding {
    double doubt = 0;  ///< More metres by which a rival that leads has parted from the steps that were taken.
    std::optional<Eigen::Vector3d> shift;  ///< From sweep to sweep, in the sensor's frame, once a rival has won.
  };

  [[nodiscard]] bool is_on() const { return !rivals_.empty(); }
  [[nodiscard]] bool can_begin() const { return !is_on() && !last_.empty(); }

  /// The sweep that the next step starts from.
  void keep(const std::vector<Mark>& marks, double unit) {
    last_.clear();
    last_.add(marks, unit, Eigen::Isometry3d::Identity());
  }

  void stop() {
    last_.clear();
    rivals_.clear();
  }

  /// With rivals either way along a unit vector.
  void begin(const Eigen::Vector3d& axis) {
    const double unit = last_.recent().unit;
    pairs_ = 0;
    doubt_ = 0;
    axis_ = axis;
    for (const double way : {0.3, 0.6, 0.9, 1.2, 1.5, 1.9, 2.3, 2.9}) {  // Metres. A solve finds what lies between.
      for (const double side : {-1, 1}) rivals_.push_back({side * way * unit * axis});
    }
  }

  /// Holds a sweep against the last alone: at the step that was taken, and at each rival's.
  Finding add(const ScoreTerms<>& terms, const Eigen::Isometry3d& step) {
    aligner_.take(terms, solve_terms);
    const double taken = score_of(solve_from(step));
    for (Rival& rival : rivals_) {
      const Fit fit = solve_from(make_pose(step.linear(), rival.shift));
      rival.shift = fit.pose.translation();
      rival.apart += rival.shift - step.translation();
      rival.lag += score_of(fit) - taken;
    }
    prune();
    const double patience = 1 - static_cast<double>(++pairs_) / most_pairs;
    Finding finding;
    if (is_on() && rivals_[0].lag < -luck) {
      finding.doubt = std::max(rivals_[0].apart.norm() - doubt_, 0.0);
      doubt_ += finding.doubt;
      const double lead = std::min(rivals_.size() > 1 ? rivals_[1].lag : 0, 0.0) - rivals_[0].lag;
      if (lead > patience * decisive) finding.shift = rivals_[0].shift;
    }
    if (finding.shift || patience <= 0) stop();
    return finding;
  }

 private:
  static constexpr int solve_terms = 400;       ///< Enough to tell one minimum from another.
  static constexpr int most_iterations = 20;    ///< From so near a start, more only swap their pairs.
  static constexpr int most_pairs = 6;          ///< Of sweeps. Each that passes at a wrong speed adds to the error.
  static constexpr double radius = 120;         ///< Metres. Farther marks are too sparse to find a partner.
  static constexpr double turn_change = 0.02;   ///< Radians by which a step at a wrong shift errs in its turn.
  static constexpr double least_change = 0.05;  ///< Metres by which a slow step differs from the last.
  static constexpr double change_share = 0.1;   ///< Of a step: by how much a long one differs.
  static constexpr double same_shift = 0.15;    ///< Metres. Closer shifts end in one minimum.
  static constexpr double luck = 4;             ///< Nats by which the best of many like minima is better by chance.
  static constexpr double decisive = 20;        ///< Nats: more than one pair of sweeps gives a wrong shift.

  struct Rival {
    Eigen::Vector3d shift;
    Eigen::Vector3d apart = Eigen::Vector3d::Zero();  ///< From the steps that were taken, in all.
    double lag = 0;                                   ///< Nats behind them.
  };

  Fit solve_from(const Eigen::Isometry3d& step) {
    const Target target = last_.recent();
    const double change = least_change * target.unit + change_share * step.translation().norm();
    return aligner_.solve(target, {step, variances_of(turn_change, change)}, step, 0);
  }

  /// Of the last solve. What slides along the axis has no say: the rings on the ground fit best at rest.
  [[nodiscard]] double score_of(const Fit& fit) const {
    constexpr double telling = 0.15;  // A cosine: more than the noise in the ground's normals.
    double score = fit.surprise;
    for (std::size_t i = 0; i < aligner_.terms().size(); ++i) {
      const Term& term = aligner_.terms()[i];
      if (std::abs(term.mark.normal.dot(axis_)) >= telling)
        score += Aligner<>::cost_of(term, aligner_.pairs()[i].closeness);
    }
    return score;
  }

  /// Leaves the best first.
  void prune() {
    const double same = same_shift * last_.recent().unit;
    std::sort(rivals_.begin(), rivals_.end(), [](const Rival& a, const Rival& b) { return a.lag < b.lag; });
    const double hopeless = std::min(rivals_[0].lag, 0.0) + decisive;
    auto kept = rivals_.begin();
    for (const Rival& rival : rivals_) {
      const auto is_it = [&](const Rival& other) { return (other.shift - rival.shift).norm() < same; };
      if (rival.lag < hopeless && rival.apart.norm() > same && std::none_of(rivals_.begin(), kept, is_it))
        *kept++ = rival;
    }
    rivals_.erase(kept, rivals_.end());
  }

  std::vector<Rival> rivals_;
  Eigen::Vector3d axis_ = Eigen::Vector3d::UnitX();
  int pairs_ = 0;
  double doubt_ = 0;  ///< Metres, as reported so far.
  Reference<> last_{radius, 0};
  Aligner<> aligner_{most_iterations};
};

}  // namespace degen::detail
