// The 2D detectors on floor plans that the model never saw, and the strategy against the same filter without it.
// Prints the tables of docs/particles.md.

#include <array>
#include <chrono>
#include <cstdio>

#include "tests/support/floor_plans.hpp"

namespace particles {

using MakePlan = floor_plans::Plan (*)(floor_plans::Random&);

void print_detectors(bool mapping) {
  const degen::DdModel model;
  std::array<double, 3> right{};
  std::array<double, 3> seconds{};
  double scans = 0;
  double degenerate = 0;
  double unscored = 0;
  const auto score = [&](const floor_plans::Step& step, const Eigen::Matrix3Xd& cloud) {
    unscored += step.degenerate ? 0 : 1;
    if (!step.degenerate) return;
    ++scans;
    degenerate += *step.degenerate ? 1 : 0;
    for (int k = 0; k < 3; ++k) {
      const auto start = std::chrono::steady_clock::now();
      const bool verdict = k == 0   ? model.detect(cloud).degenerate()
                           : k == 1 ? degen::detect_particle_chi_squared(cloud).degenerate()
                                    : degen::analyze(step.scan).degenerate();
      seconds[k] += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
      right[k] += verdict == *step.degenerate ? 1 : 0;
    }
  };
  for (std::uint64_t seed = 0; seed < 5; ++seed) {
    for (const MakePlan make : {floor_plans::dogleg, floor_plans::warehouse, floor_plans::facade}) {
      floor_plans::for_each_cloud(make, seed, mapping, score);
    }
  }
  std::printf("| %s | %.0f, %.0f %% degenerate; %.0f not scored |", mapping ? "mapping" : "localising", scans,
              100 * degenerate / scans, unscored);
  for (int k = 0; k < 3; ++k) std::printf(" %.3f, %.3f ms |", right[k] / scans, 1e3 * seconds[k] / scans);
  std::printf("\n");
}

void print_strategy(const char* name, MakePlan make, double noise) {
  using slam::Level;
  std::printf("| %s | %.0f %% |", name, 100 * noise);
  double without = 0;
  for (slam::FilterOptions options : {slam::FilterOptions{30, Level::none},
                                      {30, Level::geometry, true},
                                      {30, Level::geometry, false},
                                      {30, Level::model, false}}) {
    options.noise = noise;
    double error = 0;
    for (options.seed = 0; options.seed < 5; ++options.seed)
      error += floor_plans::trajectory_error(floor_plans::drive(make, options.seed), options) / 5;
    if (options.level == Level::none) without = error;
    options.level == Level::none ? std::printf(" %.3f |", error)
                                 : std::printf(" %.3f (%+.0f %%) |", error, 100 * (error / without - 1));
  }
  std::printf("\n");
}

}  // namespace particles

int main(int argc, char** argv) try {
  const std::string only = argc > 1 ? argv[1] : "";
  if (only != "strategy") {
    std::printf("| filter | scans | DD-Model | chi-squared | 2D `analyze` |\n|---|---|---|---|---|\n");
    for (const bool mapping : {true, false}) particles::print_detectors(mapping);
  }
  if (only == "detectors") return 0;
  std::printf(
      "\n| plan | noise assumed | without | strategy, holding free directions | paper's alone, level from geometry | "
      "paper's alone, "
      "level from the model |\n|---|---|---|---|---|---|\n");
  for (const double noise : {0.03, 0.1}) {
    particles::print_strategy("dogleg", floor_plans::dogleg, noise);
    particles::print_strategy("warehouse", floor_plans::warehouse, noise);
    particles::print_strategy("facade", floor_plans::facade, noise);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
