// Scans that seem to hold a free motion, and what tells a weak motion from a constrained one.

#include "support/testing.hpp"

namespace testing {
namespace {

/// Of `draws` sweeps from tilted poses, those whose free motions are miscounted. judge(pose, seed) gives the report.
template <class Judge>
int miscounted(int draws, std::size_t free, const Judge& judge) {
  Random random(27);
  int wrong = 0;
  for (int i = 0; i < draws; ++i) {
    const degen::Report report = judge(random_pose(random, 0.08, 0.1), i);
    wrong += report.status != Status::ok || report.count(State::free) != static_cast<int>(free) ? 1 : 0;
  }
  return wrong;
}

sim::Sensor sparse16() { return sim::spinning(16, 900, -15 * degree, 15 * degree); }

}  // namespace

TEST_CASE("the seam of a sweep in a fast turn holds nothing", "[detect]") {
  sim::Sensor sensor = sim::spinning(16, 900, -20 * degree, 20 * degree);
  sensor.max_range = 15;
  sensor.noise = 0.01;
  CHECK(miscounted(10, 1, [&](const Isometry3d& /*pose*/, int i) {
          const Isometry3d start = pose_at(0, 0, 0.1 * i);
          const Isometry3d end = start * pose_at(0.1, 0, (i % 2 == 0 ? 6.5 : -6.5) * degree);
          return degen::analyze(sim::simulate(sim::corridor(3, 2.6), sensor, start, end, i).points);
        }) == 0);
}

TEST_CASE("rails that few rings cross seldom seem to hold a slide along them", "[detect]") {
  sim::Scene road = sim::field();
  road.add_box({-999, 3.5, -0.75}, {999, 3.58, -0.43}).add_box({-999, -4.58, -0.75}, {999, -4.5, -0.43});
  CHECK(miscounted(12, 1, [&](const Isometry3d& pose, int i) {
          return degen::analyze(sim::simulate(road, sparse16(), pose, i).points);
        }) <= 1);
}

TEST_CASE("a thinned cloud in a base frame on the ground is judged from above it", "[detect]") {
  for (const sim::Scene& scene : {sim::field(), sim::tank()}) {
    CHECK(miscounted(6, scene.free_motions.size(), [&](const Isometry3d& pose, int i) {
            const Matrix3Xd in_world = pose * sim::simulate(scene, sim::avia(), pose, i).points;
            return degen::analyze(in_voxels(in_world.colwise() + Vector3d(0.5, 0, 1.2), 0.1));
          }) == 0);
  }
}

TEST_CASE("rain before a silo's wall holds no turn for a narrow sensor", "[detect]") {
  sim::Sensor narrow = sim::rosette(20000, 38 * degree);
  narrow.noise = 0.03;
  narrow.stray_share = 0.1;
  CHECK(miscounted(8, 1, [&](const Isometry3d& pose, int i) {
          const Isometry3d downward = pose * Eigen::AngleAxisd(0.15, Vector3d::UnitY());
          return degen::analyze(sim::simulate(sim::tank(6), narrow, downward, i).points);
        }) == 0);
}

TEST_CASE("a motion is weak by how little resists it, however much open ground there is", "[detect]") {
  CHECK(degen::analyze(sim::simulate(sim::poles(4, 0.08), sim::spinning64()).points).count(State::constrained) == 6);
  const sim::Scene one_locker = sim::corridor().add_box({4, 0.9, -1.2}, {4.5, 1.2, 0.6});
  CHECK(degen::analyze(sim::simulate(one_locker).points).directions[0].state == State::weak);
}

TEST_CASE("every path gives the same report to the bit", "[detect]") {
  const Matrix3Xd points = in_voxels(sim::simulate(sim::bushes(), sparse16()).points, 0.2);
  degen::AnalyzeOptions options;
  const degen::Detection best = degen::analyze(points, options);
  for (const degen::SimdPath path : supported_paths()) {
    options.simd = path;
    CHECK(degen::Detection(degen::analyze(points, options)).directions == best.directions);
  }
}

}  // namespace testing
