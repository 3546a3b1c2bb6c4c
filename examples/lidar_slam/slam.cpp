// Odometry, loops and GNSS go into one pose graph, which is solved at the end of the run.

#include "slam.hpp"

#include <degen/registration/loops.hpp>

#include "camera.hpp"
#include "common/odometry_job.hpp"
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
  std::string beside = cli::lower_case_extension(out) == ".png"
                           ? out + ".png"
                           : std::filesystem::path(out).replace_extension(".png").string();
  if (std::filesystem::exists(beside) && !RunPicture::is_in(beside))
    throw std::invalid_argument("degen: the run's picture would overwrite " + beside + "; name one with --picture");
  return beside;
}

/// Switch-SLAM with the camera's reading as its second odometry; without a camera, none.
degen::Fusion fusion_for(const Arguments& arguments, const std::optional<degen::SecondOdometry>& seen) {
  if (arguments.camera.images.empty()) return {};
  if (arguments.odometry.method != "switch-slam") {
    throw std::invalid_argument("degen: the method '" + arguments.odometry.method +
                                "' uses no camera; give --method switch-slam, or leave --images out");
  }
  if (!arguments.odometry.aids.prior.empty())
    cli::complain("warning: Switch-SLAM has one second odometry, so the camera takes the place of --prior");
  return degen::SwitchSlamFusion({}, [&seen] { return seen; });
}

/// Null without --images.
std::unique_ptr<CameraOdometry> camera_for(const Arguments& arguments, const degen::Run& run,
                                           const std::string& picture) {
  if (arguments.camera.images.empty()) return nullptr;
  std::unique_ptr<CameraOdometry> camera = open_camera(arguments, run);
  degen::check_outputs({arguments.odometry.out, arguments.odometry.map, arguments.loops, picture}, camera->inputs());
  std::error_code ignored;
  if (!picture.empty() &&
      std::filesystem::equivalent(std::filesystem::absolute(picture).parent_path(), arguments.camera.images, ignored))
    throw std::invalid_argument("degen: " + picture +
                                " would be taken for one of the camera's; put it elsewhere with --picture");
  return camera;
}

}  // namespace

int run(const Arguments& arguments) {
  const std::string picture = picture_file(arguments);
  cli::require_extension(picture, ".png");
  std::optional<degen::SecondOdometry> seen;
  cli::OdometryJob odometry(arguments.odometry, {arguments.loops, picture}, true, fusion_for(arguments, seen));
  const std::unique_ptr<CameraOdometry> camera = camera_for(arguments, odometry.tracker().run(), picture);
  Gnss gnss(arguments, odometry.tracker().run().antenna());
  degen::LoopOptions options;
  options.extraction = cli::options_for(arguments.odometry).registration.extraction;
  degen::LoopFinder finder(options);
  degen::PoseGraph graph;
  graph.up = options.extraction.up;
  std::vector<bool> blind;
  const auto before_match = [&](const degen::Sweep& sweep) {
    if (camera) seen = camera->measure(sweep);
  };
  const auto after_match = [&](const degen::Sweep& sweep, const degen::Registration& result) {
    const std::size_t i = graph.poses.size();
    if (i > 0) {
      const Eigen::Isometry3d step = graph.poses.back().inverse() * result.pose;
      graph.steps.push_back({i - 1, i, step, degen::step_uncertainty(step, result.uncertainty)});
    }
    graph.poses.push_back(result.pose);
    blind.push_back(result.report.degenerate());
    gnss.add(sweep.fixes);
    const Eigen::Matrix3Xd deskewed = odometry.tracker().deskewed(sweep);
    if (camera) camera->add_depth(deskewed, result.pose);
    if (const auto loop = finder.add(deskewed, result.pose, result.report)) graph.loops.push_back(*loop);
  };
  odometry.track(after_match, before_match);

  degen::Trajectory trajectory = odometry.trajectory();
  graph.fixes = gnss.fixes_along(trajectory);
  trajectory.poses = degen::optimize(graph);
  const int code = odometry.finish(trajectory);
  gnss.check(graph.fixes, trajectory.poses);
  if (!arguments.loops.empty()) write_loops(arguments.loops, graph.loops);
  if (!picture.empty()) RunPicture(graph, trajectory.poses, blind, odometry.map()).write(picture);
  if (!arguments.odometry.quiet) {
    std::cerr << graph.loops.size() << " loops closed" << gnss.describe(graph.fixes.size()) << '\n';
    if (!picture.empty()) std::cerr << cli::printable(picture) << ": the run before and after\n";
  }
  if (camera) camera->finish();
  return code;
}

}  // namespace lidar_slam
