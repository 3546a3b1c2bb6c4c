// A small grid-map particle filter with the anti-degeneracy strategy: particle_slam LOG --out F.tum [--map F.png]

#include <CLI/CLI.hpp>
#include <degen/io/check_outputs.hpp>
#include <degen/io/read_carmen.hpp>
#include <degen/io/trajectory.hpp>
#include <iostream>
#include <map>

#include "common/progress.hpp"
#include "filter.hpp"
#include "gmapping.hpp"
#include "map_picture.hpp"

namespace slam {

struct Arguments {
  std::string log;
  std::string out;
  std::string map;
  std::string method = "default";
  std::string level = "geometry";
  std::string trigger = "failure";
  FilterOptions filter;
  GMappingOptions gmapping;
  bool quiet = false;
};

template <class AnyFilter>
void map_log(const Arguments& arguments, AnyFilter filter) {
  degen::check_outputs({arguments.out, arguments.map}, {arguments.log});
  const std::vector<degen::LaserRecord> records = degen::read_carmen(arguments.log);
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

/// The level and the noise have other defaults in GMapping, so it takes them only where the user gave them.
void run(Arguments arguments, const CLI::App& app) {
  FilterOptions& filter = arguments.filter;
  filter.level = arguments.level == "none" ? Level::none : arguments.level == "model" ? Level::model : Level::geometry;
  if (arguments.method == "default") return map_log(arguments, Filter(filter));
  GMappingOptions& gmapping = arguments.gmapping;
  gmapping.particles = filter.particles;
  gmapping.seed = filter.seed;
  if (app.count("--noise") > 0) gmapping.noise = filter.noise;
  if (arguments.method == "anti-degeneracy") gmapping.level = app.count("--level") > 0 ? filter.level : Level::model;
  gmapping.trigger = arguments.trigger == "level"       ? Trigger::level
                     : arguments.trigger == "low-score" ? Trigger::low_score
                                                        : Trigger::failure;
  map_log(arguments, GMapping(gmapping));
}

/// Refuses a flag that the method would ignore.
void check_flags(const std::string& method, const CLI::App& app) {
  const auto refuse = [&](const char* flag, bool applies) {
    if (!applies && app.count(flag) > 0) throw CLI::ValidationError(flag, "does not apply to --method " + method);
  };
  refuse("--no-hold", method == "default");
  refuse("--level", method != "gmapping");
  refuse("--minimum-score", method != "default");
  refuse("--trigger", method == "anti-degeneracy");
}

}  // namespace slam

int main(int argc, char** argv) try {
  CLI::App app("Maps a CARMEN log with a particle filter that knows about corridors.", "particle_slam");
  app.option_defaults()->always_capture_default();
  slam::Arguments arguments;
  app.add_option("LOG", arguments.log, "A CARMEN log")->required();
  app.add_option("--out,-o", arguments.out, "The TUM trajectory to write")->required();
  app.add_option("--map", arguments.map, "Also write the map as a PNG picture");
  app.add_option("--method", arguments.method, "Our filter, plain GMapping, or GMapping with the paper's strategy")
      ->check(CLI::IsMember({"default", "gmapping", "anti-degeneracy"}));
  app.add_option("--particles", arguments.filter.particles, "How many")->check(CLI::Range(1, 1000));
  app.add_option(
         "--level", arguments.level,
         "Where the strategy's level comes from; none turns the strategy off. For anti-degeneracy the default is model")
      ->check(CLI::IsMember({"geometry", "model", "none"}));
  app.add_flag("!--no-hold", arguments.filter.hold_free,
               "Our filter with our form of the strategy, without holding free directions");
  app.add_option("--noise", arguments.filter.noise,
                 "The odometry's, as a share of its motion. For gmapping and anti-degeneracy the default is 0.03")
      ->check(CLI::Range(0.0, 1.0));
  app.add_option("--trigger", arguments.trigger, "What starts anti-degeneracy's strategy")
      ->check(CLI::IsMember({"failure", "low-score", "level"}));
  app.add_option("--minimum-score", arguments.gmapping.minimum_score, "GMapping drops a match that fits no more beams")
      ->check(CLI::NonNegativeNumber);
  app.add_option("--seed", arguments.filter.seed, "The same seed gives the same run");
  app.add_flag("--quiet,-q", arguments.quiet, "Show no progress");
  try {
    app.parse(argc, argv);
    slam::check_flags(arguments.method, app);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  slam::run(arguments, app);
  return 0;
} catch (const std::exception& error) {
  std::cerr << "particle_slam: " << error.what() << '\n';
  return 1;
}
