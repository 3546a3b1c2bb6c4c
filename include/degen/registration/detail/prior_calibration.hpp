#pragma once

#include <algorithm>
#include <cmath>

#include "degen/core/se3.hpp"
#include "degen/detect/report.hpp"

namespace degen::detail {

/// Learns another odometry's scale error and rotation drift while the scene holds the pose, for when it does not.
class PriorCalibration {
 public:
  /// `duration` is in any one unit of time.
  [[nodiscard]] Eigen::Isometry3d corrected(const Eigen::Isometry3d& motion, double duration) const {
    const double scale = std::clamp((measured_ + 0.3) / (claimed_ + 0.3), 0.5, 2.0);
    const Vector6d twist = se3_log(motion);
    const Eigen::Vector3d drift =
        duration_ > 0 ? drift_ * (duration / duration_ * scans_ / (scans_ + 1)) : Eigen::Vector3d(0, 0, 0);
    return se3_exp(make_twist(rotation_part(twist) - drift, scale * translation_part(twist)));
  }

  /// The errors of successive poses cancel in these sums, so a few metres are enough.
  void learn(const Eigen::Isometry3d& claimed, const Eigen::Isometry3d& measured, double duration,
             const Report& report) {
    if (report.status != Status::ok || report.degenerate()) return;
    const Vector6d claim = se3_log(claimed);
    const Vector6d truth = se3_log(measured);
    const Vector6d surprise = truth - se3_log(corrected(claimed, duration));
    const double distance = translation_part(claim).norm();
    // A slipping wheel or a jump is no calibration.
    if (translation_part(surprise).norm() > 0.05 + 0.3 * distance || rotation_part(surprise).norm() > 3 * degree)
      return;
    constexpr double kept = 0.999;
    if (distance > 0.01) {
      claimed_ = kept * claimed_ + distance;
      measured_ = kept * measured_ + translation_part(truth).dot(translation_part(claim)) / distance;
    }
    drift_ = kept * drift_ + (rotation_part(claim) - rotation_part(truth));
    duration_ = kept * duration_ + duration;
    scans_ = kept * scans_ + 1;
  }

 private:
  double claimed_ = 0;
  double measured_ = 0;
  Eigen::Vector3d drift_ = Eigen::Vector3d(0, 0, 0);
  double duration_ = 0;
  double scans_ = 0;
};

}  // namespace degen::detail
