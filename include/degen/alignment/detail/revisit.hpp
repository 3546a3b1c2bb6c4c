#pragma once

#include <optional>

#include "degen/alignment/detail/candidates.hpp"

namespace degen::detail {

/// Where a sweep lies among marks that were seen long ago, if it fits them clearly better some drift away from `pose`.
/// `usual_overlaps` are those of right poses in this run.
template <class = void>
std::optional<Eigen::Isometry3d> place_among_earlier(const ScoreTerms<>& terms, const Target& earlier,
                                                     const Eigen::Isometry3d& pose, const Vector6d& usual_overlaps,
                                                     Aligner<>& aligner, Candidates<>& tried) {
  constexpr int glance_terms = 100;       // Enough to see that nothing earlier is in view.
  constexpr int solve_terms = 400;        // Enough to tell one minimum from another.
  constexpr double drift_turn = 0.03;     // Radians that an odometry drifts by, round a block.
  constexpr double drift_shift = 0.4;     // Metres that it drifts by there.
  constexpr double least_in_view = 0.3;   // Of the terms. With fewer, the earlier marks cannot hold the next sweeps.
  constexpr double least_overlap = 0.35;  // Of the usual. Another side of a place overlaps less than the last sweep.
  constexpr double clear_gain = 12;       // Nats: six witnesses, which chance does not give.
  aligner.take(terms, glance_terms);
  if (aligner.share_within(earlier, pose, drift_shift * earlier.unit) < least_in_view) return std::nullopt;
  aligner.take(terms, solve_terms);
  tried.clear(terms, least_overlap * usual_overlaps);
  tried.add(aligner.solve(earlier, PosePrior::at(pose), pose, 0), aligner);
  const Fit there = aligner.solve(earlier, {pose, variances_of(drift_turn, drift_shift)}, pose, 2 * drift_shift);
  constexpr double farthest = 1;  // Metres. Farther off lies the next door.
  const bool is_better = tried.add(there, aligner, -clear_gain) &&
                         there.overlaps[0] > least_overlap * usual_overlaps[0] &&
                         (there.pose.translation() - pose.translation()).norm() < farthest * earlier.unit;
  return is_better ? std::optional(there.pose) : std::nullopt;
}

}  // namespace degen::detail
