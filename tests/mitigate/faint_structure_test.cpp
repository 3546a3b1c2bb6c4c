#include "support/guarded_walk.hpp"
#include "testbed/recordings.hpp"

namespace testing {
namespace {

/// A sweep of ground that is a sum of three waves of this height.
Matrix3Xd meadow_from(const Isometry3d& pose, double height, Random& random) {
  const auto level = [&](const Vector3d& p) {
    return height * (std::sin(0.7 * p.x() + 0.2 * p.y()) + std::sin(0.9 * p.y() - 0.3 * p.x() + 1) +
                     0.5 * std::sin(1.2 * p.x() + 1.1 * p.y())) -
           1.5;
  };
  Matrix3Xd points = sim::spinning(16, 600, -0.6, -0.12).rays;
  for (Eigen::Index i = 0; i < points.cols(); ++i) {
    const Vector3d ray = pose.linear() * points.col(i);
    double range = 0;
    for (int step = 0; step < 25; ++step) {
      const Vector3d p = pose.translation() + range * ray;
      range += (p.z() - level(p)) / (0.1 - ray.z());
    }
    points.col(i) *= range + random.normal(0.01);
  }
  return points;
}

}  // namespace

TEST_CASE("gentle relief holds a field that the verdict calls free, and flat ground does not", "[mitigate]") {
  const auto end_of_walk = [](double height) {
    Random random(21);
    degen::Guard guard;
    degen::Correction last;
    for (int i = 0; i <= 40; ++i) {
      const Matrix3Xd sweep = meadow_from(pose_at(0.003 * i * i, 0), height, random);
      if (i == 0) CHECK(degen::analyze(sweep).degenerate());
      const Isometry3d guess = guard.predict();
      last = guard.correct(sweep, guess, guess);
    }
    return last;
  };
  const degen::Correction on_relief = end_of_walk(0.06);
  CHECK(gap(on_relief.pose(0, 3), 4.8) < 0.3);
  CHECK_FALSE(on_relief.report.degenerate());
  const degen::Correction on_flat = end_of_walk(0);
  CHECK(gap(on_flat.pose(0, 3), 0) < 0.01);
  CHECK(on_flat.report.count(State::free) == 3);
  CHECK(on_flat.error_bound > 4.8);
}

TEST_CASE("from a standing start in a bare corridor, a prior is followed and not the pattern of the rings",
          "[mitigate]") {
  degen::Odometry odometry;
  double x = 0;
  for (int i = 0; i < 24; ++i) {
    x = 0.002 * i * i;
    odometry.update(sim::simulate(sim::corridor(), sim::spinning(16, 360, -0.26, 0.26), pose_at(x, 0), i).points,
                    {pose_at(x, 0), 0.1 * i, {}});
  }
  CHECK(gap(odometry.pose()(0, 3), x) < 0.03);
}

TEST_CASE("from a standing start in a bare corridor, an IMU is followed while the sensor turns", "[mitigate]") {
  const sim::Path path = [](double t) {
    const double phase = 2 * std::max(t - 1.15, 0.0);
    return pose_at((phase - std::sin(phase)) / 2, 0, std::pow(std::sin(phase), 3) / 2);
  };
  sim::Sensor sensor = sim::spinning(16, 900, -0.35, 0.35);
  sensor.max_range = 15;
  const recordings::Recording run = recordings::record(sim::corridor(), sensor, path, 2.4);
  CHECK(run.truth.back()(0, 3) > 0.7);
  CHECK(recordings::worst_error(recordings::track(run, recordings::Aid::imu), run.truth) < 0.15);
}

TEST_CASE("with a prior and an IMU too, a right answer in a room comes back to the bit", "[mitigate]") {
  const sim::Path path = [](double t) { return pose_at(0.5 * t, 0); };
  degen::Guard guard;
  for (const degen::ImuSample& sample : sim::simulate_imu(path, -1, 4)) guard.add_imu(sample);
  for (int i = 0; i < 30; ++i) {
    const Isometry3d truth = path(0.1 * i);
    const Matrix3Xd sweep = sim::simulate(sim::room(), sim::spinning16(), truth, i).points;
    CHECK(guard.correct(sweep, guard.predict({truth, 0.1 * i, {}}), truth).pose.matrix() == truth.matrix());
  }
  CHECK(guard.error_bound() == 0);
}

TEST_CASE("a narrow sensor that turns to a new view is not lost", "[mitigate]") {
  degen::Guard guard;
  for (int i = 0; i < 12; ++i) {
    const Isometry3d truth = pose_at(0.1 * i, 0, i < 6 ? 0 : 0.6 * (i - 5));
    const Matrix3Xd sweep = sim::simulate(courses::rooms_and_corridors({10}), sim::rosette(), truth, i).points;
    CHECK(guard.correct(sweep, truth, truth).status == Status::ok);
  }
}

TEST_CASE("a prior with many poses a sweep deskews it", "[mitigate]") {
  const sim::Path trotting = [](double t) {
    return degen::detail::make_pose(degen::detail::so3_exp({0.09 * std::sin(10 * t), 0.07 * std::sin(20 * t), 0}),
                                    {t, 0, 0});
  };
  sim::Sensor sensor = sim::spinning(16, 400, -0.3, 0.3);
  sensor.noise = 0;
  const recordings::Recording run = recordings::record(sim::room(), sensor, trotting, 0.6);
  const auto skew_left_at = [&](int rate) {
    degen::Guard guard;
    for (int k = -rate; k <= rate; ++k) guard.add_prior(1.0 * k / rate, trotting(1.0 * k / rate));
    for (std::size_t i = 0; i < 5; ++i)
      guard.correct(run.scans[i].points, guard.predict({{}, run.times[i], run.scans[i].times}), run.truth[i]);
    const sim::Scan& scan = run.scans[5];
    Matrix3Xd still = scan.points;
    for (Eigen::Index i = 0; i < still.cols(); ++i)
      still.col(i) = trotting(0.5).inverse() * trotting(0.45 + 0.1 * scan.times[i]) * Vector3d(still.col(i));
    return gap(guard.deskew(scan.points, guard.predict({{}, run.times[5], scan.times})), still);
  };
  CHECK(skew_left_at(100) < 0.02);
  CHECK(skew_left_at(10) > 0.1);
}

TEST_CASE("the odometry goes on in the frame that it was moved to, with its map", "[registration]") {
  const Isometry3d change = pose_at(300, -70, 2);
  degen::Odometry odometry;
  for (int i = 0; i < 8; ++i) {
    if (i == 4) odometry.relocate(change * odometry.pose());
    const Matrix3Xd sweep = sim::simulate(sim::room(), short_sighted(), pose_at(0.02 * i * i, 0), i).points;
    CHECK(odometry.update(sweep).status == Status::ok);
  }
  CHECK(gap(odometry.pose().matrix(), (change * pose_at(0.98, 0)).matrix()) < 0.01);
}

}  // namespace testing
