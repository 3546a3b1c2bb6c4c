#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "degen/mitigate/detail/plane_pairs.hpp"
#include "degen/mitigate/detail/ruling.hpp"
#include "degen/mitigate/steps.hpp"

namespace degen::detail {

/// Lays a degenerate sweep's planes onto the earlier sweeps'. That owes nothing to the matcher, and shows two things:
/// relief too gentle to count in the verdict, and a matcher that tilts because it slides.
template <class = void>
class PlaneFit {
 public:
  [[nodiscard]] bool matcher_drifts() const { return !passes(bias_.scaled_mean()); }

  /// Whether relief held a direction of the last sweep.
  [[nodiscard]] bool has_relief() const { return has_relief_; }

  /// If the matcher fails the gate against the newest earlier sweep: the shift from its pose to where that one puts it.
  std::optional<Eigen::Vector3d> shift_to_newest(const SweepMarks<>& sweep, const RecentSweeps<>& recent,
                                                 const SceneFix& fix) {
    const Matrix6d D = (fix.projector(Support::matcher) + fix.projector(Support::votes)) * fix.directions;
    Vector6d twist = Vector6d::Zero();
    for (int round = 0; round < most_rounds; ++round) {
      const PlanePairs<> pairs(sweep, recent, fix.pose * se3_exp(twist), Matrix6d::Zero(), 1);
      if (pairs.count < least_pairs) return std::nullopt;
      const double damping = pairs.weight / pairs.count;  // One plane's. Along what less holds, the pose stays.
      const Vector6d step = D * step_of(pairs, D, damping);
      twist += step;
      if (step.tail<3>().norm() < usual_shift) break;
    }
    const Eigen::Vector3d shift = twist.tail<3>();
    const Innovation lag{padded(shift / usual_shift), Vector6d::Zero(), 3};
    lag_.add(lag);
    return passes(lag) && passes(lag_.scaled_mean()) ? std::nullopt : std::optional(shift);
  }

  void refine(const SweepMarks<>& sweep, const RecentSweeps<>& recent, const Expectation& expected,
              const Eigen::Isometry3d& found, Ruling& ruling) {
    const bool is_needed = ruling.report.degenerate() || has_relief_;
    has_relief_ = false;
    if (!is_needed) return bias_.add({Vector6d::Zero(), Vector6d::Zero(), 6});
    Matrix6d open = Matrix6d::Zero();
    for (int i = 0; i < 6; ++i) {
      if (ruling.fix.support[i] <= Support::unconfirmed) open.col(i) = ruling.fix.directions.col(i);
    }
    const PlanePairs<> pairs(sweep, recent, ruling.fix.pose, open);
    if (pairs.count < least_pairs) return;
    Ruling refined = ruling;
    refined.diagonalize_free(pairs.shared);
    Vector6d relief;  // 1 along each direction that relief holds,
    Vector6d solved;  // and along the matcher's too.
    for (int i = 0; i < 6; ++i) {
      relief[i] = !open.col(i).isZero(0) && is_relief(pairs, refined.fix.directions.col(i)) ? 1 : 0;
      solved[i] = refined.fix.support[i] == Support::matcher ? 1 : relief[i];
    }
    has_relief_ = relief.sum() > 0;
    const Matrix6d D = refined.fix.directions * solved.asDiagonal();
    Vector6d shifts = step_of(pairs, D);
    if (has_relief_) shifts += step_of(PlanePairs<>(sweep, recent, refined.fix.pose * se3_exp(D * shifts), open), D);
    const Vector6d deviations = deviations_of(pairs, D);
    const Vector6d to_found = refined.fix.directions.inverse() * se3_log(refined.fix.pose.inverse() * found);
    watch_matcher(D, (shifts - to_found).cwiseQuotient(deviations));
    for (int i = 0; i < 6; ++i) {
      if (relief[i] > 0) {
        hold_by_relief(i, shifts[i], to_found[i], deviations[i], expected, refined);
      } else if (solved[i] > 0 && matcher_drifts()) {
        refined.hold(i, shifts[i], deviations[i]);
      }
    }
    if (has_relief_ || matcher_drifts()) ruling = refined;
  }

 private:
  static constexpr double least_pairs = 30;         ///< Fewer correlate by chance.
  static constexpr double least_slope = 0.02;       ///< Root mean square. Floors and roads have less.
  static constexpr double widespread = 0.15;        ///< Of the planes. Slopes of a normal distribution fill a third.
  static constexpr double correlated = 0.5;         ///< Of the slopes' variance, that both sweeps must share.
  static constexpr double usual_shift = 0.004;      ///< Metres between a sound matcher and this fit.
  static constexpr int most_rounds = 5;             ///< Of Gauss-Newton, from a decimetre off.
  static constexpr double least_deviation = 0.002;  ///< Metres.

  /// A matcher that has seen the relief too keeps its answer: its map is the larger.
  void hold_by_relief(int i, double shift, double to_found, double deviation, const Expectation& expected,
                      Ruling& ruling) const {
    const double from_aid = std::abs(shift - ruling.shift_to(i, expected.pose));
    if (expected.is_proven && from_aid > expected.gate_along(ruling.coordinate(i), deviation)) return;
    const bool has_seen_it = std::abs(to_found - ruling.shift_to(i, expected.guess)) > untouched &&
                             std::abs(shift - to_found) < gate(1) / 2 * deviation && !matcher_drifts();
    ruling.hold(i, has_seen_it ? to_found : shift, deviation);
    if (has_seen_it) ruling.fix.support[i] = Support::matcher;
  }

  static bool is_relief(const PlanePairs<>& pairs, const Vector6d& twist) {
    const double shared = twist.dot(pairs.shared * twist);
    const double all = 2 * twist.dot(pairs.system.H * twist) - shared;
    return pairs.sloping_share() > widespread && shared > square(least_slope) * pairs.weight &&
           shared > correlated * all;
  }

  /// In the coordinates of some directions, of which the others are zero.
  static Vector6d step_of(const PlanePairs<>& pairs, const Matrix6d& D, double damping = 0) {
    return plain_step(D.transpose() * pairs.system.H * D + damping * Matrix6d::Identity(),
                      D.transpose() * pairs.system.b);
  }

  /// Each plane meets several earlier sweeps, with much the same error.
  static Vector6d deviations_of(const PlanePairs<>& pairs, const Matrix6d& D) {
    constexpr double repeats = 10;
    const Vector6d held = (D.transpose() * pairs.system.H * D).diagonal().cwiseMax(1e-9);
    return (repeats * pairs.squared_error / pairs.count * held.cwiseInverse()).cwiseSqrt().cwiseMax(least_deviation);
  }

  /// In the sensor's axes, as the directions change places from sweep to sweep.
  void watch_matcher(const Matrix6d& D, const Vector6d& normalised) {
    Vector6d twist = Vector6d::Zero();
    for (int i = 0; i < 6; ++i) twist += normalised[i] * D.col(i) / (movement_of(D.col(i)) + 1e-9);
    twist.head<3>() *= movement_of(Vector6d::Unit(0));
    bias_.add({twist, Vector6d::Zero(), 6});
  }

  InnovationWindow bias_;
  InnovationWindow lag_;
  bool has_relief_ = false;
};

}  // namespace degen::detail
