#pragma once

#include <vector>

#include "degen/mitigate/correction.hpp"
#include "degen/mitigate/detail/fit_check.hpp"
#include "degen/mitigate/detail/predictor.hpp"
#include "degen/mitigate/detail/shade_search.hpp"

namespace degen::detail {

/// Guard's work, without its checks. Odometry uses it directly, so that the two share one look at each sweep.
class GuardCore {
 public:
  static constexpr int most_lost = 3;  ///< Sweeps in a row. Then what was seen before is of another place.

  /// `checks_host` is for a matcher that may lag: the prior is then held against our own measure of each step.
  GuardCore(const GuardOptions& options, bool checks_host)
      : options_(options),
        checks_host_(checks_host),
        predictor_(options.calibrate_prior, options.imu),
        sweep_(options.analysis),
        fit_(options.uncertainty) {}

  [[nodiscard]] const GuardOptions& options() const { return options_; }
  [[nodiscard]] const Predictor& predictor() const { return predictor_; }
  [[nodiscard]] const Eigen::Isometry3d& pose() const { return predictor_.pose(); }
  [[nodiscard]] const SweepMarks& sweep() const { return sweep_; }
  [[nodiscard]] const Report& verdict() const { return verdict_; }

  void add_imu(const ImuSample& sample) { predictor_.add_imu(sample); }

  const Prediction& predict(const SweepInfo& info) {
    require(is_non_negative(info.sweep_share), "degen: sweep_share must not be negative");
    copy(info.point_times, point_times_);
    copy(info.intensities, intensities_);
    sweep_share_ = info.sweep_share;
    return predictor_.predict(info);
  }

  /// The sweep as if all of it had been taken at `pose`. Valid until the next call.
  PointView deskewed(const PointView& sweep, const Eigen::Isometry3d& pose) {
    if (point_times_.empty()) return sweep;
    deskewed_.assign(sweep.size(), Eigen::Vector3d::Zero());
    for_each_deskewed(sweep, point_times_, predictor_.path_of(pose, sweep_share_),
                      [&](Eigen::Index i, const Eigen::Vector3d& point) { deskewed_[i] = point; });
    return deskewed_;
  }

  const Report& judge(const PointView& sweep, const Eigen::Isometry3d& guess) {
    require(intensities_.empty() || static_cast<Eigen::Index>(intensities_.size()) == sweep.size(),
            "degen: there must be one intensity for each point");
    const PointView still = deskewed(sweep, guess);
    sweep_.look(still);
    const Report& own = sweep_.report();
    // A weak direction may be free in the next sweep, which then needs this one's paint.
    if (!intensities_.empty() && own.status == Status::ok)
      sweep_.look_at_shades(still, intensities_, std::max(own.count(State::free), own.count(State::weak) > 0 ? 1 : 0));
    return verdict_ = steadied(own, guess);
  }

  /// For the sweep that judge() was given.
  Correction correct(const Eigen::Isometry3d& guess, const Eigen::Isometry3d& found) {
    const bool has_answer = all_finite(found);
    Correction fixed{has_answer ? found : guess, verdict_, no_certainty(options_.uncertainty), verdict_.status};
    if (fixed.status != Status::ok) return pass_unjudged(guess, fixed);
    if (recent_.size() == 0) return start_from(fixed);
    fit_.check(sweep_, recent_, fixed.pose);
    const auto ruling = referee_.rule(sweep_, fit_.steady(), recent_, memory_, worth_of(guess), fixed.pose);
    if (distance_between(fixed.pose, ruling.pose) > notable_change) fit_.check(sweep_, recent_, ruling.pose);
    fixed.pose = ruling.pose;
    fixed.overlap = fit_.overlap(ruling.report);
    const bool is_lost = !has_answer || usual_overlap_.is_lost(fixed.overlap);
    usual_overlap_.add(fixed.overlap);
    if (is_lost && has_answer && !worth_of(guess).trusted) fixed.pose = found;  // Then no poll can be relied on either.
    if (is_lost) return declare_lost(fixed);
    fixed.report = steadied(ruling.report, fixed.pose);
    fixed.uncertainty = fit_.uncertainty(fixed.report);
    shades_.refine(sweep_, recent_, worth_of(guess), fixed);
    learn(guess, fixed, ruling);
    return fixed;
  }

  /// In place of correct(): goes on from a pose that is not to be questioned.
  void accept(const Eigen::Isometry3d& pose, const Uncertainty& uncertainty, Footing footing) {
    if (footing != Footing::nothing) predictor_.measure(pose, uncertainty);
    if (footing == Footing::scene && predictor_.prediction().by_prior)
      predictor_.calibrate(pose, predictor_.pose().inverse() * pose);
    predictor_.learn(pose, footing);
  }

  void relocate(const Eigen::Isometry3d& pose) {
    const Eigen::Isometry3d change = pose * predictor_.pose().inverse();
    recent_.transform(change);
    memory_.transform(change);
    predictor_.move_to(pose);
  }

  void start_at(const Eigen::Isometry3d& pose) { predictor_.start_at(pose); }

  void forget_sweeps() { recent_.clear(); }

 private:
  static constexpr double notable_change = 0.05;  ///< Metres. A smaller correction changes no fit.

  static void copy(const ScalarView& from, std::vector<double>& to) {
    to.resize(from.size());
    for (Eigen::Index i = 0; i < from.size(); ++i) to[i] = from[i];
  }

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

  [[nodiscard]] Guess worth_of(const Eigen::Isometry3d& guess) const {
    const Prediction& prediction = predictor_.prediction();
    if (!prediction.by_prior && !prediction.by_imu && !options_.guess_is_measured)
      return {pose(), guess, false, false, prediction.doubt / 2};
    const PriorCalibration& record = predictor_.calibration();
    double deviation = record.deviation(prediction.motion.translation().norm());
    if (prediction.covariance && !prediction.by_prior)
      deviation = std::max(deviation, std::sqrt(prediction.covariance->diagonal().tail<3>().maxCoeff()));
    return {pose(), guess, true, record.is_trusted(), deviation};
  }

  /// The step back from a lost pose says nothing about the speed, nor does the host's in the first blind sweep.
  [[nodiscard]] Footing footing_of(const Correction& fixed, const Report& by_shapes) const {
    if (lost_in_a_row_ > 0 && lost_in_a_row_ < most_lost) return Footing::nothing;
    if (by_shapes.count(State::free) <= fixed.held_by_intensity) return Footing::scene;
    return memory_.believes_free() ? Footing::partly : Footing::nothing;
  }

  void learn(const Eigen::Isometry3d& guess, const Correction& fixed, const Referee::Ruling& ruling) {
    const Eigen::Isometry3d& pose = fixed.pose;
    const Report& report = ruling.report;
    const bool teaches = ruling.is_firm && worth_of(guess).measured;
    const Eigen::Isometry3d own = teaches && checks_host_
                                      ? pose * Eigen::Translation3d(fit_.step_onto(recent_[0], sweep_, pose).tail<3>())
                                      : pose;
    if (teaches && was_firm_) predictor_.calibrate(guess, (predictor_.pose() * own_offset_).inverse() * own);
    was_firm_ = teaches;
    own_offset_ = recent_.offer(sweep_, pose) ? Eigen::Isometry3d::Identity() : pose.inverse() * own;
    predictor_.measure(pose, fixed.uncertainty);
    predictor_.learn(pose, footing_of(fixed, report));
    lost_in_a_row_ = 0;
    memory_.add(report, pose);
  }

  /// A sweep that is too poor to judge may still have served the host. Only within a stretch is it known not to.
  Correction pass_unjudged(const Eigen::Isometry3d& guess, Correction fixed) {
    if (memory_.is_on()) fixed.pose = guess;
    was_firm_ = false;
    predictor_.learn(fixed.pose, Footing::partly);
    return fixed;
  }

  /// The first sweep is held against itself.
  Correction start_from(Correction fixed) {
    recent_.offer(sweep_, fixed.pose);
    memory_.add(sweep_.report(), fixed.pose);
    fit_.check(sweep_, recent_, fixed.pose);
    fixed.overlap = fit_.overlap(fixed.report);
    fixed.uncertainty = fit_.uncertainty(fixed.report);
    predictor_.start_at(fixed.pose);
    return fixed;
  }

  /// A host that stays lost goes on from its pose, right or wrong, and then so must the recent sweeps.
  Correction declare_lost(Correction fixed) {
    fixed.status = Status::lost;
    if (++lost_in_a_row_ >= most_lost) {
      recent_.clear();
      recent_.offer(sweep_, fixed.pose);
    }
    predictor_.learn(fixed.pose, lost_in_a_row_ >= most_lost ? Footing::scene : Footing::nothing);
    was_firm_ = false;
    return fixed;
  }

  GuardOptions options_;
  bool checks_host_;
  Predictor predictor_;
  SweepMarks sweep_;
  RecentSweeps recent_;
  StretchMemory memory_;
  Referee referee_;
  ShadeSearch shades_;
  FitCheck fit_;
  UsualOverlap usual_overlap_{0.4};  ///< At first, that of a sweep with one earlier one.
  int lost_in_a_row_ = 0;
  Report verdict_;
  bool was_firm_ = true;                                          ///< Whether the last pose could teach the prior.
  Eigen::Isometry3d own_offset_ = Eigen::Isometry3d::Identity();  ///< From the latest pose to our own measure of it.
  std::vector<double> point_times_;
  std::vector<double> intensities_;
  double sweep_share_ = 1;
  std::vector<Eigen::Vector3d> deskewed_;
};

}  // namespace degen::detail
