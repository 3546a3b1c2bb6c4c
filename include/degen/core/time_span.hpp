#pragma once

#include <algorithm>
#include <array>

#include "degen/core/scalar_view.hpp"
#include "degen/core/scattered_pick.hpp"

namespace degen::detail {

/// The earliest and the latest time of a sweep's usable points. Empty when `first` lies above `last`.
struct TimeSpan {
  double first = 1e300;
  double last = -1e300;

  [[nodiscard]] bool holds(double time) const { return is_finite(time) && time >= first && time <= last; }
};

/// Leaves out a few wild times: those that lie far outside where nearly all of a sample do.
inline TimeSpan time_span(const PointView& scan, const ScalarView& times) {
  constexpr std::size_t wild_one_in = 20;
  std::array<double, 128> sample{};
  std::size_t count = 0;
  const Eigen::Index size = std::min(scan.size(), times.size());
  if (size == 0) return {};
  const Eigen::Index picks = std::min(size, static_cast<Eigen::Index>(sample.size()));
  for (Eigen::Index k = 0; k < picks; ++k) {
    const Eigen::Index i = scattered_pick(k, picks, size);
    if (is_finite(times[i]) && is_usable(scan[i])) sample[count++] = times[i];
  }
  TimeSpan plausible{-1e300, 1e300};
  if (count >= wild_one_in) {
    std::sort(sample.begin(), sample.begin() + count);
    const double low = sample[count / wild_one_in];
    const double high = sample[count - 1 - count / wild_one_in];
    plausible = {low - (high - low) / 2, high + (high - low) / 2};
  }
  TimeSpan span;
  for_each_usable(scan, [&](Eigen::Index i, const Eigen::Vector3d& /*point*/) {
    if (i < size && plausible.holds(times[i])) span = {std::min(span.first, times[i]), std::max(span.last, times[i])};
  });
  return span;
}

}  // namespace degen::detail
