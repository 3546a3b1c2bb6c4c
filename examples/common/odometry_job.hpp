#pragma once

#include <degen/io/check_outputs.hpp>
#include <degen/io/write_pcd.hpp>
#include <degen/run/point_map.hpp>

#include "common/method_options.hpp"
#include "common/pose_log.hpp"
#include "common/tracker.hpp"

namespace cli {

/// What `degen odometry` and `lidar_slam` share: a run is tracked, and its trajectory and map are written.
class OdometryJob {
 public:
  using OnSweep = std::function<void(const degen::Sweep&, const degen::Registration&)>;

  /// `other_outputs` are the caller's. For a pose graph, there is a map even if none is to be written.
  explicit OdometryJob(const OdometryArguments& arguments, Files other_outputs = {}, bool is_for_graph = false,
                       const degen::Fusion& own_fusion = {})
      : arguments_(arguments),
        tracker_(open_run(arguments.folder, arguments.source, arguments.aids), arguments.aids,
                 options_for(arguments, own_fusion, is_for_graph), arguments.quiet),
        map_(arguments.map_spacing.value_or(options_for(arguments).registration.extraction.spacing),
             arguments.min_range, arguments.max_range.value_or(1e300)),
        keeps_map_(is_for_graph || !arguments.map.empty()),
        poses_(arguments.out, arguments.format) {
    other_outputs.insert(other_outputs.end(), {arguments.out, arguments.map});
    degen::check_outputs(other_outputs, tracker_.run().inputs());
    require_extension(arguments.map, ".pcd");
    std::error_code ignored;
    if (!arguments.map.empty() &&
        std::filesystem::equivalent(std::filesystem::absolute(arguments.map).parent_path(), arguments.folder, ignored))
      throw std::invalid_argument("degen: " + arguments.map +
                                  " would be taken for a scan of its folder; put it elsewhere");
    const degen::ScanReader& scans = tracker_.run().scans();
    const bool has_logged_poses = scans.is_planar() && scans.topic().empty();
    warn_of_idle_method(arguments, own_fusion || !arguments.aids.prior.empty() || has_logged_poses, scans.size());
  }

  [[nodiscard]] const Tracker<degen::Odometry>& tracker() const { return tracker_; }
  [[nodiscard]] const degen::Trajectory& trajectory() const { return poses_.trajectory(); }
  [[nodiscard]] const degen::PointMap& map() const { return map_; }

  /// Until the end, or an interrupt. before_match(sweep) is called first.
  void track(const OnSweep& on_sweep, const std::function<void(const degen::Sweep&)>& before_match = {}) {
    PoseLog::catch_interrupts();
    const auto prepare = [&](degen::Sweep& sweep) {
      if (arguments_.no_intensity) sweep.scan.cloud.intensities.resize(0);
      if (before_match) before_match(sweep);
    };
    tracker_.track(prepare, [&](const degen::Sweep& sweep, const degen::Registration& result) {
      if (keeps_map_ && result.status == degen::Status::ok)
        map_.add(poses_.size(), tracker_.deskewed(sweep), result.pose);
      poses_.add(sweep, result.pose, result.status);
      count(sweep.scan, result);
      on_sweep(sweep, result);
      return !PoseLog::is_interrupted();
    });
    if (poses_.bridged() == poses_.size()) throw degen::ReadError(arguments_.folder, "none of its scans could be used");
  }

  /// Writes the map and the poses, says how the run went, and returns the exit code.
  [[nodiscard]] int finish(const degen::Trajectory& trajectory) {
    if (!arguments_.map.empty()) degen::write_pcd(arguments_.map, map_.points_at(trajectory.poses));
    poses_.write(trajectory);
    if (!arguments_.quiet) {
      tracker_.health().print_flags(tracker_.engine().calibration());
      const double error_bound = tracker_.engine().error_bound();
      std::cerr << printable(arguments_.out.empty() ? arguments_.folder : arguments_.out) << ": " << poses_.size()
                << " poses; " << degenerate_ << " scans had a free direction, " << poses_.bridged() << " were bridged"
                << (lost_ > 0 ? ", " + std::to_string(lost_) + " of them lost" : "")
                << (error_bound > 0 ? "; error bound " + fixed(error_bound, 2) + " m\n" : "\n");
      if (degenerate_ + poses_.bridged() > 0) name_unused_aids();
    }
    return PoseLog::exit_code();
  }

 private:
  void name_unused_aids() const {
    const degen::Recording* recording = tracker_.run().scans().recording();
    if (recording == nullptr || !arguments_.aids.prior.empty() || !arguments_.aids.imu.empty()) return;
    std::string flags;
    for (const degen::Topic& topic : recording->topics()) {
      const bool is_imu = topic.kind == degen::TopicKind::imu;
      if (is_imu || topic.kind == degen::TopicKind::odometry)
        flags.append(flags.empty() ? "" : " or ").append(is_imu ? "--imu " : "--prior ").append(topic.name);
    }
    if (!flags.empty())
      std::cerr << printable(arguments_.folder + ": no aid carried the pose there; try " + flags) << '\n';
  }

  void count(const Scan& scan, const degen::Registration& result) {
    if (result.status == degen::Status::ok) {
      degenerate_ += result.report.degenerate() ? 1 : 0;
      return;
    }
    if (tracker_.engine().health().lidar.fault == degen::Fault::covered) return;  // Named once, at the end.
    const bool lost = result.status == degen::Status::lost;
    lost_ += lost ? 1 : 0;
    const Eigen::Vector3d place = result.pose.translation();
    const std::string cause = !scan.error.empty() ? "unreadable"
                              : lost ? "tracking lost near (" + fixed(place.x(), 1) + ", " + fixed(place.y(), 1) +
                                           ", " + fixed(place.z(), 1) + "), where " + fixed(100 * result.overlap, 0) +
                                           " % of the scan fits the map"
                                     : to_string(result.status);
    complain("warning: " + scan.name + ": " + cause + "; bridged by the predicted motion");
  }

  OdometryArguments arguments_;
  Tracker<degen::Odometry> tracker_;
  degen::PointMap map_;
  bool keeps_map_;
  PoseLog poses_;
  std::size_t degenerate_ = 0;
  std::size_t lost_ = 0;
};

}  // namespace cli
