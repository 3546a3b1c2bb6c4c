#pragma once

#include <degen/core/quantile.hpp>
#include <degen/io/list_scans.hpp>
#include <degen/io/read_imu.hpp>
#include <degen/io/scan_times.hpp>
#include <functional>

#include "testbed/recordings.hpp"

// The real sequences, and how a trajectory is scored on them.

namespace real_runs {

using recordings::Poses;
using Error = std::function<double(const Poses&)>;

inline constexpr double highway_length = 9.36;   ///< Metres.
inline constexpr double corridor_length = 10.6;  ///< Metres, within about 0.3.

inline recordings::Recording read(const std::filesystem::path& folder) {
  recordings::Recording run;
  const auto files = degen::list_scans(folder / "scans");
  for (const auto& file : files) {
    degen::Cloud cloud = degen::read_cloud(file);
    run.sweep_duration = degen::sweep_timing(cloud).duration.value_or(run.sweep_duration);
    degen::sim::Scan& scan = run.scans.emplace_back();
    scan.points = std::move(cloud.points);
    scan.times = std::move(cloud.times);
    scan.intensities = std::move(cloud.intensities);
  }
  run.times = degen::read_scan_times(files).times;
  const auto take = [&](const char* name, Poses& poses) {
    if (std::filesystem::exists(folder / name)) poses = degen::read_trajectory(folder / name).poses;
  };
  take("reference.kitti", run.truth);
  take("reference.tum", run.truth);
  take("truth.tum", run.truth);
  take("prior.kitti", run.prior);
  if (std::filesystem::exists(folder / "prior.tum")) {
    run.fast_prior = degen::read_trajectory(folder / "prior.tum");
    for (const double time : run.times) run.prior.push_back(run.fast_prior.at(time, 1).value());
  }
  if (std::filesystem::exists(folder / "imu.csv")) run.imu = degen::read_imu(folder / "imu.csv");
  return run;
}

inline Eigen::Matrix3Xd positions_of(const Poses& poses) {
  Eigen::Matrix3Xd positions(3, poses.size());
  for (Eigen::Index i = 0; i < positions.cols(); ++i) positions.col(i) = poses[i].translation();
  return positions;
}

/// Root mean square, after alignment.
inline Error error_against(const Poses& reference) {
  return [theirs = positions_of(reference)](const Poses& poses) {
    const Eigen::Matrix3Xd ours = positions_of(poses);
    const Eigen::Isometry3d alignment(Eigen::umeyama(ours, theirs, false));
    return (alignment * ours - theirs).norm() / std::sqrt(ours.cols());
  };
}

inline Error error_in_length(double length) {
  return [length](const Poses& poses) { return std::abs(poses.back().translation().norm() - length); };
}

}  // namespace real_runs
