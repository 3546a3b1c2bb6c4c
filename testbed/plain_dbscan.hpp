#pragma once

#include <algorithm>
#include <functional>
#include <vector>

namespace plain {

/// Textbook DBSCAN with MinPts 3 and the knee rule, in quadratic time: is the last sample noise above all normal ones?
inline bool dbscan_flags_last(const std::vector<double>& times, const std::vector<double>& values) {
  const std::size_t n = times.size();
  const auto distance2 = [&](std::size_t i, std::size_t j) {
    return (times[i] - times[j]) * (times[i] - times[j]) + (values[i] - values[j]) * (values[i] - values[j]);
  };
  std::vector<double> reaches(n);
  for (std::size_t i = 0; i < n; ++i) {
    double first = 1e300;
    reaches[i] = 1e300;
    for (std::size_t j = 0; j < n; ++j) {
      const double d = distance2(i, j);
      if (j == i || d >= reaches[i]) continue;
      reaches[i] = std::max(first, d);
      first = std::min(first, d);
    }
  }
  std::sort(reaches.begin(), reaches.end(), std::greater<>());
  std::size_t knee = 0;
  while (knee + 3 < n && reaches[knee + 3] < 0.98 * 0.98 * reaches[knee]) ++knee;
  const double eps2 = knee + 3 < n ? reaches[knee] : reaches.back();

  std::vector<bool> clustered(n, false);
  std::vector<std::size_t> near;
  for (std::size_t i = 0; i < n; ++i) {
    near.clear();
    for (std::size_t j = 0; j < n; ++j) {
      if (distance2(i, j) <= eps2) near.push_back(j);
    }
    for (const std::size_t j : near) clustered[j] = clustered[j] || near.size() >= 3;
  }
  double largest_normal = -1e300;
  for (std::size_t i = 0; i < n; ++i)
    largest_normal = clustered[i] ? std::max(largest_normal, values[i]) : largest_normal;
  return !clustered.back() && values.back() > largest_normal;
}

}  // namespace plain
