#pragma once

#include <optional>
#include <vector>

#include "degen/geometry/deskew.hpp"
#include "degen/mitigate/detail/fit_check.hpp"
#include "degen/mitigate/detail/predictor.hpp"
#include "degen/mitigate/detail/referee.hpp"

namespace degen {

struct GuardOptions {
  AnalyzeOptions analysis;
  UncertaintyOptions uncertainty;
  bool calibrate_prior = true;     ///< Learn the prior's scale and rotation drift while the scene holds the pose.
  bool guess_is_measured = false;  ///< The host's own guess comes from an IMU or wheels, and can earn a prior's trust.
};

struct Correction {
  /// The one that the host found, to the last bit, unless the scene leaves a direction free or speaks against it.
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
  Report report;            ///< Steadied, in the sweep's frame: free where nothing that stands still holds the pose.
  Uncertainty uncertainty;  ///< Of the pose against the recent sweeps. Wide along what is free; all over, unless ok.
  Status status = Status::too_few_points;  ///< The report's, or `lost` when the sweep does not fit the recent ones.
  double overlap = 0;  ///< The share of the sweep that fits them, for the motion where that share is least.
};

/// Keeps any scan matcher from sliding, and leaves it alone where the scene holds the pose. Use one for a run:
///
///     const Eigen::Isometry3d guess = guard.predict(info);       // or the host's own
///     const Eigen::Isometry3d found = my_matcher(sweep, guess);
///     const degen::Correction fixed = guard.correct(sweep, guess, found);
///
/// Poses are the sensor's in the host's map, and sweeps are in the sensor's frame. Its memory is that of five sweeps.
class Guard {
 public:
  explicit Guard(const GuardOptions& options = {})
      : options_(options), predictor_(options.calibrate_prior), sweep_(options.analysis), fit_(options.uncertainty) {}

  /// The next sweep's pose: by the calibrated prior, else by constant velocity. It goes on from the last correction.
  /// Give point times only if the sweep that follows is not yet deskewed.
  Eigen::Isometry3d predict(const SweepInfo& info = {}) {
    detail::require(detail::is_non_negative(info.sweep_share), "degen: sweep_share must not be negative");
    point_times_.resize(info.point_times.size());
    for (Eigen::Index i = 0; i < info.point_times.size(); ++i) point_times_[i] = info.point_times[i];
    sweep_share_ = info.sweep_share;
    stage_ = Stage::predicted;
    return predictor_.predict(info).pose();
  }

  /// The steadied verdict before matching, for a host that acts inside its solver. Finish with correct(guess, found).
  /// It may be called again with a better pose, which then deskews the sweep better.
  const Report& judge(const PointView& sweep, const Eigen::Isometry3d& guess) {
    detail::require(detail::all_finite(guess), "degen: the guess must be finite");
    if (stage_ == Stage::corrected) predict();
    detail::require(point_times_.empty() || static_cast<Eigen::Index>(point_times_.size()) == sweep.size(),
                    "degen: there must be one time for each point");
    look_at(sweep, guess);
    stage_ = Stage::judged;
    return verdict_ = steadied(sweep_.report(), guess);
  }

  /// Corrects the pose that the host found from `guess`. Put the sweep into the host's map at the corrected pose.
  Correction correct(const PointView& sweep, const Eigen::Isometry3d& guess, const Eigen::Isometry3d& found) {
    judge(sweep, guess);
    return correct(guess, found);
  }

  /// The same, for the sweep that judge() was given.
  Correction correct(const Eigen::Isometry3d& guess, const Eigen::Isometry3d& found) {
    detail::require(stage_ == Stage::judged, "degen: correct(guess, found) needs judge(sweep, guess) before it");
    detail::require(detail::all_finite(guess), "degen: the guess must be finite");
    stage_ = Stage::corrected;
    const bool has_answer = detail::all_finite(found);
    Correction fixed{has_answer ? found : guess, verdict_, detail::no_certainty(options_.uncertainty), verdict_.status};
    if (fixed.status != Status::ok) return pass_unjudged(guess, fixed);
    if (recent_.size() == 0) return start_from(fixed);
    fit_.check(sweep_, recent_, fixed.pose);
    const auto ruling = referee_.rule(sweep_, fit_.steady(), recent_, memory_, worth_of(guess), fixed.pose);
    if (detail::distance_between(fixed.pose, ruling.pose) > notable_change) fit_.check(sweep_, recent_, ruling.pose);
    fixed.pose = ruling.pose;
    fixed.overlap = fit_.overlap(ruling.report);
    const bool is_lost = !has_answer || usual_overlap_.is_lost(fixed.overlap);
    usual_overlap_.add(fixed.overlap);
    if (is_lost && has_answer && !worth_of(guess).trusted) fixed.pose = found;  // Then no poll can be relied on either.
    if (is_lost) return declare_lost(fixed);
    lost_in_a_row_ = 0;
    fixed.report = steadied(ruling.report, fixed.pose);
    fixed.uncertainty = fit_.uncertainty(fixed.report);
    learn(guess, fixed.pose, ruling);
    return fixed;
  }

  /// Says that the host has moved its latest pose to this one: after a closed loop or a relocalisation, or before the
  /// first sweep, where it does not start at the identity.
  void relocate(const Eigen::Isometry3d& pose) {
    detail::require(detail::all_finite(pose), "degen: the pose must be finite");
    const Eigen::Isometry3d change = pose * predictor_.pose().inverse();
    recent_.transform(change);
    memory_.transform(change);
    predictor_.move_to(pose);
  }

  /// The latest corrected pose.
  [[nodiscard]] const Eigen::Isometry3d& pose() const { return predictor_.pose(); }

  void reset() { *this = Guard(options_); }

 private:
  friend class Odometry;

  static constexpr double notable_change = 0.05;  ///< Metres. A smaller correction changes no fit.
  static constexpr int most_lost = 3;             ///< Sweeps in a row. Then what was seen before is of another place.

  enum class Stage : std::uint8_t { corrected, predicted, judged };

  void look_at(const PointView& sweep, const Eigen::Isometry3d& pose) {
    if (point_times_.empty()) return sweep_.look(sweep);
    deskewed_.clear();
    detail::for_each_deskewed(sweep, point_times_, sweep_share_ * predictor_.twist_during(pose),
                              [&](Eigen::Index /*i*/, const Eigen::Vector3d& point) { deskewed_.push_back(point); });
    sweep_.look(deskewed_);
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
    detail::put_free_first(report);
    return report;
  }

  [[nodiscard]] detail::Guess worth_of(const Eigen::Isometry3d& guess) const {
    const Prediction& prediction = predictor_.prediction();
    if (!prediction.by_prior && !options_.guess_is_measured) return {pose(), guess, false, false, prediction.doubt / 2};
    const detail::PriorCalibration& record = predictor_.calibration();
    return {pose(), guess, true, record.is_trusted(), record.deviation(prediction.motion.translation().norm())};
  }

  /// A host's matcher may lag by a few percent, so the prior is held against our own measure of each step.
  void learn(const Eigen::Isometry3d& guess, const Eigen::Isometry3d& pose, const detail::Referee::Ruling& ruling) {
    const Report& report = ruling.report;
    const bool teaches = ruling.is_firm && worth_of(guess).measured;
    const Eigen::Isometry3d own = teaches && checks_host_
                                      ? pose * Eigen::Translation3d(fit_.step_onto(recent_[0], sweep_, pose).tail<3>())
                                      : pose;
    if (teaches && was_firm_) predictor_.calibrate(guess, (predictor_.pose() * own_offset_).inverse() * own);
    was_firm_ = teaches;
    own_offset_ = recent_.offer(sweep_, pose) ? Eigen::Isometry3d::Identity() : pose.inverse() * own;
    using detail::Footing;
    // The first blind sweep keeps the host's pose, which says nothing about the speed.
    predictor_.learn(pose, !report.degenerate()      ? Footing::scene
                           : memory_.believes_free() ? Footing::partly
                                                     : Footing::nothing);
    memory_.add(report, pose);
  }

  /// A sweep that is too poor to judge may still have served the host. Only within a stretch is it known not to.
  Correction pass_unjudged(const Eigen::Isometry3d& guess, Correction fixed) {
    if (memory_.is_on()) fixed.pose = guess;
    was_firm_ = false;
    predictor_.learn(fixed.pose, detail::Footing::partly);
    return fixed;
  }

  /// The first sweep is held against itself.
  Correction start_from(Correction fixed) {
    recent_.offer(sweep_, fixed.pose);
    memory_.add(sweep_.report(), fixed.pose);
    fit_.check(sweep_, recent_, fixed.pose);
    fixed.overlap = fit_.overlap(fixed.report);
    fixed.uncertainty = fit_.uncertainty(fixed.report);
    predictor_.move_to(fixed.pose);
    return fixed;
  }

  /// A host that stays lost goes on from its pose, right or wrong, and then so must the recent sweeps.
  Correction declare_lost(Correction fixed) {
    fixed.status = Status::lost;
    if (++lost_in_a_row_ >= most_lost) {
      recent_.clear();
      recent_.offer(sweep_, fixed.pose);
    }
    predictor_.learn(fixed.pose, detail::Footing::scene);
    was_firm_ = false;
    return fixed;
  }

  GuardOptions options_;
  detail::Predictor predictor_;
  detail::SweepMarks sweep_;
  detail::RecentSweeps recent_;
  detail::StretchMemory memory_;
  detail::Referee referee_;
  detail::FitCheck fit_;
  detail::UsualOverlap usual_overlap_{0.4};  ///< At first, that of a sweep with one earlier one.
  int lost_in_a_row_ = 0;
  Report verdict_;
  bool was_firm_ = true;     ///< Whether the last pose could teach the prior.
  bool checks_host_ = true;  ///< Our own matcher measures a step better than this check can.
  Eigen::Isometry3d own_offset_ = Eigen::Isometry3d::Identity();  ///< From the latest pose to our own measure of it.
  Stage stage_ = Stage::corrected;
  std::vector<double> point_times_;
  double sweep_share_ = 1;
  std::vector<Eigen::Vector3d> deskewed_;
};

}  // namespace degen
