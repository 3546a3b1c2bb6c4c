#pragma once

#include "benchmarks/tracking/tasks.hpp"

// Small changes to a run, each of which sends a tracker down another path.

namespace tracking {

/// Draw 0 leaves voxel sizes as they are; the others change them by up to 15 %.
inline double voxel_factor(int draw) {
  constexpr double factors[] = {1, 0.9, 1.1, 0.95, 1.05, 0.85, 1.15};
  return factors[draw % std::size(factors)];
}

/// Draw 0 is the run itself. The others drop up to 15 % of the points, and start a long real run up to 6 % later.
inline recordings::Recording drawn(const Task& task, recordings::Recording run, int draw) {
  constexpr std::size_t long_run = 100;  // Scans.
  if (draw == 0) return run;
  degen::detail::Random random(draw);
  const double kept = random.uniform(0.85, 1);
  for (degen::sim::Scan& scan : run.scans)
    keep_points(scan, [&](const Eigen::Vector3d& /*point*/) { return random.uniform() < kept; });
  if (!task.is_real || run.scans.size() < long_run) return run;
  const auto first = static_cast<std::ptrdiff_t>(random.uniform(0, 0.06) * static_cast<double>(run.scans.size()));
  const auto drop_first = [&](auto& items) { items.erase(items.begin(), items.begin() + (items.empty() ? 0 : first)); };
  drop_first(run.scans);
  drop_first(run.times);
  drop_first(run.truth);
  drop_first(run.prior);
  return run;
}

/// The run as if it had been driven backwards, which meets every place with another map and another guess.
inline recordings::Recording reversed(recordings::Recording run) {
  const auto reverse = [](auto&... items) { (std::reverse(items.begin(), items.end()), ...); };
  reverse(run.scans, run.times, run.truth, run.prior, run.imu, run.fast_prior.times, run.fast_prior.poses);
  for (double& time : run.times) time = -time;
  for (double& time : run.fast_prior.times) time = -time;
  for (degen::sim::Scan& scan : run.scans) scan.times = -scan.times;
  for (degen::ImuSample& sample : run.imu) sample = {-sample.time, -sample.angular_velocity, sample.acceleration};
  return run;
}

}  // namespace tracking
