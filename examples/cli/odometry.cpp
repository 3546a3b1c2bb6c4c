#include <csignal>

#include "methods.hpp"
#include "progress.hpp"
#include "tracker.hpp"

namespace cli {
namespace {

volatile std::sig_atomic_t stop_signal = 0;

struct RunSummary {
  std::size_t bridged = 0;
  std::size_t degenerate = 0;
};

void track_scan(const std::string& file, Tracker& tracker, RunSummary& summary) {
  degen::Cloud cloud;
  const bool read = attempt(file, [&] { cloud = read_scan(file); });
  const degen::Registration result = tracker.add(cloud);
  if (result.status == degen::Status::ok) {
    summary.degenerate += result.report.degenerate() ? 1 : 0;
    return;
  }
  ++summary.bridged;
  complain("warning: " + file + ": " + (read ? to_string(result.status) : "unreadable") +
           "; bridged by the predicted motion");
}

}  // namespace

std::vector<std::string> method_names() { return keys_of(all_methods()); }

int odometry(const OdometryArguments& arguments) {
  if (std::filesystem::is_regular_file(arguments.folder))
    throw degen::ReadError(arguments.folder, "is a file, not a folder of scans");
  if (!std::filesystem::exists(arguments.folder)) throw degen::ReadError(arguments.folder, "no such folder");
  const Files files = degen::list_scans(arguments.folder);
  const auto methods = all_methods();
  const auto is_chosen = [&](const auto& entry) { return entry.first == arguments.method; };
  Tracker tracker(files, arguments.prior, std::find_if(methods.begin(), methods.end(), is_chosen)->second);
  const bool kitti = arguments.format == "kitti" ||
                     (arguments.format == "auto" && degen::detail::extension_of(arguments.out) == ".kitti");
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
  while (done < files.size() && stop_signal == 0) {
    track_scan(files[done++].string(), tracker, summary);
    if (replaceable && summary.bridged < done && checkpoint.due()) save();
    progress.show(done, files.size());
  }
  if (summary.bridged == files.size()) throw degen::ReadError(arguments.folder, "none of its scans could be used");
  save();
  if (stop_signal != 0)
    complain("interrupted; " + arguments.out + " holds the first " + std::to_string(done) + " poses");
  if (!arguments.quiet) {
    std::cerr << printable(arguments.out) << ": " << done << " poses; " << summary.degenerate
              << " scans had a free direction, " << summary.bridged << " were bridged\n";
  }
  return stop_signal == 0 ? 0 : 128 + stop_signal;
}

}  // namespace cli
