#pragma once

#include <algorithm>
#include <optional>

#include "degen/localization/detail/localizer_interface.hpp"
#include "degen/localization/detail/map_error.hpp"
#include "degen/localization/detail/map_matcher.hpp"
#include "degen/mitigate/detail/sweep_motion.hpp"

namespace degen::detail {

/// Joins the estimator and a map's matcher. The filter's offset is the pose's error in the map: it grows while a
/// direction is free, and a fix takes it away.
template <class = void>
class LocalizerEngine final : public LocalizerInterface {
 public:
  LocalizerEngine(const Site& site, const LocalizerOptions& options)
      : heading_error_(options.heading_error),
        is_planar_(options.planar || site.is_planar()),
        motion_(options.imu, {true, is_planar_, options.prior_slip, true}),
        matcher_(site, options.analysis, is_planar_) {
    require(is_non_negative(heading_error_), "degen: heading_error must not be negative");
  }

  void add_imu(const ImuSample& sample) override { estimator().add_imu(sample); }
  void add_prior(double time, const Eigen::Isometry3d& pose) override { estimator().add_prior(time, pose); }

  Eigen::Isometry3d predict(const SweepInfo& info) override {
    motion_.predict(info);
    return prediction().pose();
  }

  Localization correct(const PointView& sweep, const std::optional<Eigen::Isometry3d>& answer) override {
    if (!estimator().is_open()) predict({});
    require(motion_.has_one_time_for_each(sweep), "degen: there must be one time for each point");
    const std::optional<Eigen::Isometry3d> found = answer && all_finite(*answer) ? answer : std::nullopt;
    const Eigen::Isometry3d guess = prediction().pose();
    rivals_.move(prediction().motion);
    matcher_.look(motion_.shows_world(sweep) ? motion_.deskewed(sweep, guess) : PointView());
    if (matcher_.own_verdict().status != Status::ok) return bridge(matcher_.own_verdict().status, 0);
    const Alignment best = align(sweep, found);
    const double quality = matcher_.quality_of(best);
    if (quality < (has_fitted_ ? lost_quality : first_quality)) return bridge(Status::lost, best.fit.overlap());
    has_fitted_ = true;
    is_adrift_ = is_adrift_ && !(is_verified(best.verdict.report) && quality > found_quality);
    const bool is_skewed = motion_.has_point_times() && !estimator().has_pose();
    bend_ = std::max({doubt_kept * bend_, misfit_metres * (usual_quality / quality - 1), is_skewed ? first_skew : 0});
    const bool ties = found && !best.verdict.report.degenerate() &&
                      distance_between(*found, best.fit.pose) < tie_widths * matcher_.width();
    Localization result = accept(best, ties ? *found : best.fit.pose);
    result.fits = found && result.status == Status::ok && agrees_with(*found, result);
    return result;
  }

  void relocate(const Eigen::Isometry3d& pose, double error) override {
    require(all_finite(pose) && is_non_negative(error), "degen: the pose must be finite, and its error not negative");
    require_on_site(pose.translation(), error);
    motion_.relocate(pose);
    estimator().place_in_map(covariance_of_start(pose, error, heading_error_));
    rivals_.clear();
    is_adrift_ = false;
    fixes_ = {};
    has_fitted_ = false;
  }

  [[nodiscard]] const Eigen::Isometry3d& pose() const override { return estimator().pose(); }
  [[nodiscard]] const Prediction& prediction() const override { return estimator().prediction(); }
  [[nodiscard]] const Health& health() const override { return motion_.health(); }
  [[nodiscard]] Calibration calibration() const override { return estimator().calibration(); }

 private:
  static constexpr double tie_widths = 1.4;   ///< Of the kernel: what two sound matchers differ by.
  static constexpr double surprising = 6;     ///< Nats of the prior, which few right poses exceed.
  static constexpr double as_if_moved = 2.5;  ///< Nats of the prior: one object in twelve has been moved since the map.
  static constexpr double misfit_metres = 0.3;   ///< By which a map is bent, where half as much fits as usual.
  static constexpr double usual_quality = 0.9;   ///< Of the usual overlap, which scatters by a tenth.
  static constexpr double whole_object = 0.5;    ///< An overlap. With less, only its edges have found other edges.
  static constexpr double doubt_kept = 0.85;     ///< Of that, from sweep to sweep: a bend lasts for some metres.
  static constexpr double most_slip = 4;         ///< Metres beyond the bound, within which a clear fix is looked for.
  static constexpr double lost_quality = 0.3;    ///< Of the usual overlap. Wrong poses have that much by chance.
  static constexpr double first_quality = 0.55;  ///< Of it, at a start: nothing else says that this is the map's place.
  static constexpr double found_quality = 0.75;  ///< Of it, after a wide search. A room of like size has less.
  static constexpr double largest_skew = 0.5;  ///< Metres. A larger correction mends the last pose, and not the speed.
  static constexpr double first_skew = 0.4;    ///< Metres by which a fit is off at 12 m/s, before the speed is known.
  static constexpr unsigned search_period = 10;  ///< Sweeps, once lost: so wide a search outlasts one.
  static constexpr double lost_deviation = 100;  ///< Metres, and a thirtieth as many radians.

  Estimator<>& estimator() { return motion_.estimator(); }
  [[nodiscard]] const Estimator<>& estimator() const { return motion_.estimator(); }

  void require_on_site(Eigen::Vector3d place, double error) const {
    constexpr double margin = 3;  // Metres that a sensor may stand outside all that it has mapped.
    const Site& site = matcher_.site();
    const std::string given = in_brackets(place);
    if (site.is_planar()) place.z() = site.bounds().center().z();
    require_that(site.bounds().exteriorDistance(place) <= error + margin,
                 "degen: the pose at " + given + " lies outside the map, which reaches from " +
                     extent_in_words(site.bounds()) + ": is it in another frame, or the map in other units?");
  }

  /// Along the filter's widest doubts: as far as the bound reaches, and `more` metres along the widest.
  [[nodiscard]] SearchRegion region(double more) const {
    constexpr double deviations = ErrorBound<>::deviations;
    const Matrix6d doubt = estimator().map_covariance();
    const SymmetricEigen<3> shape(Eigen::Matrix3d(doubt.bottomRightCorner<3, 3>()));
    const Eigen::Vector3d reach = deviations * shape.values.cwiseMax(0).cwiseSqrt();
    const Eigen::Vector3d up = pose().linear().row(2);
    return {(reach[2] + estimator().separation() + more) * shape.vectors.col(2), reach[1] * shape.vectors.col(1),
            deviations * std::sqrt(up.dot(doubt.topLeftCorner<3, 3>() * up)) * up};
  }

  /// The filter's prediction, with the faults that its bound allows for; and now and then a slip beyond that.
  [[nodiscard]] PosePrior expected() const {
    PosePrior prior = estimator().expected(prediction().pose());
    if (fixes_.blind_way() == 0) return prior;
    const auto along_blind_way = [&](double metres) {
      const Vector6d twist = make_twist({0, 0, 0}, metres / ErrorBound<>::deviations * region(1).major.normalized());
      return Matrix6d(twist * twist.transpose());
    };
    return prior.widened(along_blind_way(estimator().separation()), along_blind_way(slip()));
  }

  /// Wheels may have spun, or stood, for all of the blind way.
  [[nodiscard]] double slip() const { return std::min(fixes_.blind_way(), most_slip); }

  Alignment align(const PointView& sweep, const std::optional<Eigen::Isometry3d>& found) {
    PosePrior prior = expected();
    const bool rests = motion_.has_given_up() && ++lost_sweeps_ % search_period != 0;
    const bool searches = !fixes_.is_fix() && !rests &&
                          (!matcher_.own_verdict().degenerate() || fixes_.blind_way() == 0 || motion_.was_lost());
    const bool is_in_doubt = fixes_.blind_way() > 0 || !rivals_.empty();
    const bool coasts = estimator().has_pose() && !estimator().is_measured();
    Alignment best = matcher_.refine(
        prior, matcher_.search(prior, searches ? region(slip()) : SearchRegion(), found, is_in_doubt, coasts));
    const PosePrior by_filter = estimator().expected(prediction().pose());
    if (is_disputed(best, by_filter)) return matcher_.refine(by_filter, by_filter.pose(), false);
    matcher_.follow(rivals_, prior, !best.verdict.report.degenerate());
    if (const std::optional<Eigen::Isometry3d> leader = rivals_.leader()) {
      const Eigen::Isometry3d change = *leader * best.fit.pose.inverse();
      const Eigen::Isometry3d chosen = best.fit.pose;
      best = matcher_.refine(prior.moved_to(change * prior.pose()), *leader);
      if (is_disputed(best, by_filter)) return matcher_.refine(prior, chosen);
      rivals_.swap_with_leader(chosen);
      motion_.relocate(change * pose());
      prior = prior.moved_to(change * prior.pose());
    }
    const Vector6d miss = prior.miss(best.fit.pose);
    // A jump mends where we were. Were it taken for a step, it would spoil the aids' calibration.
    const Vector6d jump = fixes_.is_fix() ? make_twist({0, 0, 0}, miss.tail<3>()) : miss;
    if ((!fixes_.is_fix() || estimator().is_measured()) && by_filter.cost(jump) > surprising)
      estimator().doubt_offset(jump * jump.transpose());
    const double skew = movement_of(miss);
    if (!motion_.has_point_times() || skew < notable_skew || skew > largest_skew || !estimator().has_pose())
      return best;
    matcher_.look(motion_.deskewed(sweep, best.fit.pose));
    if (matcher_.own_verdict().status != Status::ok) return best;
    matcher_.take_new_marks(best.fit.pose);
    return matcher_.refine(prior, best.fit.pose);
  }

  /// Whether one object alone speaks against the aids. It may have been moved, so it waits for a second that agrees.
  bool is_disputed(const Alignment& best, const PosePrior& by_filter) {
    if (!estimator().is_measured() || fixes_.blind_way() == 0) return false;
    for (const Direction& direction : best.verdict.report.directions) {
      if (!direction.rests_on_one_witness()) continue;
      const Matrix6d along =
          projector_onto(best.verdict.report, [&](const Direction& one) { return &one == &direction; });
      if (by_filter.cost(along * by_filter.miss(best.fit.pose)) > as_if_moved)
        return !rivals_.second(best.fit.pose, best.fit.pose * direction.witness);
      if (best.fit.overlaps[0] < whole_object) return true;
    }
    return false;
  }

  /// Whether a pose is the answer or a rival, in all that the scene holds.
  static bool agrees_with(const Eigen::Isometry3d& pose, const Localization& answer) {
    constexpr double near = 0.25;  // Metres by which the walls may move: what a particle filter is off by.
    // The held turns are about the surfaces' centroid, so their own span is not at right angles to a free slide.
    const Matrix6d held = Matrix6d::Identity() -
                          projector_onto(answer.report, [](const Direction& one) { return one.state == State::free; });
    const auto is_it = [&](const Rival& other) {
      return movement_of(held * se3_log(other.pose.inverse() * pose)) < near;
    };
    return is_it({answer.pose}) || std::any_of(answer.rivals.begin(), answer.rivals.end(), is_it);
  }

  Localization accept(const Alignment& best, const Eigen::Isometry3d& found) {
    const Report& report = best.verdict.report;
    const bool had_pose = estimator().has_pose();
    fixes_.add(prediction().motion.translation().norm(), report.directions, found);
    PoseMeasurement scene = best.measurement_at(found);
    scene.is_fix = fixes_.is_fix();
    estimator().update_and_fill_in(scene);
    if (!had_pose) estimator().place_in_map(Matrix6d(best.system.H + estimator().map_covariance().inverse()).inverse());
    if (scene.is_fix) rivals_.settle();
    if (!is_adrift_) matcher_.learn(best);
    Localization result =
        finish(is_adrift_ ? Status::lost : Status::ok, report, best.fit.overlap(), scene.held_covariance());
    if (scene.free == 0) result.pose = found;
    return result;
  }

  /// By the prediction alone.
  Localization bridge(Status status, double overlap) {
    const bool is_covered = status != Status::lost && motion_.reach().is_covered();
    // Whoever covers a robot may carry it, and only an accelerometer would notice.
    is_adrift_ = is_adrift_ || (is_covered && estimator().up().isZero(0));
    const Report report = [&] {
      Report own = matcher_.own_verdict();
      own.status = status;
      own.directions = Report().directions;
      return own;
    }();
    fixes_.add(prediction().motion.translation().norm() + (motion_.was_lost() ? lost_shift : 0), report.directions,
               pose());
    estimator().update({prediction().pose()});
    if (status == Status::lost && motion_.was_lost())
      estimator().doubt_offset(variances_of(lost_turn, lost_shift) / square(most_slip));
    Localization result = finish(status, report, overlap, Matrix6d::Zero());
    is_adrift_ = is_adrift_ || motion_.has_given_up();
    return result;
  }

  Localization finish(Status status, const Report& report, double overlap, const Matrix6d& of_fit) {
    motion_.finish(status);
    Localization result{status, pose(), report, Matrix6d::Zero(), std::nullopt, rivals_.listed(), overlap};
    if (status == Status::lost || is_adrift_) {
      result.covariance = variances_of(lost_deviation / 30, lost_deviation);
      return result;
    }
    MapError<> error(estimator(), of_fit, matcher_.width() + bend_);
    error.allow_for(result.rivals, pose());
    const Matrix6d to_map = adjoint(Eigen::Isometry3d(Eigen::Matrix3d(pose().linear())));
    result.covariance = to_map * error.covariance * to_map.transpose();
    result.error_bound = error.bound;
    return result;
  }

  double heading_error_;
  bool is_planar_;
  SweepMotion<> motion_;
  MapMatcher<> matcher_;
  RivalTracks<> rivals_;
  FixRecord fixes_;
  double bend_ = 0;  ///< Metres by which the map may be bent here, or the sweep.
  unsigned lost_sweeps_ = 0;
  bool has_fitted_ = false;  ///< Since the last pose that was given.
  bool is_adrift_ = false;   ///< Nothing bounds its error, until several objects fix the pose.
};

template <class Lazy>
Boxed<LocalizerInterface> make_localizer(const Site& site, const LocalizerOptions& options) {
  return Boxed<LocalizerInterface>::make<LocalizerEngine<Lazy>>(site, options);
}

}  // namespace degen::detail
