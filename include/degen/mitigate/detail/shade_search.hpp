#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "degen/mitigate/correction.hpp"
#include "degen/mitigate/detail/referee.hpp"

namespace degen::detail {

/// Searches along what the shapes leave free, on the edges of paint.
class ShadeSearch {
 public:
  /// Moves the pose along each free direction that the edges hold, and makes that direction weak.
  void refine(const SweepMarks& sweep, RecentSweeps& recent, const Guess& guess, Correction& fixed) {
    const int free = fixed.report.count(State::free);
    if (free == 0) return;
    keep_still_edges(sweep, recent);
    if (edges_.empty()) return;
    Report report = fixed.report;
    const Matrix6d twists = by_edges(report, free);
    const Matrix6d to_coordinates = apart_at_sensor(twists, free).inverse();
    const double few = least_edges + chance_share * static_cast<double>(edges_.size());
    for (int i = free - 1; i >= 0; --i) {
      Direction& direction = report.directions[i];
      direction.twist = twists.col(i);
      const Vector6d coordinate = to_coordinates.row(i);
      const double to_guess = coordinate.dot(se3_log(fixed.pose.inverse() * guess.pose));
      poll_.take(sweep, {edges_, few, true}, recent, fixed.pose, direction.twist, to_guess - guess.margin(),
                 to_guess + guess.margin());
      const ShiftPoll::Peak peak = poll_.peak_near(to_guess);
      const double off_guess = std::abs(peak.shift - to_guess);
      const bool contradicts = guess.trusted && off_guess > guess.gate() + peak.deviation;
      if (!poll_.convinces(peak, guess.measured) || (contradicts && poll_.sure_evidence_at(peak.shift) < convincing))
        continue;
      const double shift = guess.trusted && off_guess < peak.deviation ? to_guess : peak.shift;
      fixed.pose = orthonormalized(fixed.pose * se3_exp(shift * direction.twist));
      add_measurement(coordinate, peak.deviation, fixed.uncertainty);
      direction.state = State::weak;
      ++fixed.held_by_intensity;
    }
    if (fixed.held_by_intensity > 0) fixed.report = report;
    put_free_first(fixed.report);
    // While most edges are where they were, the sensor may be creeping, and only the old ones will show it.
    const bool has_changed = static_cast<double>(edges_.size()) > few && 2 * edges_.size() > sweep.shade_edges().size();
    if (fixed.held_by_intensity == 0 && has_changed) recent.renew_shades(sweep, fixed.pose);
  }

 private:
  static constexpr double least_edges = 6;      ///< That agree by chance: one edge, seen in each lane that it crosses,
  static constexpr double chance_share = 0.15;  ///< and this share of all.
  static constexpr double convincing = 2;       ///< Times chance: evidence that a trusted guess has slipped.
  static constexpr double same_along = 0.06;    ///< Metres across an edge within which another is the same,
  static constexpr double same_beside = 0.25;   ///< and along it.

  /// Leaves out the edges that an earlier sweep had at the same place in its own frame. Those are the sensor's: where
  /// two beams differ in gain, or where it changes its gain with the range.
  void keep_still_edges(const SweepMarks& sweep, const RecentSweeps& recent) {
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

  /// The report's twists, with the free ones turned so that the edges hold each apart from the others, least first.
  [[nodiscard]] Matrix6d by_edges(const Report& report, int free) const {
    Matrix6d hessian = Matrix6d::Zero();
    for (const Patch& edge : edges_) {
      const Vector6d row = plane_row(edge.point, edge.normal);
      hessian.noalias() += row * row.transpose();
    }
    Matrix6d twists = Detection(report).directions;
    diagonalize(twists, 0, free, hessian);
    return twists;
  }

  static void add_measurement(const Vector6d& row, double deviation, Uncertainty& uncertainty) {
    const Matrix6d information = row * row.transpose() / square(deviation);
    uncertainty.covariance = kalman_update(uncertainty.covariance, information, Vector6d::Zero().eval()).second;
    uncertainty.information += information;
  }

  ShiftPoll poll_;
  std::vector<Patch> edges_;
};

}  // namespace degen::detail
