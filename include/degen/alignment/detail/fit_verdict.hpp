#pragma once

#include <algorithm>
#include <optional>

#include "degen/alignment/detail/aligner.hpp"

namespace degen::detail {

/// What the marks that have found their place hold. What moves, or has only just come into view, holds nothing.
struct FitVerdict {
  Report report;
  int held_by_paint = 0;
};

/// Judges the fit that an aligner has just solved.
template <class = void>
class FitJudge {
 public:
  FitJudge(const ScoreTerms<>& terms, const Aligner<>& aligner, const Reference<>& reference,
           const Eigen::Isometry3d& pose)
      : terms_(terms),
        aligner_(aligner),
        target_(reference.recent()),
        to_map_(target_.origin.inverse() * pose),
        gone_(terms.directions().inverse() * se3_log(reference.earlier_pose().inverse() * pose)) {}

  /// `own` is the sweep's verdict. Only its first `size` directions can be free. It `can_wait` for
  /// more parallax if an aid carries the pose meanwhile.
  [[nodiscard]] FitVerdict judge(const Report& own, int size, bool can_wait) const {
    const SymmetricEigen<6> fit(aligner_.system().H, size);
    int free = 0;
    while (free < size && !holds(fit.vectors.col(free), own, can_wait)) ++free;
    const int own_free = own.count(State::free);
    FitVerdict verdict{own};
    if (free == own_free) return verdict;
    if (has_paint() && terms_.relief().head(own_free).isZero(0)) verdict.held_by_paint = std::max(own_free - free, 0);
    auto& directions = verdict.report.directions;
    for (int i = 0; i < size; ++i) {
      int most = 0;
      fit.vectors.col(i).cwiseAbs().maxCoeff(&most);
      const Direction& like = own.directions[most];
      const Vector6d twist = terms_.directions() * fit.vectors.col(i);
      directions[i] = {twist.dot(like.twist) < 0 ? Vector6d(-twist) : twist, i < free ? 0 : like.strength,
                       i < free ? State::free : std::max(like.state, State::weak)};
    }
    std::partial_sort(directions.begin() + free, directions.begin() + size, directions.begin() + size,
                      [](const Direction& a, const Direction& b) { return a.strength < b.strength; });
    return verdict;
  }

 private:
  /// Of shapes, and of paint: what fits by chance in the one must not drown the other.
  using Witnesses = Eigen::Array2d;

  static constexpr double least_witnesses = 0.5;  ///< Beyond chance: one mark that fits well.
  static constexpr double chance_margin = 0.25;   ///< Of the witnesses by chance: their own scatter.
  static constexpr double overruling = 2;  ///< Deviations of that count: what it takes against the sweep's own verdict.
  static constexpr double least_parallax = 0.06;  ///< Metres by which a fit to that pattern scatters.
  static constexpr double ring_parallax = 0.2;    ///< Metres over which the rings pull: two kernels of a rough mark.
  static constexpr double many_witnesses = 6;  ///< Along a direction that the sweep holds firmly, they are no chance.
  static constexpr double firm = 0.03;         ///< A strength that the noise in the normals does not reach.

  [[nodiscard]] bool has_paint() const {
    return std::any_of(aligner_.terms().begin(), aligner_.terms().end(),
                       [](const Term& term) { return term.mark.texture == Texture::paint; });
  }

  [[nodiscard]] bool holds(const Vector6d& coordinates, const Report& own, bool can_wait) const {
    if (coordinates.cwiseAbs2().dot(terms_.relief()) > 0.5) return true;
    const int own_free = own.count(State::free);
    const bool seems_free = coordinates.head(own_free).squaredNorm() > 0.5;
    // Where a keyframe was taken, the pattern of the rings fits itself, whether or not the sensor has moved.
    const double parallax = gone_.head(own_free).norm();
    if (seems_free && parallax < (can_wait && !has_paint() ? ring_parallax : least_parallax)) return false;
    double strength = 0;
    for (int i = 0; i < 6; ++i) strength += square(coordinates[i]) * own.directions[i].strength;
    const Witnesses fitting =
        witnesses(coordinates, [&](std::size_t i) { return square(aligner_.pairs()[i].closeness); });
    if (fitting.sum() > many_witnesses && strength > firm) return true;
    const Vector6d twist = terms_.directions() * coordinates;
    const Witnesses by_chance =
        witnesses(coordinates, [&](std::size_t i) { return chance_of(aligner_.terms()[i], twist); });
    const Witnesses scatter =
        seems_free ? Witnesses(overruling * by_chance.sqrt()) : Witnesses(chance_margin * by_chance);
    return (fitting >= by_chance + scatter + least_witnesses).any();
  }

  /// The weight of the terms that face a direction, each times its share.
  template <class Share>
  [[nodiscard]] Witnesses witnesses(const Vector6d& coordinates, const Share& share_of) const {
    constexpr double least_pull = 0.1;  // Of a term's row along the direction. Less was taken out as noise.
    const Vector6d twist = terms_.directions() * coordinates;
    Witnesses sum = Witnesses::Zero();
    for (std::size_t i = 0; i < aligner_.terms().size(); ++i) {
      const Term& term = aligner_.terms()[i];
      if (std::abs(term.row.dot(coordinates)) > least_pull && term.mark.faces(twist))
        sum[term.mark.texture == Texture::paint ? 1 : 0] += term.weight * share_of(i);
    }
    return sum;
  }

  /// How well a term fits to either side of its place. In foliage, that is as well as at it.
  [[nodiscard]] double chance_of(const Term& term, const Vector6d& twist) const {
    constexpr double aside = 3;  // Widths: outside the kernel.
    double chance = 0;
    for (const double side : {-aside, aside}) {
      Mark moved = term.mark;
      moved.point += side * term.width * motion_at(twist, moved.point).normalized();
      moved = placed(to_map_, moved);
      if (const std::optional<Mark> partner = target_.partner_of(moved, target_.sample_gap()))
        chance += 0.5 / square(1 + square(residual_of(moved, *partner) / term.width));
    }
    return chance;
  }

  const ScoreTerms<>& terms_;
  const Aligner<>& aligner_;
  Target target_;
  Eigen::Isometry3d to_map_;
  Vector6d gone_;  ///< From the latest keyframe in the map, in the terms' coordinates.
};

}  // namespace degen::detail
