#pragma once

#include <Eigen/LU>
#include <algorithm>

#include "degen/core/se3.hpp"
#include "degen/detect/detection.hpp"
#include "degen/estimation/health.hpp"

namespace degen::detail {

/// How a host's poses lie against the best fits. A host wins a tie, unless it keeps erring one way.
class HostRecord {
 public:
  /// Takes a host's pose, and the best fit with its covariance; `last` is the last sweep's pose. `width` is the
  /// kernel's, in metres. Returns 1 for each of the verdict's directions along which the host's pose is no tie, and
  /// else 0.
  Vector6d add(const Eigen::Isometry3d& found, const Eigen::Isometry3d& best, const Matrix6d& covariance,
               const Detection& verdict, const Eigen::Isometry3d& last, double width) {
    const Matrix6d to_coordinates = verdict.directions.inverse();
    const Vector6d twist = se3_log(best.inverse() * found);
    const Vector6d apart = to_coordinates * twist;
    const Vector6d variances = (to_coordinates * covariance * to_coordinates.transpose()).diagonal();
    const auto beyond = [&](const Vector6d& coordinates, double deviations, double widths) {
      return Vector6d((coordinates.array().square() > square(deviations) * variances.array() + square(widths * width))
                          .template cast<double>());
    };
    // One leap is no bias.
    const double most = scatter_widths * width;
    mean_ += gain * (twist * most / std::max(apart.norm(), most) - mean_);
    const Vector6d is_biased = beyond(to_coordinates * mean_, bias_deviations, bias_widths);

    const Eigen::Vector3d step = -(best.inverse() * last).translation();
    sticks_ =
        !verdict.degenerate() && !is_biased.isZero(0) && mean_.tail<3>().dot(step.normalized()) < -bias_widths * width;
    // A matcher that sticks falls short by one step at most.
    const bool strays = movement_of(twist) > least_stray + 1.5 * distance_between(last, best);
    strays_ = std::clamp(strays_ + (strays ? 1 : -1), 0, 2 * most_strays);
    const Vector6d leaps = beyond(apart, scatter_deviations, scatter_widths);
    trust_ = leaps.tail(6 - verdict.free_count).isZero(0) ? trust_ + trust_gain * (1 - trust_) : trust_ / 2;
    return leaps.cwiseMax(is_biased);
  }

  /// From 0 to 1. A host that often leaps must not win by a head start, as the map would then be laid at its leaps.
  [[nodiscard]] double trust() const { return trust_; }

  [[nodiscard]] Fault fault() const {
    if (strays_ >= most_strays) return Fault::ignores_corrections;
    return sticks_ ? Fault::stuck : Fault::none;
  }

 private:
  static constexpr double scatter_deviations = 4;  ///< Of the best fit, within which it cannot tell a better pose.
  static constexpr double scatter_widths = 1.4;    ///< Of the kernel: what two sound matchers differ by.
  static constexpr double bias_deviations = 1.5;   ///< Of the best fit, whose own errors last too.
  static constexpr double bias_widths = 0.4;       ///< Of the kernel: what their maps differ by.
  static constexpr double gain = 0.15;             ///< From sweep to sweep: about a second counts.
  static constexpr double trust_gain = 0.08;  ///< From sweep to sweep: one leap in a second costs half of the trust.
  static constexpr double least_stray = 0.3;  ///< Metres: more than a passing car misleads a matcher by.
  static constexpr int most_strays = 10;      ///< Sweeps: longer than that car takes.

  Vector6d mean_ = Vector6d::Zero();  ///< Of the twists from the best fit to the host's pose.
  double trust_ = 1;
  int strays_ = 0;
  bool sticks_ = false;
};

}  // namespace degen::detail
