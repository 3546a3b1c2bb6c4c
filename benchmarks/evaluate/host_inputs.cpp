// What analyze() makes of a host's matches, rows and Hessians, beside Zhang's rule. Prints the table of
// docs/results.md.

#include <cstdio>
#include <map>
#include <string>

#include "testbed/courses.hpp"
#include "testbed/host_matches.hpp"

namespace host_inputs {

namespace sim = degen::sim;

struct Tally {
  int scans = 0;
  int free = 0;
  int weak = 0;
};

using Tallies = std::map<std::string, std::array<Tally, 3>>;

void evaluate(const hosts::Moment& moment, std::size_t group, Tallies& tallies) {
  const auto add = [&](const char* input, bool free, bool weak) {
    Tally& tally = tallies[input][group];
    ++tally.scans;
    tally.free += free ? 1 : 0;
    tally.weak += !free && weak ? 1 : 0;
  };
  const auto add_report = [&](const char* input, const degen::Report& report) {
    add(input, report.degenerate(), report.count(degen::State::weak) > 0);
  };
  add_report("`analyze(scan)`", degen::analyze(moment.scan));
  for (const double voxel : {0.2, 0.45}) {
    const hosts::Matches matches = hosts::five_neighbour_planes(moment, voxel);
    add_report("five neighbours: `analyze(points, normals)`", degen::analyze(matches.points, matches.normals));
    add_report("five neighbours: `analyze(rows, layout)`", degen::analyze(matches.rows(), degen::Layout()));
    add_report("five neighbours: `analyze(H, layout)`", degen::analyze(matches.hessian(), degen::Layout()));
    add("five neighbours: `detect_zhang(H)`", degen::detect_zhang(matches.hessian()).degenerate(), false);
  }
  add_report("small_gicp's GICP: `analyze(H, layout)`",
             degen::analyze(hosts::small_gicp_hessian(moment, true), degen::Layout()));
  add_report("small_gicp's plane: `analyze(H, layout)`",
             degen::analyze(hosts::small_gicp_hessian(moment, false), degen::Layout()));
}

void print_table() {
  const std::vector<sim::Scene> groups[] = {
      {sim::corridor(), sim::corridor(4, 3.5), sim::tunnel(), sim::tunnel(4.5)},
      {courses::lockers(), sim::poles(), sim::bushes()},
      {sim::room(), sim::street(), sim::corridor().add_plane({7, 0, 0}, {1, 0, 0})}};
  const Eigen::Isometry3d pose = degen::se3_exp((degen::Vector6d() << 0.03, -0.04, 0.1, 0, 0.2, 0).finished());
  Tallies tallies;
  for (std::size_t group = 0; group < 3; ++group) {
    for (const sim::Scene& scene : groups[group]) {
      for (const sim::Sensor& sensor : {sim::spinning16(), sim::spinning(64, 512, -0.39, 0.39), sim::rosette()}) {
        for (const int sweeps : {1, 10}) evaluate(hosts::Moment(scene, sensor, pose, sweeps), group, tallies);
      }
    }
  }
  std::printf(
      "| input | bare corridors and tunnels | lockers, poles, bushes | rooms, streets, dead ends "
      "|\n|---|---|---|---|\n");
  for (const auto& [input, row] : tallies) {
    std::printf("| %s |", input.c_str());
    for (const Tally& tally : row)
      std::printf(" %.0f / %.0f |", 100.0 * tally.free / tally.scans, 100.0 * tally.weak / tally.scans);
    std::printf("\n");
  }
}

}  // namespace host_inputs

int main() try {
  host_inputs::print_table();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
