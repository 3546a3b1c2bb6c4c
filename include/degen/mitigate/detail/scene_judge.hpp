#pragma once

#include <optional>
#include <utility>

#include "degen/mitigate/correction.hpp"
#include "degen/mitigate/detail/fit_check.hpp"
#include "degen/mitigate/detail/lift.hpp"
#include "degen/mitigate/detail/plane_fit.hpp"
#include "degen/mitigate/detail/shade_votes.hpp"
#include "degen/mitigate/detail/shape_votes.hpp"

namespace degen::detail {

/// The scene as a source of the estimator: holds a sweep against the earlier ones, at the pose that a matcher found.
template <class = void>
class SceneJudge {
 public:
  explicit SceneJudge(const UncertaintyOptions& options) : fit_(options) {}

  [[nodiscard]] bool is_empty() const { return recent_.size() == 0; }
  [[nodiscard]] bool is_in_stretch() const { return memory_.is_on(); }
  [[nodiscard]] const Lift<>& lift() const { return lift_; }
  [[nodiscard]] bool has_relief() const { return planes_.has_relief(); }
  [[nodiscard]] bool matcher_sticks() const { return shapes_.matcher_sticks(); }

  /// One odd scan neither starts nor ends a degenerate stretch.
  [[nodiscard]] Report steadied(Report report, const Eigen::Isometry3d& pose) const {
    if (report.status != Status::ok) return report;
    for (Direction& direction : report.directions) {
      if (direction.state == State::free) {
        if (!memory_.believes_free()) direction.state = State::weak;
      } else if (memory_.doubts_held() && memory_.was_free(direction.twist, pose)) {
        direction.state = State::free;
      }
    }
    put_free_first(report);
    return report;
  }

  /// Takes the matcher's pose from `fixed`, and fills in the report, the uncertainty and the overlap.
  SceneFix judge(const SweepMarks<>& sweep, bool is_enclosed, const Expectation& expected, Correction& fixed) {
    const Eigen::Isometry3d found = fixed.pose;
    fit_.check(sweep, recent_, found);
    Ruling ruling = shapes_.rule({sweep, recent_, memory_, expected, found}, fit_.steady());
    refuse_first_leap(expected, ruling);
    lift_.amend(is_enclosed, expected, ruling);
    planes_.refine(sweep, recent_, expected, found, ruling);
    by_shapes_ = is_same_verdict(ruling.report, sweep.report()) ? sweep.report() : ruling.report;
    put_free_first(by_shapes_);
    fixed.held_by_intensity = shades_.refine(sweep, recent_, expected, ruling);
    if (distance_between(found, ruling.fix.pose) > notable_change) fit_.check(sweep, recent_, ruling.fix.pose);
    fixed.overlap = fit_.overlap(by_shapes_);
    fixed.report = fixed.held_by_intensity > 0 ? ruling.report : steadied(by_shapes_, ruling.fix.pose);
    put_free_first(fixed.report);
    fixed.uncertainty = fit_.uncertainty(fixed.held_by_intensity > 0 ? by_shapes_ : fixed.report);
    weigh(ruling, fixed.uncertainty);
    ruling.fix.slides = ruling.report.count(State::free) > ruling.fix.count(Support::none);
    return ruling.fix;
  }

  /// Whether a sweep fits the earlier ones at a pose.
  bool fits(const SweepMarks<>& sweep, const Eigen::Isometry3d& pose) {
    if (is_empty() || sweep.report().status != Status::ok) return false;
    fit_.check(sweep, recent_, pose);
    return is_consistent(sweep, pose, sweep.report());
  }

  /// Call once for each sweep that was judged.
  bool is_lost(const SweepMarks<>& sweep, const Eigen::Isometry3d& pose, double overlap) {
    const bool is_lost = usual_overlap_.is_lost(overlap) && !is_consistent(sweep, pose, by_shapes_);
    usual_overlap_.add(overlap);
    return is_lost;
  }

  /// Takes the sweep that was last judged, at its final pose.
  /// Returns whether it is now the newest of the earlier sweeps.
  bool remember(const SweepMarks<>& sweep, const Eigen::Isometry3d& pose) {
    memory_.add(by_shapes_, pose);
    if (lift_.rides()) recent_.clear();
    return recent_.offer(sweep, pose);
  }

  std::optional<Eigen::Vector3d> shift_to_newest(const SweepMarks<>& sweep, const SceneFix& fix) {
    return planes_.shift_to_newest(sweep, recent_, fix);
  }

  /// The first sweep is held against itself.
  void start(const SweepMarks<>& sweep, Correction& fixed) {
    by_shapes_ = sweep.report();
    remember(sweep, fixed.pose);
    fit_.check(sweep, recent_, fixed.pose);
    fixed.overlap = fit_.overlap(fixed.report);
    fixed.uncertainty = fit_.uncertainty(fixed.report);
  }

  void forget_sweeps() { recent_.clear(); }

  void transform(const Eigen::Isometry3d& change) {
    recent_.transform(change);
    memory_.transform(change);
  }

 private:
  static constexpr double least_consistency = 0.5;  ///< A pose that is a metre or 15 degrees off has under half of it.
  static constexpr double notable_change = 0.05;    ///< Metres. A smaller correction changes no fit.

  /// A matcher that leaps with nothing to bear that out has mostly matched a dynamic object to its own earlier image. A
  /// real change of speed shows again in the next sweep.
  void refuse_first_leap(const Expectation& expected, Ruling& ruling) {
    const Vector6d leap =
        ruling.fix.projector(Support::unconfirmed) * se3_log(expected.guess.inverse() * ruling.fix.pose);
    const bool leaps = !expected.is_measured && (leap.cwiseAbs() - expected.most_change).maxCoeff() > 0;
    if (std::exchange(has_leapt_, leaps) || !leaps) return;
    for (int i = 0; i < 6; ++i) {
      if (ruling.fix.support[i] != Support::unconfirmed) continue;
      ruling.move(i, ruling.shift_to(i, expected.guess));
      ruling.fix.support[i] = Support::none;
    }
  }

  bool is_consistent(const SweepMarks<>& sweep, const Eigen::Isometry3d& pose, const Detection& verdict) {
    return fit_.consistency(sweep, recent_, pose, verdict) > least_consistency;
  }

  /// The sweep's own free directions lead both.
  static bool is_same_verdict(const Report& ruled, const Report& own) {
    for (int i = 0; i < 6; ++i) {
      if ((ruled.directions[i].state == State::free) != (own.directions[i].state == State::free)) return false;
    }
    return true;
  }

  /// The matcher's answers get the variances of its fit, and the votes add theirs to the uncertainty.
  static void weigh(Ruling& ruling, Uncertainty& uncertainty) {
    SceneFix& fix = ruling.fix;
    for (int i = 0; i < 6; ++i) {
      const Vector6d twist = fix.directions.col(i);
      const double by_fit = 1 / twist.dot(uncertainty.information * twist);
      if (fix.support[i] != Support::votes) {
        fix.variances[i] = fix.variances[i] > 0 ? fix.variances[i] : by_fit;
      } else if (by_fit > fix.variances[i]) {
        const Vector6d row = ruling.coordinate(i);
        const Matrix6d information = row * row.transpose() / fix.variances[i];
        uncertainty.covariance = kalman_update(uncertainty.covariance, information, Vector6d::Zero().eval()).second;
        uncertainty.information += information;
      }
    }
  }

  RecentSweeps<> recent_;
  StretchMemory<> memory_;
  FitCheck<> fit_;
  ShapeVotes<> shapes_;
  PlaneFit<> planes_;
  ShadeVotes<> shades_;
  UsualOverlap usual_overlap_{0.4};  ///< At first, that of a sweep with one earlier one.
  Lift<> lift_;
  Report by_shapes_;
  bool has_leapt_ = false;
};

}  // namespace degen::detail
