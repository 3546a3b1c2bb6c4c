// Every detector on simulated runs that pass in and out of degeneracy. Prints the table of docs/results.md.

#include <chrono>
#include <cstdio>
#include <map>
#include <optional>

#include "testbed/courses.hpp"
#include "testbed/true_verdict.hpp"

namespace {

constexpr int warm_up_frames = 400;

struct Tally {
  double counts[2][2] = {};  ///< By truth, then by verdict.
  double seconds = 0;
  double calls = 0;

  [[nodiscard]] double right() const { return counts[0][0] + counts[1][1]; }
  [[nodiscard]] double wrong() const { return counts[0][1] + counts[1][0]; }

  void add(std::optional<bool> truth, const degen::Detection& detection) {
    if (truth) ++counts[*truth ? 1 : 0][detection.degenerate() ? 1 : 0];
  }

  template <class Work>
  auto timed(const Work& work) {
    const auto start = std::chrono::steady_clock::now();
    auto result = work();
    seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    ++calls;
    return result;
  }
};

using Tallies = std::map<std::pair<std::string, std::string>, Tally>;

/// P2d holds each scan against the one before, at their true relative pose.
class P2dRun {
 public:
  explicit P2dRun(bool adaptive) : input_(adaptive ? "AVS" : "uniform voxels"), frames_({}, voxel_options(adaptive)) {}

  void add(const Eigen::Matrix3Xd& scan, const Eigen::Isometry3d& motion, std::optional<bool> truth, Tallies& tallies) {
    Tally& causal = tallies[{"p2d, causal", input_}];
    causal.add(truth, causal.timed([&] {
      return detector_.update(run_.emplace_back(frames_.add(scan, motion).value_or(degen::P2dFactors())));
    }));
    truths_.push_back(truth);
  }

  void finish(Tallies& tallies) const {
    for (const degen::P2dScore score : {degen::P2dScore::least_eigenvalue, degen::P2dScore::factor_sum}) {
      degen::P2dOptions options;
      options.score = score;
      const std::vector<degen::Detection> detections = degen::detect_p2d(run_, options);
      Tally& tally = tallies[{score == degen::P2dScore::factor_sum ? "p2d, printed sum" : "p2d, whole run", input_}];
      for (std::size_t i = 0; i < detections.size(); ++i) tally.add(truths_[i], detections[i]);
    }
  }

 private:
  static degen::AdaptiveVoxelOptions voxel_options(bool adaptive) {
    degen::AdaptiveVoxelOptions options;
    options.adaptive = adaptive;
    return options;
  }

  std::string input_;
  degen::P2dSequence frames_;
  degen::P2dDetector detector_;
  std::vector<degen::P2dFactors> run_;
  std::vector<std::optional<bool>> truths_;
};

/// Returns how many scans after the warm-up were not scored.
int evaluate(const courses::Course& course, const degen::sim::Sensor& sensor, Tallies& tallies) {
  degen::Analyzer analyzer;
  std::map<std::string, std::vector<degen::NamedDetector>> published{{"neighbours", degen::published_detectors()},
                                                                     {"our patches", degen::published_detectors()}};
  P2dRun p2d[] = {P2dRun(true), P2dRun(false)};
  int unscored = 0;
  for (std::size_t i = 1; i < course.poses.size(); ++i) {
    const degen::sim::Scan scan = degen::sim::simulate(course.scene, sensor, course.poses[i], i);
    const std::optional<bool> truth = i > warm_up_frames ? courses::truly_degenerate(scan) : std::nullopt;
    unscored += i > warm_up_frames && !truth ? 1 : 0;
    Tally& ours = tallies[{"default", "the scan"}];
    ours.add(truth, ours.timed([&] { return analyzer.analyze(scan.points); }));
    const degen::Surfaces surfaces = analyzer.surfaces();
    Tally& normals = tallies[{"(voxels and neighbour normals)", "the scan"}];
    const std::map<std::string, degen::Correspondences> inputs{
        {"neighbours", normals.timed([&] { return degen::neighbour_correspondences(scan.points); })},
        {"our patches", {surfaces.points, surfaces.normals}}};
    for (const auto& input : inputs) {
      for (degen::NamedDetector& detector : published[input.first]) {
        Tally& tally = tallies[{detector.name, input.first}];
        tally.add(truth, tally.timed([&] { return detector.detect(input.second); }));
      }
    }
    for (P2dRun& run : p2d) run.add(scan.points, course.poses[i - 1].inverse() * course.poses[i], truth, tallies);
  }
  for (const P2dRun& run : p2d) run.finish(tallies);
  return unscored;
}

void print_share(double part, double rest) {
  part + rest > 0 ? std::printf(" %.1f %% |", 100 * part / (part + rest)) : std::printf(" |");
}

}  // namespace

int main() try {
  namespace sim = degen::sim;
  const double degree = degen::detail::degree;
  const std::vector<courses::Course> runs = {
      {"indoors", courses::rooms_and_corridors({14, 55, 14, 70}), courses::walk(200, 2.5, warm_up_frames)},
      {"outdoors", courses::yards({0, 25, 100, 125, 200}).add_cylinder({135, 0, -0.5}, {190, 0, -0.5}, 3),
       courses::walk(195, 2.5, warm_up_frames)}};
  Tallies tallies;
  Tallies indoors;
  int unscored = 0;
  for (const courses::Course& course : runs) {
    indoors = tallies;
    for (const sim::Sensor& sensor :
         {sim::spinning16(), sim::spinning(64, 512, -22.5 * degree, 22.5 * degree), sim::rosette()}) {
      unscored += evaluate(course, courses::with_short_reach(sensor), tallies);
    }
  }
  const auto& all = tallies[{"default", "the scan"}].counts;
  std::printf("%.0f degenerate scans, %.0f held, %d between and not scored\n\n", all[1][0] + all[1][1],
              all[0][0] + all[0][1], unscored);
  std::printf(
      "| detector | input | precision | recall | false alarms | accuracy indoors | outdoors | ms a scan "
      "|\n|---|---|---|---|---|---|---|---|\n");
  for (const auto& [key, tally] : tallies) {
    std::printf("| %s | %s |", key.first.c_str(), key.second.c_str());
    print_share(tally.counts[1][1], tally.counts[0][1]);
    print_share(tally.counts[1][1], tally.counts[1][0]);
    print_share(tally.counts[0][1], tally.counts[0][0]);
    print_share(indoors[key].right(), indoors[key].wrong());
    print_share(tally.right() - indoors[key].right(), tally.wrong() - indoors[key].wrong());
    tally.calls > 0 ? std::printf(" %.3f |\n", 1e3 * tally.seconds / tally.calls) : std::printf(" |\n");
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
