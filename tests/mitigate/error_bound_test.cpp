#include <degen/estimation/detail/estimator.hpp>

#include "support/aided_walk.hpp"
#include "testbed/recordings.hpp"

namespace testing {

TEST_CASE("the filter's error over a blind stretch is as large as it says", "[mitigate]") {
  using degen::detail::PoseMeasurement;
  constexpr int runs = 60;
  for (const bool has_imu : {false, true}) {
    CAPTURE(has_imu);
    double nees = 0;
    for (int seed = 0; seed < runs; ++seed) {
      Random random(seed);
      degen::detail::Estimator<> estimator({}, {});
      for (const degen::ImuSample& sample : sim::simulate_imu(AidedWalk::path, -0.5, has_imu ? 11 : -0.5, {}, seed)) {
        if (has_imu) estimator.add_imu(sample);
      }
      const double scale = 1 + random.normal(0.03);
      Isometry3d wheels = pose_at(0, 0);
      Isometry3d truth = pose_at(0, 0);
      for (int i = 0; i < 110; ++i) {
        const Isometry3d step = std::exchange(truth, AidedWalk::path(0.1 * i)).inverse() * AidedWalk::path(0.1 * i);
        wheels = wheels * degen::detail::make_pose(step.linear(), scale * step.translation()) *
                 random_pose(random, 1e-3, 0.02 * (step.translation().norm() + 0.15));
        estimator.predict(0.1 * i, has_imu ? std::nullopt : std::optional(wheels));
        Isometry3d found = truth * random_pose(random, 1e-3, 0.005);
        Matrix6d covariance = degen::detail::variances_of(1e-3, 0.005);
        if (i >= 70) {
          const Vector3d along = truth.linear().row(0);
          covariance.bottomRightCorner<3, 3>() += 100 * along * along.transpose();
          found(0, 3) = estimator.prediction().pose()(0, 3);
        }
        estimator.update_and_fill_in(PoseMeasurement::of_pose(found, covariance));
      }
      const double deviation = estimator.error_bound() / degen::detail::ErrorBound<>::deviations;
      nees += degen::detail::square((estimator.pose()(0, 3) - truth(0, 3)) / deviation) / runs;
    }
    // A mean of 60 squares lies within 0.6 to 1.5 in 99 runs of 100. The noise floors leave the filter cautious.
    CHECK(nees < 1.5);
    CHECK(nees > 0.1);
  }
}

TEST_CASE("heights that only echo the prediction do not make a boat climb", "[mitigate]") {
  const sim::Path sailing = [](double t) { return pose_at(2 * t, 0.3 * std::sin(t)); };
  for (int seed = 0; seed < 8; ++seed) {
    Random random(seed);
    degen::detail::Estimator<> estimator({}, {});
    for (const degen::ImuSample& sample : sim::simulate_imu(sailing, -0.5, 15, {}, seed)) estimator.add_imu(sample);
    Matrix6d information = degen::detail::variances_of(1e-3, 0.005).inverse();
    for (int i = 0; i < 150; ++i) {
      information(5, 5) = i % 5 == 1 ? 1e-3 : 1 / degen::detail::square(0.035);
      estimator.predict(0.1 * i, std::nullopt);
      Isometry3d found = sailing(0.1 * i);
      found(2, 3) = estimator.expected(estimator.prediction().pose()).pose()(2, 3);
      const Vector6d gradient = information.col(5) * random.normal(0.07);
      estimator.update_and_fill_in(degen::detail::PoseMeasurement::of_fit(found, information, gradient));
    }
    CHECK(std::abs(estimator.pose()(2, 3)) < 0.5);
  }
}

TEST_CASE("the bound covers a lasting slip of the wheels that the user allows for", "[mitigate]") {
  const auto walk_with = [](double allowed, double slip) {
    degen::GuardOptions options;
    options.prior_slip = allowed;
    GuardedWalk walk;
    walk.guard = degen::Guard(options);
    walk.walk_to(9);
    while (walk.x < 25) walk.step(0.2, 0.2 * slip);
    return std::pair(walk.error(), walk.guard.error_bound());
  };
  const auto [small_error, usual_bound] = walk_with(degen::GuardOptions().prior_slip, 0.05);
  CHECK(small_error < usual_bound);
  const auto [error, bound] = walk_with(0.15, 0.15);
  CHECK(error > 2);
  CHECK(error < bound);
  CHECK(bound < 2 * error);
  CHECK(contains(refusal_of([&] { walk_with(-1, 0); }), "prior_slip"));
  CHECK(contains(refusal_of([&] { walk_with(5, 0); }), "0.05 for 5 %"));
}

TEST_CASE("the bound covers wheels that freeze in a blind stretch", "[mitigate]") {
  GuardedWalk walk;
  walk.walk_to(12);
  while (walk.x < 17) walk.step(0.2, -0.2 * walk.wheel_scale);
  CHECK(walk.error() > 3);
  CHECK(walk.error() < walk.guard.error_bound());
}

TEST_CASE("the bound counts the way before the first sweep that shows anything", "[mitigate]") {
  degen::Guard guard;
  for (int i = 0; i <= 50; ++i) {
    const Isometry3d guess = guard.predict({pose_at(0.2 * i, 0), {}, {}});
    guard.correct(i < 50 ? Matrix3Xd() : sim::simulate(sim::room(), short_sighted()).points, guess, guess);
  }
  CHECK(gap(guard.pose()(0, 3), 10) < 0.01);
  CHECK(guard.error_bound() > 0.5);
}

TEST_CASE("the bound covers a follower who seems to hold a corridor from its start", "[mitigate]") {
  degen::Odometry odometry;
  for (int i = 0; i < 60; ++i) {
    const double x = 0.25 * degen::detail::square(std::min(0.1 * i, 2.0)) + std::max(0.1 * i - 2, 0.0);
    const sim::Scene scene = sim::corridor().add_box({x - 2, -0.3, -1.2}, {x - 1.7, 0.3, 0.6});
    const degen::Registration result = odometry.update(sim::simulate(scene, short_sighted(), pose_at(x, 0), i).points);
    CHECK(gap(result.pose(0, 3), x) < result.error_bound + 0.05);
  }
}

TEST_CASE("the bound covers the height in a narrow shaft", "[mitigate]") {
  const sim::Scene shaft = sim::Scene().add_box({-1.4, -1.3, -1e3}, {1.6, 1.7, 1e3});
  const sim::Path rising = [](double t) {
    return Isometry3d(Eigen::Translation3d(0, 0, 0.15 * degen::detail::square(std::max(t - 2, 0.0))));
  };
  const recordings::Recording run = recordings::record(shaft, sim::spinning(16, 300, -0.26, 0.26), rising, 7);
  degen::Odometry odometry;
  run.feed(odometry, recordings::Aid::imu);
  for (std::size_t i = 0; i < run.scans.size(); ++i) {
    const degen::Registration result = odometry.update(run.scans[i].points, run.info(i, recordings::Aid::imu));
    CHECK(gap(result.pose(2, 3), run.truth[i](2, 3)) < result.error_bound + 0.02);
  }
}

TEST_CASE("a first sweep is no surer of its pose than the second", "[mitigate]") {
  GuardedWalk walk;
  walk.step(0);
  const double first = walk.last.uncertainty.covariance(4, 4);
  walk.step(0.2);
  CHECK(first > 0.1 * walk.last.uncertainty.covariance(4, 4));
}

}  // namespace testing
