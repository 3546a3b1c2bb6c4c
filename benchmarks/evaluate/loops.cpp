// Loops, GNSS and the Scan Context index; the campus too when the data's folder is given. Prints the tables of
// docs/results.md.

#include <chrono>
#include <cstdio>
#include <degen/geometry/detail/kd_tree.hpp>

#include "benchmarks/real_runs.hpp"
#include "testbed/mapped_runs.hpp"

namespace loops {

namespace sim = degen::sim;
using mapped_runs::Aid;
using mapped_runs::Poses;
using mapped_runs::Recording;

/// Metres: the median distance from a later sweep's points to the nearest of the sweeps about an earlier one. It needs
/// no reference.
double gap_between_passes(const Recording& run, const Poses& poses, const degen::PoseEdge& loop) {
  std::vector<Eigen::Vector3d> earlier;
  for (std::size_t i = loop.from - std::min<std::size_t>(loop.from, 15); i < loop.from + 15; ++i) {
    for (Eigen::Index k = 0; k < run.scans[i].points.cols(); ++k)
      earlier.push_back(poses[i] * Eigen::Vector3d(run.scans[i].points.col(k)));
  }
  const degen::detail::KdTree<> tree(earlier);
  const Eigen::Matrix3Xd& later = run.scans[loop.to].points;
  std::vector<double> distances2(later.cols());
  std::uint32_t index = 0;
  for (Eigen::Index k = 0; k < later.cols(); ++k)
    tree.nearest(poses[loop.to] * Eigen::Vector3d(later.col(k)), 1, &index, &distances2[k]);
  return std::sqrt(degen::detail::quantile(distances2, 0.5));
}

void print_campus(const std::filesystem::path& folder) {
  const Recording run = real_runs::read(folder);
  const real_runs::Error error = real_runs::error_against(run.truth);
  std::printf(
      "| campus | loops | odometry | optimised | worst loop, against the reference | widest gap between passes: ours | "
      "the reference's |\n|---|---|---|---|---|---|---|\n");
  for (const Aid aid : {Aid::none, Aid::prior}) {
    const degen::PoseGraph graph = mapped_runs::graph_of(run, aid);
    const Poses poses = degen::optimize(graph);
    double ours = 0;
    double theirs = 0;
    for (const degen::PoseEdge& loop : graph.loops) {
      ours = std::max(ours, gap_between_passes(run, poses, loop));
      theirs = std::max(theirs, gap_between_passes(run, run.truth, loop));
    }
    std::printf("| %s | %zu | %.2f | %.2f | %.2f | %.2f | %.2f |\n", aid == Aid::none ? "alone" : "with its prior",
                graph.loops.size(), error(graph.poses), error(poses), mapped_runs::worst_loop(graph, run.truth), ours,
                theirs);
  }
}

void print_rings(bool with_lockers) {
  std::printf(
      "\n| %s bare corridors | loops | worst loop | odometry | equal covariances | ours |\n|---|---|---|---|---|---|\n",
      with_lockers ? "two" : "four");
  for (int seed = 11; seed <= 15; ++seed) {
    const Recording run = mapped_runs::round_the_ring(seed, with_lockers);
    const real_runs::Error error = real_runs::error_against(run.truth);
    const degen::PoseGraph graph = mapped_runs::graph_of(run, Aid::prior);
    std::printf("| seed %d | %zu | %.2f | %.2f | %.2f | %.2f |\n", seed, graph.loops.size(),
                mapped_runs::worst_loop(graph, run.truth), error(graph.poses),
                error(degen::optimize(mapped_runs::with_equal_steps(graph))), error(degen::optimize(graph)));
  }
}

void print_tunnel() {
  constexpr double entry = 10;
  constexpr double exit = 80;
  Recording run =
      recordings::record(courses::tunnel().scene, courses::with_short_reach(sim::spinning(16, 900, -0.26, 0.26)),
                         recordings::stroll(2.5), 38);
  run.prior = sim::simulate_wheels(run.truth);
  const auto inside = [&](const Poses& poses, const Eigen::Isometry3d& frame) {
    double sum = 0;
    double count = 0;
    for (std::size_t i = 0; i < poses.size(); ++i) {
      if (run.truth[i](0, 3) < entry || run.truth[i](0, 3) > exit) continue;
      sum += ((frame * poses[i]).translation() - run.truth[i].translation()).squaredNorm();
      ++count;
    }
    return std::sqrt(sum / count);
  };
  std::printf("\n| tunnel | odometry | with GNSS | and a fix 500 m off inside |\n|---|---|---|---|\n");
  for (const Aid aid : {Aid::prior, Aid::none}) {
    degen::PoseGraph graph = mapped_runs::graph_of(run, aid);
    graph.fixes = mapped_runs::fixes_outside(entry, exit, run.truth);
    const double fixed = inside(degen::optimize(graph), Eigen::Isometry3d::Identity());
    graph.fixes.push_back({150, {540, 0, 0}, 0.25 * Eigen::Matrix3d::Identity()});
    std::printf("| %s | %.2f | %.2f | %.2f |\n", aid == Aid::none ? "no aid" : "wheels",
                inside(graph.poses, run.truth[0]), fixed,
                inside(degen::optimize(graph), Eigen::Isometry3d::Identity()));
  }
}

/// A town without end, with a house in each square of 20 m and streets between them.
degen::ScanContext place_in_town(double x, double y, double heading) {
  static const sim::Sensor sensor = sim::spinning(16, 180, -0.2, 0.3);
  sim::Scene scene = sim::field();
  for (int k = 0; k < 49; ++k) {
    const int row = k / 7;
    const Eigen::Vector3d middle(20 * (std::floor(x / 20) + k % 7 - 2.5), 20 * (std::floor(y / 20) + row - 2.5), 0);
    sim::Random random(std::llround(1e5 * middle.x() + middle.y()));
    const Eigen::Vector3d half{random.uniform(1, 5), random.uniform(1, 5), random.uniform(0.5, 12)};
    scene.add_box(middle - half, middle + half, random.uniform(0, 1.5));
  }
  return degen::ScanContext(
      sim::simulate(scene, sensor, degen::detail::make_pose(degen::detail::so3_exp({0, 0, heading}), {x, y, 0}))
          .points);
}

void print_index() {
  using Clock = std::chrono::steady_clock;
  constexpr int revisits = 200;
  degen::ScanContextIndex index;
  for (int street = 0; street < 20; ++street) {
    for (int metre = 0; metre < 500; ++metre) index.add(place_in_town(metre, 20 * street, 0));
  }
  sim::Random random(1);
  std::chrono::duration<double, std::milli> by_keys{0};
  std::chrono::duration<double, std::milli> by_all{0};
  int same = 0;
  for (int i = 0; i < revisits; ++i) {
    const Eigen::Vector3d draw{random.uniform(0, 499), random.uniform(-0.5, 0.5), random.uniform(0, 6.28)};
    const degen::ScanContext query = place_in_town(draw[0], 20 * (i % 20) + draw[1], draw[2]);
    const auto start = Clock::now();
    const std::size_t found = index.find(query)[0].index;
    const auto middle = Clock::now();
    std::pair<double, std::size_t> best{2, 0};
    for (std::size_t k = 0; k < index.size(); ++k) best = std::min(best, {query.compare(index[k]).distance, k});
    by_all += Clock::now() - middle;
    by_keys += middle - start;
    same += found == best.second ? 1 : 0;
  }
  std::printf(
      "\nOne of %zu places is found in %.2f ms, against %.0f ms for comparing with all; the same one in %d of %d "
      "revisits.\n",
      index.size(), by_keys.count() / revisits, by_all.count() / revisits, same, revisits);
}

}  // namespace loops

int main(int argc, char** argv) try {
  if (argc > 1) loops::print_campus(std::filesystem::path(argv[1]) / "sequences/campus-livox");
  loops::print_rings(false);
  loops::print_rings(true);
  loops::print_tunnel();
  loops::print_index();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
