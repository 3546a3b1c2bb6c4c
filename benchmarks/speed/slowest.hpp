#pragma once

#include <benchmark/benchmark.h>

#include <algorithm>
#include <ctime>
#include <degen/degen.hpp>
#include <degen/io/list_scans.hpp>
#include <vector>

namespace speed {

/// The odometry's milliseconds for each scan of a folder, ascending. Each counts by the faster of two runs.
inline std::vector<double> sorted_scan_times(const std::filesystem::path& folder) {
  const std::vector<std::filesystem::path> files = degen::list_scans(folder);
  std::vector<double> times(files.size(), 1e300);
  for (int run = 0; run < 2; ++run) {
    degen::Odometry odometry;
    for (std::size_t i = 0; i < files.size(); ++i) {
      const degen::Cloud cloud = degen::read_cloud(files[i]);
      const std::clock_t start = std::clock();
      benchmark::DoNotOptimize(odometry.update(cloud.points));
      times[i] = std::min(times[i], 1e3 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
    }
  }
  std::sort(times.begin(), times.end());
  return times;
}

}  // namespace speed
