#include <degen/geometry/detail/normal_spread.hpp>

#include "support/testing.hpp"

namespace testing {
namespace {

using degen::PointClass;

/// The share of the points over 0.3 m from every edge of a box-shaped space that get their true class.
double class_accuracy(const Vector3d& low, const Vector3d& high, const sim::Sensor& sensor, const Isometry3d& pose,
                      double reach = degen::ClassifyOptions().reach) {
  const sim::Scan scan = sim::simulate(sim::Scene().add_box(low, high), sensor, pose);
  degen::ClassifyOptions options;
  options.up = pose.linear().row(2);
  options.reach = reach;
  const degen::Classification result = degen::classify(scan.points, options);
  double right = 0;
  double all = 0;
  for (Eigen::Index i = 0; i < scan.points.cols(); ++i) {
    const Vector3d p = pose * Vector3d(scan.points.col(i));
    if (((p - low).cwiseMin(high - p).array() < 0.3).count() > 1) continue;
    const double rise = options.up.dot(scan.normals.col(i));
    right += result.classes[i] == (rise > 0.5    ? PointClass::ground
                                   : rise < -0.5 ? PointClass::roof
                                                 : PointClass::wall)
                 ? 1
                 : 0;
    ++all;
  }
  return right / all;
}

}  // namespace

TEST_CASE("95 % of the points away from edges get their true class", "[geometry]") {
  Random random(26);
  for (const sim::Sensor& sensor : {sim::spinning16(), sim::spinning64()}) {
    for (const Vector3d& half :
         {Vector3d(7, 4.5, 1.4), Vector3d(3, 2, 1.3), Vector3d(1e3, 1.2, 1.4), Vector3d(1e3, 2.5, 1.2)}) {
      for (const double tilt : {0.0, 0.15}) {
        CAPTURE(sensor.rays.cols(), half.x(), half.y(), tilt);
        CHECK(class_accuracy(-half, half, sensor, random_pose(random, tilt, 0.15)) >= 0.95);
      }
    }
  }
}

TEST_CASE("the paper's window is right on clean rings, and lost on noisy ones", "[geometry]") {
  sim::Sensor sensor = sim::spinning64();
  const Vector3d half(5, 3, 1.4);
  CHECK(class_accuracy(-half, half, sensor, Isometry3d::Identity(), 0) < 0.5);
  sensor.noise = 0;
  CHECK(class_accuracy(-half, half, sensor, Isometry3d::Identity(), 0) > 0.95);
}

TEST_CASE("corners are edges, and results stay aligned with the input", "[geometry]") {
  sim::Scan scan = sim::simulate(sim::Scene().add_box({-4, -4, -9}, {4, 4, 9}));
  scan.points(0, 100) = not_a_number;
  const degen::Classification result = degen::classify(scan.points);
  CHECK(result.classes[100] == PointClass::unknown);
  CHECK(result.normals.col(100).norm() == 0);
  CHECK(result.classes[225 * 16 + 8] == PointClass::edge);
  CHECK(result.normals.cwiseProduct(scan.normals).colwise().sum().mean() > 0.98);
  for (const Eigen::Index count : {0, 1, 50})
    CHECK(degen::classify(Matrix3Xd::Ones(3, count)).count(PointClass::unknown) == count);
}

TEST_CASE("the shortcuts of the edge test agree with the mean pairwise angle", "[geometry]") {
  Random random(27);
  for (int trial = 0; trial < 3000; ++trial) {
    const int count = 3 + trial % 7;
    Eigen::Vector3f normals[9];
    double total = 0;
    for (int i = 0; i < count; ++i) {
      normals[i] =
          (Vector3d::UnitZ() + random.normals<3>(i == 0 ? trial % 3 : 0.03 * (trial % 10))).normalized().cast<float>();
      for (int j = 0; j < i; ++j) total += std::acos(std::min(1.F, normals[i].dot(normals[j])));
    }
    const double mean = 2 * total / (count * (count - 1));
    if (gap(mean, 0.26) > 1e-3) REQUIRE(degen::detail::diverge(normals, count, 0.26F) == (mean > 0.26));
  }
}

TEST_CASE("a sensor model is inferred, and its projection gives each ray its own pixel", "[geometry]") {
  const Matrix3Xd points = sim::simulate(sim::room()).points;
  const degen::SensorModel inferred = degen::infer_sensor_model(points);
  REQUIRE(inferred.elevations.size() == 16);
  CHECK(gap(inferred.elevations[1], -13 * degree) < 1e-6);
  CHECK(gap(inferred.columns, 1750) < 200);
  const degen::RangeImage image(points, degen::SensorModel::vlp16());
  for (int i = 0; i < points.cols(); ++i) REQUIRE(image.index_at(i % 16 * 1800 + i / 16) == i);
  CHECK_THROWS_AS(degen::RangeImage(points, {{0.2, 0.1}, 100}), std::invalid_argument);
  const degen::Classification rosette = degen::classify(sim::simulate(sim::field(), sim::rosette()).points);
  CHECK(rosette.count(PointClass::ground) > 0.8 * rosette.normals.cols());
}

TEST_CASE("downsampling keeps one point a voxel, class by class", "[geometry]") {
  Matrix3Xd line = Matrix3Xd::Ones(3, 400);
  line.row(0) = Eigen::RowVectorXd::LinSpaced(400, -1.995, 1.995);
  CHECK(degen::downsample(line, 1) == std::vector<Eigen::Index>{0, 100, 200, 300});
  std::vector<PointClass> classes(400, PointClass::ground);
  for (int i = 1; i < 400; i += 2) classes[i] = PointClass::edge;
  CHECK(degen::downsample(line, classes).size() == 4 + 16);
  CHECK_THROWS_AS(degen::downsample(line, -1), std::invalid_argument);
}

TEST_CASE("neighbour normals of a sphere point to its centre", "[geometry]") {
  Random random(28);
  Matrix3Xd sphere = random_points(random, 3000).colwise().normalized();
  sphere.col(3).setZero();
  CHECK(gap(degen::neighbour_normals(sphere), -sphere) < 0.15);
}

TEST_CASE("classes_at() gives some points the classes that classify() gives them", "[geometry]") {
  Matrix3Xd scan = sim::simulate(sim::room().add_box({2, 1, -2}, {3, 2, 0}), sim::spinning(32, 600, -0.5, 0.5)).points;
  scan(0, 7) = not_a_number;
  const degen::Classification all = degen::classify(scan);
  std::vector<Eigen::Index> indices;
  std::vector<degen::PointClass> expected;
  for (Eigen::Index i = 0; i < scan.cols(); i += 7) expected.push_back(all.classes[indices.emplace_back(i)]);
  CHECK(degen::classes_at(scan, indices) == expected);
  CHECK_THROWS_AS(degen::classes_at(scan, {scan.cols()}), std::invalid_argument);
}

}  // namespace testing
