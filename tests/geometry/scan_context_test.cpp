#include <degen/geometry/scan_context.hpp>

#include "support/testing.hpp"

namespace testing {

TEST_CASE("a Scan Context keeps each bin's greatest height", "[geometry]") {
  Matrix3Xd points(3, 5);
  points << 5, 6, -0.1, 90, not_a_number, 0.1, 0.1, 10, 0, 0, 1, 3, -1, 0, 0;
  const degen::ScanContext context(points);
  CHECK(context.heights().row(1).maxCoeff() == 5);
  CHECK(context.heights().row(2).maxCoeff() == 1);
  CHECK(context.heights().sum() == 6);
  CHECK(gap(context.ring_key()[1], 5.0 / 60) < 1e-6);
  CHECK(context.compare(degen::ScanContext(Matrix3Xd())).distance == 1);
  CHECK_THROWS_AS(degen::ScanContext(points, {Vector3d::Zero()}), std::invalid_argument);
}

TEST_CASE("the best shift is the turn between two scans, however each is tilted", "[geometry]") {
  Random random(5);
  const Matrix3Xd street = sim::simulate(sim::street()).points;
  const auto seen_from = [&](const Isometry3d& pose) {
    return degen::ScanContext(Matrix3Xd(pose.inverse() * street), {pose.linear().row(2).transpose()});
  };
  for (int trial = 0; trial < 6; ++trial) {
    const Isometry3d a = random_pose(random, 1, 0);
    const Isometry3d b = random_pose(random, 1, 0);
    const degen::ScanContextMatch match = seen_from(a).compare(seen_from(b));
    CHECK(match.distance < 0.25);
    CHECK(degen::se3_log(match.rotation.inverse() * b.inverse() * a).norm() < 4 * degree);
  }
  CHECK(degen::ScanContext(street).compare(degen::ScanContext(sim::simulate(sim::poles()).points)).distance > 0.3);
}

TEST_CASE("the index compares with the places whose ring keys are nearest by brute force", "[geometry]") {
  Random random(6);
  degen::ScanContextIndex index;
  const degen::ScanContext query(random_points(random, 200, 20));
  CHECK(index.find(query).empty());
  std::vector<std::pair<float, std::size_t>> keys;
  for (int i = 0; i < 180; ++i) {
    const degen::ScanContext place(random_points(random, 200, 20));
    keys.emplace_back((place.ring_key() - query.ring_key()).squaredNorm(), index.add(place));
  }
  std::sort(keys.begin(), keys.end());
  const std::vector<degen::ScanContextMatch> matches = index.find(query, 10);
  REQUIRE(matches.size() == 10);
  for (const degen::ScanContextMatch& match : matches) {
    CHECK(std::any_of(keys.begin(), keys.begin() + 10, [&](const auto& key) { return key.second == match.index; }));
    CHECK(match.distance >= matches[0].distance);
  }
  CHECK(index.find(index[17])[0].index == 17);
  CHECK(index.find(index[179])[0].index == 179);
}

}  // namespace testing
