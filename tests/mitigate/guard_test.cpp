#include "support/guarded_walk.hpp"
#include "support/hedges.hpp"
#include "testbed/courses.hpp"
#include "testbed/plain_hosts.hpp"

namespace testing {

inline sim::Scene with_person(sim::Scene scene, double x, double y) {
  return scene.add_box({x - 0.13, y - 0.25, -2}, {x + 0.13, y + 0.25, 0.6});
}

TEST_CASE("where the scene holds the pose, the host's answer comes back untouched", "[mitigate]") {
  Random random(60);
  for (const sim::Scene& scene : {sim::room(), sim::street(), sim::bushes()}) {
    degen::Guard guard;
    for (int i = 0; i < 12; ++i) {
      const Isometry3d truth = pose_at(0.15 * i, 0.02 * i, 0.02 * i);
      const Isometry3d found = truth * random_pose(random, 0.001, 0.01);
      const degen::Correction fixed =
          guard.correct(sim::simulate(scene, sim::spinning16(), truth, i).points, guard.predict(), found);
      REQUIRE(fixed.status == Status::ok);
      CHECK(fixed.pose.matrix() == found.matrix());
      CHECK_FALSE(fixed.report.degenerate());
    }
  }
}

TEST_CASE("wheels that were calibrated on a wall carry a sticking host through the corridor", "[mitigate]") {
  GuardedWalk walk;
  walk.walk_to(30);
  CHECK(walk.error() < 0.15);
  CHECK(walk.last.report.count(State::free) == 1);
  CHECK(walk.last.uncertainty.covariance(3, 3) > 50);
  CHECK(walk.last.uncertainty.covariance(4, 4) < 1e-4);

  degen::GuardOptions options;
  options.calibrate_prior = false;
  GuardedWalk uncalibrated;
  uncalibrated.guard = degen::Guard(options);
  uncalibrated.walk_to(30);
  CHECK(uncalibrated.error() > 0.5);
}

TEST_CASE("a slipping wheel neither moves the pose nor spoils the calibration", "[mitigate]") {
  GuardedWalk walk;
  walk.walk_to(2);
  for (int i = 0; i < 10; ++i) walk.step(0.02, 0.08);
  CHECK(walk.error() < 0.02);
  walk.walk_to(30);
  CHECK(walk.error() < 0.15);
}

TEST_CASE("a person who walks with the sensor holds nothing", "[mitigate]") {
  for (const bool has_wheels : {true, false}) {
    CAPTURE(has_wheels);
    GuardedWalk walk;
    walk.has_wheels = has_wheels;
    walk.scene_at = [](double x) { return with_person(with_person(dead_end(), x - 1.2, 0.3), x + 2, -0.2); };
    walk.walk_to(20);
    CHECK_FALSE(degen::analyze(sim::simulate(walk.scene_at(20), short_sighted(), pose_at(20, 0)).points).degenerate());
    CHECK(walk.last.report.count(State::free) == 1);
    CHECK(walk.error() < (has_wheels ? 0.15 : 1));
  }
}

TEST_CASE("without a prior, the search along a corridor finds shallow doors that the host does not", "[mitigate]") {
  sim::Scene doors = sim::corridor(2.64);
  for (double x = -12, wall = 3; x < 40; x += wall + 0.95, wall = 3 + std::fmod(7.3 * wall, 3)) {
    doors.add_box({x, 1.2, -2}, {x + wall, 2, 2}).add_box({x + 1.5, -2, -2}, {x + wall + 1.5, -1.2, 2});
  }
  GuardedWalk walk;
  walk.has_wheels = false;
  walk.sticks_from = 0;
  walk.scene_at = [&](double /*x*/) { return doors; };
  walk.step(0);
  for (int i = 0; i < 100; ++i) walk.step(0.2 + 0.1 * std::sin(0.1 * i));
  CHECK(walk.error() < 0.2);
}

TEST_CASE("one odd scan neither starts nor ends a degenerate stretch", "[mitigate]") {
  const Matrix3Xd closed = sim::simulate(sim::corridor().add_plane({9, 0, 0}, {1, 0, 0}), short_sighted()).points;
  const Matrix3Xd open = sim::simulate(sim::corridor(), short_sighted()).points;
  degen::Guard guard;
  std::string verdicts;
  for (const char scan : std::string("ccoccooocoocccc")) {
    verdicts += guard.correct(scan == 'o' ? open : closed, guard.pose(), guard.pose()).report.degenerate() ? 'F' : '.';
  }
  CHECK(verdicts == "......FFFFFF...");
}

TEST_CASE("a host's pose that does not fit loses to one that does, and a sweep that fits nowhere is lost",
          "[mitigate]") {
  const sim::Scene scene = courses::yards({0});
  degen::Guard guard;
  const auto correct = [&](int i, const Isometry3d& found) {
    return guard.correct(sim::simulate(scene, sim::spinning16(), pose_at(0.3 * i, 0), i).points, guard.predict(),
                         found);
  };
  for (int i = 0; i < 5; ++i) CHECK(correct(i, pose_at(0.3 * i, 0)).overlap > 0.4);
  const degen::Correction mended = correct(5, pose_at(3.5, 2, 0.7));
  CHECK(mended.status == Status::ok);
  CHECK(gap(mended.pose.matrix(), pose_at(1.5, 0).matrix()) < 0.01);
  const Matrix3Xd elsewhere =
      sim::simulate(sim::room(), sim::spinning16(), degen::se3_exp(0.6 * Vector6d::Unit(0))).points;
  const degen::Correction wrong = guard.correct(elsewhere, guard.predict(), pose_at(1.8, 0));
  CHECK(wrong.status == Status::lost);
  CHECK(wrong.uncertainty.covariance.diagonal().minCoeff() > 50);
}

TEST_CASE("the covariance covers a host's error, and grows with it", "[mitigate]") {
  const auto covariance_for = [](double error) {
    degen::Guard guard;
    guard.correct(sim::simulate(sim::room()).points, guard.pose(), guard.pose());
    const Matrix3Xd next = sim::simulate(sim::room(), sim::spinning16(), pose_at(0.2, 0), 1).points;
    return guard.correct(next, guard.predict(), pose_at(0.2, error)).uncertainty.covariance;
  };
  CHECK(std::sqrt(covariance_for(0)(4, 4)) < 0.005);
  CHECK(std::sqrt(covariance_for(0.04)(4, 4)) > 0.02);
}

TEST_CASE("after a relocation the run goes on in the new frame", "[mitigate]") {
  GuardedWalk walk;
  walk.walk_to(12);
  const Isometry3d change = pose_at(5e5, 4e6, 2);
  walk.guard.relocate(change * walk.guard.pose());
  const Isometry3d expected = walk.guard.pose() * pose_at(0.2, 0);
  degen::SweepInfo info;
  info.prior = pose_at(walk.wheels + 0.206, 0);
  const Isometry3d stuck = walk.guard.pose();
  const Matrix3Xd sweep = sim::simulate(dead_end(), short_sighted(), pose_at(walk.x + 0.2, 0)).points;
  const degen::Correction fixed = walk.guard.correct(sweep, walk.guard.predict(info), stuck);
  CHECK(fixed.status == Status::ok);
  CHECK(gap(fixed.pose.matrix(), expected.matrix()) < 0.005);
}

TEST_CASE("an odd stamp or a long gap does not throw the prediction", "[mitigate]") {
  for (const double odd_time : {0.402, 20.0}) {
    degen::Guard guard;
    double x = 0;
    for (const double time : {0.0, 0.1, 0.2, 0.3, 0.4, odd_time, odd_time + 0.2, odd_time + 0.3}) {
      degen::SweepInfo info;
      info.time = time;
      const Isometry3d guess = guard.predict(info);
      CHECK(gap(guess(0, 3), x) < 0.35);
      guard.correct(sim::simulate(sim::room(), short_sighted(), pose_at(x, 0)).points, guess, pose_at(x, 0));
      x += 0.1;
    }
  }
}

TEST_CASE("a prediction may be repeated, or its sweep dropped", "[mitigate]") {
  GuardedWalk walk;
  walk.wheel_scale = 1;
  walk.walk_to(12);
  for (int twice = 0; twice < 2; ++twice) {
    CHECK(gap(walk.guard.predict({pose_at(walk.x + 0.2, 0), {}, {}})(0, 3), walk.x + 0.2) < 0.05);
  }
  walk.step(0.4);
  CHECK(walk.error() < 0.05);
}

TEST_CASE("one lost sweep leaves the velocity as it was", "[mitigate]") {
  degen::Guard guard;
  for (int i = 0; i < 12; ++i) {
    const Isometry3d truth = pose_at(0.2 * i, 0);
    const Isometry3d guess = guard.predict();
    if (i > 9) CHECK(gap(guess.matrix(), truth.matrix()) < 0.01);
    const Matrix3Xd sweep = sim::simulate(sim::room(), short_sighted(), truth, i).points;
    CHECK((guard.correct(sweep, guess, i == 8 ? pose_at(not_a_number, 0) : truth).status == Status::lost) == (i == 8));
  }
}

TEST_CASE("the guess does not repeat a host's scatter, but follows a change of speed", "[mitigate]") {
  const auto worst_miss = [](double scatter, double gain_in_step) {
    degen::Guard guard;
    double worst = 0;
    for (int i = 0; i < 24; ++i) {
      const double x = 0.1 * i + gain_in_step * i * i / 2;
      const Isometry3d guess = guard.predict();
      const double true_step = 0.1 + gain_in_step * (i - 0.5);
      if (i >= 16) worst = std::max(worst, gap(guess(0, 3) - guard.pose()(0, 3), true_step));
      const double error = i < 4 ? 0 : (i % 2 == 0 ? scatter : -scatter);
      guard.correct(sim::simulate(sim::room(), short_sighted(), pose_at(x - 3, 0), i).points, guess,
                    pose_at(x + error, 0));
    }
    return worst;
  };
  CHECK(worst_miss(0.03, 0) < 0.015);  // The last step is 0.06 off.
  CHECK(worst_miss(0, 0.01) < 0.011);  // The average lags by 0.06.
}

TEST_CASE("a leap that nothing bears out is not believed", "[mitigate]") {
  GuardedWalk walk;
  walk.has_wheels = false;
  walk.sticks_from = 99;

  walk.walk_to(5, 0.1);
  // The end wall is gone, and a box that no earlier sweep saw is all that holds the pose.
  const auto leap = [&](double box) {
    const sim::Scene scene = sim::corridor().add_box({box, 0.9, -2}, {box + 0.5, 1.2, 0.3});
    const Isometry3d guess = walk.guard.predict();
    const Matrix3Xd sweep = sim::simulate(scene, short_sighted()).points;
    return walk.guard.correct(sweep, guess, guess * pose_at(-0.9, 0)).pose(0, 3) - guess(0, 3);
  };
  CHECK(gap(leap(3), 0) < 0.05);
  CHECK(gap(leap(-3), 0) < 0.05);
}

TEST_CASE("a guess that has just been far off does not stand against the host", "[mitigate]") {
  GuardedWalk walk;
  walk.has_wheels = false;
  walk.sticks_from = 99;
  walk.walk_to(5, 0.1);
  const auto stumble = [&] {
    for (const double length : {0.6, 0.05, 0.6, 0.05}) walk.step(length);
  };
  stumble();
  SECTION("where nothing bears the host out") {
    const Isometry3d guess = walk.guard.predict();
    const Isometry3d found = guess * pose_at(0.7, 0);
    const sim::Scene scene = sim::corridor().add_box({3, 0.9, -2}, {3.5, 1.2, 0.3});
    CHECK(walk.guard.correct(sim::simulate(scene, short_sighted()).points, guess, found).pose.matrix() ==
          found.matrix());
  }
  SECTION("nor along a free direction") {
    while (walk.x < 10) stumble();
    walk.walk_to(12, 0.1);
    CHECK(walk.last.report.degenerate());
    CHECK(walk.error() < 0.05);
  }
}

TEST_CASE("a speed that nothing has shown does not stand against the host", "[mitigate]") {
  degen::Guard guard;
  for (int i = 0; i < 6; ++i) {
    const Isometry3d truth = pose_at(0.3 * i, 0);
    const Matrix3Xd sweep = sim::simulate(sim::corridor(), short_sighted(), truth, i).points;
    CHECK(guard.correct(sweep, guard.predict(), truth).pose(0, 3) == Approx(0.3 * i).margin(0.01));
  }
}

TEST_CASE("a steady pace stands against a host that slides, however the hand shakes", "[mitigate]") {
  degen::Guard guard;
  for (int i = 0; i < 60; ++i) {
    const Isometry3d truth = pose_at(0.2 * i, 0) * Eigen::AngleAxisd(i % 2 == 0 ? 0.03 : -0.03, Vector3d::UnitX());
    const Matrix3Xd sweep = sim::simulate(dead_end(), short_sighted(), truth, i).points;
    guard.correct(sweep, guard.predict(), pose_at(i < 48 ? 0 : 0.5 * (i - 47), 0) * truth);
  }
  CHECK(guard.pose()(0, 3) == Approx(0.2 * 59).margin(0.2));
}

TEST_CASE("a host that often leaps loses its head start", "[mitigate]") {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    CAPTURE(seed);
    Hedges hedges(seed);
    Random random(seed);
    degen::Guard guard;
    double worst = 0;
    for (int i = 0; i < 40; ++i) {
      const Isometry3d truth = pose_at(0.4 * i, 0);
      const Isometry3d last = guard.pose();
      const Isometry3d found = i < 10 ? truth : last * pose_at(0.4 + random.uniform(-0.8, 0.8), 0);
      guard.correct(hedges.sweep_at(truth, 1000), guard.predict(), found);
      if (i > 20) worst = std::max(worst, std::abs(guard.pose()(0, 3) - last(0, 3) - 0.4));
    }
    CHECK(worst < 0.25);
  }
}

TEST_CASE("bad sweeps and bad answers give a status, and mistakes throw before any change", "[mitigate]") {
  const Matrix3Xd room = sim::simulate(sim::room(), short_sighted()).points;
  degen::Guard guard;
  const degen::Correction empty = guard.correct(Matrix3Xd::Constant(3, 50, not_a_number), pose_at(0, 0), pose_at(1, 0));
  CHECK(empty.status == Status::too_few_points);
  CHECK(empty.pose.matrix() == pose_at(1, 0).matrix());
  guard.correct(room, pose_at(1, 0), pose_at(1, 0));
  const degen::Correction no_answer = guard.correct(room, pose_at(1, 0), pose_at(not_a_number, 0));
  CHECK(no_answer.status == Status::lost);
  CHECK(gap(no_answer.pose.matrix(), pose_at(1, 0).matrix()) < 0.01);

  CHECK_THROWS_AS(guard.correct(room, pose_at(not_a_number, 0), pose_at(0, 0)), std::invalid_argument);
  CHECK_THROWS_AS(guard.correct(pose_at(0, 0), pose_at(0, 0)), std::invalid_argument);
  CHECK_THROWS_AS(guard.relocate(pose_at(infinity, 0)), std::invalid_argument);
  CHECK(guard.pose().matrix() == no_answer.pose.matrix());
}

TEST_CASE("plain matchers slide in a corridor, and guarded they do not", "[mitigate]") {
  std::vector<Matrix3Xd> sweeps;
  std::vector<degen::SweepInfo> infos(70);
  for (std::size_t i = 0; i < infos.size(); ++i) {
    const double x = 0.3 * static_cast<double>(i);
    sweeps.push_back(sim::simulate(dead_end(), short_sighted(), pose_at(x, 0), i).points);
    infos[i].prior = pose_at(1.03 * x, 0);
  }
  const auto error = [&](bool to_planes, bool guarded) {
    hosts::PlainIcp host(to_planes, 0.25);
    return gap(hosts::track(
                   host, [&](std::size_t i) { return sweeps[i]; }, infos, guarded)
                   .back()(0, 3),
               0.3 * 69);
  };
  for (const bool to_planes : {false, true}) {
    CAPTURE(to_planes);
    CHECK(error(to_planes, false) > 0.6);
    CHECK(error(to_planes, true) < 0.3);
  }
}

TEST_CASE("an aid that is added by time needs the sweeps' times", "[mitigate]") {
  const Matrix3Xd sweep = sim::simulate(sim::room()).points;
  degen::Guard guard;
  guard.add_prior(0, Isometry3d::Identity());
  CHECK(contains(refusal_of([&] { guard.predict(); }), "SweepInfo::time"));
  guard.correct(sweep, guard.predict({std::nullopt, 0.0, {}, 1, {}}), Isometry3d::Identity());
  CHECK(refusal_of([&] { guard.predict(); }) == "not refused");
  degen::Odometry odometry;
  odometry.add_imu({0, {0, 0, 0}, {0, 0, 9.81}});
  CHECK(contains(refusal_of([&] { odometry.update(sweep); }), "SweepInfo::time"));
  CHECK(odometry.map_size() == 0);
}

}  // namespace testing
