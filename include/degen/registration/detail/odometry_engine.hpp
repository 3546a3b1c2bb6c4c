#pragma once

#include <limits>

#include "degen/mitigate/detail/guard_engine.hpp"
#include "degen/registration/detail/odometry_interface.hpp"
#include "degen/registration/detail/recovery.hpp"

namespace degen::detail {

/// A matcher, a bounded local map, and a Guard.
template <class = void>
class OdometryEngine final : public OdometryInterface {
 public:
  explicit OdometryEngine(const OdometryOptions& options)
      : options_(options),
        guard_({analysis_for(options.registration.extraction), options.registration.uncertainty,
                options.calibrate_prior, false, options.imu, options.planar}),
        features_(options.registration.features, options.registration.extraction),
        icp_(options.registration),
        recovery_(options.registration),
        fusion_(fusion_of(options)),
        map_(options.map_radius) {
    require(is_positive(options.map_radius), "degen: the map's radius must be positive");
    guard_.bridges_calmly_ = true;
    if (!is_guarded() && !options.calibrate_prior) guard_.estimator().take_prior_as_it_comes();
  }

  void add_imu(const ImuSample& sample) override { guard_.add_imu(sample); }

  void add_prior(double time, const Eigen::Isometry3d& pose) override { guard_.add_prior(time, pose); }

  Registration update(const PointView& whole_sweep, const SweepInfo& info) override {
    require(info.point_times.empty() || info.point_times.size() == whole_sweep.size(),
            "degen: there must be one time for each point");
    require(info.intensities.empty() || info.intensities.size() == whole_sweep.size(),
            "degen: there must be one intensity for each point");
    guard_.predict(info);
    const PointView sweep = features_.within_range(whole_sweep);
    Registration result = fusion_(prediction(), [&](const Eigen::Isometry3d& guess, const StepRule& step) {
      return match(sweep, !info.point_times.empty(), guess, step);
    });
    if (options_.planar && result.status == Status::ok) result.pose = in_plane_of(pose(), result.pose);
    const bool starts_map = result.status == Status::lost &&
                            (map_.size() == 0 || guard_.has_given_up() || (is_guarded() && guard_.rests_on_aid()));
    if (starts_map) result = start_map(result);
    is_guarded() ? correct(result) : accept(result, starts_map);
    if (result.status == Status::ok) add_to_map(result.pose);
    result.error_bound = guard_.error_bound();
    return result;
  }

  void relocate(const Eigen::Isometry3d& pose) override {
    const Eigen::Isometry3d change = pose * guard_.pose().inverse();
    guard_.relocate(pose);
    map_.transform(change);
  }

  [[nodiscard]] const Eigen::Isometry3d& pose() const override { return guard_.pose(); }
  [[nodiscard]] std::size_t map_size() const override { return map_.size(); }

  [[nodiscard]] const Prediction& prediction() const override { return guard_.prediction(); }
  [[nodiscard]] const ImuFilter& imu() const override { return guard_.imu(); }

  [[nodiscard]] const Health& health() const override { return guard_.health(); }
  [[nodiscard]] Calibration calibration() const override { return guard_.calibration(); }
  [[nodiscard]] double error_bound() const override { return guard_.error_bound(); }

  [[nodiscard]] const Report& sweep_report() const override { return guard_.sweep_.report(); }
  [[nodiscard]] Surfaces sweep_surfaces() const override { return as_surfaces(guard_.sweep_.judge().patches()); }

  void reset() override { *this = OdometryEngine(options_); }

 private:
  static constexpr double notable_skew = 0.03;  ///< Metres. A guess that was closer has deskewed the sweep well enough.

  static constexpr double pair_noise = 0.05;  ///< Metres.

  [[nodiscard]] bool is_guarded() const {
    const RegistrationOptions& icp = options_.registration;
    return icp.features == FeatureKind::patches && icp.detector == DetectorKind::standard && !icp.parts.detector &&
           options_.fusion == FusionKind::guess && !options_.own_fusion;
  }

  /// Deskews the sweep as if it had been taken at `pose`. Our own features are the marks that the Guard finds in it.
  void extract(const PointView& sweep, const Eigen::Isometry3d& pose) {
    if (features_.kind() != FeatureKind::patches) return features_.extract(guard_.solid(guard_.deskewed(sweep, pose)));
    guard_.judge(sweep, pose);
    features_.take(guard_.sweep_);
  }

  /// What the Guard knows before matching.
  void advise(Task& task) {
    const Expectation expected = guard_.estimator().expectation(task.guess);
    if (guard_.verdict_.status == Status::ok) task.known_free = guard_.verdict_;
    task.is_measured = expected.is_measured;
    task.is_proven = expected.is_proven;
    task.shift_doubt = 3 * shift_deviation(expected.covariance);
    task.holds_free = expected.can_stand_in && !map_is_skewed_ && !guard_.scene_.has_relief();
    task.fits_elsewhere = [this, guess = task.guess](const Eigen::Isometry3d& pose) {
      return guard_.would_take(guess, pose);
    };
  }

  Registration match(const PointView& sweep, bool has_times, const Eigen::Isometry3d& guess, const StepRule& step) {
    // The first sweep's speed was not known, so it is left in the second too: alike in their skew, they still match.
    extract(sweep, map_is_skewed_ ? pose() : guess);
    Task task{guess, prediction().doubt, step};
    if (is_guarded()) advise(task);
    Registration result = recovery_.align(icp_, features_, map_, task, {pose()});
    if (result.status != Status::ok) return result;
    if (std::exchange(map_is_skewed_, false) && has_times) {
      extract(sweep, result.pose);
      replaces_map_ = true;
      // The Guard's first sweep is still skewed, and this one would no longer fit it.
      if (distance_between(pose(), result.pose) > GuardEngine<>::notable_skew) guard_.scene_.forget_sweeps();
    } else if (has_times && distance_between(guess, result.pose) >= notable_skew) {
      extract(sweep, result.pose);
      return icp_.align(features_, map_, result.pose, task);
    }
    return result;
  }

  /// Once a speed is known, the second sweep takes the first one's place. A lift's cabin is mapped where it is now.
  void add_to_map(const Eigen::Isometry3d& pose) {
    if (std::exchange(replaces_map_, false) || health().lidar.fault == Fault::moving_platform)
      map_ = LocalMap<>(options_.map_radius);
    map_.insert(features_, pose, options_.registration.extraction.spacing);
  }

  /// The sweep is matched against itself, which gives its report.
  Registration start_map(const Registration& unmatched) {
    LocalMap<> itself(options_.map_radius);
    itself.insert(features_, unmatched.pose, 0);
    Registration result = icp_.align(features_, itself, unmatched.pose, {unmatched.pose});
    result.pose = unmatched.pose;
    map_ = LocalMap<>(options_.map_radius);
    return result;
  }

  /// The verdict is the Guard's where it knows more than the matches do.
  void correct(Registration& result) {
    const Eigen::Isometry3d no_answer(Eigen::Matrix4d::Constant(std::numeric_limits<double>::quiet_NaN()));
    const Correction fixed = guard_.correct(prediction().pose(), result.status == Status::ok ? result.pose : no_answer);
    result.pose = fixed.pose;
    if (result.status != Status::ok) return;
    if (fixed.status == Status::lost) {
      result = icp_.give_up(features_, fixed.pose);
      result.overlap = fixed.overlap;
    } else if (fixed.status == Status::ok &&
               (fixed.report.degenerate() != result.report.degenerate() || fixed.held_by_intensity > 0 ||
                fixed.report.count(State::free) > result.report.count(State::free))) {
      result.detection = result.report = fixed.report;
      result.uncertainty = fixed.uncertainty;
    } else if (fixed.report.count(State::constrained) == 6) {
      for (Direction& direction : result.report.directions) direction.state = State::constrained;
    }
  }

  /// The IMU learns by the pipeline's own verdict, so that ours does not help it.
  void accept(const Registration& result, bool starts_map) {
    const Uncertainty uncertainty = result.status == Status::ok
                                        ? pose_uncertainty(result.system.H, pair_noise, result.detection)
                                        : result.uncertainty;
    guard_.accept(result.pose, uncertainty, result.status, starts_map);
  }

  OdometryOptions options_;
  GuardEngine<> guard_;
  Features<> features_;
  Icp<> icp_;
  Recovery<> recovery_;
  Fusion fusion_;
  LocalMap<> map_;
  bool map_is_skewed_ = true;
  bool replaces_map_ = false;
};

template <class Lazy>
Boxed<OdometryInterface> make_odometry(const OdometryOptions& options) {
  return Boxed<OdometryInterface>::make<OdometryEngine<Lazy>>(options);
}

}  // namespace degen::detail
