#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "degen/alignment/detail/pose_search.hpp"
#include "degen/alignment/detail/revisit.hpp"
#include "degen/alignment/detail/sweep_features.hpp"
#include "degen/mitigate/correction.hpp"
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

/// The best pose for a sweep, and what the scene says there.
struct Alignment {
  Fit fit;
  FitVerdict verdict;
  System system;        ///< The scene's alone, by twists.
  Matrix6d covariance;  ///< With the prior.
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
        motion_(options.imu, options.calibrate_prior, options.planar),
        features_(options.analysis, options.planar),
        reference_(own.map_radius, own.spacing),
        scale_(own.least_width),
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
    return motion_.deskewed(sweep, pose, cabin_.ride());
  }

  /// Finds the predicted sweep's marks, and returns its smoothed verdict.
  Report look(const PointView& sweep, const Eigen::Isometry3d& guess) {
    // The first sweep's speed was not known, so it is left in the second too: alike in their skew, they still match.
    look_from(sweep, is_map_skewed() ? estimator().pose() : guess);
    return stretch_.smoothed(features_.report(), guess);
  }

  [[nodiscard]] bool can_align() const { return features_.report().status == Status::ok && !reference_.empty(); }

  /// Scores the prediction, a host's pose if there is one, and other starts where those fit badly. The sweep is needed
  /// only if it has point times.
  Alignment align(const PointView& sweep, const Eigen::Isometry3d& guess,
                  const std::optional<Eigen::Isometry3d>& found) {
    cabin_.open((motion_.reach().is_enclosed() ? 1 : 0) * estimator().up());
    const PosePrior prior = cabin_.loosened(estimator().expected(guess));
    reference_.advance_to(prior.pose(), features_.marks());
    Offers offers{found, std::nullopt, !features_.report().degenerate()};
    const std::optional<Eigen::Isometry3d>& claim = estimator().prediction().by_prior;
    if (claim && !estimator().prior().is_usable()) offers.by_aid = estimator().pose() * *claim;
    take_terms(prior.pose());
    Alignment first = refine(prior, search_.find(terms_, reference_.recent(), prior, offers, usual_overlaps_).pose);
    const bool is_skewed = motion_.has_point_times() && distance_between(deskewed_at_, first.fit.pose) > notable_skew;
    if (!is_skewed || is_lost(first)) return first;
    look_from(sweep, first.fit.pose);
    if (is_map_skewed()) reference_.clear();  // Now that a speed is known, this sweep takes the first one's place.
    if (!can_align()) return first;
    take_terms(first.fit.pose);
    return refine(prior, first.fit.pose);
  }

  /// Whether no pose fits. One direction may lose its witnesses to a passing lorry; two do not. With an aid, all must.
  [[nodiscard]] bool is_lost(const Alignment& best) const {
    const int rank = estimator().is_measured() ? 5 : 1;
    const double share = best.fit.overlaps[rank] / usual_overlaps_[rank];
    const Eigen::Matrix3d turn = estimator().pose().linear().transpose() * best.fit.pose.linear();
    return share < lost_share &&
           share < lost_share * square(std::min(features_.share_seen_before(turn) / all_round, 1.0));
  }

  /// Ends a sweep that has been aligned. `host_pose` is a tie with the best, and is handed out as it is.
  Correction accept(const Alignment& best, const std::optional<Eigen::Isometry3d>& host_pose, Fault of_matcher) {
    const Eigen::Isometry3d& pose = host_pose ? *host_pose : best.fit.pose;
    const Vector6d apart = se3_log(best.fit.pose.inverse() * pose);
    PoseMeasurement scene = PoseMeasurement::of_fit(pose, best.system.H, best.system.b + best.system.H * apart);
    scene.is_hosts = host_pose.has_value();
    // The next guess then goes on from the host's own steps. An aid is calibrated by our fit, as a host may lag.
    if (host_pose && !estimator().is_aided()) scene.take_as_exact();
    const bool fills_in = !host_pose && estimator().has_own_aid();
    fills_in ? estimator().update_and_fill_in(scene) : estimator().update(scene);
    const auto& [report, held_by_paint] = best.verdict;
    Correction fixed{fills_in ? estimator().pose() : pose,
                     held_by_paint > 0 ? report : stretch_.smoothed(report, pose),
                     {},
                     Status::ok,
                     best.fit.overlap(),
                     held_by_paint};
    fixed.uncertainty = uncertainty(fixed.report, apart);
    stretch_.add(held_by_paint > 0 ? features_.report() : report, fixed.pose);
    learn_from(best);
    if (cabin_.rides()) reference_.clear();
    // In foliage, more keyframes would only add to what fits by chance.
    reference_.hurry(report.count(State::free) > features_.report().count(State::free) &&
                     features_.share_of_planes() > 0.5);
    reference_.add(features_.marks(), features_.unit(), fixed.pose);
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
    const auto there = place_among_earlier(terms_, reference_.earlier(), pose, usual_overlaps_[0], aligner_);
    if (!there) return;
    reference_.return_to_earlier(*there * pose.inverse());
    stretch_.transform(*there * pose.inverse());
    motion_.relocate(*there);
  }

  void relocate(const Eigen::Isometry3d& pose) {
    const Eigen::Isometry3d change = pose * estimator().pose().inverse();
    motion_.relocate(pose);
    reference_.transform(change);
    stretch_.transform(change);
  }

 private:
  static constexpr double notable_skew = 0.03;  ///< Metres. A guess that was closer has deskewed the sweep well enough.
  static constexpr double lost_share = 0.3;     ///< Of the usual overlap. Wrong poses have that much by chance.
  static constexpr double all_round = 0.7;      ///< Of its view: what a spinning sensor keeps in any turn.
  static constexpr double plane_overlap = 0.8;  ///< Of planes with one earlier sweep, until a run has shown its own.
  static constexpr double rough_overlap = 0.35;  ///< Likewise of foliage.
  static constexpr double overlap_gain = 0.1;    ///< From sweep to sweep: about a second counts as usual.
  static constexpr double revisit_way = 1;       ///< Metres between two looks at the earlier marks.

  Estimator<>& estimator() { return motion_.estimator(); }
  [[nodiscard]] const Estimator<>& estimator() const { return motion_.estimator(); }

  [[nodiscard]] bool is_map_skewed() const { return estimator().is_first_step() && motion_.has_point_times(); }

  void look_from(const PointView& sweep, const Eigen::Isometry3d& pose) {
    deskewed_at_ = pose;
    features_.look(motion_.shows_world(sweep) ? deskewed(sweep, pose) : PointView(), motion_.intensities());
  }

  void take_terms(const Eigen::Isometry3d& pose) {
    terms_.take(features_.marks(), features_.report(), scale_, reference_, pose);
  }

  Alignment refine(const PosePrior& prior, const Eigen::Isometry3d& start) {
    aligner_.take(terms_, most_terms_);
    Fit fit = aligner_.solve(reference_.recent(), prior, start, 0);
    FitVerdict verdict = FitJudge<>(terms_, aligner_, reference_, fit.pose)
                             .judge(features_.report(), options_.planar ? 3 : 6, estimator().is_measured());
    const Vector6d miss = prior.miss(fit.pose);
    cabin_.judge(miss, estimator().sure_rise(), verdict.report);
    // What is left along a free direction is the noise in the normals.
    const Detection directions = verdict.report;
    const Matrix6d held = projector_past(directions.directions, directions.free_count);
    const Matrix6d J = terms_.directions().inverse() * held;
    System system =
        cabin_.loosened(System{J.transpose() * aligner_.system().H * J, J.transpose() * aligner_.system().b});
    fit.pose = orthonormalized(prior.pose() * se3_exp(held * miss));
    if (options_.planar) {
      fit.pose = in_plane_of(estimator().pose(), fit.pose);
      system.H.diagonal() += make_twist({1e8, 1e8, 0}, {0, 0, 1e6});  // The floor holds the rest to a millimetre.
    }
    return {fit, verdict, system, Matrix6d(system.H + prior.stiffness(miss)).inverse()};
  }

  /// The first sweep is held against itself.
  Correction start_map(Correction fixed) {
    reference_.add(features_.marks(), features_.unit(), fixed.pose);
    take_terms(fixed.pose);
    aligner_.take(terms_, most_terms_);
    fixed.overlap = aligner_.solve(reference_.recent(), PosePrior::at(fixed.pose), fixed.pose, 0).overlap();
    fixed.uncertainty = uncertainty(fixed.report, Vector6d::Zero());
    fixed.starts_map = true;
    usual_overlaps_.setConstant(rough_overlap + (plane_overlap - rough_overlap) * features_.share_of_planes());
    stretch_.add(fixed.report, fixed.pose);
    estimator().start_at(fixed.pose);
    return finish(fixed);
  }

  /// Of a pose that lies `apart` from the last fit.
  Uncertainty uncertainty(const Report& report, const Vector6d& apart) {
    clusters_.clear();
    for (std::size_t i = 0; i < aligner_.terms().size(); ++i) {
      const auto& [point, normal, texture] = aligner_.terms()[i].mark;
      const auto& pair = aligner_.pairs()[i];
      if (pair.weight > 0)
        clusters_.add(point, normal, pair.residual + plane_row(point, normal).dot(apart), pair.weight);
    }
    for (int corner = 0; options_.planar && corner < 4; ++corner)  // The floor.
      clusters_.add((corner < 2 ? 1 : -1) * Eigen::Vector3d::Unit(corner % 2), Eigen::Vector3d::UnitZ(), 0, 1);
    return clusters_.uncertainty(report, true);
  }

  void learn_from(const Alignment& best) {
    constexpr double inlier = 0.1;  // Closeness: within three widths.
    for (std::size_t i = 0; i < aligner_.terms().size(); ++i) {
      if (aligner_.pairs()[i].closeness > inlier) scale_.add(aligner_.terms()[i].mark, aligner_.pairs()[i].residual);
    }
    scale_.learn(features_.unit());
    usual_overlaps_ += overlap_gain * (best.fit.overlaps - usual_overlaps_);
  }

  Correction finish(Correction fixed, Fault of_matcher = Fault::none) {
    motion_.finish(fixed.status, cabin_.rides() ? Fault::moving_platform : Fault::none, of_matcher);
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
  GradientClusters clusters_;
  StretchMemory<> stretch_;
  Cabin cabin_;
  Eigen::Isometry3d deskewed_at_ = Eigen::Isometry3d::Identity();
  Vector6d usual_overlaps_ = Vector6d::Zero();
  double next_revisit_ = 0;
};

}  // namespace degen::detail
