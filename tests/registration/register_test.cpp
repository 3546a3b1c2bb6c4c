#include "support/testing.hpp"
#include "testbed/courses.hpp"

namespace testing {

TEST_CASE("every kind of feature, detector, weight and step registers a room", "[registration]") {
  const Isometry3d truth = pose_at(0.5, -0.3, 0.1);
  const sim::Sensor sensor = sim::spinning(32, 600, -0.5, 0.5);
  const Matrix3Xd target = sim::simulate(sim::room(), sensor).points;
  const Matrix3Xd source = sim::simulate(sim::room(), sensor, truth, 1).points;
  for (int choice = 0; choice < 14; ++choice) {
    degen::RegistrationOptions options;
    if (choice < 8) options.detector = static_cast<degen::DetectorKind>(choice);
    if (choice >= 8) options.weights = static_cast<degen::WeightKind>(choice % 3);
    options.features = choice < 11 ? degen::FeatureKind::neighbours : degen::FeatureKind::classes;
    options.step = static_cast<degen::StepKind>(choice % 5);
    options.match_by_class = choice % 2 == 1;
    const degen::Registration result = degen::register_scans(source, target, Isometry3d::Identity(), options);
    CAPTURE(choice, result.detection);
    CHECK(result.converged);
    CHECK_FALSE(result.report.degenerate());
    // Edges are paired point to point, a quarter of a metre apart, which leaves some centimetres.
    CHECK(gap(result.pose.matrix(), truth.matrix()) < (choice < 11 ? 0.02 : 0.04));
  }
}

TEST_CASE("in a corridor the pose keeps the guess along it, which without handling it loses", "[registration]") {
  const Matrix3Xd target = sim::simulate(sim::corridor()).points;
  const Matrix3Xd source = sim::simulate(sim::corridor(), sim::spinning16(), pose_at(0.4, 0.2, 0.05), 1).points;
  const degen::Registration result = degen::register_scans(source, target, pose_at(0.33, 0));
  CHECK(gap(result.pose.matrix(), pose_at(result.pose(0, 3), 0.2, 0.05).matrix()) < 0.002);
  CHECK(gap(result.pose(0, 3), 0.33) < 0.2 * 0.05 + 0.002);  // The guess's corridor is turned against the true one.
  CHECK(result.report.count(State::free) == 1);
  CHECK(result.uncertainty.covariance(3, 3) > 50);
  CHECK(gap(degen::register_scans(source, target, pose_at(0.33, 0),
                                  degen::odometry_options(degen::Method::none).registration)
                .pose(0, 3),
            0.33) > 0.02);
}

TEST_CASE("the kernel ignores a thing that moved, and a far map frame does no harm", "[registration]") {
  const Vector3d offset(5e5, 4e6, 100);
  const Isometry3d truth = pose_at(0.3, 0.1, 0.05);
  const sim::Sensor sensor = sim::spinning(32, 900, -0.5, 0.5);
  const Matrix3Xd map = sim::simulate(sim::room().add_box({2, -2, -2}, {3, 0, 1}), sensor).points.colwise() + offset;
  const Matrix3Xd source = sim::simulate(sim::room().add_box({2.4, -2, -2}, {3.4, 0, 1}), sensor, truth, 1).points;
  const degen::Registration result = degen::register_scans(source, map, Isometry3d(Eigen::Translation3d(offset)));
  CHECK(gap(result.pose.translation() - offset, truth.translation()) < 0.01);
}

TEST_CASE("the truth lies inside the 95 % ellipsoid from 90 to 99 % of the time", "[registration]") {
  for (const sim::Scene& scene : {sim::room(), sim::room(6, 5, 2.6), sim::corridor()}) {
    const double share = courses::coverage(scene, sim::spinning16(), 300);
    CHECK(share >= 0.90);
    CHECK(share <= 0.99);
  }
}

TEST_CASE("scans that cannot be matched give a status and the guess", "[registration]") {
  const Matrix3Xd room = sim::simulate(sim::room()).points;
  const Matrix3Xd nothing = Matrix3Xd::Constant(3, 100, not_a_number);
  for (const degen::Registration& result :
       {degen::register_scans(nothing, room, pose_at(1, 2)), degen::register_scans(room, nothing, pose_at(1, 2))}) {
    CHECK(result.status != Status::ok);
    CHECK(result.pose.matrix() == pose_at(1, 2).matrix());
    CHECK(gap(result.uncertainty.covariance, 100 * Matrix6d::Identity()) < 1e-9);
  }
}

TEST_CASE("on 16 beams, far rings do not tilt a street", "[registration]") {
  Random random(7);
  for (int trial = 0; trial < 8; ++trial) {
    const Isometry3d start = degen::se3_exp(degen::detail::make_twist(random.normals<3>(0.05), {0, 0, 0}));
    const Isometry3d motion = degen::se3_exp(degen::detail::make_twist(random.normals<3>(0.02), {0.1, 0, 0.1}));
    const Matrix3Xd target = sim::simulate(sim::street(), sim::spinning16(), start, random.next()).points;
    const Matrix3Xd source = sim::simulate(sim::street(), sim::spinning16(), start * motion, random.next()).points;
    CHECK(degen::se3_log(degen::register_scans(source, target).pose.inverse() * motion).head<3>().norm() < 1e-3);
  }
}

TEST_CASE("the map's nearest feature is brute force's", "[registration]") {
  degen::detail::Features<> features(degen::FeatureKind::patches);
  features.extract(sim::simulate(sim::room()).points);
  degen::detail::LocalMap<> map(100);
  map.insert(features, Isometry3d::Identity(), 0);
  const std::vector<Vector3d> all = map.points();
  Random random(40);
  for (int trial = 0; trial < 500; ++trial) {
    const Vector3d query = random.normals<3>(2.5);
    const double reach = random.uniform(0.2, 2.5);
    double least = reach;
    for (const Vector3d& point : all) least = std::min(least, (point - query).norm());
    const auto* found = map.nearest(query, reach, [](const auto& /*feature*/) { return true; });
    REQUIRE(gap(found != nullptr ? (found->point - query).norm() : reach, least) < 1e-12);
  }
}

TEST_CASE("the map forgets what the sensor has left behind, and still finds the rest", "[registration]") {
  constexpr double radius = 10;
  constexpr double voxel_diagonal = 1.74;
  Random random(41);
  std::vector<degen::detail::Feature> features(2000);
  for (auto& feature : features) {
    feature.point = random.uniform(0, radius) * random.normals<3>(1).normalized();
    feature.normal = Vector3d::UnitZ();
  }
  degen::detail::LocalMap<> map(radius);
  map.insert(features, 1, Isometry3d::Identity(), 0);
  const std::vector<Vector3d> before = map.points();
  const Isometry3d pose = pose_at(12, 0);
  map.insert({}, 1, pose, 0);
  CHECK(map.size() == map.points().size());
  CHECK(map.size() > 100);
  for (const Vector3d& point : before) {
    const bool is_kept = map.nearest(point, 1e-6, [](const auto& /*feature*/) { return true; }) != nullptr;
    const double beyond = (point - pose.translation()).norm() - radius;
    if (std::abs(beyond) > voxel_diagonal) REQUIRE(is_kept == (beyond < 0));
  }
}

TEST_CASE("deskewing puts a moving sweep back on its surfaces", "[registration]") {
  sim::Sensor sensor = sim::spinning(8, 300, -0.3, 0.3);
  sensor.noise = 0;
  const Vector6d half = (Vector6d() << 0.02, 0.01, 0.1, 0.4, 0.1, 0).finished();
  const sim::Scan scan =
      sim::simulate(sim::Scene().add_sphere({0, 0, 0}, 8), sensor, degen::se3_exp(-half), degen::se3_exp(half));
  const auto off_sphere = [](const Matrix3Xd& points) {
    return (points.colwise().norm().array() - 8).abs().maxCoeff();
  };
  CHECK(off_sphere(scan.points) > 0.3);
  CHECK(off_sphere(degen::deskew(scan.points, 1e8 * scan.times, degen::se3_exp(2 * half))) < 1e-3);
}

}  // namespace testing
