// The survey against the runs that its maps were made of; then its time and memory on sites of two sizes. Prints the
// tables of docs/results.md.

#include <sys/resource.h>

#include <cstdio>
#include <ctime>
#include <degen/run/scan_reader.hpp>
#include <numeric>

#include "benchmarks/real_runs.hpp"
#include "testbed/sites.hpp"

namespace surveys {

namespace sim = degen::sim;
using recordings::Aid;

/// A run, as far as a map is made of it and a survey held against it.
struct Mapped {
  degen::Trajectory route;
  std::vector<Eigen::Vector3d> map;
  std::vector<bool> is_blind;
  degen::SurveyOptions options;
  std::optional<double> reported_bound;

  void add(const Eigen::Matrix3Xd& sweep, const Eigen::Isometry3d& pose, bool is_degenerate) {
    if (route.poses.empty()) options.sensor = degen::sensor_like(sweep);
    route.poses.push_back(pose);
    is_blind.push_back(is_degenerate);
    degen::detail::for_each_usable(sweep, [&](Eigen::Index /*i*/, const Eigen::Vector3d& point) {
      map.push_back(pose * point);
      options.sensor.max_range = std::max(options.sensor.max_range, point.norm());
    });
  }
};

/// The map is the odometry's own.
Mapped tracked(const recordings::Recording& run, Aid aid) {
  Mapped mapped;
  mapped.options.is_odometry = true;
  mapped.options.aid = aid == Aid::prior ? degen::SurveyAid::wheels
                       : aid == Aid::imu ? degen::SurveyAid::imu
                                         : degen::SurveyAid::none;
  degen::Odometry odometry;
  run.feed(odometry, aid);
  for (std::size_t i = 0; i < run.scans.size(); ++i) {
    const degen::SweepInfo info = run.info(i, aid);
    const Eigen::Matrix3Xd& sweep = run.scans[i].points;
    const Eigen::Isometry3d pose = odometry.update(sweep, info).pose;
    const degen::Vector6d step = info.sweep_share * degen::se3_log(odometry.prediction().last_pose.inverse() * pose);
    mapped.add(info.point_times.empty() ? sweep : degen::deskew(sweep, info.point_times, degen::se3_exp(step)), pose,
               degen::analyze(sweep).degenerate());
  }
  mapped.route.times = run.times;
  mapped.reported_bound = odometry.error_bound();
  return mapped;
}

/// At the log's own poses, or at a reference's.
Mapped logged(const std::filesystem::path& log, const recordings::Poses& reference = {}) {
  Mapped mapped;
  degen::ScanReader reader(log);
  for (degen::StoredScan scan; reader.next(scan);) {
    const degen::PlanarScan& planar = scan.planar.value();
    const Eigen::Vector3d at = scan.logged_pose.value();
    Eigen::Matrix3Xd sweep = Eigen::Matrix3Xd::Zero(3, static_cast<Eigen::Index>(planar.ranges.size()));
    sweep.topRows(2) = planar.points();
    mapped.add(sweep,
               reference.empty() ? degen::detail::make_pose(degen::detail::so3_exp({0, 0, at.z()}), {at.x(), at.y(), 0})
                                 : reference.at(scan.index),
               degen::analyze(planar).degenerate());
    mapped.options.sensor.rays = degen::sensor_like(planar).rays;
  }
  return mapped;
}

/// With a `spacing` of 0 the map has all points.
void print_agreement(const char* name, const Mapped& run, double spacing) {
  const degen::Site site =
      spacing > 0 ? degen::Site(degen::select(run.map, degen::downsample(run.map, spacing))) : degen::Site(run.map);
  const degen::RouteSurvey survey = degen::survey_route(site, run.route, run.options);
  int counts[2][2] = {};
  for (std::size_t i = 0; i < run.is_blind.size(); ++i)
    ++counts[run.is_blind[i] ? 1 : 0][survey.places[i].degenerate() ? 1 : 0];
  std::printf("| %s | %.1f %% | %d of %d | %d of %d |", name,
              100.0 * (counts[0][0] + counts[1][1]) / static_cast<double>(run.is_blind.size()), counts[1][1],
              counts[1][0] + counts[1][1], counts[0][1], counts[0][0] + counts[0][1]);
  run.reported_bound ? std::printf(" %.2f | %.2f |\n", survey.error_bound(), *run.reported_bound)
                     : std::printf(" | |\n");
  for (const std::string& warning : survey.warnings) std::fprintf(stderr, "%s: %s\n", name, warning.c_str());
  std::fflush(stdout);
}

void print_agreements(const std::filesystem::path& data) {
  constexpr double thinned = 0.2;  // Metres, as `degen odometry --map` writes it.
  std::printf("| run | same verdict | hits | false alarms | bound foretold | reported |\n|---|---|---|---|---|---|\n");
  const sim::Sensor sensor = courses::with_short_reach(sim::spinning(16, 900, -0.26, 0.26));
  const auto along = [&](const courses::Course& course, double seconds) {
    return recordings::record(course.scene, sensor, recordings::stroll(2.5), seconds);
  };
  const recordings::Recording corridor = along(courses::corridor(), 32);
  print_agreement("simulated corridor, wheels", tracked(corridor, Aid::prior), thinned);
  print_agreement("simulated corridor, IMU", tracked(corridor, Aid::imu), thinned);
  print_agreement("simulated tunnel, wheels", tracked(along(courses::tunnel(), 35), Aid::prior), thinned);
  print_agreement("simulated field, wheels", tracked(along(courses::field(), 35), Aid::prior), thinned);
  if (data.empty()) return;
  print_agreement("campus, Livox", tracked(real_runs::read(data / "sequences/campus-livox"), Aid::prior), thinned);
  print_agreement("corridor, 16 beams", tracked(real_runs::read(data / "sequences/corridor-vlp16"), Aid::none),
                  thinned);
  const Mapped killian = logged(data / "laser2d/killian-corrected.clf");
  const auto same = std::inner_product(killian.is_blind.begin() + 1, killian.is_blind.end(), killian.is_blind.begin(),
                                       0.0, std::plus<>(), std::equal_to<>());
  std::fprintf(stderr, "Killian Court: %.1f %% of the scans have the last one's verdict\n",
               100 * same / static_cast<double>(killian.is_blind.size() - 1));
  print_agreement("Killian Court, 2D", killian, 0);
  print_agreement("the same, thinned to 0.05 m", killian, 0.05);
  print_agreement("the same, thinned to 0.2 m", killian, thinned);
  // No default was chosen by these.
  print_agreement("campus, Avia", tracked(real_runs::read(data / "sequences/campus-avia"), Aid::prior), thinned);
  print_agreement("orchard", tracked(real_runs::read(data / "sequences/orchard-livox"), Aid::none), thinned);
  print_agreement(
      "Intel lab, 2D",
      logged(data / "laser2d/intel.clf", degen::read_trajectory(data / "laser2d/intel-reference.tum").poses), 0);
}

/// The route goes up one aisle and down the next.
void print_cost(int aisles, int poses) {
  const Eigen::Matrix3Xf map = sites::bare_aisles(aisles);
  degen::Trajectory route;
  for (int i = 0; i < poses; ++i) {
    const double way = static_cast<double>(i) * aisles / poses;
    const double share = way - std::floor(way);
    route.poses.emplace_back(
        Eigen::Translation3d(100 * (static_cast<int>(way) % 2 == 0 ? share : 1 - share), 5 * std::floor(way) + 2, 1));
  }
  const auto seconds = [] { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; };
  const double start = seconds();
  const degen::Site site(map);
  const double built = seconds();
  degen::survey_route(site, route);
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  std::printf("| %td | %d | %.1f | %.1f | %ld |\n", map.cols(), poses, built - start, seconds() - built,
              usage.ru_maxrss / 1024);
  std::fflush(stdout);
}

}  // namespace surveys

/// [--cost | --agreement] [DATA]
int main(int argc, char** argv) try {
  const std::string only = argc > 1 && argv[1][0] == '-' ? argv[1] : "";
  if (only != "--agreement") {  // First, since the memory is the process's peak.
    std::printf("| points | poses | seconds for the site | for the route | peak MB |\n|---|---|---|---|---|\n");
    surveys::print_cost(6, 1071);
    surveys::print_cost(56, 10'000);
    std::printf("\n");
  }
  if (only != "--cost") surveys::print_agreements(argc > (only.empty() ? 1 : 2) ? argv[argc - 1] : "");
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
