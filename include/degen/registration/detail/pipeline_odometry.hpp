#pragma once

#include <utility>

#include "degen/registration/detail/extrusion.hpp"
#include "degen/registration/detail/odometry_base.hpp"
#include "degen/registration/detail/recovery.hpp"

namespace degen::detail {

/// An odometry of parts, as the papers describe theirs: features, an ICP, a fusion and a bounded local map. The
/// estimator only predicts, and takes each pose as it comes.
template <class = void>
class PipelineOdometry final : public OdometryBase<> {
 public:
  explicit PipelineOdometry(const OdometryOptions& options)
      : options_(options),
        motion_(options.imu, {options.calibrate_prior, options.planar, options.prior_slip}),
        features_(options.registration.features, options.registration.extraction),
        icp_(options.registration),
        recovery_(options.registration),
        fusion_(fusion_of(options)),
        map_(options.map_radius) {}

  Registration update(const PointView& whole_sweep, const SweepInfo& info) override {
    require_one_for_each_point(info, whole_sweep);
    motion_.predict(info);
    const bool is_covered = features_.kind() == FeatureKind::patches && !motion_.shows_world(whole_sweep);
    const PointView sweep = features_.within_range(whole_sweep);
    Registration result = fusion_(prediction(), [&](const Eigen::Isometry3d& guess, const StepRule& step) {
      Task task{guess, prediction().doubt, step};
      task.last_scan = &last_scan_;
      if (!is_covered) return match(sweep, task);
      features_.extract({});
      return icp_.give_up(features_, guess);
    });
    if (options_.planar && result.status == Status::ok) result.pose = in_plane_of(pose(), result.pose);
    const bool starts_map = result.status == Status::lost && (map_.size() == 0 || motion_.has_given_up());
    if (starts_map) result = start_map(result);
    starts_map ? motion_.estimator().start_at(result.pose) : update_estimator(result);
    motion_.finish(result.status);
    if (result.status == Status::ok) add_to_map(result.pose);
    result.error_bound = error_bound();
    return result;
  }

  void relocate(const Eigen::Isometry3d& pose) override {
    const Eigen::Isometry3d change = pose * this->pose().inverse();
    motion_.relocate(pose);
    map_.transform(change);
    for (Eigen::Vector3d& point : last_scan_) point = change * point;
  }

  [[nodiscard]] std::size_t map_size() const override { return map_.size(); }
  [[nodiscard]] const Report& sweep_report() const override { return features_.marks().report(); }
  [[nodiscard]] Surfaces sweep_surfaces() const override { return as_surfaces(features_.marks().judge().patches()); }

  void reset() override { *this = PipelineOdometry(options_); }

 private:
  static constexpr double pair_noise = 0.05;  ///< Metres: the deviation of one pair's residual.

  SweepMotion<>& motion() override { return motion_; }
  [[nodiscard]] const SweepMotion<>& motion() const override { return motion_; }

  /// Deskews the sweep as if it had been taken at `pose`.
  void extract(const PointView& sweep, const Eigen::Isometry3d& pose) {
    const PointView still = motion_.deskewed(sweep, pose);
    features_.extract(options_.planar ? extrusion_.of(still) : still);
  }

  Registration match(const PointView& sweep, const Task& task) {
    // The first sweep's speed was not known, so it is left in the second too: alike in their skew, they still match.
    extract(sweep, map_is_skewed_ ? pose() : task.guess);
    Registration result = recovery_.align(icp_, features_, map_, task, {pose()});
    if (result.status != Status::ok) return result;
    const bool has_times = motion_.has_point_times();
    if (std::exchange(map_is_skewed_, false) && has_times) {
      extract(sweep, result.pose);
      replaces_map_ = true;
    } else if (has_times && distance_between(task.guess, result.pose) >= notable_skew) {
      extract(sweep, result.pose);
      return icp_.align(features_, map_, result.pose, task);
    }
    return result;
  }

  /// Once a speed is known, the second sweep takes the first one's place.
  void add_to_map(const Eigen::Isometry3d& pose) {
    if (std::exchange(replaces_map_, false)) map_ = LocalMap<>(options_.map_radius);
    map_.insert(features_, pose, options_.registration.extraction.spacing);
    last_scan_.clear();
    for (const Feature& feature : features_.items()) last_scan_.push_back(pose * feature.point);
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

  /// The IMU learns by the pipeline's own verdict, so that ours does not help it.
  void update_estimator(const Registration& result) {
    Estimator<>& estimator = motion_.estimator();
    if (result.status == Status::lost) return estimator.update_lost(result.pose);
    if (result.status != Status::ok) return estimator.update({result.pose});
    // Without an aid, the next guess repeats the step as it is.
    const Matrix6d covariance = estimator.is_aided()
                                    ? pose_uncertainty(result.system.H, pair_noise, result.detection).covariance
                                    : Matrix6d::Zero();
    estimator.update(PoseMeasurement::of_pose(result.pose, covariance));
  }

  OdometryOptions options_;
  SweepMotion<> motion_;
  Extrusion extrusion_;
  Features<> features_;
  Icp<> icp_;
  Recovery<> recovery_;
  Fusion fusion_;
  LocalMap<> map_;
  std::vector<Eigen::Vector3d> last_scan_;  ///< Its features, in the map's frame.
  bool map_is_skewed_ = true;
  bool replaces_map_ = false;
};

}  // namespace degen::detail
