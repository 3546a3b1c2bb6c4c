#pragma once

#include <algorithm>
#include <cmath>

#include "degen/core/se3.hpp"
#include "degen/mitigate/detail/running_median.hpp"

namespace degen::detail {

/// Learns another odometry's scale error and rotation drift, and how far to trust it, while the scene holds the pose.
class PriorCalibration {
 public:
  /// `duration` is in seconds.
  [[nodiscard]] Eigen::Isometry3d corrected(const Eigen::Isometry3d& motion, double duration) const {
    const double excess = claimed_ > 0 ? (measured_ / claimed_ - 1) * (1 - unproven()) : 0;
    const double scale = std::clamp(1 + excess, 1 / most_scale, most_scale);
    const Vector6d twist = se3_log(motion);
    const double share = duration_ > 0 ? duration / duration_ * scans_ / (scans_ + 1) : 0;
    return se3_exp(make_twist(twist.head<3>() - share * drift_, scale * twist.tail<3>()));
  }

  /// Metres by which one of its steps is usually off.
  [[nodiscard]] double deviation(double distance) const {
    return shift_error_.value() + distance * unknown_scale * unproven();
  }

  /// Whether it has agreed with the scene, closely and over some way.
  [[nodiscard]] bool is_trusted() const { return distance_ > proof && shift_error_.value() < worst_trusted; }

  /// `expected` is the motion that was predicted from the `claimed` one. The errors of successive poses cancel in the
  /// sums, so a few metres are enough.
  void learn(const Eigen::Isometry3d& claimed, const Eigen::Isometry3d& expected, const Eigen::Isometry3d& measured,
             double duration) {
    const Vector6d claim = se3_log(claimed);
    const Vector6d truth = se3_log(measured);
    const Vector6d surprise = truth - se3_log(expected);
    const double shift = surprise.tail<3>().norm();
    const double turn = surprise.head<3>().norm();
    const bool slips = shift > slip * deviation(std::min(claim.tail<3>().norm(), truth.tail<3>().norm())) ||
                       turn > slip * turn_error_.value();
    slips_in_a_row_ = slips ? slips_in_a_row_ + 1 : 0;
    if (!slips || !is_trusted() || slips_in_a_row_ > longest_slip) {
      shift_error_.add(shift);
      turn_error_.add(turn);
    }
    if (slips) return;
    drift_ = kept * drift_ + (claim - truth).head<3>();
    duration_ = kept * duration_ + duration;
    scans_ = kept * scans_ + 1;
    add_to_leg(claim.tail<3>(), truth.tail<3>());
  }

 private:
  static constexpr double head_start = 0.1;      ///< Metres taken to be right, so that the first steps sway little.
  static constexpr double unknown_scale = 0.1;   ///< Of a step, before any calibration.
  static constexpr double most_scale = 2;        ///< Beyond it, the prior is broken rather than uncalibrated.
  static constexpr double slip = 4;              ///< Times the usual error: a slip or a jump, which teaches nothing.
  static constexpr int longest_slip = 20;        ///< Steps. After more, it is the prior that has turned bad.
  static constexpr double leg_length = 0.25;     ///< Metres. The noise of shorter steps would pass for distance.
  static constexpr double proof = 1;             ///< Metres of agreement that earn trust,
  static constexpr double worst_trusted = 0.05;  ///< if a step is usually off by fewer than these.
  static constexpr double kept = 0.999;          ///< From scan to scan, or leg to leg: tyres warm up, and gyros drift.

  struct Leg {
    Eigen::Vector3d claimed = Eigen::Vector3d::Zero();
    Eigen::Vector3d measured = Eigen::Vector3d::Zero();
    double steps = 0;
  };

  [[nodiscard]] double unproven() const { return head_start / (distance_ + head_start); }

  /// Each step adds as much noise, however short it is. So a leg weighs as the length of its steps.
  void add_to_leg(const Eigen::Vector3d& claim, const Eigen::Vector3d& truth) {
    leg_.claimed += claim;
    leg_.measured += truth;
    ++leg_.steps;
    const double length = leg_.measured.norm();
    if (length < leg_length) return;
    const double weight = length / leg_.steps;
    claimed_ = kept * claimed_ + weight * leg_.claimed.dot(leg_.measured) / length;
    measured_ = kept * measured_ + weight * length;
    distance_ += length;
    leg_ = {};
  }

  RunningMedian shift_error_{0.015, 0.003};  ///< Metres. It starts at a poor prior's, and ends at a matcher's noise.
  RunningMedian turn_error_{0.5 * degree, 0.1 * degree};
  int slips_in_a_row_ = 0;
  Leg leg_;
  double distance_ = 0;
  double claimed_ = 0;   ///< Weighted sums of the legs,
  double measured_ = 0;  ///< whose ratio is the scale.
  Eigen::Vector3d drift_ = Eigen::Vector3d::Zero();
  double duration_ = 0;
  double scans_ = 0;
};

}  // namespace degen::detail
