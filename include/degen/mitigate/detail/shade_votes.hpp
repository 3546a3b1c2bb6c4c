#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "degen/mitigate/detail/ruling.hpp"
#include "degen/mitigate/detail/shift_poll.hpp"

namespace degen::detail {

/// Searches along what the shapes leave free, on the edges in the intensity.
template <class = void>
class ShadeVotes {
 public:
  /// Returns how many free directions the edges hold.
  int refine(const SweepMarks<>& sweep, RecentSweeps<>& recent, const Expectation& expected, Ruling& ruling) {
    if (!ruling.report.degenerate()) return 0;
    keep_still_edges(sweep, recent);
    if (edges_.empty()) return 0;
    Ruling refined = ruling;
    refined.diagonalize_free(hessian_of_edges());
    const double few = least_edges + chance_share * static_cast<double>(edges_.size());
    int held = 0;
    for (int i = 5; i >= 0; --i) {
      if (!refined.is_free(i)) continue;
      const double to_guess = refined.shift_to(i, expected.guess);
      poll_.take(sweep, {edges_, few, true}, recent, refined.fix.pose, refined.fix.directions.col(i),
                 to_guess - expected.reach, to_guess + expected.reach);
      const ShiftPoll<>::Peak peak = poll_.peak_near(to_guess);
      const bool fails_gate = expected.is_proven && std::abs(peak.shift - refined.shift_to(i, expected.pose)) >
                                                        expected.gate_along(refined.coordinate(i), peak.deviation);
      if (!poll_.convinces(peak, expected.is_measured) ||
          (fails_gate && poll_.sure_evidence_at(peak.shift) < convincing))
        continue;
      refined.hold(i, peak.shift, peak.deviation);
      ++held;
    }
    if (held > 0) ruling = refined;
    // While most edges are where they were, the sensor may be creeping, and only the old ones will show it.
    const bool has_changed = static_cast<double>(edges_.size()) > few && 2 * edges_.size() > sweep.shade_edges().size();
    if (held == 0 && has_changed) recent.renew_shades(sweep, ruling.fix.pose);
    return held;
  }

 private:
  static constexpr double least_edges = 6;      ///< That agree by chance: one edge, seen in each lane that it crosses,
  static constexpr double chance_share = 0.15;  ///< and this share of all.
  static constexpr double convincing = 2;       ///< Times chance: evidence that a proven aid has slipped.
  static constexpr double same_along = 0.06;    ///< Metres across an edge within which another is the same,
  static constexpr double same_beside = 0.25;   ///< and along it.

  /// Leaves out the edges that an earlier sweep had at the same place in its own frame. Those are the sensor's: where
  /// two beams differ in gain, or where it changes its gain with the range.
  void keep_still_edges(const SweepMarks<>& sweep, const RecentSweeps<>& recent) {
    const std::vector<Patch>& earlier =
        recent[recent.size() > 1 && !recent[1].shades.marks.empty() ? 1 : 0].shades.marks;
    edges_.clear();
    for (const Patch& edge : sweep.shade_edges()) {
      const auto is_same = [&](const Patch& other) {
        const Eigen::Vector3d offset = other.point - edge.point;
        return offset.squaredNorm() < square(same_beside) && other.normal.dot(edge.normal) > 0 &&
               std::abs(offset.dot(edge.normal)) < same_along;
      };
      if (std::none_of(earlier.begin(), earlier.end(), is_same)) edges_.push_back(edge);
    }
  }

  [[nodiscard]] Matrix6d hessian_of_edges() const {
    Matrix6d hessian = Matrix6d::Zero();
    for (const Patch& edge : edges_) {
      const Vector6d row = plane_row(edge.point, edge.normal);
      hessian.noalias() += row * row.transpose();
    }
    return hessian;
  }

  ShiftPoll<> poll_;
  std::vector<Patch> edges_;
};

}  // namespace degen::detail
