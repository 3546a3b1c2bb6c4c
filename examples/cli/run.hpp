#pragma once

#include <csignal>

#include "progress.hpp"
#include "tracker.hpp"

namespace cli {

inline degen::OdometryOptions options_for(const OdometryArguments& arguments) {
  degen::OdometryOptions options;
  for (const degen::NamedMethod& method : degen::odometry_methods()) {
    if (method.name == arguments.method) options = method.options;
  }
  degen::FeatureOptions& features = options.registration.extraction;
  features.spacing = arguments.spacing.value_or(features.spacing);
  features.min_range = arguments.min_range;
  features.max_range = arguments.max_range.value_or(features.max_range);
  features.up = Eigen::Vector3d(arguments.up.data());
  features.sensor = sensor_models().at(arguments.sensor);
  options.map_radius = arguments.map_radius.value_or(options.map_radius);
  return options;
}

/// The odometry over all of a source, with progress, warnings and the output file.
class Run {
 public:
  using OnScan = std::function<void(const Scan&, const degen::Registration&)>;

  explicit Run(const OdometryArguments& arguments)
      : arguments_(arguments),
        source_(checked(arguments.folder), arguments.source, true),
        tracker_(source_, arguments.aids, options_for(arguments)) {}

  [[nodiscard]] Source& source() { return source_; }
  [[nodiscard]] const Tracker& tracker() const { return tracker_; }

  /// The file is replaced, whole, every second and on an interrupt, so that no way of stopping loses the run.
  void track(const OnScan& on_scan) {
    for (const int signal : {SIGINT, SIGTERM, SIGHUP}) std::signal(signal, [](int number) { stop_signal = number; });
    const bool replaceable = !may_be_stream(arguments_.out);
    Every checkpoint(1);
    Progress progress(!arguments_.quiet);
    source_.for_each([&](Scan& scan) {
      if (arguments_.no_intensity) scan.cloud.intensities.resize(0);
      const degen::Registration result = tracker_.add(scan);
      count(scan, result);
      if (on_scan) on_scan(scan, result);
      if (bridged_ < done_ && replaceable && checkpoint.due()) save(tracker_.trajectory());
      progress.show(scan.index + 1, source_.size());
      return stop_signal == 0;
    });
    if (bridged_ == done_) throw degen::ReadError(arguments_.folder, "none of its scans could be used");
  }

  /// Writes the poses, says how the run went, and returns the exit code.
  [[nodiscard]] int finish(const degen::Trajectory& trajectory) const {
    save(trajectory);
    tracker_.finish(arguments_.quiet);
    if (stop_signal != 0 && !arguments_.out.empty())
      complain("interrupted; " + arguments_.out + " holds the first " + std::to_string(done_) + " poses");
    if (!arguments_.quiet) {
      const double error_bound = tracker_.odometry().error_bound();
      std::cerr << printable(arguments_.out.empty() ? arguments_.folder : arguments_.out) << ": " << done_ << " poses; "
                << degenerate_ << " scans had a free direction, " << bridged_ << " were bridged"
                << (lost_ > 0 ? ", " + std::to_string(lost_) + " of them lost" : "")
                << (error_bound > 0 ? "; error bound " + fixed(error_bound, 2) + " m\n" : "\n");
    }
    return stop_signal == 0 ? 0 : 128 + stop_signal;
  }

 private:
  static inline volatile std::sig_atomic_t stop_signal = 0;

  static std::string checked(const std::string& path) {
    if (std::filesystem::is_regular_file(path) && !degen::is_recording(path))
      throw degen::ReadError(path, "is a file, not a folder of scans or a recording");
    if (!std::filesystem::exists(path)) throw degen::ReadError(path, "no such folder or recording");
    return path;
  }

  void save(const degen::Trajectory& trajectory) const {
    if (arguments_.out.empty()) return;
    const std::string& format = arguments_.format;
    const bool kitti = format == "kitti" || (format == "auto" && lower_case_extension(arguments_.out) == ".kitti");
    degen::write_trajectory(arguments_.out, trajectory,
                            kitti ? degen::TrajectoryFormat::kitti : degen::TrajectoryFormat::tum);
  }

  void count(const Scan& scan, const degen::Registration& result) {
    ++done_;
    if (result.status == degen::Status::ok) {
      degenerate_ += result.report.degenerate() ? 1 : 0;
      return;
    }
    ++bridged_;
    if (tracker_.odometry().health().lidar.fault == degen::Fault::covered) return;  // Named once, at the end.
    const bool lost = result.status == degen::Status::lost;
    lost_ += lost ? 1 : 0;
    const Eigen::Vector3d place = result.pose.translation();
    const std::string cause = !scan.is_read ? "unreadable"
                              : lost ? "tracking lost near (" + fixed(place.x(), 1) + ", " + fixed(place.y(), 1) +
                                           ", " + fixed(place.z(), 1) + "), where " + fixed(100 * result.overlap, 0) +
                                           " % of the scan fits the map"
                                     : to_string(result.status);
    complain("warning: " + scan.name + ": " + cause + "; bridged by the predicted motion");
  }

  OdometryArguments arguments_;
  Source source_;
  Tracker tracker_;
  std::size_t done_ = 0;
  std::size_t degenerate_ = 0;
  std::size_t bridged_ = 0;
  std::size_t lost_ = 0;
};

}  // namespace cli
