#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "degen/core/se3.hpp"
#include "degen/mitigate/detail/running_median.hpp"

namespace degen::detail {

/// How good the guesses have been, and so whether one may stand against the host where no sweep decides.
///
/// Constant velocity repeats the host's last error. A host that is struggling then seems to leap when it finds its way
/// back, and to keep the guess would make the error last.
class GuessRecord {
 public:
  /// Takes the twist from a pose that the scene has held to its guess.
  void add_miss(const Vector6d& miss) { recent2_ += gain * (square(movement_of(miss)) - recent2_); }

  /// Whether they have lately been good enough to coast on.
  [[nodiscard]] bool is_calm() const { return recent2_ < square(calm); }

  /// Whether the host has moved the sensor far from the guess, with nothing to bear that out. It has then mostly
  /// matched a mover to its own earlier image. A real change of speed shows again in the next sweep.
  ///
  /// Call once a sweep, with the metres from the guess to the host, and the part of them that nothing confirms.
  bool is_first_leap(const Eigen::Vector3d& whole, const Eigen::Vector3d& unconfirmed) {
    const bool leaps = unconfirmed.norm() > least_leap + unusual * std::max(usual_.value(), std::sqrt(recent2_));
    usual_.add(whole.norm());
    const Eigen::Vector3d last = std::exchange(last_leap_, leaps ? unconfirmed : Eigen::Vector3d(0, 0, 0));
    return leaps && last.dot(unconfirmed) < repeated * unconfirmed.squaredNorm();
  }

 private:
  static constexpr double gain = 0.2;   ///< From sweep to sweep: some five count.
  static constexpr double calm = 0.25;  ///< Metres. From a guess that is farther off, a plain matcher goes astray.
  static constexpr double least_leap = 0.15;  ///< Metres: more than a vehicle's speed changes by in a sweep,
  static constexpr double unusual = 3;        ///< and this many times the usual miss.
  static constexpr double repeated = 0.3;     ///< Of a leap, that the one before must have been.

  RunningMedian usual_{1, 0.01};  ///< Metres. At first no speed is known.
  double recent2_ = 0;            ///< The mean square of the latest misses, turns included.
  Eigen::Vector3d last_leap_ = Eigen::Vector3d::Zero();
};

}  // namespace degen::detail
