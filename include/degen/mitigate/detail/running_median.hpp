#pragma once

#include <algorithm>

namespace degen::detail {

/// Follows the median of a positive quantity, by a fixed factor at each sample: a burst of wild ones moves it little.
class RunningMedian {
 public:
  RunningMedian(double start, double least) : value_(start), least_(least) {}

  void add(double sample) { value_ = std::max(sample > value_ ? value_ * pace : value_ / pace, least_); }
  [[nodiscard]] double value() const { return value_; }

 private:
  static constexpr double pace = 1.07;  ///< Doubles in ten samples.

  double value_;
  double least_;
};

}  // namespace degen::detail
