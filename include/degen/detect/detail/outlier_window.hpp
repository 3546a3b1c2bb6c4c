#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "degen/core/types.hpp"

namespace degen::detail {

/// DBSCAN over the latest (time, value) samples, asked only whether the newest is noise above all normal values.
///
/// A sample is a core when its k-distance, to its (MinPts - 1)th neighbour, is within Eps. A new sample changes few
/// k-distances, so an update takes linear time, and no cluster need ever be built.
class OutlierWindow {
 public:
  OutlierWindow(int capacity, int min_points, double knee_tolerance)
      : capacity_(capacity), neighbours_(min_points - 1), knee_tolerance_(knee_tolerance) {}

  [[nodiscard]] int size() const { return static_cast<int>(samples_.size()); }

  void add(double time, double value) {
    const Sample fresh{time, value, 0};
    const Sample dropped = size() == capacity_ ? samples_.front() : fresh;
    if (size() == capacity_) samples_.erase(samples_.begin());
    samples_.push_back(fresh);
    for (Sample& sample : samples_) {
      if (std::min(distance2(sample, fresh), distance2(sample, dropped)) <= sample.reach2 * (1 + 1e-9)) measure(sample);
    }
  }

  /// The knee of the k-distances in falling order: the first whose next three differ little from it.
  [[nodiscard]] double eps2() {
    scratch_.clear();
    for (const Sample& sample : samples_) scratch_.push_back(sample.reach2);
    std::make_heap(scratch_.begin(), scratch_.end());
    const auto falling = scratch_.rbegin();
    for (int i = 0; i < size(); ++i) {
      std::pop_heap(scratch_.begin(), scratch_.end() - i);
      if (i >= 3 && falling[i] >= square(1 - knee_tolerance_) * falling[i - 3]) return falling[i - 3];
    }
    return scratch_.front();
  }

  [[nodiscard]] bool newest_is_high_noise() {
    const double limit = eps2();
    const auto is_normal = [&](const Sample& sample) {
      return sample.reach2 <= limit || std::any_of(samples_.begin(), samples_.end(), [&](const Sample& other) {
               return other.reach2 <= limit && distance2(sample, other) <= limit;
             });
    };
    return std::none_of(samples_.rbegin(), samples_.rend(), [&](const Sample& sample) {
      return sample.value >= samples_.back().value && is_normal(sample);
    });
  }

 private:
  struct Sample {
    double time;
    double value;
    double reach2;  ///< The squared k-distance.
  };

  static double distance2(const Sample& a, const Sample& b) {
    return square(a.time - b.time) + square(a.value - b.value);
  }

  /// Samples are in time order, so the search each way ends once time alone is too far.
  void measure(Sample& sample) {
    scratch_.assign(neighbours_, 1e300);
    const auto at = static_cast<int>(&sample - samples_.data());
    for (const int step : {-1, 1}) {
      for (int i = at + step; i >= 0 && i < size() && square(samples_[i].time - sample.time) < scratch_.back();
           i += step) {
        double distance = distance2(sample, samples_[i]);
        for (double& best : scratch_) {
          if (distance < best) std::swap(distance, best);
        }
      }
    }
    sample.reach2 = scratch_.back();
  }

  int capacity_;
  int neighbours_;
  double knee_tolerance_;
  std::vector<Sample> samples_;
  std::vector<double> scratch_;
};

}  // namespace degen::detail
