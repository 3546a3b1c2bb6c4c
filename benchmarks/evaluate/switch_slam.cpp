// Switch-SLAM's own experiments: runs that blind the LiDAR, the camera or both (Table II), with an IMU and no wheels;
// and its detector against a threshold and a ratio (IV-C). Prints tables of docs/results.md.

#include "benchmarks/papers/flag_tally.hpp"
#include "benchmarks/papers/harness.hpp"
#include "testbed/filmed_runs.hpp"

namespace papers::switching {

using degen::Method;

/// The camera's odometry is worked out once, so that all variants get the same. The light is off between two times.
Trial filmed(const std::string& name, const degen::sim::Scene& scene, double seconds, double dark_from,
             double dark_to) {
  Trial trial = simulated(name, Aid::imu, scene, 2.5, seconds);
  trial.record = [=, record = trial.record](int draw) {
    Recording run = record(draw);
    run.seen = filmed_runs::film(run, scene, dark_from, dark_to);
    return run;
  };
  return trial;
}

/// As LVI-SAM does: the camera gives every guess, and nothing is switched.
Poses camera_as_guess(const Recording& run, Aid aid) {
  degen::OdometryOptions options = degen::control_options(Method::switch_slam);
  options.own_fusion = [&run, i = std::size_t{0}](const degen::Prediction& prediction,
                                                  const degen::Matcher& match) mutable {
    return match(prediction.last_pose * run.seen[i++].motion, {});
  };
  return recordings::track(run, aid, options);
}

/// How often the buffer and the checks act, in the first draw.
void print_switches(const Recording& run) {
  int blended = 0;
  int failed = 0;
  degen::SwitchSlamFusion fusion({}, [&run, i = std::size_t{0}]() mutable { return run.seen[i++]; });
  degen::OdometryOptions options = degen::odometry_options(Method::switch_slam);
  options.own_fusion = [&](const degen::Prediction& prediction, const degen::Matcher& match) {
    using Phase = degen::ChiSquaredDetector::Phase;
    degen::Registration result = fusion(prediction, match);
    const Phase phase = fusion.node().phase();
    failed += fusion.node().second_has_failed() ? 1 : 0;
    blended += !fusion.node().second_has_failed() && (phase == Phase::starting || phase == Phase::ending) ? 1 : 0;
    return result;
  };
  recordings::track(run, Aid::imu, options);
  std::printf("Of %zu scans, %d started from a blend, and %d found the camera failed.\n", run.scans.size(), blended,
              failed);
}

Poses camera_alone(const Recording& run, Aid /*aid*/) {
  Poses poses{Eigen::Isometry3d::Identity()};
  for (std::size_t i = 1; i < run.seen.size(); ++i) poses.push_back(poses.back() * run.seen[i].motion);
  return poses;
}

/// On the Hessians of a run's own matches, from the true motion. The thresholds of the two baselines count on LOAM's
/// evenly spaced points, which the neighbour normals stand for.
void print_flags(const Settings& settings, const std::string& name, const degen::sim::Scene& scene, double length) {
  constexpr double nashed_ratio = 10;  // The paper's choice for that baseline.
  const char* const names[] = {"chi-squared", "chi-squared, neighbour normals", "Zhang's, 100", "ratio, 10"};
  const auto draws = for_each_draw(settings, [&](int draw) {
    std::array<FlagTally, 4> tallies;
    degen::Odometry odometry(degen::odometry_options(Method::switch_slam));
    std::size_t count = 0;
    for (const Eigen::Isometry3d& pose : courses::walk(length, 3 * tracking::voxel_factor(draw))) {
      const degen::sim::Scan scan = degen::sim::simulate(scene, sparse_rings(), pose, 1000UL * draw + count++);
      degen::SweepInfo info;
      info.prior = pose;
      const std::optional<bool> truth = courses::truly_degenerate(scan);
      tallies[0].add(truth, degen::detect_chi_squared(odometry.update(scan.points, info).system.H).degenerate());
      const degen::Matrix6d H = degen::neighbour_correspondences(scan.points).system().H;
      tallies[1].add(truth, degen::detect_chi_squared(H).degenerate());
      tallies[2].add(truth, degen::detect_zhang(H).degenerate());
      tallies[3].add(truth, degen::detect_condition_number(H, {nashed_ratio}).degenerate());
    }
    return tallies;
  });
  for (std::size_t k = 0; k < std::size(names); ++k) {
    FlagTally all;
    for (const auto& tallies : draws) all.add(tallies[k]);
    std::printf("| %s | %s |", name.c_str(), names[k]);
    all.print();
  }
}

void experiments(const Settings& settings) {
  const degen::sim::Scene corridor = filmed_runs::with_posters(courses::rooms_and_corridors({40}), 46, 9);
  const auto variant = [](const char* name, const degen::SwitchingOptions& options) {
    return Variant(name,
                   [options](const Recording& run, Aid aid) { return filmed_runs::switch_slam(run, aid, options); });
  };
  degen::SwitchingOptions no_buffer;
  no_buffer.detector.buffer_size = 1;
  degen::SwitchingOptions no_checks;
  no_checks.min_features = 0;
  const Trial dark = filmed("corridor, dark for 3 s", corridor, 19, 8, 11);
  print_errors(settings, {dark, filmed("plane", filmed_runs::painted_ground(35), 10, 0, 0)},
               {variant("Switch-SLAM", {}),
                variant("without its buffer", no_buffer),
                variant("without its failure checks", no_checks),
                {"camera as the guess", camera_as_guess},
                {"control", degen::control_options(Method::switch_slam)},
                {"camera alone", camera_alone}});
  if (is_chosen(settings, dark)) print_switches(dark.record(0));
  std::printf("The paper: 2.42 m in a corridor (LVI-SAM 4.37, LIO-SAM 7.64); 0.35 on a plane (0.69, and lost).\n\n");
  if (!std::regex_search("detectors", settings.only)) return;
  print_head({"run", "detector", "accuracy", "recall", "false alarms"});
  print_flags(settings, "corridor", courses::corridor().scene, 82);
  print_flags(settings, "field", courses::field().scene, 90);
  std::printf("\nThe paper: accuracy 0.96 and recall 0.99; Zhang's 0.91 in both, and the ratio 0.96.\n");
}

}  // namespace papers::switching

int main(int argc, char** argv) { return papers::run(argc, argv, papers::switching::experiments); }
