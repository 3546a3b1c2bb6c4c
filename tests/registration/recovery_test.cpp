#include "support/hedges.hpp"
#include "testbed/courses.hpp"

namespace testing {

/// Metres by which the odometry ends off, along poses that start at the identity.
inline double end_error(const sim::Scene& scene, const sim::Sensor& sensor, const std::vector<Isometry3d>& poses) {
  degen::Odometry odometry;
  for (std::size_t i = 0; i < poses.size(); ++i) {
    CHECK(odometry.update(sim::simulate(scene, sensor, poses[i], i).points).status == Status::ok);
  }
  return degen::detail::distance_between(odometry.pose(), poses.back());
}

TEST_CASE("the odometry starts at 30 m/s, and follows a turn that stops at once", "[registration]") {
  CHECK(end_error(courses::yards({0, 20}), sim::spinning16(),
                  {pose_at(0, 0), pose_at(3, 0), pose_at(6, 0), pose_at(9, 0)}) < 0.05);
  std::vector<Isometry3d> turn;
  for (const double heading : {0.0, 0.2, 0.65, 1.35, 1.35, 1.35}) turn.push_back(pose_at(0, 0, heading));
  CHECK(end_error(courses::yards({0}), sim::spinning16(), turn) < 0.05);
}

TEST_CASE("the odometry starts at speed on skewed sweeps, with nothing but poles to go by", "[registration]") {
  const sim::Path path = [](double t) { return pose_at(18 * t, 0); };
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    CAPTURE(seed);
    degen::Odometry odometry;
    for (int i = 0; i < 4; ++i) {
      const double time = 0.1 * i;
      const sim::Scan scan =
          sim::simulate_along(sim::poles(30, 0.2, seed), sim::spinning16(), path, time - 0.05, time + 0.05, i);
      CHECK(odometry.update(scan.points, {{}, time, scan.times}).status == Status::ok);
    }
    CHECK(degen::detail::distance_between(odometry.pose(), path(0.3)) < 0.15);
  }
}

TEST_CASE("a start on the move between hedges finds its speed from sparse sweeps", "[registration]") {
  constexpr double step = 0.7;
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    Hedges hedges(seed);
    degen::Odometry odometry;
    double last = 0;
    for (int i = 0; i < 12; ++i) {
      last = odometry.pose()(0, 3);
      odometry.update(hedges.sweep_at(pose_at(step * i, 0), 900));
    }
    CHECK(odometry.pose()(0, 3) - last == Approx(step).margin(0.15));
  }
}

TEST_CASE("the odometry scales to a scene that is 150 m away", "[registration]") {
  sim::Scene scene = sim::Scene().add_plane({150, 0, 0}, {1, 0, 0});
  for (int i = 0; i < 9; ++i) {
    const Vector3d corner(135, 35.0 * (i % 3) - 45, 35.0 * std::floor(i / 3.0) - 45);
    scene.add_box(corner, corner + Vector3d(20, 15, 12), 0.6);
  }
  sim::Sensor sensor = sim::rosette();
  sensor.max_range = 250;
  CHECK(end_error(scene, sensor, {pose_at(0, 0), pose_at(0.2, 0.5), pose_at(0.4, 1)}) < 0.15);
}

TEST_CASE("bushes alone are enough to match on", "[registration]") {
  const Isometry3d truth = pose_at(0.8, 0.2, 0.1);
  const Matrix3Xd source = sim::simulate(sim::bushes(), sim::spinning16(), truth, 1).points;
  const degen::Registration result =
      degen::register_scans(source, sim::simulate(sim::bushes()).points, pose_at(0.5, 0.4));
  CHECK(degen::detail::distance_between(result.pose, truth) < 0.1);
}

TEST_CASE("from a bad guess, a registration is right or says that it is lost", "[registration]") {
  Random random(70);
  const Isometry3d truth = pose_at(0.8, 0.2, 0.1);
  int right = 0;
  int lost = 0;
  for (const sim::Scene& scene : {courses::yards({0}), courses::rooms_and_corridors({10})}) {
    const Matrix3Xd target = sim::simulate(scene).points;
    const Matrix3Xd source = sim::simulate(scene, sim::spinning16(), truth, 1).points;
    for (int trial = 0; trial < 10; ++trial) {
      const Isometry3d guess = pose_at(random.normal(2.5), random.normal(2.5), random.uniform(-1, 1));
      const degen::Registration result = degen::register_scans(source, target, guess);
      CAPTURE(trial, result.overlap);
      if (result.status == Status::ok) {
        ++right;
        CHECK(degen::detail::distance_between(result.pose, truth) < 0.05);
        CHECK(result.overlap > 0.4);
        continue;
      }
      ++lost;
      CHECK(result.status == Status::lost);
      CHECK(result.pose.matrix() == guess.matrix());
      CHECK(result.uncertainty.covariance.diagonal().minCoeff() > 50);
    }
  }
  CHECK(right > 0);
  CHECK(lost > 0);
}

TEST_CASE("a lost sweep stays out of the map, and a new place gets a new map", "[registration]") {
  const Matrix3Xd here = sim::simulate(sim::room()).points;
  const Matrix3Xd elsewhere =
      sim::simulate(courses::yards({0}), sim::spinning16(), degen::se3_exp(0.6 * Vector6d::Unit(0))).points;
  degen::Odometry odometry;
  odometry.update(here);
  const std::size_t size = odometry.map_size();
  CHECK(odometry.update(elsewhere).status == Status::lost);
  CHECK(odometry.map_size() == size);
  CHECK(odometry.update(here).status == Status::ok);
  for (int i = 0; i < 3; ++i) CHECK(odometry.update(elsewhere).status == Status::lost);
  for (int i = 0; i < 2; ++i) CHECK(odometry.update(elsewhere).status == Status::ok);
}

}  // namespace testing
