#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "degen/core/quantile.hpp"

// Lists of stamps, from clocks that count in any unit and from any start.

namespace degen::detail {

inline constexpr double earliest_date = 1e9;  ///< Seconds since 1970. A smaller number is a count, or another clock's.
inline constexpr double hour = 3600;

inline constexpr double fastest_vehicle = 50;  ///< Metres a second, over a whole run.

/// A time since 1970 says its unit by its size: seconds, milliseconds, microseconds or nanoseconds.
inline double in_seconds(double stamp) {
  return stamp / (stamp > 1e17 ? 1e9 : stamp > 1e14 ? 1e6 : stamp > 1e11 ? 1e3 : 1);
}

inline double usual_gap(const std::vector<double>& stamps) {
  std::vector<double> gaps;
  for (std::size_t i = 1; i < stamps.size(); ++i) {
    if (stamps[i] != stamps[i - 1]) gaps.push_back(std::abs(stamps[i] - stamps[i - 1]));
  }
  return quantile(gaps, 0.5);
}

/// Any other clock says its unit by its pace: whole numbers that lie far apart are no seconds, unless the stamps would
/// then span less than `least_duration` seconds. One that starts again each hour is unwound. Returns its ticks a
/// second.
inline double convert_to_seconds(std::vector<double>& stamps, double least_duration = 0) {
  constexpr double least_ticks = 10;     // Between two stamps: 100 Hz in milliseconds.
  constexpr double longest_pause = 1e4;  // Seconds between two scans that have dates.
  if (stamps.empty()) return 1;
  const double first = std::max(stamps[stamps.size() / 2], 1.0);
  const double gap = usual_gap(stamps);
  const bool are_whole =
      std::all_of(stamps.begin(), stamps.end(), [](double stamp) { return stamp == std::floor(stamp); });
  double ticks = std::round(first / in_seconds(first));
  const bool is_date =
      first / ticks > earliest_date && first / ticks < 4 * earliest_date && gap / ticks < longest_pause;
  if (!is_date) ticks = 1;
  const double span = gap * static_cast<double>(stamps.size() - 1);
  const auto are_ticks = [&](double per_second) {
    return gap / per_second >= least_ticks && (per_second > 1 || gap > longest_pause || span / 1000 >= least_duration);
  };
  while (!is_date && are_whole && are_ticks(ticks) && ticks < 1e9) ticks *= 1000;
  double hours = 0;
  for (std::size_t i = 0; i < stamps.size(); ++i) {
    stamps[i] = stamps[i] / ticks + hours;
    if (i == 0 || is_date || std::abs(stamps[i - 1] - stamps[i] - hour) > least_ticks) continue;
    hours += hour;
    stamps[i] += hour;
  }
  return ticks;
}

/// Makes times rise: those outside their longest rising subsequence are put evenly between its members. Returns how
/// many those are. There must be two that rise.
inline std::size_t mend_order(std::vector<double>& times) {
  const std::size_t none = times.size();
  std::vector<std::size_t> ends;  // Of the best subsequence of each length.
  std::vector<std::size_t> before(times.size(), none);
  for (std::size_t i = 0; i < times.size(); ++i) {
    const auto place = std::lower_bound(ends.begin(), ends.end(), times[i],
                                        [&](std::size_t k, double time) { return times[k] < time; });
    if (place != ends.end() && times[*place] == times[i]) continue;
    if (place != ends.begin()) before[i] = place[-1];
    place == ends.end() ? ends.push_back(i) : void(*place = i);
  }
  if (ends.size() < 2) return times.size() - ends.size();
  const double gap = usual_gap(times);
  const auto fill = [&](std::size_t first, std::size_t end, std::size_t known, double step) {
    for (std::size_t i = first; i < end; ++i)
      times[i] = times[known] + step * (static_cast<double>(i) - static_cast<double>(known));
  };
  std::size_t kept = ends.back();
  fill(kept + 1, times.size(), kept, gap);
  for (; before[kept] != none; kept = before[kept])
    fill(before[kept] + 1, kept, kept, (times[kept] - times[before[kept]]) / static_cast<double>(kept - before[kept]));
  fill(0, kept, kept, gap);
  return times.size() - ends.size();
}

}  // namespace degen::detail
