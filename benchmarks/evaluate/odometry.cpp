// Every odometry method on the simulated courses; then the
// covariance's coverage and the memory of a long run. Prints the tables of docs/results.md.

#include <cstdio>

#include <map>

#include "benchmarks/heap.hpp"
#include "testbed/recordings.hpp"

namespace {

namespace sim = degen::sim;
using recordings::Aid;
using recordings::Poses;
using recordings::Recording;

struct Column {
  std::string name;
  const Recording& run;
  Aid aid;
  std::function<double(const Poses&)> figure = [&truth = run.truth](const Poses& poses) {
    return recordings::worst_error(poses, truth);
  };
};

void print_table(const std::vector<Column>& columns) {
  std::string rule = "|---|";
  std::printf("| method |");
  for (const Column& column : columns) {
    std::printf(" %s |", column.name.c_str());
    rule += "---|";
  }
  std::printf("\n%s\n", rule.c_str());
  for (const degen::NamedMethod& method : degen::odometry_methods()) {
    std::printf("| `%s` |", method.name.c_str());
    for (const Column& column : columns)
      std::printf(" %.2f |", column.figure(recordings::track(column.run, column.aid, method.options)));
    std::printf("\n");
    std::fflush(stdout);
  }
  std::printf("| the prior alone |");
  for (const Column& column : columns)
    column.aid == Aid::prior ? std::printf(" %.2f |", column.figure(column.run.prior)) : std::printf(" |");
  std::printf("\n\n");
}

void print_simulated() {
  const sim::Sensor sensor = courses::with_short_reach(sim::spinning(16, 900, -0.26, 0.26));
  const auto along = [&](const courses::Course& course, double seconds) {
    return recordings::record(course.scene, sensor, recordings::stroll(2.5), seconds);
  };
  const Recording corridor = along(courses::corridor(), 32);
  const Recording tunnel = along(courses::tunnel(), 35);
  const Recording field = along(courses::field(), 35);
  const Recording glances = recordings::glances(42, 60);
  print_table({{"corridor, wheels", corridor, Aid::prior},
               {"tunnel, wheels", tunnel, Aid::prior},
               {"field, wheels", field, Aid::prior},
               {"corridor, IMU", corridor, Aid::imu},
               {"glances, IMU", glances, Aid::imu},
               {"corridor, no aid", corridor, Aid::none}});
}

void print_coverage() {
  std::printf("\n| scene | 16 beams | 64 beams |\n|---|---|---|\n");
  const std::map<std::string, sim::Scene> scenes{{"room", sim::room()},
                                                 {"small room", sim::room(6, 5, 2.6)},
                                                 {"corridor", sim::corridor()},
                                                 {"tunnel", sim::tunnel()},
                                                 {"street", sim::street()}};
  for (const auto& scene : scenes) {
    std::printf("| %s | %.1f %% | %.1f %% |\n", scene.first.c_str(),
                100 * courses::coverage(scene.second, sim::spinning16(), 400),
                100 * courses::coverage(scene.second, sim::spinning(64, 512, -0.39, 0.39), 400));
  }
}

void print_memory() {
  std::printf("\n| scans along a corridor | features in the map | MB |\n|---|---|---|\n");
  const Poses poses = courses::walk(1000, 1.8);
  const sim::Sensor sensor = courses::with_short_reach(sim::spinning16());
  const double before = heap_bytes();
  degen::Odometry odometry;
  for (std::size_t i = 1; i <= 5000; ++i) {
    degen::SweepInfo info;
    info.prior = poses[i];
    odometry.update(sim::simulate(sim::corridor(), sensor, poses[i], i).points, info);
    if (i % 1000 == 0) std::printf("| %zu | %zu | %.1f |\n", i, odometry.map_size(), (heap_bytes() - before) / 1e6);
  }
}

}  // namespace

int main() try {
  print_simulated();
  print_coverage();
  print_memory();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
