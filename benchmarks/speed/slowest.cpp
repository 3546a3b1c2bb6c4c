#include <benchmark/benchmark.h>

#include <chrono>
#include <cstdio>
#include <degen/io/list_scans.hpp>

#include "table.hpp"

namespace speed {
namespace {

/// Prints the median and the slowest scan of a run. Each counts by its fastest of three runs, which leaves out what
/// other work on the machine adds.
template <class Worker, class Step>
void print_spread(const std::vector<Eigen::Matrix3Xf>& scans, const Step& step) {
  std::vector<double> times(scans.size(), 1e300);
  for (int run = 0; run < 3; ++run) {
    Worker worker;
    for (std::size_t i = 0; i < scans.size(); ++i) {
      const auto start = std::chrono::steady_clock::now();
      benchmark::DoNotOptimize(step(worker, scans[i]));
      times[i] = std::min(times[i],
                          std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count());
    }
  }
  std::sort(times.begin(), times.end());
  std::printf(" %.2g | %.2g |", times[times.size() / 2], times.back());
}

}  // namespace

void print_slowest_scans(const Frames& frames) {
  if (frames.data.empty()) return;
  std::printf("\n| ms a scan | analyze, median | slowest | odometry, median | slowest |\n|---|---|---|---|---|\n");
  for (const char* name : {"street-hdl64", "corridor-vlp16", "campus-livox"}) {
    std::vector<Eigen::Matrix3Xf> scans;
    for (const auto& file : degen::list_scans(frames.data / "sequences" / name / "scans"))
      scans.emplace_back(degen::read_cloud(file).points.cast<float>());
    std::printf("| %s |", name);
    print_spread<degen::Analyzer>(scans, [](auto& analyzer, const auto& scan) { return analyzer.analyze(scan); });
    print_spread<degen::Odometry>(scans, [](auto& odometry, const auto& scan) { return odometry.update(scan); });
    std::printf("\n");
  }
}

}  // namespace speed
