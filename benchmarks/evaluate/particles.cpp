// Prints the tables of docs/results.md: the paper's experiments beside its figures, and our own filter.
//   evaluate_particles [DATA] [detectors] [paper] [ablation] [held-out] [logs] [strategy] [--seeds N]

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <degen/io/list_scans.hpp>
#include <degen/io/read_carmen.hpp>
#include <degen/io/read_cloud.hpp>
#include <degen/io/trajectory.hpp>
#include <filesystem>
#include <functional>
#include <set>

#include "examples/particle_slam/gmapping.hpp"
#include "testbed/floor_plans.hpp"

namespace particles {

using MakePlan = floor_plans::Plan (*)(floor_plans::Random&);
using Steps = std::vector<floor_plans::Step>;
using slam::GMappingOptions;
using slam::Level;

/// A degenerate scan is a positive.
struct Tally {
  std::array<std::array<double, 2>, 2> counts{};  ///< By truth, then by verdict.
  double seconds = 0;

  void print(const char* filter, const char* detector, const char* paper) const {
    const double hits = counts[1][1];
    const double errors = counts[0][1] + counts[1][0];
    const double scans = hits + errors + counts[0][0];
    std::printf("| %s | %s | %.3f | %.3f | %.3f | %.3f | %.3f | %s |\n", filter, detector, 1 - errors / scans,
                hits / (hits + counts[0][1]), hits / (hits + counts[1][0]), 2 * hits / (2 * hits + errors),
                1e3 * seconds / scans, paper);
  }
};

void print_detectors(bool mapping) {
  const degen::DdModel model;
  std::array<Tally, 3> tallies;
  const auto score = [&](const floor_plans::Step& step, const Eigen::Matrix3Xd& cloud) {
    for (int k = 0; k < 3 && step.degenerate; ++k) {
      const auto start = std::chrono::steady_clock::now();
      const bool verdict = k == 0   ? model.detect(cloud).degenerate()
                           : k == 1 ? degen::detect_particle_chi_squared(cloud).degenerate()
                                    : degen::analyze(step.scan).degenerate();
      tallies[k].seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
      ++tallies[k].counts[*step.degenerate ? 1 : 0][verdict ? 1 : 0];
    }
  };
  for (std::uint64_t seed = 0; seed < 5; ++seed) {
    for (const MakePlan make : {floor_plans::dogleg, floor_plans::warehouse, floor_plans::facade}) {
      floor_plans::for_each_cloud(make, seed, mapping, score);
    }
  }
  const char* filter = mapping ? "mapping" : "localising";
  tallies[0].print(filter, "DD-Model", "0.965, 0.971, 0.945, 0.952");
  tallies[1].print(filter, "chi-squared", "0.775, 0.767, 0.735, 0.751");
  tallies[2].print(filter, "2D `analyze`", "");
}

int seeds = 3;  ///< Runs for each cell of a table.

/// A column of a table. Nothing was tuned on its seeds, which count from 0.
struct Course {
  std::string name;
  std::function<Steps(std::uint64_t seed)> steps;
  bool aligned = false;  ///< For a reference in a frame of its own.
};

/// A row of a table.
struct Method {
  const char* name;
  std::optional<GMappingOptions> options;  ///< None for the odometry alone.
  std::vector<double> paper = {};          ///< The error that the paper prints for each course, metres.
};

Course simulated(const std::string& name, MakePlan make, double odometry = floor_plans::precise_odometry) {
  return {name, [=](std::uint64_t seed) { return floor_plans::drive(make, seed, odometry); }};
}

void align(const Steps& steps, std::vector<slam::Pose>& path) {
  Eigen::Vector2d our_mean = Eigen::Vector2d::Zero();
  Eigen::Vector2d true_mean = Eigen::Vector2d::Zero();
  for (std::size_t i = 0; i < path.size(); ++i) {
    our_mean += path[i].head<2>() / path.size();
    true_mean += steps[i].truth.head<2>() / path.size();
  }
  Eigen::Matrix2d products = Eigen::Matrix2d::Zero();
  for (std::size_t i = 0; i < path.size(); ++i) {
    products += (steps[i].truth.head<2>() - true_mean) * (path[i].head<2>() - our_mean).transpose();
  }
  const Eigen::Rotation2Dd turn(std::atan2(products(1, 0) - products(0, 1), products.trace()));
  for (slam::Pose& pose : path) pose.head<2>() = true_mean + turn * (pose.head<2>() - our_mean);
}

struct Outcome {
  double error = 0;
  slam::StrategyCounts counts;
};

Outcome outcome_of(const Method& method, const Course& course, std::uint64_t seed) {
  const Steps steps = course.steps(seed);
  std::vector<slam::Pose> path;
  Outcome outcome;
  if (method.options) {
    GMappingOptions options = *method.options;
    options.seed = seed;
    slam::GMapping filter(options);
    for (const floor_plans::Step& step : steps) filter.update(step.scan, step.odometry);
    path = filter.path();
    outcome.counts = filter.counts();
  } else {
    for (const floor_plans::Step& step : steps) path.push_back(step.odometry);
  }
  if (course.aligned) align(steps, path);
  outcome.error = floor_plans::path_error(steps, path);
  return outcome;
}

void print_errors(const char* title, const std::vector<Course>& courses, const std::vector<Method>& methods) {
  std::printf("\n%s. Trajectory error in metres: median / worst (the paper's).\n", title);
  std::printf(
      "In brackets, for the median run: triggers of matches; particles reseeded, searched, refined, overruled.\n\n| |");
  for (const Course& course : courses) std::printf(" %s |", course.name.c_str());
  std::printf("\n|");
  for (std::size_t i = 0; i <= courses.size(); ++i) std::printf("---|");
  for (const Method& method : methods) {
    std::printf("\n| %s |", method.name);
    for (std::size_t i = 0; i < courses.size(); ++i) {
      std::vector<Outcome> runs(seeds);
      for (std::uint64_t seed = 0; seed < runs.size(); ++seed) runs[seed] = outcome_of(method, courses[i], seed);
      std::sort(runs.begin(), runs.end(), [](const Outcome& a, const Outcome& b) { return a.error < b.error; });
      const auto& [error, counts] = runs[runs.size() / 2];
      std::printf(" %.2f / %.2f", error, runs.back().error);
      if (i < method.paper.size()) std::printf(" (%.2f)", method.paper[i]);
      if (method.options && method.options->level != Level::none) {
        std::printf(" [%d of %d; %d, %d, %d, %d]", counts.triggers, counts.matches, counts.reseeded, counts.searched,
                    counts.refined, counts.overruled);
      }
      std::printf(" |");
      std::fflush(stdout);
    }
  }
  std::printf("\n");
}

template <class Value>
GMappingOptions with(GMappingOptions options, Value GMappingOptions::*member, Value value) {
  options.*member = value;
  return options;
}

constexpr GMappingOptions plain{};
constexpr GMappingOptions anti_degeneracy{30, Level::model};

std::vector<Method> main_methods() {
  return {{"odometry alone", {}}, {"GMapping", plain}, {"anti-degeneracy", anti_degeneracy}};
}

void print_paper() {
  print_errors(
      "The paper's Table II",
      {simulated("room", floor_plans::room), simulated("straight corridor", floor_plans::long_corridor),
       simulated("ring corridor", floor_plans::large_ring), simulated("open ground", floor_plans::sparse_landmarks)},
      {{"odometry alone", {}},
       {"GMapping", plain, {0.1498, 0.7586, 5.6873, 3.5417}},
       {"anti-degeneracy", anti_degeneracy, {0.118, 0.1576, 0.5566, 0.7227}}});
}

void print_ablation() {
  print_errors(
      "One change at a time",
      {simulated("corridor, precise odometry", floor_plans::straight_corridor),
       simulated("warehouse, wheel odometry", floor_plans::warehouse, floor_plans::wheel_odometry)},
      {{"anti-degeneracy", anti_degeneracy},
       {"without enhanced resampling", with(anti_degeneracy, &GMappingOptions::enhanced_resampling, false)},
       {"without the hierarchical search", with(anti_degeneracy, &GMappingOptions::search, false)},
       {"without the refinement", with(anti_degeneracy, &GMappingOptions::refine, false)},
       {"without the choice of pose", with(anti_degeneracy, &GMappingOptions::choose_pose, false)},
       {"odometry's pose with the particle's noise", with(anti_degeneracy, &GMappingOptions::noisy_odometry, true)},
       {"level from geometry", GMappingOptions{30, Level::geometry}},
       {"GMapping", plain}});
}

void print_held_out() {
  for (const double odometry : {floor_plans::precise_odometry, floor_plans::wheel_odometry}) {
    print_errors(
        odometry == floor_plans::wheel_odometry ? "Held-out plans, wheel odometry" : "Held-out plans, precise odometry",
        {simulated("dogleg", floor_plans::dogleg, odometry), simulated("warehouse", floor_plans::warehouse, odometry),
         simulated("facade", floor_plans::facade, odometry)},
        main_methods());
  }
}

Steps intel_lab(const std::filesystem::path& folder) {
  const std::vector<degen::LaserRecord> records = degen::read_carmen(folder / "intel.clf");
  const degen::Trajectory reference = degen::read_trajectory(folder / "intel-reference.tum");
  Steps steps;
  for (std::size_t i = 0; i < records.size(); ++i) {
    steps.push_back({records[i].scan, reference.poses.at(i).translation(), records[i].pose, {}});
  }
  return steps;
}

slam::Pose planar(const Eigen::Isometry3d& pose) {
  return {pose.translation().x(), pose.translation().y(), std::atan2(pose(1, 0), pose(0, 0))};
}

/// A folder of a 180-degree laser's scans as clouds, with the robot's own wheels as its prior.
Steps laser_run(const std::filesystem::path& folder) {
  constexpr double angle_step = 0.5 * degen::detail::degree;  // The finest of these lasers.
  const auto files = degen::list_scans(folder / "scans");
  const degen::Trajectory reference = degen::read_trajectory(folder / "reference.tum");
  const degen::Trajectory wheels = degen::read_trajectory(folder / "prior.tum");
  Steps steps;
  for (std::size_t i = 0; i < files.size(); ++i) {
    degen::PlanarScan scan{std::vector<double>(361), -90 * degen::detail::degree, angle_step};
    const Eigen::Matrix3Xd points = degen::read_cloud(files[i]).points;
    for (Eigen::Index k = 0; k < points.cols(); ++k) {
      const long beam = std::lround((std::atan2(points(1, k), points(0, k)) - scan.first_angle) / angle_step);
      scan.ranges[std::clamp(beam, 0L, 360L)] = points.col(k).norm();
    }
    steps.push_back({scan, planar(reference.poses.at(i)), planar(wheels.poses[0].inverse() * wheels.poses.at(i)), {}});
  }
  return steps;
}

void print_logs(const std::filesystem::path& data) {
  const auto real = [](const char* name, const Steps& steps) {
    return Course{name, [steps](std::uint64_t /*seed*/) { return steps; }, true};
  };
  print_errors("Real runs",
               {real("Intel Research Lab", intel_lab(data / "laser2d")),
                real("MIT CSAIL", laser_run(data / "sequences/csail-2d")),
                real("Killian Court", laser_run(data / "sequences/killian-2d"))},
               main_methods());
  std::printf(
      "\nThe paper's Table IV, on its own four courses: GMapping 0.89, 0.93, 2.08, 5.94; anti-degeneracy 0.23, 0.55, "
      "0.47, 0.82.\n");
}

void print_own_filter(const char* name, MakePlan make, double noise) {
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

void print_own_filter() {
  std::printf(
      "\n| plan | noise assumed | `--level none` | default | `--no-hold` | `--no-hold --level model` "
      "|\n|---|---|---|---|---|---|\n");
  for (const double noise : {0.03, 0.1}) {
    print_own_filter("dogleg", floor_plans::dogleg, noise);
    print_own_filter("warehouse", floor_plans::warehouse, noise);
    print_own_filter("facade", floor_plans::facade, noise);
  }
}

}  // namespace particles

int main(int argc, char** argv) try {
  const std::set<std::string> tables{"detectors", "paper", "ablation", "held-out", "logs", "strategy"};
  std::set<std::string> chosen;
  std::filesystem::path data;
  for (int i = 1; i < argc; ++i) {
    if (argv[i] == std::string("--seeds") && i + 1 < argc) {
      particles::seeds = std::max(std::stoi(argv[++i]), 1);
    } else if (tables.count(argv[i]) > 0) {
      chosen.insert(argv[i]);
    } else if (data = argv[i]; !std::filesystem::is_directory(data)) {
      throw std::invalid_argument(data.string() + " is neither a folder nor a table's name");
    }
  }
  if (chosen.count("logs") > 0 && data.empty()) throw std::invalid_argument("the logs table needs the data folder");
  if (chosen.empty()) chosen = tables;
  if (chosen.count("paper") > 0) particles::print_paper();
  if (chosen.count("ablation") > 0) particles::print_ablation();
  if (chosen.count("held-out") > 0) particles::print_held_out();
  if (chosen.count("logs") > 0 && !data.empty()) particles::print_logs(data);
  if (chosen.count("detectors") > 0) {
    std::printf(
        "\n| filter | detector | accuracy | precision | recall | F1 | ms | the paper's Table III "
        "|\n|---|---|---|---|---|---|---|---|\n");
    for (const bool mapping : {true, false}) particles::print_detectors(mapping);
  }
  if (chosen.count("strategy") > 0) particles::print_own_filter();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
