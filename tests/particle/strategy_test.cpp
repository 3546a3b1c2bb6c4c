#include <degen/particle/dd_model.hpp>
#include <degen/particle/strategy.hpp>

#include "support/testing.hpp"
#include "testbed/floor_plans.hpp"

namespace testing {

TEST_CASE("the particle image keeps its scale, and fills in only where particles are dense", "[particle]") {
  Matrix3Xd poses = Matrix3Xd::Zero(3, 5);
  poses(0, 0) = 5;
  poses(1, 4) = not_a_number;
  const Eigen::MatrixXf image = degen::particle_image(poses.array() + 1000, {10, 100});
  CHECK(image(50, 75) == 1);
  CHECK(image.rightCols(50).sum() == 1);
  CHECK(image.block(49, 24, 3, 3).sum() == 9);
  CHECK(image.sum() == 10);
  CHECK(degen::particle_image(10 * poses, {10, 100})(50, 99) == 1);
}

TEST_CASE("the weight ratio and the chi-squared baseline follow their formulas", "[particle]") {
  CHECK(gap(degen::weight_ratio(std::vector<double>{1, 2, 9, not_a_number}), 38.0 / 3 / 4) < 1e-12);
  Matrix3Xd poses(3, 6);
  poses << Matrix3d::Identity(), -Matrix3d::Identity();
  CHECK_FALSE(degen::detect_particle_chi_squared(poses).degenerate());
  poses.row(0) *= 4;
  poses(2, 0) += 360 * degree;
  CHECK(gap(degen::detect_particle_chi_squared(poses).score, 1 / std::sqrt(258)) < 1e-9);
  CHECK(degen::detect_particle_chi_squared(poses).degenerate());
  CHECK(degen::detect_particle_chi_squared(poses.leftCols(2)).status == Status::too_few_points);
}

TEST_CASE("the model gives PyTorch's outputs", "[particle]") {
  const double expected[] = {
#include "particle/dd_reference.inc"
  };
  const degen::DdModel model;
  const double pixel = degen::DdModel::canvas / 128;
  for (int length = 3; length < 23; ++length) {
    Matrix3Xd line = Vector3d(4, 2, 0) * pixel * Eigen::RowVectorXd::LinSpaced(length, 0, length - 1);
    line.topLeftCorner(2, 1).array() -= 1e-6;  // Moves the centre, so that no particle lies on a pixel's border.
    CHECK(gap(model.detect(line).score, expected[length - 3]) < 1e-4);
  }
}

TEST_CASE("the model tells a streak from a knot", "[particle]") {
  const degen::DdModel model;
  Random random(71);
  for (const int count : {30, 100}) {
    const Matrix3d turn = pose_at(0, 0, random.uniform(0, 3)).linear();
    CHECK_FALSE(model.detect(random_points(random, count, 0.02)).degenerate());
    for (const double length : {0.15, 1.0}) {
      CHECK(model.detect(turn * Vector3d(length, 0.02, 0.01).asDiagonal() * random_points(random, count)).degenerate());
    }
  }
  CHECK(model.detect(Matrix3Xd(3, 0)).status == Status::too_few_points);
}

TEST_CASE("matching finds the closed-form peak of the trusted score and the prediction", "[particle]") {
  const Vector3d peak(0.3, -0.2, 0.1);
  const auto score = [&](const Vector3d& pose) { return -200 * (pose - peak).squaredNorm(); };
  CHECK(gap(degen::lidar_trust(0.5), 1) < 1e-12);
  for (const double level : {0.0, 0.5, 1.0}) {
    const double trust = 1 + std::exp(0.35) - std::exp(0.7 * level);
    CHECK(gap(degen::match_coarse_to_fine({0, 0, 0}, score, level), trust / (trust + 1) * peak) <
          0.01 * std::pow(2, -4 * level));
  }
  CHECK_THROWS_AS(degen::lidar_trust(2), std::invalid_argument);
}

TEST_CASE("the hierarchical search gains a coarse and a fine step for each 0.25 of level", "[particle]") {
  const auto uphill = [](const Vector3d& pose) { return pose.x(); };
  for (const auto& [level, rounds] : {std::pair(0.0, 1), {0.24, 1}, {0.25, 2}, {0.8, 4}, {1.0, 5}}) {
    CHECK(gap(degen::search_hierarchically({1, 2, 3}, uphill, level), Vector3d(1 + 0.075 * rounds, 2, 3)) < 1e-12);
  }
  const auto turning = [](const Vector3d& pose) { return pose.z() < 0 ? not_a_number : pose.z(); };
  CHECK(gap(degen::search_hierarchically({0, 0, 0}, turning, 0, 1, 0.2), Vector3d(0, 0, 0.3)) < 1e-12);
  CHECK_THROWS_AS(degen::search_hierarchically({0, 0, 0}, uphill, 2), std::invalid_argument);
  CHECK_THROWS_AS(degen::search_hierarchically({0, 0, 0}, uphill, 1, 0), std::invalid_argument);
}

TEST_CASE("the higher the level, the better a match must score to be chosen over the odometry", "[particle]") {
  const auto score = [](const Vector3d& pose) { return pose.x(); };
  const auto chosen = [&](double matched, double level) {
    return degen::choose_pose({100, 0, 0}, {matched, 0, 0}, score, level).x();
  };
  CHECK(chosen(101, 0.5) == 101);
  CHECK(chosen(101, 0.6) == 100);
  CHECK(chosen(240, 1) == 100);
  CHECK(chosen(250, 1) == 250);
  CHECK(chosen(not_a_number, 0) == 100);
}

TEST_CASE("enhanced resampling keeps the heavy, and breeds between neighbours", "[particle]") {
  Matrix3Xd poses = Matrix3Xd::Constant(3, 40, 9);
  poses.leftCols(2) << 0, 1, 0, 0, 3.1, -3.1;
  std::vector<double> weights(40, 1e-3);
  weights[0] = weights[1] = 1;
  const degen::Resampled next = degen::enhanced_resample(poses, weights, 1);
  CHECK(gap(next.poses.leftCols(2), poses.leftCols(2)) == 0);
  CHECK(*std::max_element(next.parents.begin(), next.parents.end()) == 1);
  const double scatter = gap(next.poses.rightCols(38).cwiseAbs(), Vector3d(0.5, 0, 180 * degree).replicate(1, 38));
  CHECK((scatter > 1e-4 && scatter < 0.01));
}

TEST_CASE("the strategy cuts a corridor's error by 40 %", "[particle]") {
  const std::vector<floor_plans::Step> steps = floor_plans::drive(floor_plans::straight_corridor, 1);
  CHECK(floor_plans::trajectory_error(steps, {}) < 0.6 * floor_plans::trajectory_error(steps, {30, slam::Level::none}));
}

}  // namespace testing
