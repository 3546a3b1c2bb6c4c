// Which motions does a scan leave free? Give a file, or get a simulated corridor.

#include <degen/degen.hpp>
#include <degen/io/read_cloud.hpp>
#include <degen/sim/simulate.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  const Eigen::Matrix3Xd scan =
      argc > 1 ? degen::read_cloud(argv[1]).points : degen::sim::simulate(degen::sim::corridor()).points;

  const degen::Report report = degen::analyze(scan);
  std::cout << report;

  for (const degen::Direction& direction : report.directions) {
    std::cout << direction.state << ", strength " << direction.strength << ": "
              << degen::describe(direction, report.centroid) << '\n';
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
