#pragma once

#include <cmath>

#include "degen/core/types.hpp"
#include "degen/mitigate/detail/running_median.hpp"

namespace degen::detail {

/// How the host's answers have differed from the polls.
///
/// A host that scatters about them may still be anchored better than they are, by its larger map. One that slides errs
/// the same way each time.
class HostRecord {
 public:
  /// Call once a sweep.
  void fade() {
    mean_ *= 1 - gain;
    mean_square_ *= 1 - gain;
  }

  /// Takes a difference along a twist; `coordinate` is the row that gives any twist's part along that one. Returns
  /// whether the recent differences keep to its side.
  bool add(double difference, const Vector6d& twist, const Vector6d& coordinate, bool poll_is_sure) {
    const Vector6d error = difference * twist;
    mean_ += gain * error;
    mean_square_ += gain * error * error.transpose();
    const double along = coordinate.dot(mean_);
    const bool one_sided =
        along * difference > 0 && square(along / one_side) > coordinate.dot(mean_square_ * coordinate);
    if (poll_is_sure && !one_sided) scatter_.add(std::abs(difference));
    return one_sided;
  }

  /// Metres.
  [[nodiscard]] double scatter() const { return scatter_.value(); }

 private:
  static constexpr double gain = 0.15;      ///< From sweep to sweep: some seven count.
  static constexpr double one_side = 0.75;  ///< Their mean over their root mean square. Noise reaches it once in fifty.

  Vector6d mean_ = Vector6d::Zero();
  Matrix6d mean_square_ = Matrix6d::Zero();
  RunningMedian scatter_{0.02, 0.004};  ///< It starts at a plain matcher's, and ends at a poll's own noise.
};

}  // namespace degen::detail
