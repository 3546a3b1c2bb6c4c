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
    const double scale = std::clamp((measured_ + head_start) / (claimed_ + head_start), 1 / most_scale, most_scale);
    const Vector6d twist = se3_log(motion);
    const double share = duration_ > 0 ? duration / duration_ * scans_ / (scans_ + 1) : 0;
    return se3_exp(make_twist(twist.head<3>() - share * drift_, scale * twist.tail<3>()));
  }

  /// The errors of successive poses cancel in these sums, so a few metres are enough.
  void learn(const Eigen::Isometry3d& claimed, const Eigen::Isometry3d& measured, double duration,
             const Report& report) {
    if (report.status != Status::ok || report.degenerate()) return;
    const Vector6d claim = se3_log(claimed);
    const Vector6d truth = se3_log(measured);
    const Vector6d surprise = truth - se3_log(corrected(claimed, duration));
    const double distance = claim.tail<3>().norm();
    if (surprise.tail<3>().norm() > slip + slip_share * distance || surprise.head<3>().norm() > slip_turn) return;
    if (distance > standstill) {
      claimed_ = kept * claimed_ + distance;
      measured_ = kept * measured_ + truth.tail<3>().dot(claim.tail<3>()) / distance;
    }
    drift_ = kept * drift_ + (claim - truth).head<3>();
    duration_ = kept * duration_ + duration;
    scans_ = kept * scans_ + 1;
  }

 private:
  static constexpr double head_start = 0.3;  ///< Metres taken to be right, so that the first steps sway little.
  static constexpr double most_scale = 2;    ///< Beyond it, the prior is broken rather than uncalibrated.
  static constexpr double slip = 0.05;       ///< Metres. A larger surprise is a slip or a jump, and teaches nothing;
  static constexpr double slip_share = 0.3;  ///< this much of the step is allowed on top,
  static constexpr double slip_turn = 3 * degree;  ///< and this much of turn.
  static constexpr double standstill = 0.01;       ///< Metres. A shorter step has no direction.
  static constexpr double kept = 0.999;            ///< From scan to scan: the sums remember a hundred seconds.

  double claimed_ = 0;
  double measured_ = 0;
  Eigen::Vector3d drift_ = Eigen::Vector3d::Zero();
  double duration_ = 0;
  double scans_ = 0;
};

}  // namespace degen::detail
