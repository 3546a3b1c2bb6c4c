#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "degen/mitigate/detail/recent_sweeps.hpp"
#include "degen/mitigate/detail/ruling.hpp"
#include "degen/mitigate/steps.hpp"

namespace degen::detail {

/// A sweep's planes, each paired with the same surface in an earlier sweep.
///
/// With a and b the rows of a pair by its two normals, the sum of a b' holds only the slopes that both sweeps see: the
/// noise in the normals, which fills the usual sum of a a', averages out of it.
struct PlanePairs {
  Matrix6d shared = Matrix6d::Zero();
  System system;  ///< By the mean normals, across which the chord of a curved surface lies.
  double count = 0;
  double weight = 0;
  double squared_error = 0;

  PlanePairs(const SweepMarks& sweep, const RecentSweeps& recent, const Eigen::Isometry3d& pose, const Matrix6d& open,
             int most_keys = 99) {
    constexpr double steepest = 0.3;          // A plane that faces an open direction more has its vote with the shapes.
    constexpr double least_tolerance = 0.05;  // Metres.
    constexpr std::size_t most_planes = 400;
    const double tolerance = 3 * sweep.judge().view().roughness() + least_tolerance;
    const std::size_t stride = 1 + sweep.marks().size() / most_planes;
    for (int age = 0; age < std::min(recent.size(), most_keys); ++age) {
      const Eigen::Isometry3d to_key = recent[age].pose.inverse() * pose;
      const Eigen::Isometry3d from_key = to_key.inverse();
      for (std::size_t i = age % stride; i < sweep.marks().size() && sweep.marks()[i].planar; i += stride) {
        const Patch& own = sweep.marks()[i];
        const double slope2 = Vector6d(open.transpose() * plane_row(own.point, own.normal)).squaredNorm();
        if (slope2 > square(steepest)) continue;
        slopes2_ += slope2;
        slopes4_ += square(slope2);
        ++planes_;
        const Patch* const other = recent[age].nearest(to_key * own.point, to_key.linear() * own.normal, true);
        if (other != nullptr) add(own, from_key * other->point, from_key.linear() * other->normal, tolerance);
      }
    }
  }

  /// The share of the planes that their slopes would fill if all were alike. Relief is everywhere; a car's corner is
  /// not.
  [[nodiscard]] double sloping_share() const { return square(slopes2_) / (slopes4_ * planes_ + 1e-300); }

 private:
  double slopes2_ = 0;
  double slopes4_ = 0;
  double planes_ = 0;

  void add(const Patch& own, const Eigen::Vector3d& point, Eigen::Vector3d normal, double tolerance) {
    constexpr double same_surface = 0.95;  // A cosine: 18 degrees.
    normal *= std::copysign(1.0, normal.dot(own.normal));
    const Eigen::Vector3d mean = (own.normal + normal).normalized();
    const double residual = mean.dot(own.point - point);
    if (normal.dot(own.normal) < same_surface || std::abs(residual) > tolerance) return;
    const double w = own.weight * square(1 - square(residual / tolerance));
    const Vector6d row = plane_row(own.point, mean);
    const Vector6d apart = plane_row(own.point, (own.normal - normal) / 2);
    const Matrix6d outer = w * row * row.transpose();
    system.H += outer;
    system.b += w * residual * row;
    shared += outer - w * apart * apart.transpose();
    ++count;
    weight += w;
    squared_error += w * square(residual);
  }
};

/// Lays a degenerate sweep's planes onto the earlier sweeps'. That owes nothing to the matcher, and shows two things:
/// relief too gentle to count in the verdict, and a matcher that tilts because it slides.
class PlaneFit {
 public:
  [[nodiscard]] bool matcher_drifts() const { return !passes(bias_.scaled_mean()); }

  /// Whether relief held a direction of the last sweep.
  [[nodiscard]] bool has_relief() const { return has_relief_; }

  /// If the matcher keeps differing from the newest earlier sweep: the shift from its pose to where that one puts it.
  std::optional<Eigen::Vector3d> shift_to_newest(const SweepMarks& sweep, const RecentSweeps& recent,
                                                 const SceneFix& fix) {
    const PlanePairs pairs(sweep, recent, fix.pose, Matrix6d::Zero(), 1);
    if (pairs.count < least_pairs) return std::nullopt;
    const Matrix6d D = fix.projector(Support::matcher) * fix.directions;
    const double damping = pairs.weight / pairs.count;  // One plane's. Along what less holds, the pose stays.
    const Eigen::Vector3d shift = (D * step_of(pairs, D, damping)).tail<3>();
    lag_.add({padded(shift / usual_shift), Vector6d::Zero(), 3});
    return passes(lag_.scaled_mean()) ? std::nullopt : std::optional(shift);
  }

  void refine(const SweepMarks& sweep, const RecentSweeps& recent, const Expectation& expected,
              const Eigen::Isometry3d& found, Ruling& ruling) {
    const bool is_needed = ruling.report.degenerate() || has_relief_;
    has_relief_ = false;
    if (!is_needed) return bias_.add({Vector6d::Zero(), Vector6d::Zero(), 6});
    Matrix6d open = Matrix6d::Zero();
    for (int i = 0; i < 6; ++i) {
      if (ruling.fix.support[i] <= Support::unconfirmed) open.col(i) = ruling.fix.directions.col(i);
    }
    const PlanePairs pairs(sweep, recent, ruling.fix.pose, open);
    if (pairs.count < least_pairs) return;
    Ruling refined = ruling;
    refined.diagonalize_free(pairs.shared);
    Vector6d solved = Vector6d::Zero();  // 1 along each direction that the planes hold.
    std::array<bool, 6> by_relief{};
    for (int i = 0; i < 6; ++i) {
      const Support support = refined.fix.support[i];
      const bool is_open = support == Support::none || support == Support::unconfirmed;
      by_relief[i] = is_open && is_relief(pairs, refined.fix.directions.col(i));
      solved[i] = by_relief[i] || support == Support::matcher ? 1 : 0;
      has_relief_ = has_relief_ || by_relief[i];
    }
    const Matrix6d D = refined.fix.directions * solved.asDiagonal();
    Vector6d shifts = step_of(pairs, D);
    if (has_relief_) shifts += step_of(PlanePairs(sweep, recent, refined.fix.pose * se3_exp(D * shifts), open), D);
    const Vector6d deviations = deviations_of(pairs, D);
    const Vector6d to_found = refined.fix.directions.inverse() * se3_log(refined.fix.pose.inverse() * found);
    watch_matcher(D, (shifts - to_found).cwiseQuotient(deviations));
    for (int i = 0; i < 6; ++i) {
      if (solved[i] == 0) continue;
      if (by_relief[i] && expected.is_proven &&
          std::abs(shifts[i] - refined.shift_to(i, expected.pose)) >
              expected.gate_along(refined.coordinate(i), deviations[i]))
        continue;
      const bool fails = by_relief[i] && (std::abs(shifts[i] - to_found[i]) > gate(1) / 2 * deviations[i] ||
                                          std::abs(to_found[i] - refined.shift_to(i, expected.guess)) < 1e-4);
      if (fails || matcher_drifts()) {
        refined.hold(i, shifts[i], deviations[i]);
      } else if (by_relief[i]) {
        refined.hold(i, to_found[i], deviations[i]);
        refined.fix.support[i] = Support::matcher;
      }
    }
    if (has_relief_ || matcher_drifts()) ruling = refined;
  }

 private:
  static constexpr double least_pairs = 30;  ///< Fewer correlate by chance.
  static constexpr double least_slope =
      0.02;  ///< Root mean square. Floors and roads, and a sensor's own bias, have less.
  static constexpr double widespread = 0.15;        ///< Of the planes. Slopes of a normal distribution fill a third.
  static constexpr double correlated = 0.5;         ///< Of the slopes' variance, that both sweeps must share.
  static constexpr double usual_shift = 0.004;      ///< Metres between a sound matcher and this fit.
  static constexpr double least_deviation = 0.002;  ///< Metres.

  static bool is_relief(const PlanePairs& pairs, const Vector6d& twist) {
    const double shared = twist.dot(pairs.shared * twist);
    const double all = 2 * twist.dot(pairs.system.H * twist) - shared;
    return pairs.sloping_share() > widespread && shared > square(least_slope) * pairs.weight &&
           shared > correlated * all;
  }

  /// In the coordinates of some directions, of which the others are zero.
  static Vector6d step_of(const PlanePairs& pairs, const Matrix6d& D, double damping = 0) {
    return plain_step(D.transpose() * pairs.system.H * D + damping * Matrix6d::Identity(),
                      D.transpose() * pairs.system.b);
  }

  /// Each plane meets several earlier sweeps, with much the same error.
  static Vector6d deviations_of(const PlanePairs& pairs, const Matrix6d& D) {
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
