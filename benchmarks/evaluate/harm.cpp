// Plain matchers, alone and under a Guard, on the real runs when their folder is given, and on the simulated ones.
// Prints the tables of docs/guard.md.

#include <cstdio>
#include <degen/io/list_scans.hpp>
#include <degen/io/scan_times.hpp>

#include "tests/support/courses.hpp"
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

Eigen::Matrix3Xd positions_of(const Poses& poses) {
  Eigen::Matrix3Xd positions(3, poses.size());
  for (Eigen::Index i = 0; i < positions.cols(); ++i) positions.col(i) = poses[i].translation();
  return positions;
}

double error_after_alignment(const Poses& poses, const Poses& reference) {
  const Eigen::Matrix3Xd ours = positions_of(poses);
  const Eigen::Matrix3Xd theirs = positions_of(reference);
  const Eigen::Isometry3d alignment(Eigen::umeyama(ours, theirs, false));
  return (alignment * ours - theirs).norm() / std::sqrt(ours.cols());
}

void print_row(const Run& run, bool with_prior) {
  std::vector<degen::SweepInfo> infos(run.sweeps.size());
  for (std::size_t i = 0; i < infos.size(); ++i) {
    if (!run.times.empty()) infos[i].time = run.times[i];
    if (with_prior) infos[i].prior = run.prior[i];
  }
  std::printf("| %s%s |", run.name.c_str(), with_prior ? ", with its prior" : "");
  for (const bool to_planes : {false, true}) {
    const auto error = [&](bool guarded) {
      hosts::PlainIcp host(to_planes, run.voxel);
      return run.error(hosts::track(
          host, [&](std::size_t i) { return run.sweeps[i]; }, infos, guarded));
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

void print_rows(const Run& run) {
  print_row(run, false);
  if (!run.prior.empty()) print_row(run, true);
}

void print_real(const std::filesystem::path& sequences) {
  const auto against = [&](const std::string& file) {
    return [reference = degen::read_trajectory(sequences / file).poses](const Poses& poses) {
      return error_after_alignment(poses, reference);
    };
  };
  const auto of_length = [](double length) {
    return [length](const Poses& poses) { return std::abs(poses.back().translation().norm() - length); };
  };
  for (Run run : {Run{"campus-livox", 0.5, against("campus-livox/reference.kitti")},
                  Run{"street-hdl64", 0.5, against("street-hdl64/reference.kitti")},
                  Run{"hall-turn", 1, against("hall-turn/reference.tum")}, Run{"highway-luminar", 1, of_length(9.36)},
                  Run{"corridor-vlp16", 0.25, of_length(10.6)}}) {
    const auto files = degen::list_scans(sequences / run.name / "scans");
    for (const auto& file : files) run.sweeps.push_back(degen::read_cloud(file).points);
    run.times = degen::read_scan_times(files).times;
    const std::filesystem::path prior = sequences / run.name / "prior.kitti";
    if (std::filesystem::exists(prior)) run.prior = degen::read_trajectory(prior).poses;
    print_rows(run);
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
    print_rows(run);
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
