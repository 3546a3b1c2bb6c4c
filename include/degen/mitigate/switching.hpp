#pragma once

#include <cmath>
#include <cstdint>
#include <optional>

#include "degen/detect/chi_squared.hpp"
#include "degen/mitigate/steps.hpp"

// Lee et al., "Switch-SLAM: Switching-Based LiDAR-Inertial-Visual SLAM for Degenerate Environments".

namespace degen {

/// What a second odometry, visual or any other, says about the time since the last scan.
struct SecondOdometry {
  Eigen::Isometry3d motion = Eigen::Isometry3d::Identity();  ///< Of the LiDAR, in its frame at the last scan.
  std::optional<int> tracked_features;                       ///< Where it tracks any.
  double gyro_bias_change = 0;                               ///< Radians a second.
  double accel_bias_change = 0;                              ///< Metres a second squared.
  bool reinitialized = false;                                ///< Ends a failure at once.
};

/// The limits are ours: the paper names the checks, but gives no values.
struct SwitchingOptions {
  ChiSquaredOptions detector;
  int min_features = 10;
  double max_gyro_bias_change = 1;            ///< Radians a second.
  double max_accel_bias_change = 2.5;         ///< Metres a second squared.
  double max_translation = 5;                 ///< Metres between scans.
  double max_rotation = 50 * detail::degree;  ///< Radians between scans.
  int recovery_scans = 10;                    ///< Sound readings in a row that also end a failure.
};

/// The paper's failure checks.
enum class SwitchingCheck : std::uint8_t { features, gyro_bias, accel_bias, translation, rotation };

/// The first that a reading fails, if it fails any.
inline std::optional<SwitchingCheck> failed_check(const SecondOdometry& second, const SwitchingOptions& options) {
  const auto within = [](double value, double limit) { return detail::is_finite(value) && std::abs(value) <= limit; };
  if (second.tracked_features.value_or(options.min_features) < options.min_features) return SwitchingCheck::features;
  if (!within(second.gyro_bias_change, options.max_gyro_bias_change)) return SwitchingCheck::gyro_bias;
  if (!within(second.accel_bias_change, options.max_accel_bias_change)) return SwitchingCheck::accel_bias;
  if (!detail::all_finite(second.motion) || !within(second.motion.translation().norm(), options.max_translation))
    return SwitchingCheck::translation;
  if (!within(detail::so3_log(second.motion.linear()).norm(), options.max_rotation)) return SwitchingCheck::rotation;
  return std::nullopt;
}

/// Switch-SLAM's switching node. For each scan, call initial_guess() once, then step() in each iteration.
class SwitchingNode {
 public:
  explicit SwitchingNode(const SwitchingOptions& options = {}) : options_(options), detector_(options.detector) {}

  /// The motion to start the scan matching from: the LiDAR's own prediction where the whole buffer is sound or the
  /// second odometry has failed, the second's where all of it is degenerate, and a blend while degeneracy starts or
  /// ends. That is the paper's text; its Algorithm 1 would not blend at the end.
  Eigen::Isometry3d initial_guess(const Matrix6d& H, const Eigen::Isometry3d& lidar_motion,
                                  const std::optional<SecondOdometry>& second);

  /// The three-case update: the plain step where H is sound; else the remapped one where the second odometry has
  /// failed; else its mean with `to_second`: in the first iteration the step that would reach the second odometry's
  /// pose, and zero after it.
  [[nodiscard]] Vector6d step(const Matrix6d& H, const Vector6d& b, const Vector6d& to_second) const;

  [[nodiscard]] bool second_has_failed() const { return failed_; }
  [[nodiscard]] ChiSquaredDetector::Phase phase() const { return detector_.phase(); }
  void reset();

 private:
  [[nodiscard]] bool is_sound(const SecondOdometry& second) const;

  SwitchingOptions options_;
  ChiSquaredDetector detector_;
  int scans_to_recover_ = 0;
  bool failed_ = true;
};

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

namespace degen {

DEGEN_INLINE Eigen::Isometry3d SwitchingNode::initial_guess(const Matrix6d& H, const Eigen::Isometry3d& lidar_motion,
                                                            const std::optional<SecondOdometry>& second) {
  if (second && second->reinitialized) scans_to_recover_ = 0;
  failed_ = !second || !is_sound(*second);
  if (second) scans_to_recover_ = failed_ ? options_.recovery_scans : std::max(scans_to_recover_ - 1, 0);
  failed_ = failed_ || scans_to_recover_ > 0;
  const Detection detection = detector_.update(H);
  if (failed_ || !second || detector_.phase() == ChiSquaredDetector::Phase::normal) return lidar_motion;
  if (detector_.phase() == ChiSquaredDetector::Phase::degenerate) return second->motion;
  const double lidar_share = std::sqrt(3.0) * detection.score;
  return se3_exp(lidar_share * se3_log(lidar_motion)) * se3_exp((1 - lidar_share) * se3_log(second->motion));
}

DEGEN_INLINE Vector6d SwitchingNode::step(const Matrix6d& H, const Vector6d& b, const Vector6d& to_second) const {
  const Detection detection = detect_chi_squared(H, options_.detector);
  const Vector6d lidar = remapped_step(H, b, detection);
  return !detection.degenerate() || failed_ || !detail::all_finite(to_second) ? lidar
                                                                              : Vector6d(0.5 * (lidar + to_second));
}

DEGEN_INLINE void SwitchingNode::reset() { *this = SwitchingNode(options_); }

DEGEN_INLINE bool SwitchingNode::is_sound(const SecondOdometry& second) const {
  return !failed_check(second, options_);
}

}  // namespace degen

#endif
