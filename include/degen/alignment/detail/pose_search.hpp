#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "degen/alignment/detail/candidates.hpp"

namespace degen::detail {

/// Poses that are worth a try, besides the prediction.
struct Offers {
  std::optional<Eigen::Isometry3d> by_host;  ///< It wins a tie.
  std::optional<Eigen::Isometry3d> by_aid;   ///< One that the prediction has left out.
  double host_trust = 1;                     ///< From 0 to 1: its claim to a tie.
};

/// Solves from each pose on offer, and scores them all alike: the same marks, the same reference, the same prior.
template <class = void>
class PoseSearch {
 public:
  static constexpr int coarse_terms = 400;  ///< Enough to tell one minimum from another.

  /// `up` is against gravity, in the sensor's frame.
  PoseSearch(const Eigen::Vector3d& up, int most_iterations)
      : up_(up.normalized()), aligner_(most_iterations), scout_(most_iterations) {}

  /// The best fit. `usual_overlaps` are those of right poses in this run.
  Fit find(const ScoreTerms<>& terms, const Target& target, const PosePrior& prior, const Offers& offers,
           const Vector6d& usual_overlaps, int count = coarse_terms) {
    const double unit = target.unit;
    aligner_.take(terms, count);
    tried_.clear(terms, usual_overlaps);
    const double doubt = movement_of(prior.covariance().diagonal().cwiseSqrt()) / unit;
    const auto consider = [&](const Eigen::Isometry3d& start, double slack, double head_start = 0) {
      tried_.add(aligner_.solve(target, prior, start, slack * unit), aligner_, head_start);
    };
    consider(prior.pose(), std::clamp(2 * doubt, jolt_slack, widest_slack));
    // A wide kernel may have let the pose slip out of a good minimum.
    if (tried_.best().surprise > surprising) consider(prior.pose(), 0);
    const auto is_other = [&](const auto& pose) {
      return pose && distance_between(*pose, tried_.best().pose) > same_pose * unit;
    };
    if (is_other(offers.by_aid)) consider(*offers.by_aid, jolt_slack);
    retry(terms, target, prior, usual_overlaps);
    if (is_other(offers.by_host)) consider(*offers.by_host, 0, offers.host_trust * tie);
    return tried_.best();
  }

  /// After find(): the twist to the rival that bears most on the error, or zeros. It is shortened as its odds fall.
  [[nodiscard]] Vector6d rival(double unit) const {
    Vector6d farthest = Vector6d::Zero();
    for (std::size_t k = 0; k < tried_.size(); ++k) {
      const double lag = lag_of(k, tried_.best_index());
      const Vector6d twist = se3_log(tried_.best().pose.inverse() * tried_[k].pose);
      const Vector6d weighted = std::exp(-std::max(lag, 0.0) / 2) * twist;
      if (lag < decisive && !tried_.is_outclassed(k) && movement_of(twist) > same_pose * unit &&
          movement_of(weighted) > movement_of(farthest))
        farthest = weighted;
    }
    return farthest;
  }

  /// After find(): solves from one more start, and returns that candidate's number. It does not become the best.
  std::size_t add(const Target& target, const PosePrior& prior, const Eigen::Isometry3d& start, double slack) {
    tried_.add(aligner_.solve(target, prior, start, slack), aligner_, -1e30);
    return tried_.size() - 1;
  }

  [[nodiscard]] const Candidates<>& tried() const { return tried_; }
  [[nodiscard]] const std::vector<Term>& terms() const { return aligner_.terms(); }
  [[nodiscard]] double lag_of(std::size_t k, std::size_t behind) const { return tried_.lag_of(k, behind, terms()); }

 private:
  static constexpr double jolt_slack = 0.25;  ///< Metres: a jolt can come after any number of good guesses.
  static constexpr double widest_slack = 1;   ///< Metres. Farther off, the next door looks as good.
  static constexpr double luck = 4;           ///< Nats by which the best of many like minima is better by chance.
  static constexpr double decisive = 8;       ///< Nats: 99 %, even without the strongest witness.
  static constexpr double tie = 12;           ///< Nats: six witnesses, as of two people who walk along.
  static constexpr double retry_slack = 0.6;  ///< Metres: over half of the way to the next start.
  static constexpr double farthest_turn = 55 * degree;  ///< Beyond it lies a room's next corner, which fits too.
  static constexpr double same_pose = 0.1;              ///< Metres. Closer starts end in one minimum.
  static constexpr double surprising = 6;               ///< Nats of the prior, which one right pose in ten exceeds.
  static constexpr double likely = 4;           ///< Nats of the prior. A start within them is tried whatever the fit.
  static constexpr double suspect_share = 0.7;  ///< Of the usual overlap. Right poses seldom have less.
  static constexpr double curable_share = 0.6;  ///< Of a poor score: what the right pose could save.

  /// From starts about the prediction. Most end nowhere, or in a minimum that is known, which few terms show.
  void retry(const ScoreTerms<>& terms, const Target& target, const PosePrior& prior, const Vector6d& usual_overlaps) {
    constexpr int scout_terms = 70;  // Enough to find a minimum, and too few to choose between two.
    constexpr double hopeless = 12;  // Nats behind the best: decisive, and more for the noise of so few terms.
    const bool is_poor = tried_.best().overlaps[0] < suspect_share * usual_overlaps[0];
    scouted_.clear(terms, usual_overlaps);
    for_each_surprise(target.unit, [&](const Vector6d& twist) {
      const Fit& best = tried_.best();
      if (prior.cost(twist) >= (is_poor ? curable_share * best.score() : std::max(likely, best.surprise))) return;
      if (scouted_.size() == 0) {
        scout_.take(terms, scout_terms);
        scouted_.add(scout_.solve(target, prior, best.pose, 0), scout_);
      }
      const Fit found = scout_.solve(target, prior, prior.pose() * se3_exp(twist), retry_slack * target.unit);
      if (prior.miss(found.pose).template head<3>().norm() > farthest_turn ||
          tried_.has_near(found.pose, same_pose * target.unit))
        return;
      scouted_.add(found, scout_);
      if (scouted_.lag_of(scouted_.size() - 1, 0, scout_.terms()) < hopeless)
        tried_.add(aligner_.solve(target, prior, found.pose, 0), aligner_, -luck);
    });
  }

  /// Turns about the up vector, and level shifts, the smallest first: that is how vehicles and people surprise.
  template <class Visit>
  void for_each_surprise(double unit, const Visit& visit) const {
    constexpr double turn_step = 11 * degree;  // A solve turns by half of this on its own.
    constexpr double shift_step = 0.9;         // Metres. A solve shifts by half of this on its own.
    const Eigen::Vector3d none = Eigen::Vector3d::Zero();
    const Eigen::Vector3d ahead = up_.unitOrthogonal();
    for (const double steps : {1, -1, 2, -2, 3, -3, 4, -4}) {
      visit(make_twist(steps * turn_step * up_, none));
      visit(make_twist(none, steps * shift_step * unit * ahead));
      visit(make_twist(none, steps * shift_step * unit * up_.cross(ahead)));
    }
  }

  Eigen::Vector3d up_;
  Aligner<> aligner_;
  Candidates<> tried_;
  Aligner<> scout_;
  Candidates<> scouted_;
};

}  // namespace degen::detail
