#include "support/testing.hpp"

namespace testing {
namespace {

Matrix6d with_weak_x(double eigenvalue) { return (Vector6d() << 9, 9, 9, eigenvalue, 1, 1).finished().asDiagonal(); }

}  // namespace

TEST_CASE("the switching node goes from LiDAR through a blend to the second odometry, and back", "[mitigate]") {
  degen::SwitchingOptions options;
  options.detector.buffer_size = 2;
  options.recovery_scans = 2;
  degen::SwitchingNode node(options);
  degen::SecondOdometry second;
  second.motion = pose_at(2, 0);
  const auto guess = [&](double eigenvalue) {
    return node.initial_guess(with_weak_x(eigenvalue), pose_at(1, 0), second)(0, 3);
  };
  const Vector6d b = -Vector6d::Ones();
  const Vector6d to_second = Vector6d::Constant(3);
  CHECK(guess(1) == 1);
  CHECK(gap(node.step(with_weak_x(0.5), b, to_second)[3], 2) < 1e-12);
  CHECK(gap(guess(0.1), 2 - std::sqrt(3) * 0.1 / std::sqrt(2.01)) < 1e-12);
  CHECK(guess(0.1) == 2);
  CHECK(gap(node.step(with_weak_x(0.1), b, to_second).tail<3>(), Vector3d(1.5, 2, 2)) < 1e-12);

  second.tracked_features = 3;
  CHECK(guess(0.1) == 1);
  CHECK(gap(node.step(with_weak_x(0.1), b, to_second).tail<3>(), Vector3d(0, 1, 1)) < 1e-12);
  second.tracked_features = 50;
  CHECK(guess(0.1) == 1);
  CHECK(guess(0.1) == 2);

  CHECK(gap(guess(0.5), 2 - std::sqrt(3) * 0.5 / 1.5) < 1e-12);
  CHECK(guess(0.5) == 1);
}

TEST_CASE("each failure check of the second odometry trips", "[mitigate]") {
  std::vector<degen::SecondOdometry> readings(5);
  readings[0].gyro_bias_change = 2;
  readings[1].accel_bias_change = not_a_number;
  readings[2].motion = pose_at(6, 0);
  readings[3].motion = pose_at(0, 0, 1);
  readings[4].motion(0, 0) = not_a_number;
  degen::SecondOdometry fresh;
  fresh.reinitialized = true;
  degen::SwitchingNode node;
  for (const degen::SecondOdometry& reading : readings) {
    node.initial_guess(with_weak_x(0), pose_at(1, 0), reading);
    CHECK(node.second_has_failed());
    node.initial_guess(with_weak_x(0), pose_at(1, 0), fresh);
    CHECK_FALSE(node.second_has_failed());
  }
}

TEST_CASE("IMU integration follows a circle", "[mitigate]") {
  std::vector<degen::ImuSample> samples(201);
  for (int i = 0; i <= 200; ++i) samples[i] = {0.005 * i, {0, 0, 0.5}, {0, 1, 9.81}};
  samples[50].acceleration.x() = not_a_number;
  degen::ImuState state;
  state.velocity = {2, 0, 0};
  const degen::ImuState end = degen::integrate_imu(state, samples, 0.1012, 1.1012);
  CHECK(gap(end.pose.matrix(), pose_at(4 * std::sin(0.5), 4 - 4 * std::cos(0.5), 0.5).matrix()) < 1e-3);
  CHECK(gap(degen::integrate_imu(state, {}, 0, 2).pose.translation(), Vector3d(4, 0, 0)) < 1e-12);
}

TEST_CASE("condition fusion carries the IMU through its extrinsic, and blends only what is flagged", "[mitigate]") {
  Random random(37);
  const Isometry3d extrinsic = random_pose(random, 1, 1);
  const Isometry3d lidar = pose_at(1, 0, 0.1);
  const Isometry3d imu = extrinsic.inverse() * pose_at(2, 0, 0.3) * extrinsic;
  const auto fuse = [&](const degen::Detection& verdict) {
    return degen::fuse_by_condition(lidar, imu, extrinsic, {2, 4}, verdict).matrix();
  };
  CHECK(gap(fuse(degen::detect_condition_number(with_weak_x(1))), lidar.matrix()) < 1e-12);
  CHECK(gap(fuse(degen::detect_condition_number(with_weak_x(0))), pose_at(1.75, 0, 0.1).matrix()) < 1e-12);
  CHECK(gap(fuse(degen::Detection()), pose_at(1.75, 0, 0.2).matrix()) < 1e-12);
}

}  // namespace testing
