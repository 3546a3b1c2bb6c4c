#include <degen/estimation/detail/imu_source.hpp>
#include "support/testing.hpp"
#include "testbed/recordings.hpp"

namespace testing {
namespace {

/// Already under way at time 0, tilted, and turning about all axes.
Isometry3d tumbling(double t) {
  const Vector3d turn(0.4 + 0.3 * std::sin(0.9 * t), 0.3 * std::sin(1.3 * t), 0.8 * std::sin(0.7 * t));
  return degen::detail::make_pose(degen::detail::so3_exp(turn),
                                  {8 * t + std::sin(t), std::cos(0.8 * t), 0.3 * std::sin(t)});
}

sim::ImuModel askew_imu() {
  sim::ImuModel imu;
  imu.lidar_in_imu = degen::detail::make_pose(degen::detail::so3_exp({2.5, 0.3, -1}), {0.3, -0.2, 0.4});
  return imu;
}

/// A filter that is told the true pose, with a little noise, ten times a second.
struct Followed {
  degen::ImuFilter filter{{askew_imu().lidar_in_imu}};
  Random random{5};
  int sweeps = 0;

  explicit Followed(const std::vector<degen::ImuSample>& samples) {
    for (const degen::ImuSample& sample : samples) filter.add(sample);
    filter.relocate(tumbling(0));
  }

  /// Along the map's x, a `slide` says that the direction is free, and puts the pose that far from the prediction.
  int follow_until(double end, std::optional<double> slide = std::nullopt) {
    int predicted = 0;
    for (; 0.1 * sweeps < end + 0.01; ++sweeps) {
      predicted += filter.advance(0.1 * sweeps) ? 1 : 0;
      Isometry3d pose = tumbling(0.1 * sweeps) * random_pose(random, 3e-4, 0.003);
      degen::Uncertainty uncertainty{degen::detail::variances_of(3e-4, 0.003)};
      if (slide) {
        const Vector6d free = degen::detail::make_twist({0, 0, 0}, pose.linear().row(0));
        uncertainty.covariance += 100 * free * free.transpose();
        pose(0, 3) = filter.pose()(0, 3) + *slide;
      }
      filter.correct(pose, uncertainty);
    }
    return predicted;
  }

  [[nodiscard]] double error_at(double time) const {
    return (filter.pose().translation() - tumbling(time).translation()).norm();
  }
};

}  // namespace

TEST_CASE("the simulated IMU reads a circle's closed form", "[sim]") {
  const sim::Path circle = [](double t) { return pose_at(0, 0, 2 * t) * pose_at(3, 0); };
  const degen::ImuSample sample = sim::simulate_imu(circle, 1, 2, {100, 0, 0, {0, 0, 0}, {0, 0, 0}}).at(100);
  CHECK(gap(sample.time, 2) < 1e-12);
  CHECK(gap(sample.angular_velocity, Vector3d(0, 0, 2)) < 1e-6);
  CHECK(gap(sample.acceleration, Vector3d(-12, 0, 9.81)) < 1e-4);
}

TEST_CASE("an IMU's rows are the finite differences of its step", "[mitigate]") {
  namespace detail = degen::detail;
  using detail::Part;
  detail::ImuLog<> log;
  sim::ImuModel exact = askew_imu();
  exact.gyro_noise = exact.accel_noise = 0;
  for (const degen::ImuSample& sample : sim::simulate_imu(tumbling, 0, 3, exact)) log.add(sample);
  const detail::InertialModel<> model({exact.lidar_in_imu});
  const auto step_by = [&](const detail::Belief& belief) {
    const detail::ImuFrame frame{exact.lidar_in_imu.linear().transpose()};
    return model.measure(log, {}, frame, belief, {2, 0.3, 0.3, true}).value_or(detail::InertialStep());
  };
  detail::Belief nominal;
  nominal.mean.segment<6>(Part::velocity) << 2, -1, 0.5, 1, 2, -9.5;
  const detail::InertialStep linear = step_by(nominal);
  REQUIRE(linear.turn.rows.size() == 3);
  constexpr double change = 1e-4;
  for (int k = Part::velocity; k <= Part::imu_shift; ++k) {
    CAPTURE(k);
    detail::Belief changed = nominal;
    changed.mean[k] += change;
    const detail::InertialStep truth = step_by(changed);
    changed.mean.segment<6>(Part::step) = degen::se3_log(truth.motion);
    CHECK(gap(linear.turn.rows.at(changed.mean), linear.turn.values) < 0.003 * change);
    CHECK(gap(linear.shift.rows.at(changed.mean), linear.shift.values) < 0.01 * change);
    const auto velocity = [&](const detail::Measurement& v) -> Vector6d { return v.rows.at(changed.mean) + v.values; };
    CHECK(gap(velocity(linear.velocity), velocity(truth.velocity)) < 0.01 * change);
  }
}

TEST_CASE("the IMU filter starts while moving, and learns both biases and gravity", "[mitigate]") {
  for (const double unit : {1.0, 9.80665}) {
    std::vector<degen::ImuSample> samples = sim::simulate_imu(tumbling, 0, 25, askew_imu());
    for (degen::ImuSample& sample : samples) sample.acceleration /= unit;
    samples[700].acceleration.x() = not_a_number;
    std::swap(samples[900], samples[950]);
    Followed run(samples);
    CHECK(run.follow_until(20) == 200);
    CHECK(gap(run.filter.gyro_bias(), askew_imu().gyro_bias) < 5e-4);
    CHECK(gap(run.filter.accel_bias(), askew_imu().accel_bias) < 0.02);
    CHECK(gap(run.filter.state().gravity, Vector3d(0, 0, -9.81)) < 0.03);
    const Isometry3d earlier = run.filter.motion_over(-0.05).value_or(Isometry3d::Identity());
    CHECK(gap(earlier.matrix(), (tumbling(20).inverse() * tumbling(19.95)).matrix()) < 0.002);
    run.follow_until(24, 0);
    CHECK(run.error_at(24) < 0.2);
  }
}

TEST_CASE("a free direction teaches the IMU filter nothing", "[mitigate]") {
  Followed honest(sim::simulate_imu(tumbling, 0, 15, askew_imu()));
  honest.follow_until(10);
  Followed sliding = honest;
  honest.follow_until(13, 0);
  sliding.follow_until(13, -0.5);
  CHECK(gap(sliding.filter.state().velocity, honest.filter.state().velocity) < 0.01);
  CHECK(gap(sliding.error_at(13), 15) < 0.3);
}

TEST_CASE("the IMU filter says nothing in a gap, and outlives it, a jump and a wild time", "[mitigate]") {
  std::vector<degen::ImuSample> samples = sim::simulate_imu(tumbling, 0, 15, askew_imu());
  samples.erase(samples.begin() + 1001, samples.begin() + 1200);
  Followed run(samples);
  CHECK(run.follow_until(5) == 50);
  CHECK(run.follow_until(5.9) == 0);
  CHECK(run.follow_until(8) == 21);
  run.filter.correct(run.filter.pose() * pose_at(0.5, 0), {1e-6 * Matrix6d::Identity()});
  CHECK_FALSE(run.filter.advance(not_a_number));
  run.follow_until(10);
  CHECK_FALSE(run.filter.advance(1e9));
  run.follow_until(13);
  run.follow_until(14, 0);
  CHECK(run.error_at(14) < 0.1);
  CHECK_THROWS_AS(degen::ImuFilter({Isometry3d::Identity(), -1}), std::invalid_argument);
}

TEST_CASE("an IMU carries the odometry through a bare corridor", "[registration]") {
  sim::Sensor sensor = sim::spinning(16, 600, -0.26, 0.26);
  sensor.max_range = 10;
  const sim::Scene scene = sim::corridor().add_plane({-1.5, 0, 0}, {1, 0, 0});
  recordings::Recording run = recordings::record(scene, sensor, recordings::stroll(1.3), 12);
  degen::OdometryOptions options;
  options.imu.lidar_in_imu = askew_imu().lidar_in_imu;
  // Six blind seconds turn a millimetre into decimetres, so one draw of the noise says little.
  Eigen::Vector4d errors;
  for (int seed = 0; seed < 4; ++seed) {
    run.imu = sim::simulate_imu(recordings::stroll(1.3), -0.1, 12, askew_imu(), seed);
    errors[seed] = recordings::worst_error(recordings::track(run, recordings::Aid::imu, options), run.truth);
  }
  const double with_imu = std::sqrt(errors.squaredNorm() / 4);
  CHECK(with_imu < 0.4);
  CHECK(recordings::worst_error(recordings::track(run, recordings::Aid::none), run.truth) > 2 * with_imu);
}

TEST_CASE("in a run that starts blind, the IMU gives distance only after it has lain still", "[registration]") {
  const auto error_along = [](const sim::Path& path) {
    const sim::Sensor sensor = courses::with_short_reach(sim::spinning(16, 400, -0.26, 0.26));
    const recordings::Recording run = recordings::record(sim::corridor(), sensor, path, 6);
    return recordings::worst_error(recordings::track(run, recordings::Aid::imu), run.truth);
  };
  CHECK(error_along([](double t) { return pose_at(0.2 * (1 - std::cos(2 * t)), 0, 0.2 * t); }) < 0.5);
  CHECK(error_along([](double t) { return pose_at(0.1 * std::pow(std::max(t - 2, 0.0), 3), 0); }) < 0.5);
}

TEST_CASE("Guard predicts and deskews a shaken sensor by its IMU, and drops one that is wrongly mounted",
          "[mitigate]") {
  const sim::Path shaken = [](double t) { return pose_at(0.5 * t, 0, 0.8 * std::sin(4 * t)); };
  sim::Sensor sensor = sim::spinning(16, 400, -0.3, 0.3);
  sensor.noise = 0;
  const recordings::Recording run = recordings::record(sim::room(), sensor, shaken, 2.1);
  const auto last_guess = [&](degen::Guard& guard) {
    for (const degen::ImuSample& sample : run.imu) guard.add_imu(sample);
    for (std::size_t i = 0; i < 20; ++i) {
      const Isometry3d guess = guard.predict({{}, run.times[i], run.scans[i].times});
      guard.correct(run.scans[i].points, guess, run.truth[i]);
    }
    return guard.predict({{}, run.times[20], run.scans[20].times});
  };
  degen::Guard guard;
  const Isometry3d guess = last_guess(guard);
  CHECK(gap(guess.matrix(), run.truth[20].matrix()) < 0.01);
  CHECK(gap(guard.prediction().by_velocity.matrix(), guard.prediction().motion.matrix()) > 0.05);
  const sim::Scan& scan = run.scans[20];
  Matrix3Xd still = scan.points;
  for (Eigen::Index i = 0; i < still.cols(); ++i)
    still.col(i) = shaken(2).inverse() * shaken(1.95 + 0.1 * scan.times[i]) * Vector3d(still.col(i));
  CHECK(gap(guard.deskew(scan.points, guess), still) < 0.01);

  degen::GuardOptions upside_down;
  upside_down.imu.lidar_in_imu.linear() = Vector3d(1, -1, -1).asDiagonal();
  degen::Guard misled(upside_down);
  last_guess(misled);
  CHECK_FALSE(misled.prediction().by_imu);
}

}  // namespace testing
