// Plain matchers, alone and under a Guard, on the real runs when their folder is given, and on the simulated ones.
// Prints the tables of docs/guard.md.

#include <cstdio>

#include "benchmarks/real_runs.hpp"
#include "tests/support/plain_hosts.hpp"

namespace harm {

using Poses = std::vector<Eigen::Isometry3d>;

struct Run {
  std::string name;
  double voxel;  ///< Metres: what a user would choose for the place.
  std::function<double(const Poses&)> error;
  std::vector<Eigen::Matrix3Xd> sweeps = {};
  std::vector<double> times = {};
  Poses prior = {};
};

/// With several voxel sizes, the mean over them.
void print_row(const Run& run, bool with_prior, const std::vector<double>& voxels) {
  std::vector<degen::SweepInfo> infos(run.sweeps.size());
  for (std::size_t i = 0; i < infos.size(); ++i) {
    if (!run.times.empty()) infos[i].time = run.times[i];
    if (with_prior) infos[i].prior = run.prior[i];
  }
  std::printf("| %s%s%s |", run.name.c_str(), with_prior ? ", with its prior" : "",
              voxels.size() > 1 ? ", mean over voxel sizes" : "");
  for (const bool to_planes : {false, true}) {
    const auto error = [&](bool guarded) {
      const auto sweep = [&](std::size_t i) { return run.sweeps[i]; };
      double sum = 0;
      for (const double voxel : voxels) {
        hosts::PlainIcp host(to_planes, voxel);
        sum += run.error(hosts::track(host, sweep, infos, guarded));
      }
      return sum / static_cast<double>(voxels.size());
    };
    const double alone = error(false);
    const double guarded = error(true);
    std::printf(" %.2f / %.2f%s |", alone, guarded, guarded > 1.1 * alone + 0.02 ? " WORSE" : "");
  }
  degen::Odometry odometry;
  Poses poses;
  for (std::size_t i = 0; i < infos.size(); ++i) poses.push_back(odometry.update(run.sweeps[i], infos[i]).pose);
  std::printf(" %.2f |\n", run.error(poses));
}

void print_rows(const Run& run, const std::vector<double>& voxels) {
  print_row(run, false, voxels);
  if (!run.prior.empty()) print_row(run, true, voxels);
}

void print_real(const std::filesystem::path& sequences) {
  for (Run run : {Run{"campus-livox", 0.5, {}}, Run{"street-hdl64", 0.5, {}}, Run{"hall-turn", 1, {}},
                  Run{"highway-luminar", 1, real_runs::error_in_length(real_runs::highway_length)},
                  Run{"corridor-vlp16", 0.25, real_runs::error_in_length(real_runs::corridor_length)}}) {
    const recordings::Recording recording = real_runs::read(sequences / run.name);
    for (const degen::sim::Scan& scan : recording.scans) run.sweeps.push_back(scan.points);
    if (!run.error) run.error = real_runs::error_against(recording.truth);
    run.times = recording.times;
    run.prior = recording.prior;
    print_rows(run, {run.voxel});
    // One figure for a run with a loop is much a matter of chance.
    if (run.name == "campus-livox") print_rows(run, {0.4, 0.45, 0.5, 0.55, 0.6, 0.75});
  }
}

void print_simulated() {
  const degen::sim::Sensor sensor = courses::with_short_reach(degen::sim::spinning16());
  for (const courses::Course& course : {courses::corridor(), courses::tunnel(), courses::field()}) {
    const Eigen::Vector3d end = (course.poses.front().inverse() * course.poses.back()).translation();
    Run run{"simulated " + course.name, 0.25,
            [&](const Poses& poses) { return (poses.back().translation() - end).norm(); }};
    for (const Eigen::Isometry3d& pose : course.poses) {
      run.sweeps.push_back(degen::sim::simulate(course.scene, sensor, pose, run.sweeps.size()).points);
    }
    run.prior = courses::drifting_prior(course.poses);
    print_rows(run, {run.voxel});
  }
}

}  // namespace harm

int main(int argc, char** argv) try {
  std::printf("| run | point to point | point to plane | our odometry |\n|---|---|---|---|\n");
  if (argc > 1) harm::print_real(std::filesystem::path(argv[1]) / "sequences");
  harm::print_simulated();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
