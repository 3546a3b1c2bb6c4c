#include <degen/estimation/detail/estimator.hpp>

#include "support/testing.hpp"

namespace testing {

TEST_CASE("a planar Guard follows the wheels along a hallway, also given a 3D sweep", "[mitigate]") {
  for (const bool is_flat : {true, false}) {
    const sim::Sensor sensor = is_flat ? sim::spinning(2, 720, 0, 1e-9) : sim::spinning16();
    degen::GuardOptions options;
    options.planar = true;
    degen::Guard guard(options);
    degen::Correction fixed;
    for (int i = 0; i < 6; ++i) {
      degen::SweepInfo info;
      info.prior = pose_at(0.2 * i, 0);
      const Isometry3d stuck = guard.pose();
      fixed = guard.correct(sim::simulate(sim::corridor(), sensor, *info.prior, i).points, guard.predict(info), stuck);
    }
    CHECK(fixed.report.count(State::free) == 1);
    CHECK(fixed.pose.translation().x() == Approx(1).margin(0.02));
    CHECK(fixed.pose.translation().z() == 0);
  }
}

TEST_CASE("a wrong wheel heading does not slide the pose along a gently curved wall", "[mitigate]") {
  degen::detail::Estimator<> estimator({}, {});
  const Matrix6d sure = degen::detail::variances_of(1e-3, 0.005);
  estimator.predict(0, pose_at(0, 0));
  estimator.update(degen::detail::PoseMeasurement::of_pose(pose_at(0, 0), sure));
  estimator.predict(1, pose_at(1, 0));
  const Vector6d along = degen::detail::make_twist({0, 0, 0.05}, {1, 0, 0});
  estimator.update_and_fill_in(
      degen::detail::PoseMeasurement::of_pose(pose_at(1, 0, 0.3), sure + 100 * along * along.transpose()));
  CHECK((estimator.pose().translation() - Vector3d(1, 0, 0)).norm() < 0.05);
}

}  // namespace testing
