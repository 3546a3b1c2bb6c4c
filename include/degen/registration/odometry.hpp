#pragma once

#include "degen/registration/deskew.hpp"
#include "degen/registration/detail/icp.hpp"
#include "degen/registration/detail/predictor.hpp"
#include "degen/registration/methods.hpp"

namespace degen {

/// LiDAR odometry on a bounded local map. The first pose is the identity.
class Odometry {
 public:
  explicit Odometry(const OdometryOptions& options = {})
      : options_(options),
        predictor_(options.calibrate_prior, options.registration.max_distance),
        features_(options.registration.features, options.registration.extraction),
        icp_(options.registration),
        fusion_(detail::fusion_of(options)),
        map_(options.map_radius) {
    detail::require(detail::is_positive(options.map_radius), "degen: the map's radius must be positive");
  }

  /// Takes the next sweep, in the sensor's frame. A bad one gives a status, and the predicted pose. The uncertainty is
  /// that of the pose against the map.
  Registration update(const PointView& sweep, const SweepInfo& info = {}) {
    detail::require(detail::is_non_negative(info.sweep_share), "degen: sweep_share must not be negative");
    const Prediction prediction = predictor_.predict(info);
    const Registration result = fusion_(prediction, [&](const Eigen::Isometry3d& guess, const StepRule& step) {
      return match(sweep, info, prediction, guess, step);
    });
    predictor_.learn(prediction, result);
    return add_to_map(result);
  }

  [[nodiscard]] const Eigen::Isometry3d& pose() const { return predictor_.pose(); }
  [[nodiscard]] std::size_t map_size() const { return map_.size(); }

  /// What analyze() made of the last sweep alone, and the surfaces that it found. Only with FeatureKind::patches.
  [[nodiscard]] const Report& sweep_report() const { return features_.report(); }
  [[nodiscard]] Surfaces sweep_surfaces() const { return features_.surfaces(); }

  void reset() { *this = Odometry(options_); }

 private:
  static constexpr double notable_skew = 0.03;  ///< Metres. A guess that was closer has deskewed the sweep well enough.

  Registration match(const PointView& sweep, const SweepInfo& info, const Prediction& prediction,
                     const Eigen::Isometry3d& guess, const StepRule& step) {
    const auto motion_to = [&](const Eigen::Isometry3d& pose) {
      return se3_log(prediction.last_pose.inverse() * pose);
    };
    // The first sweep cannot be deskewed, so neither is the second: alike in their skew, they still match.
    has_matched_ ? extract(sweep, info, motion_to(guess)) : features_.extract(sweep);
    Registration result = icp_.align(features_, map_, guess, prediction.doubt, step);
    if (result.status != Status::ok) return result;
    const bool is_second = !std::exchange(has_matched_, true);
    if (info.point_times.empty()) return result;
    if (is_second) {
      extract(sweep, info, motion_to(result.pose));
      map_ = detail::LocalMap(options_.map_radius);
      map_.insert(features_, result.pose, spacing());
    } else if (detail::distance_between(guess, result.pose) >= notable_skew) {
      extract(sweep, info, motion_during_sweep(motion_to(result.pose), prediction.duration * predictor_.velocity()));
      result = icp_.align(features_, map_, guess, prediction.doubt, step);
    }
    return result;
  }

  /// The motion since the last sweep is half a sweep out of date, so half of its change is added.
  static Vector6d motion_during_sweep(const Vector6d& latest, const Vector6d& before) {
    return latest + (latest - before) / 2;
  }

  void extract(const PointView& sweep, const SweepInfo& info, const Vector6d& motion) {
    if (info.point_times.empty()) return features_.extract(sweep);
    features_.extract(deskew(sweep, info.point_times, se3_exp(info.sweep_share * motion)));
  }

  /// A sound sweep that finds the map empty is the first, or the first after a long gap. It is matched against itself,
  /// which gives its report.
  Registration add_to_map(Registration result) {
    if (features_.items().size() < detail::Icp::least_matches) return result;
    if (map_.size() == 0) {
      detail::LocalMap itself(options_.map_radius);
      itself.insert(features_, pose(), 0);
      result = icp_.align(features_, itself, pose(), 0);
      result.pose = pose();
    }
    map_.insert(features_, pose(), spacing());
    return result;
  }

  [[nodiscard]] double spacing() const { return options_.registration.extraction.spacing; }

  OdometryOptions options_;
  detail::Predictor predictor_;
  detail::Features features_;
  detail::Icp icp_;
  Fusion fusion_;
  detail::LocalMap map_;
  bool has_matched_ = false;
};

}  // namespace degen
