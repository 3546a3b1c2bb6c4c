#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "degen/alignment/detail/score_terms.hpp"
#include "degen/core/pose_prior.hpp"
#include "degen/core/system.hpp"

namespace degen::detail {

/// A pose, and how a sweep fits the reference there.
struct Fit {
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
  double misfit = 0;                     ///< Minus the log likelihood.
  double surprise = 0;                   ///< Minus the log prior.
  Vector6d overlaps = Vector6d::Zero();  ///< The share of what holds each direction that has found its place; rising.
  double seen = 1;                       ///< The share of the sweep that the map could have had.
  int iterations = 0;
  bool has_converged = false;

  [[nodiscard]] double score() const { return misfit + surprise; }

  /// The second least: one direction may be free, or have lost its witnesses to a passing lorry.
  [[nodiscard]] double overlap() const { return overlaps[1]; }
};

/// Minimises, from a start,
///
///     score = sum weight c r^2 / (r^2 + width^2) - log prior
///
/// where r is a mark's distance from its partner's plane. A mark without a partner costs as much as a far one.
template <class = void>
class Aligner {
 public:
  /// A term's partner, and its residual at the last pose.
  struct Pair {
    std::optional<Mark> partner;  ///< In the map's frame.
    double residual = 0;
    double closeness = 0;              ///< 1 for a perfect fit, and 0 for none.
    double weight = 0;                 ///< Of its row in the normal equations.
    Sight sight = Sight::contradicts;  ///< Of its place, if it fits poorly.

    /// Beyond two widths.
    [[nodiscard]] bool fits_poorly() const { return closeness < 0.2; }
  };

  explicit Aligner(int most_iterations) : most_iterations_(most_iterations) {}

  /// About `count` of the terms.
  void take(const ScoreTerms<>& terms, int count) {
    terms.sample(count, terms_);
    directions_ = terms.directions();
  }

  /// The kernels start `slack` metres wider, and shrink each time that the pose settles.
  Fit solve(const Target& target, const PosePrior& prior, const Eigen::Isometry3d& start, double slack) {
    const double unit = target.unit;
    Fit fit{start};
    double moved = 0;  // Since the partners were found.
    int at_slack = 0;
    while (true) {
      const Eigen::Isometry3d to_map = target.origin.inverse() * fit.pose;
      if (fit.iterations == 0 || moved > stale * unit) {
        pair_up(target, to_map, slack);
        moved = 0;
      }
      linearize(to_map, slack);
      const Vector6d miss = prior.miss(fit.pose);
      const Matrix6d pull = directions_.transpose() * prior.stiffness(miss);
      const Vector6d step = -Matrix6d(system_.H + pull * directions_).inverse() * (system_.b + pull * miss);
      const bool settles = step.norm() < std::max(settled_share * slack, settled * unit) || at_slack++ >= most_at_slack;
      fit.has_converged = settles && slack == 0;
      if (fit.has_converged || fit.iterations == most_iterations_ || !all_finite(step)) break;
      fit.pose = orthonormalized(fit.pose * se3_exp(directions_ * step));
      moved += step.norm();
      ++fit.iterations;
      if (!settles) continue;
      slack = slack > least_slack * unit ? slack / shrink : 0;
      at_slack = 1;
      if (slack == 0) drop_far_partners(target, to_map);
    }
    fit.surprise = prior.cost(prior.miss(fit.pose));
    look_back(target, fit.pose);
    tally(fit);
    return fit;
  }

  /// The share of the terms that have a partner at a pose, for kernels that are `slack` metres wider.
  double share_within(const Target& target, const Eigen::Isometry3d& pose, double slack) {
    pair_up(target, target.origin.inverse() * pose, slack);
    const auto found = std::count_if(pairs_.begin(), pairs_.end(), [](const Pair& pair) { return pair.partner; });
    return static_cast<double>(found) / static_cast<double>(pairs_.size() + 1);
  }

  /// Takes the residuals of the last solve.
  void teach(ResidualScale& scale, double unit) const {
    constexpr double inlier = 0.1;  // Closeness: within three widths.
    for (std::size_t i = 0; i < terms_.size(); ++i) {
      if (pairs_[i].closeness > inlier) scale.add(terms_[i].mark, pairs_[i].residual);
    }
    scale.learn(unit);
  }

  static double cost_of(const Term& term, double closeness) { return most_cost * term.weight * (1 - closeness); }

  /// As the last solve() left them. The system is the scene's alone, in the terms' coordinates.
  [[nodiscard]] const std::vector<Term>& terms() const { return terms_; }
  [[nodiscard]] const std::vector<Pair>& pairs() const { return pairs_; }
  [[nodiscard]] const System& system() const { return system_; }

 private:
  static constexpr double most_cost = 2;         ///< Of a witness that does not fit, in nats: one in seven does not.
  static constexpr double stale = 0.05;          ///< Metres. A smaller move changes few partners.
  static constexpr double settled = 0.001;       ///< Metres. A smaller step ends the last kernel's turn.
  static constexpr double settled_share = 0.03;  ///< Of the slack. A smaller step ends a wider kernel's turn.
  static constexpr int most_at_slack = 6;        ///< Iterations. By then, pairs only swap back and forth.
  static constexpr double least_slack = 0.2;     ///< Metres. From here the pose lies within the last kernel.
  static constexpr double shrink = 3;            ///< The pose that one kernel settles on lies within the next.

  static double reach_of(const Mark& mark, const Target& target, double slack) {
    constexpr double ray_gap = 0.005;      // Radians between rays, which spread the samples of a far surface.
    constexpr double ring_gap = 0.01;      // Radians to the next ring, which lies metres away on slanting ground.
    constexpr double least_facing = 0.05;  // A cosine. Flatter rays seldom return.
    constexpr double farthest = 2;         // Voxels. It bounds the time of a search.
    const double range = mark.point.norm();
    const double facing = mark.texture == Texture::plane ? std::abs(mark.normal.dot(mark.point)) / range : 1;
    const double spread = range * (ray_gap + ring_gap * (1 / std::max(least_facing, facing) - 1));
    return std::min(target.sample_gap() + spread + slack, farthest * target.unit);
  }

  void pair_up(const Target& target, const Eigen::Isometry3d& to_map, double slack) {
    pairs_.resize(terms_.size());
    for (std::size_t i = 0; i < terms_.size(); ++i)
      pairs_[i].partner = target.partner_of(placed(to_map, terms_[i].mark), reach_of(terms_[i].mark, target, slack));
  }

  /// Else a fit that hardly moves would keep what a wide kernel found, and score better than others at the same pose.
  void drop_far_partners(const Target& target, const Eigen::Isometry3d& to_map) {
    for (std::size_t i = 0; i < terms_.size(); ++i) {
      std::optional<Mark>& partner = pairs_[i].partner;
      const Mark& mark = terms_[i].mark;
      if (partner && (to_map * mark.point - partner->point).norm() > reach_of(mark, target, 0)) partner.reset();
    }
  }

  void linearize(const Eigen::Isometry3d& to_map, double slack) {
    // Where two normals differ, the surface bends or creases between their marks, by this share of the most it could.
    constexpr double bend_share = 0.3;
    system_ = {};
    for (std::size_t i = 0; i < terms_.size(); ++i) {
      const Term& term = terms_[i];
      Pair& pair = pairs_[i];
      pair.closeness = pair.weight = 0;
      if (!pair.partner) continue;
      const Mark own = placed(to_map, term.mark);
      const Mark& other = *pair.partner;
      const double bend2 = is_point_pair(own.texture, other.texture)
                               ? 0
                               : (own.normal - other.normal).squaredNorm() * (own.point - other.point).squaredNorm();
      const double width2 = square(term.width);
      pair.residual = residual_of(own, other);
      pair.closeness = 1 / (1 + square(pair.residual) / (width2 + square(slack)));
      pair.weight = 2 * most_cost * term.weight * square(pair.closeness) / (width2 + square(bend_share) * bend2);
      add_outer(system_.H, pair.weight, term.row);
      system_.b += pair.weight * pair.residual * term.row;
    }
  }

  void look_back(const Target& target, const Eigen::Isometry3d& pose) {
    const Eigen::Isometry3d to_map = target.origin.inverse() * pose;
    for (std::size_t i = 0; i < terms_.size(); ++i) {
      Pair& pair = pairs_[i];
      const Eigen::Vector3d place = to_map * terms_[i].mark.point;
      pair.sight = Sight::contradicts;
      if (pair.fits_poorly()) {
        pair.sight = target.source.sight_of(to_map.translation(), place, target.epoch);
      } else if (target.source.is_far_side(to_map.translation(), place)) {
        pair.closeness = 0;
      }
    }
  }

  /// A plain share would hide a wrong pose: after a slide, the ground and the walls along it still fit.
  void tally(Fit& fit) const {
    constexpr double slight = 0.1;  // Of each term's weight, spread evenly: a free direction gets the plain share.
    constexpr double tiny = 1e-12;
    Vector6d all = Vector6d::Zero();
    double outside = 0;
    Vector6d fitting = Vector6d::Zero();
    for (std::size_t i = 0; i < terms_.size(); ++i) {
      const Term& term = terms_[i];
      fit.misfit += cost_of(term, pairs_[i].closeness);
      const Vector6d holds = term.weight * (term.row.array().square() / (term.row.squaredNorm() + tiny) + slight / 6);
      all += holds;
      if (pairs_[i].sight == Sight::outside) outside += holds.sum();
      fitting += pairs_[i].closeness * holds;
    }
    fit.seen = 1 - outside / (all.sum() + tiny);
    fit.overlaps = fitting.cwiseQuotient(all.cwiseMax(tiny));
    std::partial_sort(fit.overlaps.begin(), fit.overlaps.end(), fit.overlaps.end());
  }

  int most_iterations_;
  Matrix6d directions_ = Matrix6d::Identity();
  std::vector<Term> terms_;
  std::vector<Pair> pairs_;
  System system_;
};

}  // namespace degen::detail
