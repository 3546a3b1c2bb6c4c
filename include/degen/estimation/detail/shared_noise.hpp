#pragma once

#include <algorithm>
#include <array>

#include "degen/estimation/detail/belief.hpp"

namespace degen::detail {

/// What a matcher's covariance leaves out: the errors that a whole sweep shares. An IMU's innovations show them.
template <class = void>
class SharedNoise {
 public:
  [[nodiscard]] Vector6d variances() const {
    return make_twist(Eigen::Vector3d::Constant(turn_), Eigen::Vector3d::Constant(shift_));
  }

  void learn(const Innovation& of_gyro, const Innovation& of_accelerometer) {
    learn(of_gyro, turn_limits, turn_);
    learn(of_accelerometer, shift_limits, shift_);
  }

 private:
  using Limits = std::array<double, 2>;  ///< Deviations: a good matcher's on clean sweeps, and a poor one's.

  static constexpr Limits turn_limits{0.04 * degree, 0.3 * degree};
  static constexpr Limits shift_limits{0.005, 0.05};
  static constexpr double gain = 0.02;  ///< From row to row.
  static constexpr double outlier = 3;  ///< Deviations.

  static void learn(const Innovation& innovation, const Limits& limits, double& variance) {
    for (int k = 0; k < innovation.size; ++k) {
      const double seen = std::min(square(innovation.normalised[k]), square(outlier));
      variance = std::clamp(variance * (1 + gain * (seen - 1)), square(limits[0]), square(limits[1]));
    }
  }

  double turn_ = square(turn_limits[0]);
  double shift_ = square(shift_limits[0]);
};

}  // namespace degen::detail
