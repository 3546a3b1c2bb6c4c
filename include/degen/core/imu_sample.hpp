#pragma once

#include "degen/core/finite.hpp"

namespace degen {

/// In the IMU's frame.
struct ImuSample {
  double time = 0;                                              ///< Seconds.
  Eigen::Vector3d angular_velocity = Eigen::Vector3d(0, 0, 0);  ///< Radians a second.
  Eigen::Vector3d acceleration = Eigen::Vector3d(0, 0, 0);      ///< Metres a second squared; 9.81 upward at rest.
};

namespace detail {

inline bool all_finite(const ImuSample& sample) {
  return is_finite(sample.time) && all_finite(sample.angular_velocity) && all_finite(sample.acceleration);
}

}  // namespace detail
}  // namespace degen
