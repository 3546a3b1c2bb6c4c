// Odometry, loops and GNSS go into one pose graph, which is solved at the end of the run.

#include "slam.hpp"

#include <degen/io/write_pcd.hpp>
#include <degen/registration/loops.hpp>

#include "../cli/run.hpp"
#include "gnss.hpp"
#include "run_picture.hpp"

namespace lidar_slam {
namespace {

void write_loops(const std::string& file, const std::vector<degen::PoseEdge>& loops) {
  degen::write_file(file, [&](std::ostream& out) {
    const Eigen::IOFormat in_a_row(6, Eigen::DontAlignCols, " ", " ");
    for (const degen::PoseEdge& loop : loops) {
      out << loop.from << ' ' << loop.to << ' ' << loop.motion.translation().format(in_a_row) << ' '
          << Eigen::Quaterniond(loop.motion.linear()).coeffs().format(in_a_row) << '\n';
    }
  });
}

/// Empty where the trajectory goes to a pipe or a device.
std::string picture_file(const Arguments& arguments) {
  const std::string& out = arguments.odometry.out;
  if (!arguments.picture.empty() || cli::may_be_stream(out)) return arguments.picture;
  return cli::lower_case_extension(out) == ".png" ? out + ".png"
                                                  : std::filesystem::path(out).replace_extension(".png").string();
}

/// Before the work, and before one file can take another's place.
void check_files(const Arguments& arguments, const std::string& picture) {
  const cli::OdometryArguments& odometry = arguments.odometry;
  std::set<std::filesystem::path> taken;
  for (const std::string& file : {odometry.folder, odometry.aids.prior, odometry.aids.imu, arguments.gnss}) {
    if (std::filesystem::exists(file)) taken.insert(std::filesystem::canonical(file));
  }
  for (const std::string& file : {odometry.out, arguments.map, arguments.loops, picture}) {
    if (file.empty() || cli::may_be_stream(file)) continue;
    cli::check_writable(file);
    if (!taken.insert(std::filesystem::weakly_canonical(std::filesystem::absolute(file))).second)
      throw std::invalid_argument("degen: " + file + " is named twice, and would be overwritten");
  }
  for (const auto& [file, extension] : {std::pair{arguments.map, ".pcd"}, {picture, ".png"}}) {
    if (!file.empty() && !cli::may_be_stream(file) && cli::lower_case_extension(file) != extension)
      throw std::invalid_argument("degen: " + file + " must end in " + extension);
  }
}

}  // namespace

int run(const Arguments& arguments) {
  const std::string picture = picture_file(arguments);
  check_files(arguments, picture);
  cli::Run odometry(arguments.odometry);
  const Gnss gnss(odometry.source(), arguments);
  degen::LoopOptions options;
  options.extraction = cli::options_for(arguments.odometry).registration.extraction;
  degen::LoopFinder finder(options);
  PointMap map(options.extraction);
  degen::PoseGraph graph;
  graph.up = options.extraction.up;
  std::vector<bool> blind;

  odometry.track([&](const cli::Scan& scan, const degen::Registration& result) {
    const std::size_t i = graph.poses.size();
    if (i == 0 && scan.is_read && !arguments.gnss.empty() && !odometry.tracker().has_times())
      throw degen::ReadError(arguments.gnss, "GNSS needs the scans' times: a times.txt, or times in their names");
    if (i > 0) {
      const Eigen::Isometry3d step = graph.poses.back().inverse() * result.pose;
      graph.steps.push_back({i - 1, i, step, degen::step_uncertainty(step, result.uncertainty)});
    }
    graph.poses.push_back(result.pose);
    blind.push_back(result.report.degenerate());
    const Eigen::Matrix3Xd sweep = odometry.tracker().deskewed(scan);
    if (const auto loop = finder.add(sweep, result.pose, result.report)) graph.loops.push_back(*loop);
    if (result.status == degen::Status::ok) map.add(i, sweep, result.pose);
  });

  degen::Trajectory trajectory = odometry.tracker().trajectory();
  graph.fixes = gnss.fixes_along(trajectory);
  trajectory.poses = degen::optimize(graph);
  const int code = odometry.finish(trajectory);
  gnss.check(graph.fixes, trajectory.poses);
  if (!arguments.map.empty()) degen::write_pcd(arguments.map, map.points_at(trajectory.poses));
  if (!arguments.loops.empty()) write_loops(arguments.loops, graph.loops);
  if (!picture.empty()) RunPicture(graph, trajectory.poses, blind, map).write(picture);
  if (!arguments.odometry.quiet) {
    std::cerr << graph.loops.size() << " loops closed" << gnss.describe(graph.fixes.size()) << '\n';
    if (!picture.empty()) std::cerr << cli::printable(picture) << ": the run before and after\n";
  }
  return code;
}

}  // namespace lidar_slam
