#pragma once

#include <degen/io/scan_times.hpp>
#include <degen/io/trajectory.hpp>
#include <optional>
#include <string>
#include <utility>

#include "imu_feed.hpp"
#include "scans.hpp"

namespace cli {

/// Runs the odometry over a folder's scans, with their times, their prior and their IMU.
class Tracker {
 public:
  Tracker(const Files& files, std::string prior_file, const degen::OdometryOptions& options,
          const std::string& imu_file = "")
      : count_(files.size()),
        times_(times_of(files)),
        prior_file_(std::move(prior_file)),
        imu_(imu_file, times_),
        odometry_(options) {
    if (!prior_file_.empty()) prior_ = degen::read_trajectory(prior_file_);
  }

  [[nodiscard]] const degen::Trajectory& trajectory() const { return trajectory_; }

  [[nodiscard]] const degen::Odometry& odometry() const { return odometry_; }

  /// Says what there is to say of the whole run.
  void finish() const { imu_.finish(); }

  /// Takes the next scan; an unreadable one comes as an empty cloud.
  degen::Registration add(const degen::Cloud& cloud) {
    const std::size_t index = trajectory_.poses.size();
    const degen::SweepTiming timing = degen::sweep_timing(cloud);
    degen::SweepInfo info;
    info.time = times_.empty() ? timing.middle : times_[index];
    info.prior = prior_at(index, info.time);
    if (timing.duration) info.point_times = cloud.times;
    if (timing.duration && info.time && last_time_ && *info.time > *last_time_) {
      info.sweep_share = std::min(1.0, *timing.duration / (*info.time - *last_time_));
    }
    last_time_ = info.time;
    info.intensities = cloud.intensities;
    imu_.feed(odometry_, info.time);
    degen::Registration result = odometry_.update(in_sensor_frame(cloud), info);
    imu_.note(odometry_);
    trajectory_.times.push_back(time_to_write(index, info.time));
    trajectory_.poses.push_back(result.pose);
    return result;
  }

 private:
  static constexpr double prior_slack = 0.11;  ///< Seconds that a scan may lie outside the prior: about one sweep.

  static std::vector<double> times_of(const Files& files) {
    degen::ScanTimes found = degen::read_scan_times(files);
    for (const std::string& warning : found.warnings) complain("warning: " + warning);
    return std::move(found.times);
  }

  std::optional<Eigen::Isometry3d> prior_at(std::size_t index, std::optional<double> time) {
    if (prior_.poses.empty()) return std::nullopt;
    if (index == 0) choose_pairing(time);
    if (!by_time_) return prior_.poses[index];
    std::optional<Eigen::Isometry3d> pose = time ? prior_.at(*time, prior_slack) : std::nullopt;
    if (time && !pose && !std::exchange(warned_, true)) {
      complain("warning: " + prior_file_ + ": does not cover the scan at " + fixed(*time, 3) +
               " s; constant velocity stands in");
    }
    return pose;
  }

  void choose_pairing(std::optional<double> first_time) {
    if (first_time && !prior_.times.empty()) {
      const double last_time = times_.empty() ? *first_time + static_cast<double>(count_) : times_.back();
      by_time_ = *first_time <= prior_.times.back() + prior_slack && last_time >= prior_.times.front() - prior_slack;
      if (by_time_) return;
      const std::string apart = "its times, from " + fixed(prior_.times.front(), 3) +
                                " s, do not meet the scans', from " + fixed(*first_time, 3) + " s";
      if (prior_.poses.size() != count_) throw degen::ReadError(prior_file_, apart);
      complain("warning: " + prior_file_ + ": " + apart + "; paired line by line");
    }
    const std::string counts = "has " + std::to_string(prior_.poses.size()) + " poses for " + std::to_string(count_) +
                               " scans, which without times on both are paired line by line";
    if (prior_.poses.size() < count_) throw degen::ReadError(prior_file_, counts);
    if (prior_.poses.size() > count_) complain("warning: " + prior_file_ + ": " + counts);
  }

  /// The scan's own time, else the prior's, else one step on from the last.
  [[nodiscard]] double time_to_write(std::size_t index, std::optional<double> time) const {
    if (time) return *time;
    if (!by_time_ && !prior_.times.empty()) return prior_.times[index];
    const std::vector<double>& before = trajectory_.times;
    return index == 0 ? 0
                      : before[index - 1] + (index > 1       ? before[index - 1] - before[index - 2]
                                             : before[0] > 0 ? 0.001
                                                             : 1);
  }

  std::size_t count_;
  std::vector<double> times_;
  std::string prior_file_;
  degen::Trajectory prior_;
  ImuFeed imu_;
  degen::Odometry odometry_;
  degen::Trajectory trajectory_;
  std::optional<double> last_time_;
  bool by_time_ = false;
  bool warned_ = false;
};

}  // namespace cli
