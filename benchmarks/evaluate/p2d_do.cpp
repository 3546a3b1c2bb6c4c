// P2d-DO's own experiments: its detector with and without AVS and against Zhang's factor (Tables I to IV), and
// its host with and without it (V and VI). Prints tables of docs/results.md.

#include "benchmarks/papers/flag_tally.hpp"
#include "benchmarks/papers/harness.hpp"

namespace papers::p2d {

using Flags = std::vector<bool>;

/// Each scan against the one before, at their true relative pose.
std::vector<degen::P2dFactors> factors_of(const Recording& run, bool adaptive,
                                          double voxel_size = degen::AdaptiveVoxelOptions().voxel_size) {
  degen::AdaptiveVoxelOptions voxels;
  voxels.adaptive = adaptive;
  voxels.voxel_size = voxel_size;
  degen::P2dSequence sequence({}, voxels);
  std::vector<degen::P2dFactors> factors;
  for (std::size_t i = 0; i < run.scans.size(); ++i) {
    const Eigen::Isometry3d motion = run.truth[i > 0 ? i - 1 : 0].inverse() * run.truth[i];
    factors.push_back(sequence.add(run.scans[i].points, motion).value_or(degen::P2dFactors()));
  }
  return factors;
}

Flags over_whole_run(const std::vector<degen::P2dFactors>& factors) {
  Flags flags;
  for (const degen::Detection& verdict : degen::detect_p2d(factors)) flags.push_back(verdict.degenerate());
  return flags;
}

Flags over_scans_so_far(const std::vector<degen::P2dFactors>& factors) {
  degen::P2dDetector detector;
  Flags flags;
  for (const degen::P2dFactors& scan : factors) flags.push_back(detector.update(scan).degenerate());
  return flags;
}

/// The paper's baseline: the least eigenvalue of the point-to-plane Hessian, scaled in the same way.
Flags by_zhang(const Recording& run) {
  std::vector<degen::P2dFactors> factors;
  for (const degen::sim::Scan& scan : run.scans)
    factors.push_back({{}, 0, degen::neighbour_correspondences(scan.points).system().H});
  return over_whole_run(factors);
}

/// A scan without exact normals is from a real street, where none is degenerate.
void print_flags(const Settings& settings, const Trial& trial) {
  if (!is_chosen(settings, trial)) return;
  static constexpr const char* names[] = {"P2d", "without AVS", "1 m voxels", "scaled over the scans so far",
                                          "Zhang's factor"};
  const auto draws = for_each_draw(settings, [&](int draw) {
    const Recording run = trial.record(draw);
    const std::vector<degen::P2dFactors> factors = factors_of(run, true);
    const Flags flags[] = {over_whole_run(factors), over_whole_run(factors_of(run, false)),
                           over_whole_run(factors_of(run, true, 1)), over_scans_so_far(factors), by_zhang(run)};
    std::array<FlagTally, std::size(names)> tallies;
    for (std::size_t i = 1; i < run.scans.size(); ++i) {
      const std::optional<bool> truth =
          run.scans[i].normals.cols() > 0 ? courses::truly_degenerate(run.scans[i]) : false;
      for (std::size_t k = 0; k < tallies.size(); ++k) tallies[k].add(truth, flags[k][i]);
    }
    return tallies;
  });
  for (std::size_t k = 0; k < std::size(names); ++k) {
    FlagTally all;
    for (const auto& tallies : draws) all.add(tallies[k]);
    std::printf("| %s | %s |", trial.name.c_str(), names[k]);
    all.print();
  }
}

Trial walk(const std::string& name, const degen::sim::Scene& scene, double length) {
  return {name, Aid::none, [=](int draw) {
            Recording run;
            run.truth = courses::walk(length, 3 * tracking::voxel_factor(draw));
            for (const Eigen::Isometry3d& pose : run.truth)
              run.scans.push_back(degen::sim::simulate(scene, sparse_rings(), pose, 1000UL * draw + run.scans.size()));
            return run;
          }};
}

/// Weights that are nearly all 1 can change little.
void print_full_weights(const Settings& settings, const Trial& trial) {
  if (!is_chosen(settings, trial)) return;
  double sum = 0;
  double count = 0;
  degen::OdometryOptions options = degen::odometry_options(degen::Method::p2d_do);
  options.registration.parts.weights = [&, weigh = degen::P2dDoWeighting()](const degen::Iteration& now) mutable {
    Eigen::VectorXd weights = weigh(now);
    sum += static_cast<double>((weights.array() > 0.9).count());
    count += static_cast<double>(weights.size());
    return weights;
  };
  recordings::track(trial.record(0), trial.aid, options);
  std::printf("%s: %.0f %% of the pairs weigh over 0.9\n", trial.name.c_str(), 100 * sum / count);
}

void experiments(const Settings& settings) {
  print_head({"run", "detector", "accuracy", "recall", "false alarms"});
  print_flags(settings, walk("corridor walk", courses::corridor().scene, 82));
  print_flags(settings, walk("field walk", courses::field().scene, 90));
  print_flags(settings, real(settings, "KITTI drive", "street-imu-hdl64"));
  std::printf(
      "\nThe paper: precision 0.92 and recall 0.98 of the held scans; false alarms 0.02, and 0.09 without AVS.\n\n");

  const degen::OdometryOptions whole = degen::odometry_options(degen::Method::p2d_do);
  const auto unweighted = [](degen::OdometryOptions options) {
    options.registration.weights = degen::WeightKind::none;
    return options;
  };
  degen::OdometryOptions wide = whole;
  wide.registration.kernel_scale = 1;  // Metres: about as far as LOAM accepts a pair.
  const Trial street = real(settings, "KITTI street", "street-hdl64");
  const Trial corridor = simulated("corridor, wheels", Aid::prior, degen::sim::corridor(), 2.5, 6);
  print_errors(settings, {street, corridor, simulated("field, wheels", Aid::prior, degen::sim::field(), 2.5, 6)},
               {{"P2d-DO", whole},
                {"without its weights", unweighted(whole)},
                {"its host", degen::control_options(degen::Method::p2d_do)},
                as_base({"a kernel of 1 m", wide}),
                {"that, without its weights", unweighted(wide)}});
  std::printf("The paper: 3.9 %% less error than its host with LiDAR alone, and 5.4 %% less over all hosts.\n");
  print_full_weights(settings, street);
  print_full_weights(settings, corridor);
}

}  // namespace papers::p2d

int main(int argc, char** argv) { return papers::run(argc, argv, papers::p2d::experiments); }
