#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "degen/detect/dbscan.hpp"
#include "degen/mitigate/condition_fusion.hpp"
#include "degen/mitigate/switching.hpp"
#include "degen/registration/deskew.hpp"
#include "degen/registration/detail/icp.hpp"
#include "degen/registration/detail/prior_calibration.hpp"

namespace degen {

/// How the prediction, from the prior or else from constant velocity, enters the pose.
enum class FusionKind : std::uint8_t {
  guess,             ///< It is where matching starts, and where the pose stays along free directions.
  kalman,            ///< It is the prediction of an iterated Kalman update (P2d-DO).
  switching,         ///< Switch-SLAM's node chooses between the prior and constant velocity.
  condition_number,  ///< It is blended in by condition number where DBSCAN flags a scan.
};

struct OdometryOptions {
  RegistrationOptions registration;
  FusionKind fusion = FusionKind::guess;
  bool calibrate_prior = true;  ///< Learn the prior's scale and rotation drift while the scene holds the pose.
  double map_radius = 80;       ///< Metres about the sensor that the map keeps.
};

/// `standard` is ours, and `none` the same without any handling. The others follow one paper each.
enum class Method : std::uint8_t { standard, none, zhang, xicp, drpm, p2d_do, switch_slam, dbscan_fusion, damm_loam };

inline OdometryOptions odometry_options(Method method) {
  OdometryOptions options;
  if (method == Method::standard) return options;
  RegistrationOptions& icp = options.registration;
  options.calibrate_prior = false;
  icp.detector = DetectorKind::none;
  if (method != Method::none) icp.features = FeatureKind::neighbours;
  switch (method) {
    case Method::standard:
    case Method::none:
      break;
    case Method::zhang:
      icp.detector = DetectorKind::zhang;
      icp.step = StepKind::remapped;
      break;
    case Method::xicp:
      icp.detector = DetectorKind::xicp;
      break;
    case Method::drpm:
      icp.detector = DetectorKind::drpm;
      icp.step = StepKind::probability_scaled;
      break;
    case Method::p2d_do:
      icp.weights = WeightKind::p2d;
      options.fusion = FusionKind::kalman;
      break;
    case Method::switch_slam:
      icp.detector = DetectorKind::chi_squared;
      options.fusion = FusionKind::switching;
      break;
    case Method::dbscan_fusion:
      options.fusion = FusionKind::condition_number;
      break;
    case Method::damm_loam:
      icp.features = FeatureKind::classes;
      icp.weights = WeightKind::damm;
      icp.match_by_class = true;
      break;
  }
  return options;
}

/// What else is known about a sweep. All of it is optional.
struct SweepInfo {
  std::optional<Eigen::Isometry3d> prior;  ///< The LiDAR's pose by another odometry, in any fixed frame.
  std::optional<double> time;              ///< Seconds; lets constant velocity bridge uneven gaps.
  ScalarView point_times;                  ///< In any unit; deskews the sweep, whose pose is then that of its middle.
  double sweep_share = 1;                  ///< How much of the time since the last sweep this one took.
};

/// LiDAR odometry on a bounded local map. The first pose is the identity.
class Odometry {
 public:
  explicit Odometry(const OdometryOptions& options = {})
      : options_(options),
        features_(options.registration.features),
        icp_(options.registration),
        map_(options.map_radius) {
    detail::require(detail::is_positive(options.map_radius), "degen: the map's radius must be positive");
  }

  /// Takes the next sweep, in the sensor's frame. A bad one gives a status, and the predicted pose. The uncertainty is
  /// that of the pose against the map.
  Registration update(const PointView& sweep, const SweepInfo& info = {}) {
    detail::require(detail::is_non_negative(info.sweep_share), "degen: sweep_share must not be negative");
    const Prediction prediction = predict(info);
    const Eigen::Isometry3d guess = detail::compose(pose_, prediction.motion);
    Registration result = match(sweep, info, prediction, guess);
    const bool matched = result.status == Status::ok;
    if (matched && options_.fusion == FusionKind::condition_number) blend_by_condition(prediction, result);
    learn(prediction, guess, result);
    // A sound sweep that matches nothing is the first, or the first after a long gap: the map starts from it.
    const bool sound = features_.items().size() >= detail::Icp::least_matches;
    if (sound && map_.size() == 0) result = first_result(guess);
    if (sound) map_.insert(features_, result.pose, map_spacing);
    pose_ = result.pose;
    return result;
  }

  [[nodiscard]] const Eigen::Isometry3d& pose() const { return pose_; }
  [[nodiscard]] std::size_t map_size() const { return map_.size(); }
  void reset() { *this = Odometry(options_); }

 private:
  static constexpr double map_spacing = 0.2;  ///< Metres between like features.

  struct Prediction {
    Eigen::Isometry3d motion = Eigen::Isometry3d::Identity();
    std::optional<Eigen::Isometry3d> by_prior;  ///< As the prior claims it.
    double duration = 1;
  };

  Prediction predict(const SweepInfo& info) {
    Prediction prediction;
    const bool timed = info.time && time_ && detail::is_positive(*info.time - *time_);
    prediction.duration = duration_ = timed ? *info.time - *time_ : duration_;
    prediction.motion = se3_exp(prediction.duration * velocity_);
    const bool has_prior = info.prior && detail::all_finite(*info.prior);
    if (has_prior && prior_) prediction.by_prior = detail::between(*prior_, *info.prior);
    time_ = info.time;
    prior_ = has_prior ? info.prior : std::nullopt;
    if (options_.fusion == FusionKind::switching) {
      std::optional<SecondOdometry> second;
      if (prediction.by_prior) second.emplace().motion = *prediction.by_prior;
      prediction.motion = switching_.initial_guess(hessian_, prediction.motion, second);
    } else if (prediction.by_prior) {
      prediction.motion = calibration_.corrected(*prediction.by_prior, prediction.duration);
    }
    return prediction;
  }

  static double size_of(const Eigen::Isometry3d& from, const Eigen::Isometry3d& to) {
    return detail::movement_of(se3_log(detail::between(from, to)));
  }

  Registration match(const PointView& sweep, const SweepInfo& info, const Prediction& prediction,
                     const Eigen::Isometry3d& guess) {
    const auto extract_deskewed = [&](const Vector6d& twist) {
      features_.extract(deskew(sweep, info.point_times, se3_exp(info.sweep_share * twist)));
    };
    const auto align = [&] { return icp_.align(features_, map_, guess, doubt_, step_rule(prediction, guess)); };
    // The first sweep cannot be deskewed, so neither is the second: alike in their skew, they still match.
    info.point_times.empty() || !has_matched_ ? features_.extract(sweep) : extract_deskewed(se3_log(prediction.motion));
    Registration result = align();
    if (info.point_times.empty() || result.status != Status::ok) return result;
    if (has_matched_ && size_of(guess, result.pose) < 0.03) return result;
    // The motion since the last sweep is half a sweep out of date, so half of its change is added.
    const Vector6d measured = se3_log(detail::between(pose_, result.pose));
    extract_deskewed(has_matched_ ? Vector6d(1.5 * measured - 0.5 * prediction.duration * velocity_) : measured);
    if (has_matched_) return align();
    map_ = detail::LocalMap(options_.map_radius);
    map_.insert(features_, result.pose, map_spacing);
    return result;
  }

  [[nodiscard]] detail::Icp::StepRule step_rule(const Prediction& prediction, const Eigen::Isometry3d& guess) const {
    if (options_.fusion == FusionKind::switching) {
      const Eigen::Isometry3d second = detail::compose(pose_, prediction.by_prior.value_or(prediction.motion));
      return [this, second](const System& system, const Eigen::Isometry3d& pose) {
        return switching_.step(system.H, system.b, se3_log(detail::between(pose, second)));
      };
    }
    if (options_.fusion != FusionKind::kalman) return {};
    // The update in information form: 5 cm of noise a point, against a prediction as unsure as the recent ones were.
    return [this, guess](System system, const Eigen::Isometry3d& pose) {
      const Vector6d to_guess = se3_log(detail::between(pose, guess));
      for (int k = 0; k < 6; ++k) {
        const double stiffness = detail::square(0.05 / (std::max(doubt_, 0.03) / (k < 3 ? 10 : 1)));
        system.H(k, k) += stiffness;
        system.b[k] -= stiffness * to_guess[k];
      }
      return plain_step(system.H, system.b);
    };
  }

  void blend_by_condition(const Prediction& prediction, Registration& result) {
    result.detection = dbscan_.update(result.system.H);
    result.pose = detail::compose(
        pose_, fuse_by_condition(detail::between(pose_, result.pose), prediction.motion, Eigen::Isometry3d::Identity(),
                                 condition_numbers(result.system.H), result.detection));
  }

  void learn(const Prediction& prediction, const Eigen::Isometry3d& guess, const Registration& result) {
    const Eigen::Isometry3d motion = detail::between(pose_, result.pose);
    velocity_ = 1 / prediction.duration * se3_log(motion);
    // One step's noise would be carried all through a blind stretch.
    mean_velocity_ += (has_matched_ ? 0.3 : 1) * (velocity_ - mean_velocity_);
    if (result.report.degenerate()) velocity_ = mean_velocity_;
    if (result.status != Status::ok) {
      doubt_ = options_.registration.max_distance;
      return;
    }
    has_matched_ = true;
    hessian_ = result.system.H;
    doubt_ = std::min(std::max(0.75 * doubt_, 2 * size_of(guess, result.pose)), options_.registration.max_distance);
    if (options_.calibrate_prior && prediction.by_prior)
      calibration_.learn(*prediction.by_prior, motion, prediction.duration, result.report);
  }

  /// The first sweep defines the frame. It is matched against itself, which gives its report.
  Registration first_result(const Eigen::Isometry3d& pose) {
    detail::LocalMap itself(options_.map_radius);
    itself.insert(features_, pose, 0);
    Registration result = icp_.align(features_, itself, pose, 0);
    result.pose = pose;
    return result;
  }

  OdometryOptions options_;
  detail::Features features_;
  detail::Icp icp_;
  detail::LocalMap map_;
  detail::PriorCalibration calibration_;
  SwitchingNode switching_;
  DbscanDetector dbscan_;
  Eigen::Isometry3d pose_ = Eigen::Isometry3d::Identity();
  Vector6d velocity_ = Vector6d::Zero();
  Vector6d mean_velocity_ = Vector6d::Zero();
  Matrix6d hessian_ = Matrix6d::Identity();
  std::optional<Eigen::Isometry3d> prior_;
  std::optional<double> time_;
  double duration_ = 0.1;
  double doubt_ = options_.registration.max_distance;  ///< Metres that the next prediction may be off by.
  bool has_matched_ = false;
};

}  // namespace degen
