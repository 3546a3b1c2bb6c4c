#pragma once

#include <utility>

#include "degen/core/types.hpp"
#include "degen/mitigate/detail/running_median.hpp"

namespace degen::detail {

/// Tells when a host has moved the sensor far from the guess, with nothing to bear that out. It has then mostly matched
/// a mover to its own earlier image. A real change of speed shows again in the next sweep.
class Leaps {
 public:
  /// Call once a sweep, with the metres from the guess to the host, and the part of them that nothing confirms.
  bool is_first(const Eigen::Vector3d& whole, const Eigen::Vector3d& unconfirmed) {
    const bool leaps = unconfirmed.norm() > least + unusual * usual_.value();
    usual_.add(whole.norm());
    const Eigen::Vector3d last = std::exchange(last_, leaps ? unconfirmed : Eigen::Vector3d(0, 0, 0));
    return leaps && last.dot(unconfirmed) < repeated * unconfirmed.squaredNorm();
  }

 private:
  static constexpr double least = 0.15;    ///< Metres: more than a vehicle's speed changes by in a sweep,
  static constexpr double unusual = 3;     ///< and this many times the usual surprise.
  static constexpr double repeated = 0.3;  ///< Of a leap, that the one before must have been.

  RunningMedian usual_{1, 0.01};  ///< Metres. At first no speed is known.
  Eigen::Vector3d last_ = Eigen::Vector3d::Zero();
};

}  // namespace degen::detail
