// analyze() on scans as robots really get them.

#include "support/testing.hpp"
#include "testbed/courses.hpp"

namespace testing {
namespace {

Matrix3Xd drawn_from(const Matrix3Xd& points, Eigen::Index count, Random& random) {
  Matrix3Xd drawn(3, count);
  for (auto point : drawn.colwise()) point = points.col(static_cast<Eigen::Index>(random.next() % points.cols()));
  return drawn;
}

void check_held(const Matrix3Xd& points) {
  const degen::Report report = degen::analyze(points);
  CHECK(report.status == Status::ok);
  CHECK(report.count(State::free) == 0);
}

/// The verdict on a scan that was moved by `offset`, back in the sensor's frame.
degen::Report moved_back(degen::Report report, const Vector3d& offset) {
  for (degen::Direction& direction : report.directions)
    direction.twist = degen::detail::twist_about(direction.twist, offset);
  return report;
}

}  // namespace

TEST_CASE("bushes hold a pose, near and far, though they have no plane", "[detect]") {
  sim::Scene hedge = sim::field().add_plane({0, 4, 0}, {0, 1, 0});
  for (int x = -20; x <= 20; x += 4) hedge.add_foliage({x + 0.0, -4.5, -0.6}, 1.3);
  sim::Scene highway = sim::field();
  for (int i = 0; i < 8; ++i) highway.add_foliage({45.0 + 9 * i, i % 2 == 0 ? 20.0 + i : -25.0, 0.5}, 2.5);
  for (const sim::Sensor& sensor : {sim::spinning16(), sim::spinning32()}) {
    check_held(sim::simulate(hedge, sensor).points);
    check_held(sim::simulate(sim::bushes(), sensor).points);
  }
  check_held(sim::simulate(highway, sim::long_range(), Isometry3d(Eigen::Translation3d(0, 0, 1))).points);
}

TEST_CASE("a cloud of dust holds nothing, and hides no bush", "[detect]") {
  for (const sim::Sensor& sensor : {sim::spinning16(), sim::spinning32(), sim::rosette()}) {
    for (sim::Scene scene : {sim::field(), sim::corridor(), sim::tank()}) {
      const sim::Scan scan = sim::simulate(scene.add_dust({2.5, 0.3, 0}, 1.2), sensor);
      CAPTURE(sensor.rays.cols(), scan.free_motions.size());
      CHECK((scan.normals.colwise().squaredNorm().array() == 0).count() > 300);
      check_verdict(degen::analyze(scan.points), scan.free_motions, scan.points);
    }
  }
  check_held(sim::simulate(sim::bushes().add_dust({2.5, 0.3, 0}, 1.2), sim::spinning32()).points);
}

TEST_CASE("ducts and rails that run along a corridor do not hold it, though rings miss them", "[detect]") {
  sim::Scene scene = sim::corridor().add_box({-99, -0.76, -2}, {99, -0.68, -1.03});
  for (const double z : {-0.4, 0.1, 0.6}) scene.add_cylinder({-99, 1.05, z}, {99, 1.05, z}, 0.06);
  scene.free_motions = sim::corridor().free_motions;
  Random random(12);
  for (int trial = 0; trial < 6; ++trial) {
    const sim::Scan scan = sim::simulate(scene, sim::spinning16(), random_pose(random, 0.1, 0.1), trial);
    check_verdict(degen::analyze(scan.points), scan.free_motions, scan.points);
  }
}

TEST_CASE("a wet floor's mirror image holds nothing", "[detect]") {
  Random random(13);
  sim::Scan scan = sim::simulate(sim::tunnel(), sim::spinning32());
  for (Eigen::Index i = 0; i < scan.points.cols(); ++i) {
    if (scan.normals(2, i) < 0.999 || random.uniform() > 0.4) continue;
    const Vector3d ray = scan.points.col(i).normalized();
    const Vector3d floor = ray * -1.199 / ray.z();
    if (const auto hit = sim::tunnel().cast(floor, {ray.x(), ray.y(), -ray.z()}, 60))
      scan.points.col(i) += hit->range * ray;
  }
  check_verdict(degen::analyze(scan.points), scan.free_motions, scan.points);
}

TEST_CASE("noise that neighbours share is no structure", "[detect]") {
  const sim::Scene wall = sim::field();
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const Isometry3d looking_down(Eigen::AngleAxisd(1.2, Vector3d::UnitY()));
    const sim::Scan picture = sim::simulate(wall, sim::depth_camera(240, 180, 0.005, seed), looking_down);
    check_verdict(degen::analyze(picture.points), picture.free_motions, picture.points);

    Random random(seed);
    sim::Sensor uneven = sim::spinning16();
    uneven.range_offsets = random.normals<16>(0.02);
    uneven.noise = 0.005;
    const sim::Scan sweep = sim::simulate(sim::corridor(), uneven, random_pose(random, 0.2, 0.1));
    check_verdict(degen::analyze(sweep.points), sweep.free_motions, sweep.points);
  }
}

TEST_CASE("the view's resolution follows the scan, down to a few degrees", "[detect]") {
  const Isometry3d looking_down(Eigen::Translation3d(0, 0, 40) * Eigen::AngleAxisd(1.2, Vector3d::UnitY()));
  const sim::Sensor narrow = sim::rosette(20'000, 4 * degree);
  const sim::Scan bare = sim::simulate(sim::field(), narrow, looking_down);
  check_verdict(degen::analyze(bare.points), bare.free_motions, bare.points);
  sim::Scene boulders = sim::field();
  for (const double x : {15.2, 16.7}) boulders.add_sphere({x, -0.6, -1.2}, 0.4).add_sphere({x, 0.7, -1.2}, 0.4);
  check_held(sim::simulate(boulders, narrow, looking_down).points);
}

TEST_CASE("voxelised and thinned sweeps keep their verdict", "[detect]") {
  Random random(14);
  for (const sim::Scene& scene : {sim::corridor(), sim::field(), sim::room(), courses::lockers(), sim::bushes()}) {
    const sim::Scan scan = sim::simulate(scene, sim::spinning32(), random_pose(random, 0.1, 0.1));
    for (const Matrix3Xd& points :
         {in_voxels(scan.points, 0.2), in_voxels(scan.points, 0.4), drawn_from(scan.points, 4000, random)}) {
      CAPTURE(scan.points.cols(), points.cols());
      check_verdict(degen::analyze(points), scan.free_motions, scan.points);
    }
  }
}

TEST_CASE("however few the points, a verdict is right or it has a status", "[detect]") {
  Random random(15);
  int judged = 0;
  for (const sim::Scene& scene : {sim::room(), sim::street(), sim::corridor(), sim::field()}) {
    const sim::Scan scan = sim::simulate(scene);
    for (Eigen::Index count = 20; count < 3000; count += count / 3) {
      const degen::Report report = degen::analyze(drawn_from(scan.points, count, random));
      CAPTURE(scan.points.cols(), count);
      if (report.status != Status::ok) continue;
      ++judged;
      CHECK(report.count(State::free) == static_cast<int>(scan.free_motions.size()));
    }
  }
  CHECK(judged >= 16);
}

TEST_CASE("a sweep in the robot's or the map's frame shows where its sensor stood", "[detect]") {
  Random random(16);
  for (const sim::Scene& scene : {sim::tunnel(), sim::field(), sim::room(), sim::bushes()}) {
    const Isometry3d pose = random_pose(random, 0.1, 0);
    const sim::Scan scan = sim::simulate(scene, sim::spinning16(), pose);
    for (const Vector3d& offset :
         {Vector3d(0, 0, 0), Vector3d(pose.inverse() * Vector3d(0.8, 0, 1.2)), Vector3d(5e5, -4e6, 30)}) {
      CAPTURE(scan.points.cols(), offset.x());
      const degen::Report report = degen::analyze(scan.points.colwise() + offset);
      CHECK(report.viewpoint == degen::Viewpoint::single);
      REQUIRE(report.sensor_position);
      CHECK(gap(*report.sensor_position, offset) < 0.05);
      check_verdict(moved_back(report, offset), scan.free_motions, scan.points);
    }
  }
}

TEST_CASE("a shuffled sweep in the map's frame is judged without a sensor", "[detect]") {
  Random random(17);
  const Vector3d offset(200, -150, 3);
  for (const sim::Scene& scene : {sim::tunnel(), sim::field(), sim::room(), sim::bushes()}) {
    const sim::Scan scan = sim::simulate(scene, sim::spinning32());
    const degen::Report report = degen::analyze(drawn_from(scan.points, 20'000, random).colwise() + offset);
    CAPTURE(scan.points.cols());
    CHECK_FALSE(report.sensor_position);
    check_verdict(moved_back(report, offset), scan.free_motions, scan.points);
  }
}

TEST_CASE("a turn about a far axis is told as a slide", "[detect]") {
  const degen::Direction bend{degen::detail::turn({0, 0, 0.05}, {0, 20, 0}), 0, State::free};
  CHECK(degen::describe(bend, Vector3d::Zero()) == "translation along (1.00, 0.00, 0.00)");
  const degen::Direction tank{degen::detail::turn({0, 0, 0.15}, {0, 3, 0}), 0, State::free};
  CHECK(contains(degen::describe(tank, Vector3d::Zero()), "turn about the axis through (0.00, 3.00, 0.00)"));
}

TEST_CASE("the top rings on a far ceiling do not hold a corridor or a pipe", "[detect]") {
  const sim::Scene corridor = sim::Scene().add_box({-1e3, -1.5, -0.7}, {1e3, 1.5, 2.3});
  const sim::Scene pipe = sim::Scene().add_cylinder({-1e3, 0, 0.8}, {1e3, 0, 0.8}, 2.5);
  sim::Sensor sensor = sim::spinning16();
  for (const double reach : {11.0, 12.0, 13.0}) {
    for (const double yaw : {0.0, 10.0, 90.0}) {
      CAPTURE(reach, yaw);
      sensor.max_range = reach;
      CHECK(degen::analyze(sim::simulate(corridor, sensor, pose_at(0, 0, yaw * degree)).points).count(State::free) ==
            1);
      CHECK(degen::analyze(sim::simulate(pipe, sensor, pose_at(0, 0, yaw * degree)).points).count(State::free) == 2);
    }
  }
}

}  // namespace testing
