#include "support/testing.hpp"

namespace testing {

TEST_CASE("rays meet each shape at its closed-form range", "[sim]") {
  const Vector3d x = Vector3d::UnitX();
  const auto range = [&](const sim::Scene& scene) {
    return scene.cast(Vector3d::Zero(), x, 100).value_or(sim::Hit{-1}).range;
  };
  CHECK(gap(range(sim::Scene().add_plane({0, 4, 0}, {1, 1, 0})), 4) < 1e-12);
  CHECK(gap(range(sim::Scene().add_box({4, -1, -1}, {6, 1, 1}, 45 * degree)), 5 - std::sqrt(2)) < 1e-12);
  CHECK(gap(range(sim::Scene().add_box({-4, -1, -1}, {6, 1, 1})), 6) < 1e-12);
  CHECK(gap(range(sim::Scene().add_cylinder({9, 3, -1}, {9, 3, 1}, 5)), 5) < 1e-12);
  CHECK(gap(range(sim::Scene().add_sphere({0, 0, 3}, 5)), 4) < 1e-12);
  CHECK(range(sim::Scene().add_cylinder({9, 0, 1}, {9, 0, 2}, 1)) == -1);
}

TEST_CASE("a scene's free motions run into none of its surfaces", "[sim]") {
  Random random(12);
  sim::Sensor sensor = sim::spinning(16, 200, -0.6, 0.6);
  sensor.noise = 0;
  for (const sim::Scene& scene :
       {sim::corridor(), sim::tunnel(), sim::pipe(), sim::field(), sim::tank(), sim::poles(1)}) {
    const sim::Scan scan = sim::simulate(scene, sensor, random_pose(random, 1, 0.2));
    const Matrix6d hessian = degen::point_to_plane(scan.points, scan.normals, scan.times).H;
    REQUIRE_FALSE(scan.free_motions.empty());
    for (const Vector6d& twist : scan.free_motions) CHECK(twist.dot(hessian * twist) < 1e-6);
  }
  CHECK(sim::corridor().add_sphere({5, 0, 0}, 1).free_motions.empty());
}

TEST_CASE("a seed fixes the noise, which has the size asked for", "[sim]") {
  const auto scan = [](std::uint64_t seed) {
    return sim::simulate(sim::Scene().add_sphere({0, 0, 0}, 5), sim::rosette(), Isometry3d::Identity(), seed).points;
  };
  CHECK(scan(1) == scan(1));
  CHECK(scan(1) != scan(2));
  CHECK(gap(std::sqrt((scan(3).colwise().norm().array() - 5).square().mean()), 0.02) < 5e-4);
}

TEST_CASE("leaves stay where they are, dust does not, and both stop rays as often as they should", "[sim]") {
  const sim::Scene bush = sim::Scene().add_foliage({10, 0, 0}, 4, 0.35);
  const sim::Scene dust = sim::Scene().add_dust({10, 0, 0}, 4, 0.3);
  Random random(3);
  double depth = 0;
  double stopped = 0;
  double same = 0;
  for (std::uint64_t i = 0; i < 2000; ++i) {
    const Vector3d ray = (Vector3d::UnitX() + random.normals<3>(0.03)).normalized();
    const double to_ball = sim::Scene().add_sphere({10, 0, 0}, 4).cast({0, 0, 0}, ray, 60)->range;
    REQUIRE(bush.cast({0, 0, 0}, ray, 60, i)->range == bush.cast({0, 0, 0}, ray, 60, i + 1)->range);
    depth += (bush.cast({0, 0, 0}, ray, 60)->range - to_ball) / 2000;
    stopped += dust.cast({0, 0, 0}, ray, 60, i) ? 1.0 / 2000 : 0;
    same += dust.cast({0, 0, 0}, ray, 60, i) && dust.cast({0, 0, 0}, ray, 60, i + 5000) ? 1.0 / 2000 : 0;
  }
  CHECK(gap(depth, 0.35) < 0.15);
  CHECK(gap(stopped, 0.3) < 0.03);
  CHECK(gap(same, 0.09) < 0.02);
  CHECK(sim::field().add_dust({2, 0, 0}, 1).free_motions.size() == 3);
  CHECK_THROWS_AS(sim::Scene().add_foliage({0, 0, 0}, -1), std::invalid_argument);
}

}  // namespace testing
