#include "support/guarded_walk.hpp"
#include "testbed/recordings.hpp"

namespace testing {
namespace {

sim::Scene with_posters(sim::Scene scene) {
  Random random(8);
  double x = -10;
  while (x < 30) {
    const double length = random.uniform(0.5, 1.5);
    scene.add_paint({x, random.uniform() < 0.5 ? -3.0 : 3.0, -0.5}, {x + length, 0, 0.5},
                    random.uniform() < 0.5 ? 0.15 : 0.9);
    x += length + random.uniform(0.3, 1);
  }
  return scene;
}

/// A host that never moves of its own accord, under a Guard without a prior.
struct Painted {
  degen::Guard guard;
  degen::Correction last;
  int held = 0;

  Painted(const sim::Scene& scene, const sim::Sensor& sensor, const sim::Path& path, double scale = 1,
          double offset = 0) {
    guard.relocate(path(0));
    for (int i = 0; i <= 30; ++i) {
      const sim::Scan scan = sim::simulate(scene, sensor, path(0.1 * i), i);
      degen::SweepInfo info;
      const Eigen::VectorXd intensities = scale * scan.intensities.array() + offset;
      info.intensities = intensities;
      const Isometry3d guess = guard.predict(info);
      last = guard.correct(scan.points, guess, guess);
      held += last.held_by_intensity;
    }
  }
};

sim::Sensor with_intensity(sim::Sensor sensor = short_sighted()) {
  sensor.intensity.emplace();
  return sensor;
}

Isometry3d speeding_up(double t) { return pose_at(0.5 * t * t, 0); }

}  // namespace

TEST_CASE("simulated intensity follows its model", "[sim]") {
  sim::Sensor sensor;
  sensor.rays = (Matrix3Xd(3, 2) << 1, 0.6, 0, 0.8, 0, 0).finished();
  sensor.intensity = {Eigen::Vector2d(100, 50), 2, 1, 0};
  const sim::Scene wall = sim::Scene().add_plane({3, 0, 0}, {1, 0, 0}).add_paint({2, 3, -1}, {4, 5, 1}, 0.8);
  CHECK(gap(sim::simulate(wall, sensor).intensities, Eigen::Vector2d(100 * 0.5 / 3, 50 * 0.8 * 0.36 / 5)) < 1e-9);
  CHECK(sim::simulate(wall).intensities.size() == 0);
}

TEST_CASE("posters hold a bare corridor from its start, in any scale", "[mitigate]") {
  for (const auto& [scale, offset] : {std::pair(1.0, 0.0), {1e-3, -20}}) {
    const Painted walk(with_posters(sim::corridor()), with_intensity(), speeding_up, scale, offset);
    CHECK(gap(walk.last.pose(0, 3), 4.5) < 0.05);
    CHECK(walk.last.held_by_intensity == 1);
    CHECK_FALSE(walk.last.report.degenerate());
    CHECK(walk.last.uncertainty.covariance(3, 3) < 1e-3);
  }
}

TEST_CASE("posters that repeat are not taken for their neighbours", "[mitigate]") {
  sim::Scene scene = sim::corridor();
  for (int x = -12; x < 25; ++x) scene.add_paint({1.0 * x, -3, -0.5}, {x + 0.4, 3, 0.5}, 0.9);
  const Painted walk(scene, with_intensity(), [](double t) { return pose_at(3 * t, 0); });
  CHECK(gap(walk.last.pose(0, 3), 9) < 0.4);
}

TEST_CASE("shading that moves with the sensor holds nothing", "[mitigate]") {
  Random random(9);
  for (const double noise : {0.0, 3.0}) {
    sim::Sensor sensor = with_intensity();
    Eigen::VectorXd gains(sensor.rays.cols());
    const Eigen::VectorXd beams = random.normals<16>(20).array() + 100;
    for (Eigen::Index i = 0; i < gains.size(); ++i)
      gains[i] = beams[i % 16] * (i / 700 % 2 == 0 ? 1 : 0.5);  // A dirty window.
    sensor.intensity = {gains, 1, noise == 0 ? 2.0 : 0.0, noise};
    const Painted walk(sim::corridor(), sensor, speeding_up);
    CHECK(walk.held == 0);
    CHECK(walk.last.report.count(State::free) == 1);
  }
}

TEST_CASE("paint holds the turn in a tank", "[mitigate]") {
  sim::Scene tank = sim::field().add_cylinder({0, 0, -3}, {0, 0, 3}, 3);
  tank.add_paint({0.5, 0, -1}, {1.5, 4, 1}, 0.9)
      .add_paint({-4, -1, -1}, {0, 0.7, 1}, 0.1)
      .add_paint({-0.5, 0, -1}, {2, -4, 1}, 0.9);
  const sim::Path turning = [](double t) { return pose_at(0, 0, 0.1 * t * t) * pose_at(0.5, 0); };
  const Painted walk(tank, with_intensity(sim::spinning(16, 900, -0.6, 0.26)), turning);
  CHECK(gap(walk.last.pose.matrix(), turning(3).matrix()) < 0.03);
}

TEST_CASE("a solid line on the road holds the way across it, and not along it", "[mitigate]") {
  const sim::Scene road =
      sim::field().add_paint({-99, 1.5, -3}, {99, 2, 0}, 1).add_paint({-99, -2.5, -3}, {99, -2, 0}, 1);
  const sim::Path drifting = [](double t) { return pose_at(0, 0.08 * t * t, 0.5); };
  const Painted walk(road, with_intensity(courses::with_short_reach(sim::spinning(32, 900, -0.6, -0.1))), drifting);
  CHECK(gap(walk.last.pose(1, 3), 0.72) < 0.05);
  REQUIRE(walk.last.report.count(State::free) == 1);
  CHECK(std::abs(walk.last.report.directions[0].twist.tail<3>().dot(drifting(0).linear().row(0))) > 0.98);
}

TEST_CASE("the odometry follows posters, and rejects intensities of another length", "[registration]") {
  const recordings::Recording run =
      recordings::record(with_posters(dead_end()), with_intensity(), recordings::stroll(2.5), 7);
  CHECK(recordings::worst_error(recordings::track(run, recordings::Aid::none), run.truth) < 0.1);
  degen::SweepInfo info;
  info.intensities = run.times;
  CHECK_THROWS_AS(degen::Odometry().update(run.scans[0].points, info), std::invalid_argument);
}

}  // namespace testing
