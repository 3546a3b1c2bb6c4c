#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "degen/geometry/detail/extrusion.hpp"
#include "degen/mitigate/detail/filter_update.hpp"
#include "degen/mitigate/detail/guard_interface.hpp"
#include "degen/mitigate/detail/imu_engine.hpp"
#include "degen/mitigate/detail/scene_judge.hpp"
#include "degen/mitigate/detail/step_measurement.hpp"
#include "degen/mitigate/detail/sweep_path.hpp"
#include "degen/mitigate/detail/sweep_reach.hpp"

namespace degen::detail {

/// Takes each sweep through its stages: the estimator predicts, the scene judges, and the estimator updates.
template <class = void>
class GuardEngine final : public GuardInterface {
 public:
  explicit GuardEngine(const GuardOptions& options = {})
      : options_(options),
        filter_(options.imu, options.calibrate_prior),
        sweep_(options.analysis),
        scene_(options.uncertainty) {
    if (options.planar) estimator().keep_in_plane();
  }

  void add_imu(const ImuSample& sample) override { filter_.add(sample); }

  void add_prior(double time, const Eigen::Isometry3d& pose) override { estimator().add_prior(time, pose); }

  Eigen::Isometry3d predict(const SweepInfo& info) override {
    require(is_non_negative(info.sweep_share), "degen: sweep_share must not be negative");
    estimator().require_time(info.time);
    copy(info.point_times, point_times_);
    copy(options_.planar ? ScalarView() : info.intensities, intensities_);
    sweep_share_ = info.sweep_share;
    estimator().predict(info.time, info.prior);
    filter().refresh();
    stage_ = Stage::predicted;
    aid_leads_ = false;
    return prediction().pose();
  }

  Eigen::Matrix3Xd deskew(const PointView& sweep, const Eigen::Isometry3d& guess) override {
    require(stage_ != Stage::corrected, "degen: deskew needs predict(info) before it");
    require(all_finite(guess), "degen: the guess must be finite");
    Eigen::Matrix3Xd still = Eigen::Matrix3Xd::Zero(3, sweep.size());
    for_each_usable(deskewed(sweep, guess),
                    [&](Eigen::Index i, const Eigen::Vector3d& point) { still.col(i) = point; });
    return still;
  }

  const Report& judge(const PointView& sweep, const Eigen::Isometry3d& guess) override {
    require(all_finite(guess), "degen: the guess must be finite");
    if (stage_ == Stage::corrected) predict({});
    require(intensities_.empty() || static_cast<Eigen::Index>(intensities_.size()) == sweep.size(),
            "degen: there must be one intensity for each point");
    const PointView still = solid(deskewed(sweep, guess));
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

  const Report& judge(const PointView& sweep, const Eigen::Isometry3d& guess, const SweepInfo& info) override {
    require(all_finite(guess), "degen: the guess must be finite");
    require(info.intensities.empty() || info.intensities.size() == sweep.size(),
            "degen: there must be one intensity for each point");
    require(info.point_times.empty() || info.point_times.size() == sweep.size(),
            "degen: there must be one time for each point");
    predict(info);
    aid_leads_ = estimator().is_measured();
    return judge(sweep, guess);
  }

  Correction correct(const Eigen::Isometry3d& guess, const Eigen::Isometry3d& found) override {
    require(stage_ == Stage::judged, "degen: correct(guess, found) needs judge(sweep, guess) before it");
    require(all_finite(guess), "degen: the guess must be finite");
    decision_.reset();
    if (options_.guess_is_measured) estimator().take_measured_guess(guess);
    const bool has_answer = all_finite(found);
    Correction fixed{has_answer ? found : guess, verdict_, no_certainty(options_.uncertainty), verdict_.status};
    // The first sweep's speed was not known, and so it is still skewed. An IMU would learn that error.
    const bool was_skewed = !point_times_.empty() && estimator().imu().has_started() && estimator().has_pose() &&
                            estimator().is_first_step() && distance_between(pose(), fixed.pose) > notable_skew;
    if (was_skewed) scene_.forget_sweeps();
    if (fixed.status != Status::ok) {
      bridge(guess, fixed);
    } else if (scene_.is_empty()) {
      start_map(fixed);
    } else {
      track(guess, has_answer, fixed);
    }
    if (was_skewed && distance_between(judged_at_, fixed.pose) > notable_skew) scene_.forget_sweeps();
    finish(fixed.status);
    fixed.error_bound = error_bound();
    return fixed;
  }

  [[nodiscard]] StepMeasurement measurement(const Eigen::Isometry3d& pose, const Layout& layout) const override {
    require(stage_ == Stage::corrected, "degen: measurement needs correct() before it");
    require(all_finite(pose), "degen: the pose must be finite");
    return measure_step(estimator(), decision_ ? &decision_->fix : nullptr, verdict_, pose, layout);
  }

  [[nodiscard]] KalmanUpdate filter_update(const Eigen::MatrixXd& covariance, const Eigen::Vector3d& velocity,
                                           Eigen::Index velocity_column, const Layout& layout,
                                           const PoseColumns& pose) const override {
    require(stage_ == Stage::corrected, "degen: filter_update needs correct() before it");
    return hand_over(decision_, error_bound(), covariance, velocity, velocity_column, layout, pose);
  }

  void relocate(const Eigen::Isometry3d& pose) override {
    require(all_finite(pose), "degen: the pose must be finite");
    scene_.transform(pose * this->pose().inverse());
    estimator().relocate(pose);
    filter().refresh();
  }

  [[nodiscard]] const Eigen::Isometry3d& pose() const override { return estimator().pose(); }

  [[nodiscard]] const Prediction& prediction() const override { return estimator().prediction(); }
  [[nodiscard]] const ImuFilter& imu() const override { return filter_; }

  [[nodiscard]] const Health& health() const override { return health_; }
  [[nodiscard]] Calibration calibration() const override { return estimator().calibration(); }
  [[nodiscard]] double error_bound() const override { return estimator().error_bound(); }

  void reset() override { *this = GuardEngine(options_); }

 private:
  /// It shares our look at each sweep, and runs the published pipelines, whose poses we must not improve.
  template <class>
  friend class OdometryEngine;

  enum class Stage : std::uint8_t { corrected, predicted, judged };

  static constexpr double notable_skew = 0.3;  ///< Metres. A sweep that is skewed by less still fits the others.
  static constexpr double least_stray = 0.3;   ///< Metres,
  static constexpr int most_strays = 10;       ///< and sweeps: more than a passing car misleads a matcher by.
  static constexpr int most_lost = 3;          ///< Sweeps in a row. Then what was seen before is of another place.

  ImuEngine<>& filter() { return static_cast<ImuEngine<>&>(*filter_.engine_); }
  Estimator<>& estimator() { return filter().estimator(); }
  [[nodiscard]] const Estimator<>& estimator() const {
    return static_cast<const ImuEngine<>&>(*filter_.engine_).estimator();
  }

  static void copy(const ScalarView& from, std::vector<double>& to) {
    to.resize(from.size());
    for (Eigen::Index i = 0; i < from.size(); ++i) to[i] = from[i];
  }

  /// The sweep as if all of it had been taken at `pose`. Valid until the next call.
  PointView deskewed(const PointView& sweep, const Eigen::Isometry3d& pose) {
    if (point_times_.empty()) return sweep;
    deskewed_.assign(sweep.size(), Eigen::Vector3d::Zero());
    SweepPath path = path_of(estimator(), pose, sweep_share_);
    scene_.lift().take_out_ride(path);
    for_each_deskewed(sweep, point_times_, path,
                      [&](Eigen::Index i, const Eigen::Vector3d& point) { deskewed_[i] = point; });
    return deskewed_;
  }

  PointView solid(const PointView& sweep) { return options_.planar ? extrusion_.of(sweep) : sweep; }

  void track(const Eigen::Isometry3d& guess, bool has_answer, Correction& fixed) {
    const Eigen::Isometry3d found = fixed.pose;
    const Expectation expected = estimator().expectation(guess);
    SceneFix fix = scene_.judge(sweep_, reach_.is_enclosed(), expected, fixed);
    fix.stays_along_free = !aid_leads_ && !estimator().has_made(guess);
    const bool misfits = scene_.is_lost(sweep_, fix.pose, fixed.overlap);
    has_tracked_ = has_tracked_ || !misfits;
    const bool is_borne_out = !misfits || expected.bears_out(fix.pose);
    if (!is_borne_out && rests_on_aid()) fix.pose = guess;
    if (!has_answer || (!is_borne_out && !rests_on_aid())) {
      const bool takes_guess = bridges_calmly_ ? expected.can_stand_in : expected.is_measured;
      fixed = {takes_guess ? guess : found, verdict_, no_certainty(options_.uncertainty), Status::lost, fixed.overlap};
      estimator().update_lost(fixed.pose);
      return;
    }
    if (estimator().calibrates_prior_alone()) fix.to_measured = scene_.shift_to_newest(sweep_, fix);
    fixed.pose = estimator().update(fix);
    decision_ = {fix, expected.is_measured && !fix.stays_along_free, se3_log(found.inverse() * fixed.pose),
                 se3_log(expected.last_pose.inverse() * fixed.pose) / estimator().interval().duration};
    watch_caller(found, expected.last_pose);
    if (scene_.remember(sweep_, fixed.pose) && fix.to_measured) estimator().rebase();
  }

  /// A matcher that sticks falls short by one step at most. One that keeps lying farther off has not gone on from our
  /// poses.
  void watch_caller(const Eigen::Isometry3d& found, const Eigen::Isometry3d& last_pose) {
    const bool strays = distance_between(pose(), found) > least_stray + 1.5 * distance_between(last_pose, pose());
    strays_ = std::clamp(strays_ + (strays ? 1 : -1), 0, 2 * most_strays);
  }

  /// A sweep that is too poor to judge may still have served the host. Within a stretch it is known not to.
  void bridge(const Eigen::Isometry3d& guess, Correction& fixed) {
    constexpr double turn = 0.2 * degree;  // The deviation of such a pose,
    constexpr double shift = 0.02;         // in radians and metres.
    if (scene_.is_in_stretch() || reach_.is_covered()) fixed.pose = guess;
    const bool has_moved = fixed.pose.matrix() != guess.matrix();
    estimator().update(fix_of(fixed.pose, has_moved ? variances_of(turn, shift) : fixed.uncertainty.covariance));
  }

  void start_map(Correction& fixed) {
    scene_.start(sweep_, fixed);
    fixed.starts_map = !estimator().has_pose() || has_given_up();
    if (fixed.starts_map) return estimator().start_at(fixed.pose);
    estimator().update(fix_of(fixed.pose, fixed.uncertainty.covariance));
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
      estimator().update(fix_of(pose, is_repeated ? Matrix6d::Zero() : uncertainty.covariance));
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
    filter().refresh();
  }

  void note_health(Status status) {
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
    } else if (strays_ >= most_strays) {
      note(health_.matcher, SourceState::doubted, Fault::ignores_corrections, time);
    } else if (scene_.matcher_sticks()) {
      note(health_.matcher, SourceState::doubted, Fault::stuck, time);
    } else {
      note(health_.matcher, SourceState::used, Fault::none, time);
    }
    estimator().report(health_);
  }

  GuardOptions options_;
  ImuFilter filter_;
  SweepMarks<> sweep_;
  SweepReach<> reach_;
  Extrusion extrusion_;
  SceneJudge<> scene_;
  Report verdict_;
  Health health_;
  Stage stage_ = Stage::corrected;
  std::optional<Decision> decision_;
  int lost_in_a_row_ = 0;
  int strays_ = 0;
  Eigen::Isometry3d judged_at_ = Eigen::Isometry3d::Identity();
  bool has_tracked_ = false;
  bool bridges_calmly_ = false;  ///< Constant velocity replaces a lost pose too. A host may know more than we do.
  bool aid_leads_ = false;       ///< Along free directions, though the guess is the caller's own.
  std::vector<double> point_times_;
  std::vector<double> intensities_;
  double sweep_share_ = 1;
  std::vector<Eigen::Vector3d> deskewed_;
  std::vector<Eigen::Vector3d> no_points_;
};

template <class Lazy>
Boxed<GuardInterface> make_guard(const GuardOptions& options) {
  return Boxed<GuardInterface>::make<GuardEngine<Lazy>>(options);
}

}  // namespace degen::detail
