#include <degen/adapters/small_gicp.hpp>

#include "support/testing.hpp"

namespace testing {
namespace {

/// A Guard after a walk of 0.2 m a sweep down a bare corridor, whose caller finds no motion along it.
struct BlindWalk {
  degen::Guard guard;
  Isometry3d guess;
  Isometry3d found;

  BlindWalk(const degen::GuardOptions& options, bool has_wheels, const sim::Scene& scene = sim::corridor())
      : guard(options) {
    for (int i = 0; i < 6; ++i) {
      const Isometry3d truth = pose_at(0.2 * i, 0);
      degen::SweepInfo info;
      info.time = 0.1 * i;
      if (has_wheels) info.prior = truth;
      guess = options.guess_is_measured ? truth : guard.predict(info);
      found = scene.free_motions.empty() ? truth : guard.pose();
      guard.judge(sim::simulate(scene, sim::spinning16(), truth, i).points, guess, info);
      guard.correct(guess, found);
    }
  }
};

}  // namespace

TEST_CASE("the step along a corridor is handed out as a measurement, in the caller's layout", "[mitigate]") {
  const BlindWalk walk({}, true);
  const Isometry3d turned_imu(Eigen::AngleAxisd(1.0, Vector3d::UnitZ()));
  const degen::Layout layout = degen::Layout::fast_lio(walk.found * turned_imu, turned_imu.inverse());
  const degen::StepMeasurement measured = walk.guard.measurement(walk.found, layout);
  REQUIRE(measured.rows.rows() == 1);
  CHECK(std::abs(measured.rows(0, 0)) == Approx(1).margin(0.01));
  CHECK(measured.residuals[0] / measured.rows(0, 0) == Approx(0.2).margin(0.005));
  CHECK(measured.deviations[0] == Approx(0.015).margin(0.01));
  CHECK(measured.duration == Approx(0.1));
}

TEST_CASE("a measurement holds nothing of the caller's own guess, nor of what the scene holds", "[mitigate]") {
  degen::GuardOptions own_guess;
  own_guess.guess_is_measured = true;
  CHECK(BlindWalk(own_guess, false).guard.measurement(pose_at(0, 0)).rows.rows() == 0);
  CHECK(BlindWalk({}, false).guard.measurement(pose_at(0, 0)).rows.rows() == 0);
  CHECK(BlindWalk({}, true, sim::room()).guard.measurement(pose_at(0, 0)).rows.rows() == 0);
}

TEST_CASE("a filter takes Guard's pose, speed and doubt along a corridor, and keeps the rest", "[mitigate]") {
  const Eigen::MatrixXd P = 1e-4 * (Eigen::MatrixXd::Identity(12, 12) + Eigen::MatrixXd::Constant(12, 12, 0.5));
  const Vector3d velocity(0.5, 0.3, 0);
  const BlindWalk walk({}, true);
  const degen::Layout layout = degen::Layout::fast_lio(walk.found);
  const degen::KalmanUpdate update = walk.guard.filter_update(P, velocity, 9, layout, {3, 0});
  Eigen::VectorXd expected = Eigen::VectorXd::Zero(12);
  expected[3] = 0.2;
  expected[9] = 1.5;
  CHECK((update.correction - expected).norm() < 0.03);
  CHECK(std::sqrt(update.covariance(3, 3)) == Approx(walk.guard.error_bound() / 2.58).epsilon(0.1));
  CHECK(std::abs(update.covariance(3, 6)) < 0.05 * P(3, 6));
  CHECK(update.covariance(7, 6) == P(7, 6));

  for (const BlindWalk& idle : {BlindWalk({}, false), BlindWalk({}, true, sim::room())}) {
    const degen::KalmanUpdate none = idle.guard.filter_update(P, velocity, 9, layout);
    CHECK(none.correction.isZero(0));
    CHECK(none.covariance == P);
  }
  CHECK_THROWS_AS(walk.guard.filter_update(P, velocity, 10, layout), std::invalid_argument);
  CHECK_THROWS_AS(walk.guard.filter_update(P, velocity, 4, layout), std::invalid_argument);
}

TEST_CASE("beside a caller's own guess, the wheels lead along a corridor", "[mitigate]") {
  degen::Guard guard;
  const Isometry3d stuck = pose_at(0, 0);
  for (int i = 0; i < 4; ++i) {
    degen::SweepInfo info;
    info.prior = pose_at(0.2 * i, 0);
    guard.judge(sim::simulate(sim::corridor(), sim::spinning16(), *info.prior, i).points, stuck, info);
    CHECK(guard.correct(stuck, stuck).pose.translation().x() == Approx(0.2 * i).margin(0.01));
  }
  const auto update =
      guard.filter_update(Eigen::MatrixXd::Identity(9, 9), {0, 0, 0}, 6, degen::Layout::fast_lio(stuck));
  CHECK(update.correction[0] == Approx(0.6).margin(0.01));
  CHECK(guard.error_bound() < 0.15);
}

TEST_CASE("a caller that ignores the corrections is told, and one that merely sticks is not", "[mitigate]") {
  for (const bool ignores : {true, false}) {
    degen::Guard guard;
    for (int i = 0; i < 20; ++i) {
      degen::SweepInfo info;
      info.prior = pose_at(0.4 * i, 0);
      const Isometry3d found = ignores ? pose_at(0, 0) : guard.pose();
      guard.correct(sim::simulate(sim::corridor(), sim::spinning16(), *info.prior, i).points, guard.predict(info),
                    found);
    }
    CHECK((guard.health().matcher.fault == degen::Fault::ignores_corrections) == ignores);
  }
}

TEST_CASE("a Guard copies, moves and resets as a value", "[mitigate]") {
  BlindWalk walk({}, true);
  const Isometry3d& pose = walk.guard.pose();
  degen::Guard copy = walk.guard;
  copy.relocate(pose_at(7, 0));
  CHECK(pose.translation().x() == Approx(1).margin(0.01));
  walk.guard = copy;
  CHECK(pose.translation().x() == Approx(7));
  const degen::Guard moved = std::move(copy);
  walk.guard.reset();
  CHECK(pose.translation().x() == 0);
  CHECK(moved.pose().translation().x() == Approx(7));
}

TEST_CASE("small_gicp's Hessian claims next to nothing along a free direction", "[mitigate]") {
  const sim::Scan scan = sim::simulate(sim::corridor());
  degen::System system = degen::neighbour_correspondences(scan.points).system();
  const Matrix6d before = system.H;
  system.b.setOnes();
  const degen::SmallGicpFactor factor{degen::analyze(scan.points)};
  factor.update_linearized_system(0, 0, 0, pose_at(0, 0), &system.H, &system.b, &system.squared_error);
  const Vector6d free = factor.verdict.directions.col(0);
  CHECK(free.dot(system.H * free) < 1e-3 * free.dot(before * free));
  CHECK(system.H(4, 4) == Approx(before(4, 4)).epsilon(0.01));
  CHECK(std::abs(free.dot(system.H.inverse() * system.b)) < 1e-4);
}

}  // namespace testing
