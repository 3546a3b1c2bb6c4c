#pragma once

#include <optional>
#include <string>
#include <vector>

#include "degen/core/sweep_info.hpp"
#include "degen/run/scan_reader.hpp"

// What a Run takes, and what it gives.

namespace degen {

struct RunOptions {
  ScanSelection scans = {};
  std::string prior = {};  ///< Another odometry: a TUM, KITTI or EuRoC file, or an Odometry or tf topic.
  std::string imu = {};    ///< A file in EuRoC's columns, or a topic.
  std::string gnss = {};   ///< A file, or a NavSatFix topic.
  /// The LiDAR's pose in the IMU's frame, or without an IMU in the prior's. By default it is tf's.
  std::optional<Eigen::Isometry3d> extrinsic = std::nullopt;
  double imu_time_shift = 0;  ///< Seconds to add to its stamps.
  double prior_time_shift = 0;
};

struct TimedPose {
  double time = 0;  ///< Seconds.
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
};

/// A scan that is ready to be tracked, and the aids' readings that have come since the last one, to a second past it.
struct Sweep {
  StoredScan scan;
  Eigen::Matrix3Xd points;  ///< In the LiDAR's frame; a 2D scan's have a z of 0.
  double time = 0;          ///< Seconds, of its middle. Without times of its own: the prior's, or else a count.

  std::vector<ImuSample> imu;    ///< Along the IMU's own axes.
  std::vector<TimedPose> prior;  ///< Of the LiDAR. One that is paired with the scans line by line is in info().
  std::vector<GnssFix> fixes;

  /// Views this sweep's arrays.
  [[nodiscard]] SweepInfo info() const {
    return {paired_prior_, is_timed_ ? std::optional(time) : std::nullopt,
            is_skewed_ ? ScalarView(scan.cloud.times) : ScalarView(), share_, scan.cloud.intensities};
  }

  /// Hands the IMU's samples and the prior's poses to a Guard or an Odometry. Call it before they get the points.
  template <class Tracker>
  void feed(Tracker& tracker) const {
    for (const ImuSample& sample : imu) tracker.add_imu(sample);
    for (const TimedPose& entry : prior) tracker.add_prior(entry.time, entry.pose);
  }

 private:
  friend class Run;

  std::optional<Eigen::Isometry3d> paired_prior_;
  double share_ = 1;
  bool is_timed_ = false;
  bool is_skewed_ = false;
};

}  // namespace degen
