#pragma once

#include <optional>
#include <string>
#include <utility>

#include "aids.hpp"
#include "health_log.hpp"
#include "imu_feed.hpp"

namespace cli {

/// Runs the odometry over a source's scans, with their times, their prior and their IMU.
class Tracker {
 public:
  Tracker(Source& source, const AidArguments& arguments, const degen::OdometryOptions& options)
      : Tracker(source, arguments, Aids(source, arguments), options) {}

  [[nodiscard]] const degen::Trajectory& trajectory() const { return trajectory_; }

  [[nodiscard]] const degen::Odometry& odometry() const { return odometry_; }

  [[nodiscard]] bool has_times() const { return last_time_ || !prior_.times.empty(); }

  /// The last scan in the sensor's frame, as from the middle of its sweep.
  [[nodiscard]] Eigen::Matrix3Xd deskewed(const Scan& scan) const {
    if (sweep_share_ == 0) return in_sensor_frame(scan.cloud);
    const degen::Vector6d step = degen::se3_log(odometry_.prediction().last_pose.inverse() * odometry_.pose());
    return degen::deskew(in_sensor_frame(scan.cloud), scan.cloud.times, degen::se3_exp(sweep_share_ * step));
  }

  /// Says what there is to say of the whole run.
  void finish(bool is_quiet) const {
    imu_.finish();
    health_.warn(odometry_.calibration());
    if (!is_quiet) health_.print_flags(odometry_.calibration());
  }

  /// Takes the next scan; an unreadable one comes as an empty cloud.
  degen::Registration add(Scan& scan) {
    degen::Cloud& cloud = scan.cloud;
    if (ignores_viewpoints_) cloud.viewpoint.setIdentity();
    if (ignores_point_times_) cloud.times.resize(0);
    const degen::SweepTiming timing = degen::sweep_timing(cloud);
    degen::SweepInfo info;
    info.time = scan.stamp ? time_of(cloud, *scan.stamp) : timing.middle;
    info.prior = prior_at(scan.index, info.time);
    if (timing.duration) info.point_times = cloud.times;
    if (timing.duration && info.time && last_time_ && *info.time > *last_time_) {
      info.sweep_share = std::min(1.0, *timing.duration / (*info.time - *last_time_));
    }
    last_time_ = info.time;
    sweep_share_ = timing.duration ? info.sweep_share : 0;
    info.intensities = cloud.intensities;
    imu_.feed(odometry_, info.time);
    degen::Registration result = odometry_.update(in_sensor_frame(cloud), info);
    trajectory_.times.push_back(time_to_write(scan.index, info.time));
    trajectory_.poses.push_back(result.pose);
    health_.add(odometry_, trajectory_.times.back(), result.status == degen::Status::ok && result.report.degenerate());
    return result;
  }

 private:
  static constexpr double prior_slack = 0.11;  ///< Seconds that a scan may lie outside the prior: about one sweep.
  static constexpr double prior_lead = 1;      ///< Seconds past a scan's time: more than a sweep lasts.

  Tracker(Source& source, const AidArguments& arguments, Aids aids, const degen::OdometryOptions& options)
      : count_(source.size()),
        period_(source.period()),
        prior_file_(arguments.prior),
        prior_(std::move(aids.prior)),
        imu_(arguments.imu, std::move(aids.imu), duration()),
        odometry_(mounted(options, aids.lidar_in_imu)),
        health_(source.path(), arguments) {
    source.say_warnings();
    if (source.files().size() > 1) look_over(source.path(), source.files());
  }

  static degen::OdometryOptions mounted(degen::OdometryOptions options, const Eigen::Isometry3d& lidar_in_imu) {
    options.imu.lidar_in_imu = lidar_in_imu;
    return options;
  }

  [[nodiscard]] std::optional<double> duration() const {
    return period_ ? std::optional(*period_ * static_cast<double>(count_ - 1)) : std::nullopt;
  }

  /// What only two scans together can show. One that is unreadable is named when its turn comes.
  void look_over(const std::string& path, const Files& files) try {
    const degen::Cloud middle = degen::read_cloud(files[(files.size() - 1) / 2]);
    const degen::Cloud last = degen::read_cloud(files.back());
    ignores_viewpoints_ = viewpoint_is_world_pose(last) || viewpoint_is_world_pose(middle);
    if (ignores_viewpoints_) warn_of_world_pose(path);
    const std::optional<double> time = degen::sweep_timing(last).middle;
    ignores_point_times_ = time && !degen::sweep_timing(last).duration && time == degen::sweep_timing(middle).middle;
    if (ignores_point_times_)
      complain("warning: " + path +
               ": all its points have one time, as after rounding to text; their times are ignored");
  } catch (const degen::ReadError&) {
    return;
  }

  /// A stamp that repeats the last is a period later; a sweep without point times is stamped as the last one was.
  std::optional<double> time_of(const degen::Cloud& cloud, double stamp) {
    const bool repeats = std::exchange(last_stamp_, stamp) == stamp;
    if (repeats && last_time_) return *last_time_ + period_.value_or(0);
    if (degen::sweep_timing(cloud).duration) to_middle_ = degen::middle_of_sweep(cloud, stamp, period_) - stamp;
    return stamp + to_middle_;
  }

  /// A prior with times goes to the odometry as a stream instead.
  std::optional<Eigen::Isometry3d> prior_at(std::size_t index, std::optional<double> time) {
    if (prior_.poses.empty()) return std::nullopt;
    if (trajectory_.poses.empty()) choose_pairing(time);
    if (!by_time_) return prior_.poses[index];
    for (; time && fed_ < prior_.poses.size() && (fed_ < 2 || prior_.times[fed_ - 1] < *time + prior_lead); ++fed_)
      odometry_.add_prior(prior_.times[fed_], prior_.poses[fed_]);
    return std::nullopt;
  }

  void choose_pairing(std::optional<double> first_time) {
    if (first_time && !prior_.times.empty()) {
      const double last_time = *first_time + duration().value_or(static_cast<double>(count_));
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
    const std::size_t n = before.size();
    return n == 0 ? 0 : before[n - 1] + (n > 1 ? before[n - 1] - before[n - 2] : before[0] > 0 ? 0.001 : 1);
  }

  std::size_t count_;
  std::optional<double> period_;
  std::string prior_file_;
  degen::Trajectory prior_;
  ImuFeed imu_;
  degen::Odometry odometry_;
  HealthLog health_;
  degen::Trajectory trajectory_;
  std::optional<double> last_time_;
  std::optional<double> last_stamp_;
  double to_middle_ = 0;    ///< Seconds from a stamp.
  double sweep_share_ = 0;  ///< The last scan's; 0 without point times.
  std::size_t fed_ = 0;     ///< Of the prior's poses.
  bool ignores_viewpoints_ = false;
  bool ignores_point_times_ = false;
  bool by_time_ = false;
};

}  // namespace cli
