#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "degen/alignment/detail/pose_search.hpp"
#include "degen/alignment/detail/reference.hpp"
#include "degen/alignment/detail/revisit.hpp"
#include "degen/alignment/detail/speed_trial.hpp"
#include "degen/alignment/detail/sweep_features.hpp"
#include "degen/mitigate/correction.hpp"
#include "degen/mitigate/detail/alignment.hpp"
#include "degen/mitigate/detail/cabin.hpp"
#include "degen/mitigate/detail/gradient_clusters.hpp"
#include "degen/mitigate/detail/projectors.hpp"
#include "degen/mitigate/detail/sweep_motion.hpp"

namespace degen::detail {

/// How much a tracker keeps and looks at. The defaults are those of OdometryOptions.
struct TrackerOptions {
  int terms = 1200;  ///< Of the score. More gain nothing against the map's own errors.
  int most_iterations = 60;
  double map_radius = 120;
  double spacing = 0.2;
  double least_width = 0.05;
  Eigen::Vector3d up = Eigen::Vector3d::UnitZ();
};

/// Joins alignment and estimation: the estimator's prediction is the prior of the fit, and the fit its measurement.
///
/// For each sweep: motion().predict(), look(), align() if it can, and one of accept(), give_up() and pass().
template <class = void>
class Tracker {
 public:
  Tracker(const GuardOptions& options, const TrackerOptions& own)
      : options_(options),
        most_terms_(own.terms),
        motion_(options.imu, {options.calibrate_prior, options.planar, options.prior_slip}),
        features_(options.analysis, options.planar),
        reference_(own.map_radius, own.spacing),
        scale_(own.least_width),
        terms_(options.planar),
        search_(own.up, own.most_iterations),
        aligner_(own.most_iterations),
        clusters_(options.uncertainty) {}

  SweepMotion<>& motion() { return motion_; }
  [[nodiscard]] const SweepMotion<>& motion() const { return motion_; }
  [[nodiscard]] const SweepFeatures<>& features() const { return features_; }
  [[nodiscard]] const Reference<>& reference() const { return reference_; }
  [[nodiscard]] bool is_in_stretch() const { return stretch_.is_on(); }

  /// Metres: the width of the kernel for planes.
  [[nodiscard]] double width() const { return scale_.of_planes(); }

  /// The predicted sweep as if it had been taken at `pose`. Valid until the next call.
  PointView deskewed(const PointView& sweep, const Eigen::Isometry3d& pose) {
    return motion_.deskewed(sweep, pose, timing_.timing(), cabin_.ride());
  }

  /// Finds the predicted sweep's marks, and returns its smoothed verdict.
  Report look(const PointView& sweep, const Eigen::Isometry3d& guess) {
    if (reference_.empty() && is_map_skewed()) motion_.keep_first(sweep);
    // The first sweep's speed was not known, so it is left in the second too: alike in their skew, they still match.
    look_from(sweep, is_map_skewed() ? estimator().pose() : guess, timing_.timing());
    return stretch_.smoothed(features_.report(), guess);
  }

  [[nodiscard]] bool can_align() const { return features_.report().status == Status::ok && !reference_.empty(); }

  /// Scores the prediction, a host's pose with the trust that it has earned, and other starts where those fit badly.
  /// The sweep is needed only if it has point times.
  Alignment align(const PointView& sweep, const Eigen::Isometry3d& guess, const std::optional<Eigen::Isometry3d>& found,
                  double trust = 0) {
    cabin_.open((motion_.reach().is_enclosed() ? 1 : 0) * estimator().up());
    const PosePrior prior = cabin_.loosened(estimator().expected(guess));
    reference_.advance_to(prior.pose(), features_.marks());
    Offers offers{found, std::nullopt, features_.report().degenerate() ? 0 : trust};
    const std::optional<Eigen::Isometry3d>& claim = estimator().prediction().by_prior;
    if (claim && !estimator().prior().is_usable()) offers.by_aid = estimator().pose() * *claim;
    take_terms(prior.pose());
    Alignment first = refine(prior, search_.find(terms_, reference_.recent(), prior, offers, usual_overlaps_).pose);
    if (!motion_.has_point_times() || is_lost(first)) return first;
    const Eigen::Isometry3d& pose = first.fit.pose;
    const bool tries_timings =
        timing_.can_tell(motion_.turn_within(pose), telling_bend * width() / features_.scale()) && !is_map_skewed();
    if (!tries_timings && (timing_.timing() == Timing::applied || distance_between(deskewed_at_, pose) < notable_skew))
      return first;
    const bool is_retimed = tries_timings && try_timings(sweep, prior, pose);
    // Now that a speed or the timing is known, the sweeps that are bent must go.
    if (is_map_skewed() || is_retimed) reference_.clear();
    if (is_map_skewed() && !estimator().is_aided()) map_first_sweep(pose);
    look_from(sweep, pose, timing_.timing());
    if (!can_align()) return first;
    take_terms(pose);
    Alignment second = refine(prior, pose);
    if (!is_map_skewed() || !is_lost(second)) return second;
    reference_.clear();
    return first;
  }

  /// Whether no pose fits. One direction may lose its witnesses to a passing lorry; two do not. With an aid, all must.
  [[nodiscard]] bool is_lost(const Alignment& best) const {
    const int rank = estimator().is_measured() ? 5 : 1;
    const double expected = square(std::min(seen() / all_round, 1.0)) * usual_overlaps_[rank];
    return seen() > least_seen && best.fit.overlaps[rank] < (motion_.was_lost() ? found_share : lost_share) * expected;
  }

  /// Ends a sweep that has been aligned. `host_pose` is a tie with the best, and is handed out as it is.
  Correction accept(const Alignment& best, const std::optional<Eigen::Isometry3d>& host_pose, Fault of_matcher) {
    const Eigen::Isometry3d& pose = host_pose ? *host_pose : best.fit.pose;
    const Vector6d apart = se3_log(best.fit.pose.inverse() * pose);
    PoseMeasurement scene = best.measurement_at(pose);
    scene.is_hosts = host_pose.has_value();
    add_doubts(best, scene);
    // The next guess then goes on from the host's own steps. An aid is calibrated by our fit, as a host may lag.
    if (host_pose && !estimator().is_aided()) scene.take_as_exact();
    const Eigen::Isometry3d last = estimator().pose();
    const bool fills_in = !host_pose && estimator().has_own_aid();
    fills_in ? estimator().update_and_fill_in(scene) : estimator().update(scene);
    const auto& [report, held_by_paint, is_by_texture] = best.verdict;
    Correction fixed{fills_in ? estimator().pose() : pose,
                     is_by_texture ? report : stretch_.smoothed(report, pose),
                     {},
                     Status::ok,
                     best.fit.overlap(),
                     held_by_paint};
    fixed.uncertainty = uncertainty(fixed.report, apart);
    stretch_.add(is_by_texture ? features_.report() : report, fixed.pose);
    learn_from(best);
    if (!estimator().is_aided()) try_speeds(best, last.inverse() * fixed.pose);
    if (cabin_.rides()) reference_.clear();
    // In foliage, more keyframes would only add to what fits by chance.
    reference_.hurry(report.count(State::free) > features_.report().count(State::free) &&
                     features_.share_of_planes() > 0.5);
    reference_.add(features_.marks(), features_.unit(), fixed.pose, seen() < least_seen);
    return finish(fixed, of_matcher);
  }

  /// Ends a sweep that fits nowhere, at a pose that says nothing.
  Correction give_up(const Alignment& best, const Eigen::Isometry3d& pose) {
    estimator().update_lost(pose);
    usual_overlaps_ += overlap_gain * (best.fit.overlaps - usual_overlaps_);
    Correction fixed =
        finish({pose, features_.report(), no_certainty(options_.uncertainty), Status::lost, best.fit.overlap()});
    if (motion_.has_given_up()) reference_.clear();
    return fixed;
  }

  /// Ends a sweep that cannot be aligned: one that shows too little, or the first of a map. `covariance` is that of the
  /// pose, if anything has measured it.
  Correction pass(const Eigen::Isometry3d& pose, const std::optional<Matrix6d>& covariance) {
    Correction fixed{pose, features_.report(), no_certainty(options_.uncertainty), features_.report().status};
    if (fixed.status == Status::ok) return start_map(fixed);
    estimator().update(covariance ? PoseMeasurement::of_pose(pose, *covariance) : PoseMeasurement{pose});
    return finish(fixed);
  }

  /// After accept(): if the sweep fits what was seen long ago, some drift away, goes on from there.
  void revisit() {
    if (reference_.way() < next_revisit_) return;
    next_revisit_ = reference_.way() + revisit_way;
    const Eigen::Isometry3d pose = estimator().pose();
    const auto there = place_among_earlier(terms_, reference_.earlier(), pose, usual_overlaps_, aligner_, revisits_);
    if (!there) return;
    reference_.return_to_earlier(*there * pose.inverse());
    stretch_.transform(*there * pose.inverse());
    estimator().doubt_pose(se3_log(pose.inverse() * *there));
    motion_.relocate(*there);
  }

  /// Before the first step: the run begins with the next sweep.
  void start_over() {
    reference_.clear();
    stretch_ = {};
    estimator().start_over();
  }

  void relocate(const Eigen::Isometry3d& pose) {
    const Eigen::Isometry3d change = pose * estimator().pose().inverse();
    motion_.relocate(pose);
    reference_.transform(change);
    stretch_.transform(change);
  }

 private:
  static constexpr double lost_share = 0.25;   ///< Of the usual overlap. Wrong poses have that much by chance.
  static constexpr double found_share = 0.55;  ///< Likewise once lost, as the search is then wide.
  static constexpr double least_seen = 0.3;    ///< Of a sweep. If the map could have had less, a poor fit says nothing.
  static constexpr double telling_bend = 1.5;  ///< Widths by which a turn must move the scene, to show the timing.
  static constexpr double all_round = 0.7;     ///< Of a sweep: what a spinning sensor has seen before, in any turn.
  static constexpr double plane_overlap = 0.8;   ///< Of planes with one earlier sweep, until a run has shown its own.
  static constexpr double rough_overlap = 0.35;  ///< Likewise of foliage.
  static constexpr double overlap_gain = 0.1;    ///< From sweep to sweep: about a second counts as usual.
  static constexpr double revisit_way = 1;       ///< Metres between two looks at the earlier marks.

  Estimator<>& estimator() { return motion_.estimator(); }
  [[nodiscard]] const Estimator<>& estimator() const { return motion_.estimator(); }

  /// The share of the sweep that the map could have had, near the prediction. A wrong pose can hide any share.
  [[nodiscard]] double seen() const { return search_.tried()[0].seen; }

  [[nodiscard]] bool is_map_skewed() const { return estimator().is_first_step() && motion_.has_point_times(); }

  void look_from(const PointView& sweep, const Eigen::Isometry3d& pose, Timing timing) {
    deskewed_at_ = pose;
    features_.look(motion_.shows_world(sweep) ? motion_.deskewed(sweep, pose, timing, cabin_.ride()) : PointView(),
                   motion_.intensities());
  }

  /// Again, now that the second lies at `pose`. Their skews were not quite alike, and would leave a heading error.
  void map_first_sweep(const Eigen::Isometry3d& pose) {
    features_.look(motion_.first_deskewed(pose), {});
    if (features_.report().status == Status::ok)
      reference_.add(features_.marks(), features_.unit(), estimator().pose());
  }

  /// Returns whether the points' times are from now on read in another way.
  bool try_timings(const PointView& sweep, const PosePrior& prior, const Eigen::Isometry3d& pose) {
    Eigen::Array3d overlaps = Eigen::Array3d::Zero();
    for (const Timing timing : all_timings) {
      look_from(sweep, pose, timing);
      if (!can_align()) return false;
      take_terms(pose);
      aligner_.take(terms_, most_terms_ / 2);
      overlaps[static_cast<int>(timing)] = aligner_.solve(reference_.recent(), prior, pose, width()).overlaps.mean();
    }
    return timing_.add(overlaps);
  }

  /// After the estimator's update by a step.
  void try_speeds(const Alignment& best, const Eigen::Isometry3d& step) {
    if (speeds_.can_begin() && !features_.report().degenerate())
      speeds_.begin(SymmetricEigen<3>(Eigen::Matrix3d(best.system.H.bottomRightCorner<3, 3>())).vectors.col(0));
    if (!speeds_.is_on()) return;
    const auto [doubt, shift] = speeds_.add(terms_, step);
    if (doubt > 0) estimator().doubt_pose(doubt * Vector6d::Unit(3));
    if (!shift) return;
    estimator().assume_shift(*shift);
    reference_.clear();
  }

  /// What the scene leaves undecided besides its free directions.
  void add_doubts(const Alignment& best, PoseMeasurement& scene) const {
    const Report& own = features_.report();
    const Matrix6d held = Matrix6d::Identity() - scene.free_projector();
    scene.rival = held * search_.rival(features_.unit());
    scene.unverified =
        held * projector_onto(own, [](const Direction& direction) { return direction.rests_on_one_witness(); });
    if (best.verdict.report.count(State::free) < own.count(State::free))
      scene.by_texture =
          held * projector_onto(own, [](const Direction& direction) { return direction.state == State::free; });
  }

  void take_terms(const Eigen::Isometry3d& pose) {
    terms_.take(features_.marks(), features_.report(), scale_, reference_.recent(), pose, reference_.earlier_paint());
  }

  Alignment refine(const PosePrior& prior, const Eigen::Isometry3d& start) {
    aligner_.take(terms_, most_terms_);
    const Fit fit = aligner_.solve(reference_.recent(), prior, start, 0);
    const RingRisk risk{se3_log(reference_.earlier_pose().inverse() * fit.pose), prior.miss(fit.pose),
                        estimator().is_measured()};
    FitVerdict verdict = FitJudge<>(terms_, aligner_, reference_.recent(), fit.pose)
                             .judge(features_.report(), options_.planar ? 3 : 6, risk);
    cabin_.judge(risk.from_prediction, estimator().sure_rise(), verdict.report);
    Alignment held = held_part(fit, verdict, terms_, aligner_, prior);
    held.system = cabin_.loosened(held.system);
    if (options_.planar) held.lay_in_plane_of(estimator().pose());
    return held;
  }

  /// The first sweep is held against itself.
  Correction start_map(Correction fixed) {
    reference_.add(features_.marks(), features_.unit(), fixed.pose);
    take_terms(fixed.pose);
    aligner_.take(terms_, most_terms_);
    fixed.overlap = aligner_.solve(reference_.recent(), PosePrior::at(fixed.pose), fixed.pose, 0).overlap();
    fixed.uncertainty = uncertainty(fixed.report, Vector6d::Zero(), true);
    fixed.starts_map = true;
    usual_overlaps_.setConstant(rough_overlap + (plane_overlap - rough_overlap) * features_.share_of_planes());
    stretch_.add(fixed.report, fixed.pose);
    estimator().start_at(fixed.pose);
    return finish(fixed);
  }

  /// Of a pose that lies `apart` from the last fit. A sweep that `is_its_own_map` shows no residuals, so its kernels
  /// stand in for them.
  Uncertainty uncertainty(const Report& report, const Vector6d& apart, bool is_its_own_map = false) {
    constexpr double usual_residual = 0.25;  // Of a kernel's width.
    clusters_.clear();
    for (std::size_t i = 0; i < aligner_.terms().size(); ++i) {
      const auto& [point, normal, texture] = aligner_.terms()[i].mark;
      const auto& pair = aligner_.pairs()[i];
      const double assumed = (i % 2 == 0 ? usual_residual : -usual_residual) * aligner_.terms()[i].width;
      if (pair.weight > 0)
        clusters_.add(point, normal, (is_its_own_map ? assumed : pair.residual) + plane_row(point, normal).dot(apart),
                      pair.weight);
    }
    for (int corner = 0; options_.planar && corner < 4; ++corner)  // The floor.
      clusters_.add((corner < 2 ? 1 : -1) * Eigen::Vector3d::Unit(corner % 2), Eigen::Vector3d::UnitZ(), 0, 1);
    return clusters_.uncertainty(report, true);
  }

  void learn_from(const Alignment& best) {
    aligner_.teach(scale_, features_.unit());
    usual_overlaps_ += seen() * overlap_gain * (best.fit.overlaps - usual_overlaps_);
  }

  Correction finish(Correction fixed, Fault of_matcher = Fault::none) {
    constexpr std::array<Fault, 3> of_timing{Fault::none, Fault::times_reversed, Fault::already_deskewed};
    motion_.finish(fixed.status,
                   cabin_.rides() ? Fault::moving_platform : of_timing[static_cast<int>(timing_.timing())], of_matcher);
    const bool lacks_speed =
        fixed.status == Status::ok && !estimator().is_aided() && (speeds_.is_on() || !estimator().knows_speed());
    lacks_speed ? speeds_.keep(features_.marks(), features_.unit()) : speeds_.stop();
    fixed.error_bound = estimator().error_bound();
    return fixed;
  }

  GuardOptions options_;
  int most_terms_;
  SweepMotion<> motion_;
  SweepFeatures<> features_;
  Reference<> reference_;
  ResidualScale scale_;
  ScoreTerms<> terms_;
  PoseSearch<> search_;
  Aligner<> aligner_;
  Candidates<> revisits_;
  GradientClusters clusters_;
  StretchMemory<> stretch_;
  Cabin cabin_;
  TimingTrial timing_;
  SpeedTrial<> speeds_;
  Eigen::Isometry3d deskewed_at_ = Eigen::Isometry3d::Identity();
  Vector6d usual_overlaps_ = Vector6d::Zero();
  double next_revisit_ = 0;
};

}  // namespace degen::detail
