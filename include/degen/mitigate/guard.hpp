#pragma once

#include <cstdint>
#include <vector>

#include "degen/mitigate/detail/scene_judge.hpp"
#include "degen/mitigate/detail/sweep_path.hpp"
#include "degen/mitigate/detail/sweep_reach.hpp"

namespace degen {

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
      : options_(options),
        filter_(options.imu, options.calibrate_prior),
        sweep_(options.analysis),
        scene_(options.uncertainty) {}

  /// Takes a raw IMU sample. Add those up to a sweep's end before predicting it, and give the sweep's time.
  void add_imu(const ImuSample& sample) { filter_.add(sample); }

  /// Takes the LiDAR's pose by another odometry, at that odometry's own rate, in place of SweepInfo::prior. Add those
  /// up to a sweep's end before predicting it, and give the sweep's time. Four or more within a sweep deskew it.
  void add_prior(double time, const Eigen::Isometry3d& pose) { estimator().add_prior(time, pose); }

  /// The next sweep's pose: by the calibrated prior, the IMU, or constant velocity. It goes on from the last
  /// correction. Give point times only if the sweep that follows is not yet deskewed.
  Eigen::Isometry3d predict(const SweepInfo& info = {}) {
    detail::require(detail::is_non_negative(info.sweep_share), "degen: sweep_share must not be negative");
    copy(info.point_times, point_times_);
    copy(info.intensities, intensities_);
    sweep_share_ = info.sweep_share;
    estimator().predict(info.time, info.prior);
    filter_.refresh();
    stage_ = Stage::predicted;
    return prediction().pose();
  }

  /// The predicted sweep with its motion taken out, by the IMU, a fast prior or else at constant velocity: for the
  /// host's matcher. judge() and correct() take the sweep as it came. Unusable points come out as zeros.
  Eigen::Matrix3Xd deskew(const PointView& sweep, const Eigen::Isometry3d& guess) {
    detail::require(stage_ != Stage::corrected, "degen: deskew needs predict(info) before it");
    detail::require(detail::all_finite(guess), "degen: the guess must be finite");
    Eigen::Matrix3Xd still = Eigen::Matrix3Xd::Zero(3, sweep.size());
    detail::for_each_usable(deskewed(sweep, guess),
                            [&](Eigen::Index i, const Eigen::Vector3d& point) { still.col(i) = point; });
    return still;
  }

  /// The steadied verdict before matching, for a host that acts inside its solver. Finish with correct(guess, found).
  /// It may be called again with a better pose, which then deskews the sweep better.
  const Report& judge(const PointView& sweep, const Eigen::Isometry3d& guess) {
    detail::require(detail::all_finite(guess), "degen: the guess must be finite");
    if (stage_ == Stage::corrected) predict();
    detail::require(intensities_.empty() || static_cast<Eigen::Index>(intensities_.size()) == sweep.size(),
                    "degen: there must be one intensity for each point");
    const PointView still = deskewed(sweep, guess);
    reach_.look(sweep);
    judged_at_ = guess;
    sweep_.look(reach_.is_covered() ? PointView(no_points_) : still);
    const Report& own = sweep_.report();
    // A weak direction may be free in the next sweep, which then needs this one's intensities.
    if (!intensities_.empty() && own.status == Status::ok)
      sweep_.look_at_shades(still, intensities_, std::max(own.count(State::free), own.count(State::weak) > 0 ? 1 : 0));
    stage_ = Stage::judged;
    return verdict_ = scene_.steadied(own, guess);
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
    if (options_.guess_is_measured) estimator().take_measured_guess(guess);
    const bool has_answer = detail::all_finite(found);
    Correction fixed{has_answer ? found : guess, verdict_, detail::no_certainty(options_.uncertainty), verdict_.status};
    // The first sweep's speed was not known, and so it is still skewed.
    const bool was_skewed = !point_times_.empty() && estimator().has_pose() && estimator().is_first_step() &&
                            detail::distance_between(pose(), fixed.pose) > notable_skew;
    if (was_skewed) scene_.forget_sweeps();
    if (fixed.status != Status::ok) {
      bridge(guess, fixed);
    } else if (scene_.is_empty()) {
      start_map(fixed);
    } else {
      track(guess, has_answer, fixed);
    }
    if (was_skewed && detail::distance_between(judged_at_, fixed.pose) > notable_skew) scene_.forget_sweeps();
    finish(fixed.status);
    fixed.error_bound = error_bound();
    return fixed;
  }

  /// Says that the host has moved its latest pose to this one: after a closed loop or a relocalisation, or before the
  /// first sweep, where it does not start at the identity.
  void relocate(const Eigen::Isometry3d& pose) {
    detail::require(detail::all_finite(pose), "degen: the pose must be finite");
    scene_.transform(pose * this->pose().inverse());
    estimator().relocate(pose);
    filter_.refresh();
  }

  /// The latest corrected pose.
  [[nodiscard]] const Eigen::Isometry3d& pose() const { return estimator().pose(); }

  /// What the latest predict() expected, by each source.
  [[nodiscard]] const Prediction& prediction() const { return estimator().prediction(); }
  [[nodiscard]] const ImuFilter& imu() const { return filter_; }

  /// As of the latest correction.
  [[nodiscard]] const Health& health() const { return health_; }
  [[nodiscard]] Calibration calibration() const { return estimator().calibration(); }
  [[nodiscard]] double error_bound() const { return estimator().error_bound(); }

  void reset() { *this = Guard(options_); }

 private:
  /// It shares our look at each sweep, and runs the published pipelines, whose poses we must not improve.
  friend class Odometry;

  enum class Stage : std::uint8_t { corrected, predicted, judged };

  static constexpr double notable_skew = 0.3;  ///< Metres. A sweep that is skewed by less still fits the others.
  static constexpr int most_lost = 3;          ///< Sweeps in a row. Then what was seen before is of another place.

  detail::Estimator& estimator() { return filter_.estimator_; }
  [[nodiscard]] const detail::Estimator& estimator() const { return filter_.estimator_; }

  static void copy(const ScalarView& from, std::vector<double>& to) {
    to.resize(from.size());
    for (Eigen::Index i = 0; i < from.size(); ++i) to[i] = from[i];
  }

  /// The sweep as if all of it had been taken at `pose`. Valid until the next call.
  PointView deskewed(const PointView& sweep, const Eigen::Isometry3d& pose) {
    if (point_times_.empty()) return sweep;
    deskewed_.assign(sweep.size(), Eigen::Vector3d::Zero());
    detail::SweepPath path = detail::path_of(estimator(), pose, sweep_share_);
    scene_.lift().take_out_ride(path);
    detail::for_each_deskewed(sweep, point_times_, path,
                              [&](Eigen::Index i, const Eigen::Vector3d& point) { deskewed_[i] = point; });
    return deskewed_;
  }

  void track(const Eigen::Isometry3d& guess, bool has_answer, Correction& fixed) {
    const Eigen::Isometry3d found = fixed.pose;
    const detail::Expectation expected = estimator().expectation(guess);
    detail::SceneFix fix = scene_.judge(sweep_, reach_.is_enclosed(), expected, fixed);
    fix.stays_along_free = !estimator().has_made(guess);
    const bool misfits = scene_.is_lost(sweep_, fix.pose, fixed.overlap);
    has_tracked_ = has_tracked_ || !misfits;
    const bool is_borne_out = !misfits || expected.bears_out(fix.pose);
    if (!is_borne_out && rests_on_aid()) fix.pose = guess;
    if (!has_answer || (!is_borne_out && !rests_on_aid())) {
      fixed = {expected.is_measured ? guess : found, verdict_, detail::no_certainty(options_.uncertainty), Status::lost,
               fixed.overlap};
      estimator().update_lost(fixed.pose);
      return;
    }
    if (misfits) fix.doubt_all();
    if (estimator().calibrates_prior_alone()) fix.to_measured = scene_.shift_to_newest(sweep_, fix);
    fixed.pose = estimator().update(fix);
    if (scene_.remember(sweep_, fixed.pose) && fix.to_measured) estimator().rebase();
  }

  /// A sweep that is too poor to judge may still have served the host. Within a stretch it is known not to.
  void bridge(const Eigen::Isometry3d& guess, Correction& fixed) {
    constexpr double turn = 0.2 * detail::degree;  // The deviation of such a pose,
    constexpr double shift = 0.02;                 // in radians and metres.
    if (scene_.is_in_stretch() || reach_.is_covered()) fixed.pose = guess;
    const bool has_moved = fixed.pose.matrix() != guess.matrix();
    estimator().update(
        detail::fix_of(fixed.pose, has_moved ? detail::variances_of(turn, shift) : fixed.uncertainty.covariance));
  }

  void start_map(Correction& fixed) {
    scene_.start(sweep_, fixed);
    fixed.starts_map = !estimator().has_pose() || has_given_up();
    if (fixed.starts_map) return estimator().start_at(fixed.pose);
    estimator().update(detail::fix_of(fixed.pose, fixed.uncertainty.covariance));
  }

  /// In place of correct(): goes on from a pose that is not to be questioned.
  void accept(const Eigen::Isometry3d& pose, const Uncertainty& uncertainty, Status status, bool starts_map) {
    if (starts_map) {
      estimator().start_at(pose);
    } else if (status == Status::lost) {
      estimator().update_lost(pose);
    } else {
      // Without an aid, the next guess repeats the step as it is.
      const bool is_repeated = status == Status::ok && !estimator().is_aided();
      estimator().update(detail::fix_of(pose, is_repeated ? Matrix6d::Zero() : uncertainty.covariance));
    }
    finish(status);
  }

  /// Until one sweep has fitted the earlier ones, a misfit speaks against the sweeps and not against an aid.
  [[nodiscard]] bool rests_on_aid() const { return !has_tracked_ && estimator().is_measured(); }

  /// Whether correct() would take this pose.
  bool would_take(const Eigen::Isometry3d& guess, const Eigen::Isometry3d& pose) {
    return scene_.fits(sweep_, pose) || estimator().expectation(guess).bears_out(pose);
  }

  [[nodiscard]] bool has_given_up() const { return lost_in_a_row_ >= most_lost; }

  void finish(Status status) {
    stage_ = Stage::corrected;
    lost_in_a_row_ = status == Status::lost ? lost_in_a_row_ + 1 : status == Status::ok ? 0 : lost_in_a_row_;
    if (has_given_up()) scene_.forget_sweeps();
    note_health(status);
    reach_.close();
    filter_.refresh();
  }

  void note_health(Status status) {
    using detail::note;
    const double time = estimator().interval().end;
    const bool is_lost = status == Status::lost;
    if (status != Status::ok && !is_lost) {
      note(health_.lidar, SourceState::left_out, reach_.is_covered() ? Fault::covered : Fault::no_data, time);
    } else if (scene_.lift().rides()) {
      note(health_.lidar, SourceState::doubted, Fault::moving_platform, time);
    } else {
      note(health_.lidar, SourceState::used, estimator().interval().is_gap ? Fault::gap : Fault::none, time);
    }
    if (is_lost) {
      note(health_.matcher, SourceState::left_out, Fault::lost, time);
    } else if (scene_.matcher_sticks()) {
      note(health_.matcher, SourceState::doubted, Fault::stuck, time);
    } else {
      note(health_.matcher, SourceState::used, Fault::none, time);
    }
    estimator().report(health_);
  }

  GuardOptions options_;
  ImuFilter filter_;
  detail::SweepMarks sweep_;
  detail::SweepReach reach_;
  detail::SceneJudge scene_;
  Report verdict_;
  Health health_;
  Stage stage_ = Stage::corrected;
  int lost_in_a_row_ = 0;
  Eigen::Isometry3d judged_at_ = Eigen::Isometry3d::Identity();
  bool has_tracked_ = false;
  std::vector<double> point_times_;
  std::vector<double> intensities_;
  double sweep_share_ = 1;
  std::vector<Eigen::Vector3d> deskewed_;
  std::vector<Eigen::Vector3d> no_points_;
};

}  // namespace degen
