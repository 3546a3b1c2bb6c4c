// A small grid-map particle filter with the anti-degeneracy strategy: particle_slam LOG --out F.tum [--map F.png]

#include <CLI/CLI.hpp>
#include <degen/io/check_outputs.hpp>
#include <degen/io/read_carmen.hpp>
#include <degen/io/trajectory.hpp>
#include <iostream>
#include <map>

#include "../cli/progress.hpp"
#include "filter.hpp"
#include "map_picture.hpp"

namespace slam {

struct Arguments {
  std::string log;
  std::string out;
  std::string map;
  std::string level = "geometry";
  FilterOptions filter;
  bool quiet = false;
};

void run(Arguments arguments) {
  degen::check_outputs({arguments.out, arguments.map}, {arguments.log});
  const std::vector<degen::LaserRecord> records = degen::read_carmen(arguments.log);
  arguments.filter.level = arguments.level == "none"    ? Level::none
                           : arguments.level == "model" ? Level::model
                                                        : Level::geometry;
  Filter filter(arguments.filter);
  cli::Progress progress(!arguments.quiet);
  degen::Trajectory trajectory;
  for (const degen::LaserRecord& record : records) {
    filter.update(record.scan, between(records[0].pose, record.pose));
    trajectory.times.push_back(record.time);
    progress.show(trajectory.times.size(), records.size());
  }
  for (const Pose& pose : filter.path()) {
    trajectory.poses.push_back(Eigen::Translation3d(pose.x(), pose.y(), 0) *
                               Eigen::AngleAxisd(pose.z(), Eigen::Vector3d::UnitZ()));
  }
  degen::write_trajectory(arguments.out, trajectory);
  if (!arguments.map.empty()) write_map_picture(arguments.map, filter.best().map, filter.best().path);
}

}  // namespace slam

int main(int argc, char** argv) try {
  CLI::App app("Maps a CARMEN log with a particle filter that knows about corridors.", "particle_slam");
  app.option_defaults()->always_capture_default();
  slam::Arguments arguments;
  app.add_option("LOG", arguments.log, "A CARMEN log")->required();
  app.add_option("--out,-o", arguments.out, "The TUM trajectory to write")->required();
  app.add_option("--map", arguments.map, "Also write the map as a PNG picture");
  app.add_option("--particles", arguments.filter.particles, "How many")->check(CLI::Range(1, 1000));
  app.add_option("--level", arguments.level, "Where the strategy's level comes from; none turns the strategy off")
      ->check(CLI::IsMember({"geometry", "model", "none"}));
  app.add_flag("!--no-hold", arguments.filter.hold_free, "The paper's strategy alone, without holding free directions");
  app.add_option("--noise", arguments.filter.noise, "The odometry's, as a share of its motion")
      ->check(CLI::Range(0.0, 1.0));
  app.add_option("--seed", arguments.filter.seed, "The same seed gives the same run");
  app.add_flag("--quiet,-q", arguments.quiet, "Show no progress");
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  slam::run(arguments);
  return 0;
} catch (const std::exception& error) {
  std::cerr << "particle_slam: " << error.what() << '\n';
  return 1;
}
