#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "degen/alignment/detail/aligner.hpp"

namespace degen::detail {

/// Poses that are worth a try, besides the prediction.
struct Offers {
  std::optional<Eigen::Isometry3d> by_host;  ///< It wins a tie.
  std::optional<Eigen::Isometry3d> by_aid;   ///< One that the prediction has left out.
  bool host_can_see = true;  ///< False where the sweep leaves a direction free: the host then has no claim to a tie.
};

/// Solves from each pose on offer, and scores them all alike: the same marks, the same reference, the same prior.
template <class = void>
class PoseSearch {
 public:
  /// `up` is against gravity, in the sensor's frame.
  PoseSearch(const Eigen::Vector3d& up, int most_iterations) : up_(up.normalized()), aligner_(most_iterations) {}

  /// The best fit. `usual_overlaps` are those of right poses in this run.
  Fit find(const ScoreTerms<>& terms, const Target& target, const PosePrior& prior, const Offers& offers,
           const Vector6d& usual_overlaps) {
    const double unit = target.unit();
    aligner_.take(terms, coarse_terms);
    to_coordinates_ = terms.directions().inverse();
    least_overlap_ = credible_share * usual_overlaps.mean();
    const double doubt = movement_of(prior.covariance().diagonal().cwiseSqrt()) / unit;
    take(aligner_.solve(target, prior, prior.pose(), std::clamp(2 * doubt, jolt_slack, widest_slack) * unit));
    const auto consider = [&](const Eigen::Isometry3d& start, double slack, double head_start = 0) {
      const Fit fit = aligner_.solve(target, prior, start, slack * unit);
      if (beats_best(fit, head_start)) take(fit);
    };
    // A wide kernel may have let the pose slip out of a good minimum.
    if (best_.surprise > surprising) consider(prior.pose(), 0);
    const auto is_other = [&](const auto& pose) {
      return pose && distance_between(*pose, best_.pose) > same_pose * unit;
    };
    if (is_other(offers.by_aid)) consider(*offers.by_aid, jolt_slack);
    const bool is_poor = best_.overlaps[0] < suspect_share * usual_overlaps[0];
    for_each_surprise(unit, [&](const Vector6d& twist) {
      if (prior.cost(twist) < (is_poor ? curable_share * best_.score() : likely))
        consider(prior.pose() * se3_exp(twist), retry_slack, -luck);
    });
    if (is_other(offers.by_host)) consider(*offers.by_host, 0, offers.host_can_see ? tie : 0);
    return best_;
  }

 private:
  static constexpr int coarse_terms = 400;       ///< Enough to tell one minimum from another.
  static constexpr double jolt_slack = 0.25;     ///< Metres: a jolt can come after any number of good guesses.
  static constexpr double widest_slack = 1;      ///< Metres. Farther off, the next door looks as good.
  static constexpr double luck = 4;              ///< Nats by which the best of many like minima is better by chance.
  static constexpr double tie = 12;              ///< Nats: six witnesses, as of two people who walk along.
  static constexpr double retry_slack = 0.6;     ///< Metres: over half of the way to the next start.
  static constexpr double same_pose = 0.1;       ///< Metres. Closer starts end in one minimum.
  static constexpr double surprising = 6;        ///< Nats of the prior, which one right pose in ten exceeds.
  static constexpr double likely = 4;            ///< Nats of the prior. A start within them is tried whatever the fit.
  static constexpr double suspect_share = 0.7;   ///< Of the usual overlap. Right poses seldom have less.
  static constexpr double curable_share = 0.6;   ///< Of a poor score: what the right pose could save.
  static constexpr double credible_share = 0.5;  ///< Of the usual overlap. With less, a pose is right only by chance.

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

  void take(const Fit& fit) {
    best_ = fit;
    best_closeness_.clear();
    for (const auto& pair : aligner_.pairs()) best_closeness_.push_back(pair.closeness);
  }

  /// Of the fit that was last solved. A mark that slides along its surface from the one pose to the other has no say:
  /// that it finds a partner at only one of them shows where the map ends, and nothing else.
  [[nodiscard]] bool beats_best(const Fit& fit, double head_start) const {
    constexpr double telling = 0.3;  // The cosine between a mark's normal and its motion that gives it a full say.
    const Vector6d twist = se3_log(best_.pose.inverse() * fit.pose);
    const Vector6d coordinates = to_coordinates_ * twist;
    double misfit = 0;
    for (std::size_t i = 0; i < best_closeness_.size(); ++i) {
      const Term& term = aligner_.terms()[i];
      const double across2 = square(term.row.dot(coordinates) / telling);
      const double say = std::min(square(across2 / (motion_at(twist, term.mark.point).squaredNorm() + 1e-12)), 1.0);
      misfit += say * (Aligner<>::cost_of(term, aligner_.pairs()[i].closeness) -
                       Aligner<>::cost_of(term, best_closeness_[i]));
    }
    // Among poses that all fit far worse than right ones do, the best is only the luckiest.
    const bool is_credible = (misfit < 0 ? fit : best_).overlaps.mean() > least_overlap_;
    return (is_credible ? misfit : 0) + fit.surprise < best_.surprise + head_start;
  }

  Eigen::Vector3d up_;
  Aligner<> aligner_;
  Fit best_;
  std::vector<double> best_closeness_;  ///< Of each term.
  Matrix6d to_coordinates_ = Matrix6d::Identity();
  double least_overlap_ = 0;
};

}  // namespace degen::detail
