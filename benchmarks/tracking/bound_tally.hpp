#pragma once

#include <cstdio>

#include "benchmarks/tracking/trackers.hpp"

namespace tracking {

/// Holds the error bound against the true error.
class BoundTally {
 public:
  /// A simulated run counts whole. A real one counts over its blind stretch, as its reference drifts too.
  void add(const Task& task, const recordings::Recording& run, const Steps& steps) {
    if (!task.is_real) return add(run.truth, steps, 0, steps.size(), simulated_);
    if (!task.edits.contains("blind")) return;
    const auto is_blind = [](const Step& step) { return step.is_degenerate; };
    const auto first = std::find_if(steps.begin() + 1, steps.end(), is_blind) - steps.begin();
    add(run.truth, steps, first - 1, steps.rend() - std::find_if(steps.rbegin(), steps.rend(), is_blind), real_);
  }

  void print() {
    std::printf("\n| runs | scans | within the bound + 0.2 m | bound over error, median |\n|---|---|---|---|\n");
    print("simulated", simulated_);
    print("real, in the blind stretch", real_);
  }

 private:
  static constexpr double drift = 0.2;  ///< Metres, for the matcher's ordinary drift, which the bound leaves out.

  struct Counts {
    int scans = 0;
    int covered = 0;
    std::vector<double> ratios;  ///< Of the scans whose bound is over that drift.
  };

  static void add(const recordings::Poses& truth, const Steps& steps, std::size_t first, std::size_t end,
                  Counts& counts) {
    for (std::size_t i = first + 1; i < end; ++i) {
      const Eigen::Isometry3d pose = truth[first] * steps[first].pose.inverse() * steps[i].pose;
      const double error = (pose.translation() - truth[i].translation()).norm();
      ++counts.scans;
      counts.covered += static_cast<int>(error <= steps[i].error_bound + drift);
      if (steps[i].error_bound > drift) counts.ratios.push_back(steps[i].error_bound / error);
    }
  }

  static void print(const char* name, Counts& counts) {
    if (counts.ratios.empty()) return;
    std::printf("| %s | %d | %.1f %% | %.1f |\n", name, counts.scans, 100.0 * counts.covered / counts.scans,
                degen::detail::quantile(counts.ratios, 0.5));
  }

  Counts simulated_;
  Counts real_;
};

}  // namespace tracking
