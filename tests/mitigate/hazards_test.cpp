#include <degen/estimation/detail/prior_diagnosis.hpp>

#include "support/guarded_walk.hpp"
#include "testbed/recordings.hpp"

// Surfaces that are not what they seem, and drivers' habits.

namespace testing {

struct HazardRun {
  double worst_error = 0;
  double most_beyond_bound = -1;
  int lost = 0;
  degen::Odometry odometry;

  HazardRun(const recordings::Recording& run, recordings::Aid aid, const degen::OdometryOptions& options = {})
      : odometry(options) {
    run.feed(odometry, aid);
    for (std::size_t i = 0; i < run.scans.size(); ++i) {
      const degen::Registration result = odometry.update(run.scans[i].points, run.info(i, aid));
      const double error = ((run.truth[0] * result.pose).translation() - run.truth[i].translation()).norm();
      worst_error = std::max(worst_error, error);
      most_beyond_bound = std::max(most_beyond_bound, error - result.error_bound);
      lost += result.status == Status::lost ? 1 : 0;
    }
  }
};

inline sim::Sensor hazard_sensor(double reach = 10) {
  sim::Sensor sensor = sim::spinning(16, 450, -0.26, 0.26);
  sensor.max_range = reach;
  return sensor;
}

inline sim::Scene with_door_frames(sim::Scene scene) {
  for (int k = -3; k < 8; ++k) {
    const double x = 3.1 * k + 0.7 * std::sin(5.0 * k);
    scene.add_box({x, k % 2 == 0 ? 0.9 : -1.3, -1.2}, {x + 0.4, k % 2 == 0 ? 1.3 : -0.9, 1});
  }
  return scene;
}

inline double eased_in(double t) { return std::hypot(t, 1) - 1; }

TEST_CASE("wheels at rest beside something that creeps are not taken to be mounted wrongly", "[mitigate]") {
  for (int driven = 8; driven < 30; ++driven) {
    degen::detail::PriorDiagnosis sound;
    for (int i = 0; i < 80; ++i) {
      i < driven ? sound.add({0.1, 0, 0}, {0.1, 0, 0}) : sound.add({0, 0.005, 0}, {0.021, 0, 0});
      CHECK(!sound.is_gross());
    }
  }
  degen::detail::PriorDiagnosis noisy;
  for (int i = 0; i < 100; ++i) {
    i < 12 ? noisy.add({0.07, 0, 0}, {0.07, 0, 0}) : noisy.add({0, 0, 0.002}, {0, 0, -0.0025});
    CHECK(!noisy.is_gross());
  }
  degen::detail::PriorDiagnosis turned;
  for (int i = 0; i < 40; ++i) turned.add({0.1, 0, 0}, {0, 0.1, 0});
  CHECK(turned.is_gross());
  CHECK(turned.fault() == degen::Fault::mount);
}

TEST_CASE("point times that run backwards, or that were applied already, are found in the first turn", "[mitigate]") {
  const sim::Path turning = [](double t) {
    return pose_at(0.5 * eased_in(t), 0, 0.7 * (1 - std::cos(2.2 * std::max(t - 1, 0.0))));
  };
  recordings::Recording run = recordings::record(sim::room(), hazard_sensor(20), turning, 5);
  degen::Fault expected = degen::Fault::none;
  SECTION("as given") {}
  SECTION("reversed") {
    expected = degen::Fault::times_reversed;
    for (sim::Scan& scan : run.scans) scan.times = -scan.times;
  }
  SECTION("applied") {
    expected = degen::Fault::already_deskewed;
    for (std::size_t i = 0; i < run.scans.size(); ++i) {
      run.scans[i].points = sim::simulate(sim::room(), hazard_sensor(20), run.truth[i], i).points;
      run.scans[i].times = Eigen::VectorXd::LinSpaced(run.scans[i].points.cols(), 0, 0.1);
    }
  }
  const HazardRun tracked(run, recordings::Aid::imu);
  CHECK(tracked.odometry.health().lidar.fault == expected);
  CHECK(tracked.odometry.health().lidar.state == degen::SourceState::used);
  CHECK(tracked.worst_error < 0.1);
}

TEST_CASE("an odometer without a sign is seen through, and still gives the distance", "[mitigate]") {
  const sim::Path to_and_fro = [](double t) { return pose_at(1 - std::cos(1.3 * t), 0); };
  recordings::Recording run = recordings::record(with_door_frames(sim::corridor()), hazard_sensor(), to_and_fro, 10);
  for (std::size_t i = 1; i < run.scans.size(); ++i)
    run.prior[i] = run.prior[i - 1] * pose_at(std::abs(run.truth[i](0, 3) - run.truth[i - 1](0, 3)), 0);
  const HazardRun tracked(run, recordings::Aid::prior);
  CHECK(tracked.odometry.health().prior.fault == degen::Fault::no_sign);
  CHECK(tracked.odometry.health().prior.state == degen::SourceState::used);
  CHECK(tracked.worst_error < 0.1);
}

TEST_CASE("a load that drives off does not outvote the wheels and the doors", "[mitigate]") {
  const sim::Path waiting = [](double t) { return pose_at(1.5 * std::tanh(t), 0); };
  recordings::Recording run = recordings::record(sim::corridor(), hazard_sensor(), waiting, 7);
  for (std::size_t i = 0; i < run.scans.size(); ++i) {
    const double tail = 4 + 0.6 * std::max(run.times[i] - 3, 0.0);
    const sim::Scene scene = with_door_frames(sim::corridor()).add_box({tail, -0.8, -1.2}, {tail + 2, 0.8, 0.7});
    run.scans[i] = sim::simulate_along(scene, hazard_sensor(), waiting, run.times[i] - 0.05, run.times[i] + 0.05, i);
  }
  CHECK(HazardRun(run, recordings::Aid::prior).worst_error < 0.1);
}

TEST_CASE("rays that are reported at the greatest range are no wall", "[mitigate]") {
  const sim::Path going = [](double t) { return pose_at(1.5 * eased_in(t), 0); };
  recordings::Recording run = recordings::record(sim::corridor(), hazard_sensor(500), going, 5);
  for (sim::Scan& scan : run.scans) {
    for (auto point : scan.points.colwise()) point *= std::min(1.0, 6 / point.norm());
  }
  degen::Odometry odometry;
  odometry.update(run.scans[0].points);
  CHECK(odometry.sweep_report().degenerate());
  CHECK(HazardRun(run, recordings::Aid::prior).worst_error < 0.25);
}

TEST_CASE("frames that each show a narrow band are gathered into sweeps", "[mitigate]") {
  const sim::Path going = [](double t) { return pose_at(eased_in(t), 0, 0.2 * eased_in(t)); };
  recordings::Recording run;
  for (int i = 0; i < 120; ++i) {
    const double low = -0.5 + 0.22 * (i % 5);
    run.truth.push_back(going(run.times.emplace_back(0.02 * i)));
    run.scans.push_back(sim::simulate(sim::room(), sim::spinning(4, 300, low, low + 0.16), run.truth.back(), i));
    run.scans.back().times.resize(0);
  }
  const HazardRun tracked(run, recordings::Aid::none);
  CHECK(tracked.lost == 0);
  CHECK(tracked.worst_error < 0.06);
  CHECK(tracked.odometry.error_bound() < 0.2);
  CHECK(gap(tracked.odometry.pose().translation(), run.truth.back().translation()) < 0.06);
}

TEST_CASE("two LiDARs that take turns are both tracked", "[mitigate]") {
  recordings::Recording run = recordings::record(sim::room(), hazard_sensor(20), recordings::stroll(0.4), 5);
  for (std::size_t i = 0; i < run.scans.size(); ++i) {
    run.scans[i] = sim::simulate(sim::room(), hazard_sensor(20), run.truth[i], i);
    run.scans[i].times.resize(0);
    for (auto point : run.scans[i].points.colwise()) {
      if ((i % 2 == 0 ? 1 : -1) * point.normalized().x() < 0.2) point.setZero();
    }
  }
  const HazardRun tracked(run, recordings::Aid::prior);
  CHECK(tracked.lost == 0);
  CHECK(tracked.worst_error < 0.1);
}

TEST_CASE("after a gap among like racks the nearest bay wins, and the bound allows for the others", "[mitigate]") {
  sim::Scene aisle = sim::corridor(5.4, 4);
  for (int bay = -5; bay < 10; ++bay) {
    for (const double side : {-1.0, 1.0})
      aisle.add_box({2.7 * bay, 1.6 * side, -1.2}, {2.7 * bay + 2.1, 2.7 * side, 2.8});
  }
  const sim::Path slowing = [](double t) {
    return pose_at(
        2 * eased_in(t) - 0.4 * degen::detail::square(std::clamp(t - 3, 0.0, 1.5)) - 1.2 * std::max(t - 4.5, 0.0), 0);
  };
  recordings::Recording run = recordings::record(aisle, hazard_sensor(), slowing, 6);
  run.scans.erase(run.scans.begin() + 31, run.scans.begin() + 45);
  run.times.erase(run.times.begin() + 31, run.times.begin() + 45);
  run.truth.erase(run.truth.begin() + 31, run.truth.begin() + 45);
  const HazardRun tracked(run, recordings::Aid::none);
  CHECK(tracked.worst_error < 0.2);
  CHECK(tracked.odometry.error_bound() > 0.1);
}

TEST_CASE("a LiDAR that is mounted a little askew on its wheels does not bend the way", "[mitigate]") {
  const Isometry3d mount = pose_at(0, 0, 2 * degree);
  degen::Guard guard;
  for (int i = 0; i < 30; ++i) {
    const Isometry3d truth = pose_at(0.2 * i, 0);
    const Isometry3d guess = guard.predict({mount.inverse() * truth * mount, {}, {}});
    if (i == 29) CHECK(std::abs(guess(1, 3)) < 0.002);  // The wheels alone claim 7 mm.
    guard.correct(sim::simulate(dead_end(), short_sighted(), truth, i).points, guess, truth);
  }
}

}  // namespace testing
