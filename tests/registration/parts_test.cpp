#include "support/testing.hpp"

namespace testing {

TEST_CASE("a user's detector, weights and step take the presets' place", "[registration]") {
  const Matrix3Xd target = sim::simulate(sim::room()).points;
  const Matrix3Xd source = sim::simulate(sim::room(), sim::spinning16(), pose_at(0.06, 0.1), 1).points;
  const auto found = [&](const degen::Parts& parts) -> Vector3d {
    degen::RegistrationOptions options;
    options.parts = parts;
    return degen::register_scans(source, target, Isometry3d::Identity(), options).pose.translation();
  };
  CHECK(gap(found({}), Vector3d(0.06, 0.1, 0)) < 0.01);

  const degen::Detector all_free = [](const degen::Correspondences& pairs) {
    return degen::detect_zhang(pairs.system().H, {1e12});
  };
  CHECK(found({all_free, {}, {}}).norm() < 1e-9);

  const degen::Weighting nothing = [](const degen::Iteration& now) -> Eigen::VectorXd {
    return Eigen::VectorXd::Zero(static_cast<Eigen::Index>(now.pairs.size()));
  };
  CHECK(found({{}, nothing, {}}).norm() < 1e-9);
  CHECK_THROWS_AS(found({{}, [](const degen::Iteration&) { return Eigen::VectorXd(1); }, {}}), std::invalid_argument);

  const degen::StepRule only_sideways = [](const degen::Iteration& now, const degen::Detection&) -> Vector6d {
    return -now.system.b[4] / now.system.H(4, 4) * Vector6d::Unit(4);
  };
  CHECK(gap(found({{}, {}, only_sideways}), Vector3d(0, 0.1, 0)) < 0.02);
}

TEST_CASE("a user's fusion decides the pose, and a copy or a reset of the odometry has its own", "[registration]") {
  degen::OdometryOptions options;
  options.own_fusion = [calls = 0](const degen::Prediction& prediction, const degen::Matcher& match) mutable {
    degen::Registration result = match(prediction.pose(), {});
    result.pose = pose_at(0.01 * calls++, 0);
    return result;
  };
  const Matrix3Xd room = sim::simulate(sim::room()).points;
  degen::Odometry odometry(options);
  odometry.update(room);
  degen::Odometry copy = odometry;
  CHECK(odometry.update(room).pose(0, 3) == 0.01);
  CHECK(copy.update(room).pose(0, 3) == 0.01);
  odometry.reset();
  CHECK(odometry.update(room).pose(0, 3) == 0);
}

TEST_CASE("P2d-DO's step minimises the pairs' and the prediction's errors together, and it carries the covariance on",
          "[registration]") {
  Random random(3);
  degen::Iteration now;
  for (int i = 0; i < 9; ++i)
    now.pairs.add(random.normals<3>(), random.normals<3>().normalized(), random.normal(0.1), random.uniform());
  now.to_guess = random.normals<6>(0.1);
  const degen::System system = now.pairs.system();
  degen::P2dDoFusion fusion(0.1);
  const auto gradient_after = [&](const degen::Prediction& prediction, const Matrix6d& prior_information) {
    Vector6d step = Vector6d::Zero();
    fusion(prediction, [&](const Isometry3d& /*guess*/, const degen::StepRule& rule) {
      step = rule(now, {});
      return degen::Registration();
    });
    return ((system.H * step + system.b) / 0.01 + prior_information * (step - now.to_guess)).norm();
  };
  degen::Prediction by_imu;
  by_imu.covariance = 0.25 * Matrix6d::Identity();
  CHECK(gradient_after(by_imu, 4 * Matrix6d::Identity()) < 1e-9);
  const degen::Prediction in_no_time;
  CHECK(gradient_after(in_no_time, 4 * Matrix6d::Identity() + system.H / 0.01) < 1e-8);
}

TEST_CASE("the features' range limits hide what lies outside them", "[registration]") {
  const Matrix3Xd dead_end = sim::simulate(sim::corridor().add_plane({9, 0, 0}, {1, 0, 0})).points;
  degen::RegistrationOptions options;
  CHECK_FALSE(degen::register_scans(dead_end, dead_end, Isometry3d::Identity(), options).report.degenerate());
  options.extraction.max_range = 8;
  CHECK(degen::register_scans(dead_end, dead_end, Isometry3d::Identity(), options).report.count(State::free) == 1);
  options.extraction.min_range = 9;
  CHECK_THROWS_AS(degen::Odometry({options}), std::invalid_argument);
}

}  // namespace testing
