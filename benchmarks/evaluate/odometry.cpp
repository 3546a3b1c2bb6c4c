// Every odometry method on the simulated courses, and on the real sequences when their folder is given; then the
// covariance's coverage and the memory of a long run. Prints the tables of docs/odometry.md.

#include <cstdio>
#include <degen/io/list_scans.hpp>
#include <degen/io/trajectory.hpp>
#include <map>

#include "benchmarks/heap.hpp"

#include "tests/support/courses.hpp"

namespace {

namespace sim = degen::sim;
using Poses = std::vector<Eigen::Isometry3d>;
using Scans = std::vector<Eigen::Matrix3Xd>;

Poses track(const Scans& scans, const Poses& prior, const degen::OdometryOptions& options) {
  degen::Odometry odometry(options);
  Poses poses;
  for (std::size_t i = 0; i < scans.size(); ++i) {
    degen::SweepInfo info;
    if (!prior.empty()) info.prior = prior[i];
    poses.push_back(odometry.update(scans[i], info).pose);
  }
  return poses;
}

/// The error at the end, and the root mean square one, with only the first poses aligned.
std::string errors(const Poses& poses, const Poses& truth) {
  double squares = 0;
  double last = 0;
  for (std::size_t i = 0; i < poses.size(); ++i) {
    last = ((poses[0].inverse() * poses[i]).translation() - (truth[0].inverse() * truth[i]).translation()).norm();
    squares += last * last;
  }
  return " " + degen::detail::two_decimals(last) + " / " +
         degen::detail::two_decimals(std::sqrt(squares / static_cast<double>(poses.size()))) + " |";
}

Scans read_scans(const std::filesystem::path& folder) {
  Scans scans;
  for (const auto& file : degen::list_scans(folder / "scans")) scans.push_back(degen::read_cloud(file).points);
  return scans;
}

void print_trajectory_errors(const std::filesystem::path& data) {
  std::vector<std::pair<std::string, degen::OdometryOptions>> methods;
  for (const degen::NamedMethod& method : degen::odometry_methods())
    methods.emplace_back("`" + method.name + "`", method.options);
  methods.emplace_back("`default` without `calibrate_prior`", degen::OdometryOptions()).second.calibrate_prior = false;
  std::map<std::string, std::string> rows;
  const auto add_column = [&](const Scans& scans, const Poses& prior, const Poses& truth) {
    for (const auto& method : methods) rows[method.first] += errors(track(scans, prior, method.second), truth);
    rows["prior"] += prior.empty() ? " |" : errors(prior, truth);
  };
  for (const courses::Course& course : {courses::corridor(), courses::tunnel(), courses::field()}) {
    Scans scans;
    const sim::Sensor sensor = courses::with_short_reach(sim::spinning16());
    for (const Eigen::Isometry3d& pose : course.poses)
      scans.push_back(sim::simulate(course.scene, sensor, pose, scans.size()).points);
    add_column(scans, courses::drifting_prior(course.poses), course.poses);
    if (course.name == "corridor") add_column(scans, {}, course.poses);
  }
  if (!data.empty()) {
    const auto street = data / "sequences/street-hdl64";
    add_column(read_scans(street), {}, degen::read_trajectory(street / "reference.kitti").poses);
    const Scans corridor = read_scans(data / "sequences/corridor-vlp16");
    for (const auto& method : methods) {
      rows[method.first] +=
          " " + degen::detail::two_decimals(track(corridor, {}, method.second).back().translation().norm()) + " |";
    }
    rows["prior"] += " |";
  }
  std::printf("| method | corridor | corridor, no prior | tunnel | field |%s\n|---|---|---|---|---|%s\n",
              data.empty() ? "" : " real street | real corridor, length |", data.empty() ? "" : "---|---|");
  for (const auto& method : methods) std::printf("| %s |%s\n", method.first.c_str(), rows[method.first].c_str());
  std::printf("| the prior alone |%s\n", rows["prior"].c_str());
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

int main(int argc, char** argv) try {
  print_trajectory_errors(argc > 1 ? argv[1] : "");
  print_coverage();
  print_memory();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
