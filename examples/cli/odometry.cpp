#include <csignal>

#include "progress.hpp"
#include "tracker.hpp"

namespace cli {
namespace {

volatile std::sig_atomic_t stop_signal = 0;

struct RunSummary {
  std::size_t bridged = 0;
  std::size_t lost = 0;
  std::size_t degenerate = 0;
};

void track_scan(Scan& scan, Tracker& tracker, RunSummary& summary) {
  const degen::Registration result = tracker.add(scan);
  if (result.status == degen::Status::ok) {
    summary.degenerate += result.report.degenerate() ? 1 : 0;
    return;
  }
  ++summary.bridged;
  const bool lost = result.status == degen::Status::lost;
  summary.lost += lost ? 1 : 0;
  const Eigen::Vector3d place = result.pose.translation();
  const std::string cause = !scan.is_read ? "unreadable"
                            : lost ? "tracking lost near (" + fixed(place.x(), 1) + ", " + fixed(place.y(), 1) + ", " +
                                         fixed(place.z(), 1) + "), where " + fixed(100 * result.overlap, 0) +
                                         " % of the scan fits the map"
                                   : to_string(result.status);
  complain("warning: " + scan.name + ": " + cause + "; bridged by the predicted motion");
}

degen::OdometryOptions options_for(const OdometryArguments& arguments) {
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

}  // namespace

std::vector<std::string> method_names() {
  std::vector<std::string> names;
  for (const degen::NamedMethod& method : degen::odometry_methods()) names.push_back(method.name);
  return names;
}

int odometry(const OdometryArguments& arguments) {
  if (std::filesystem::is_regular_file(arguments.folder) && !degen::is_recording(arguments.folder))
    throw degen::ReadError(arguments.folder, "is a file, not a folder of scans or a recording");
  if (!std::filesystem::exists(arguments.folder))
    throw degen::ReadError(arguments.folder, "no such folder or recording");
  Source source(arguments.folder, arguments.source, true);
  Tracker tracker(source, arguments.aids, options_for(arguments));
  const bool kitti =
      arguments.format == "kitti" || (arguments.format == "auto" && lower_case_extension(arguments.out) == ".kitti");
  const auto save = [&] {
    degen::write_trajectory(arguments.out, tracker.trajectory(),
                            kitti ? degen::TrajectoryFormat::kitti : degen::TrajectoryFormat::tum);
  };

  // The file is replaced, whole, every second and on an interrupt, so that no way of stopping loses the run.
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) std::signal(signal, [](int number) { stop_signal = number; });
  const bool replaceable = !std::filesystem::is_other(arguments.out);
  Every checkpoint(1);
  Progress progress(!arguments.quiet);
  RunSummary summary;
  std::size_t done = 0;
  source.for_each([&](Scan& scan) {
    if (arguments.no_intensity) scan.cloud.intensities.resize(0);
    track_scan(scan, tracker, summary);
    if (summary.bridged < ++done && replaceable && checkpoint.due()) save();
    progress.show(scan.index + 1, source.size());
    return stop_signal == 0;
  });
  if (summary.bridged == done) throw degen::ReadError(arguments.folder, "none of its scans could be used");
  save();
  tracker.finish();
  if (stop_signal != 0)
    complain("interrupted; " + arguments.out + " holds the first " + std::to_string(done) + " poses");
  if (!arguments.quiet) {
    std::cerr << printable(arguments.out) << ": " << done << " poses; " << summary.degenerate
              << " scans had a free direction, " << summary.bridged << " were bridged"
              << (summary.lost > 0 ? ", " + std::to_string(summary.lost) + " of them lost\n" : "\n");
  }
  return stop_signal == 0 ? 0 : 128 + stop_signal;
}

}  // namespace cli
