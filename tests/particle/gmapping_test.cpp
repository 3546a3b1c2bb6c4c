#include "examples/particle_slam/gmapping.hpp"

#include "support/testing.hpp"
#include "testbed/floor_plans.hpp"

namespace testing {

TEST_CASE("GMapping's matcher scores by its formulas, and finds a scan's pose", "[particle]") {
  Eigen::Matrix2Xd points(2, 2);
  points << 2.025, 0, 0.025, 3;
  slam::GMappingMap one_hit;
  one_hit.insert({0, 0, 0}, points.leftCols(1));
  slam::GMappingMatcher two_beams(one_hit, points);
  CHECK(gap(two_beams.score({0.06, 0, 0}), std::exp(-0.06 * 0.06 / 0.05)) < 1e-4);
  CHECK(gap(two_beams.log_likelihood({0.06, 0, 0}), -(0.06 * 0.06 + 0.5) / 0.075) < 1e-4);
  CHECK(two_beams.score({0.11, 0, 0}) == 0);
  CHECK(two_beams.score({1e6, 0, 0}) == 0);

  const floor_plans::Step step = floor_plans::drive(floor_plans::room, 1)[0];
  const Eigen::Matrix2Xd scan = slam::returns_of(step.scan, 180);
  slam::GMappingMap room;
  room.insert(step.truth, scan);
  CHECK(gap(slam::GMappingMatcher(room, scan).match(step.truth + Vector3d(0.04, -0.03, 0.02)), step.truth) < 0.01);
}

TEST_CASE("the paper's strategy cuts plain GMapping's error in a corridor by 60 %, through its choice of pose",
          "[particle]") {
  const auto steps = floor_plans::drive(floor_plans::straight_corridor, 1, floor_plans::precise_odometry);
  const auto error = [&](const slam::GMappingOptions& options) {
    return floor_plans::path_error(steps, floor_plans::track(steps, slam::GMapping(options)));
  };
  const double bar = 0.4 * error({});
  slam::GMappingOptions options{30, slam::Level::model};
  CHECK(error(options) < bar);
  options.choose_pose = false;
  CHECK(error(options) > bar);
}

namespace {

/// Straight down a wide, bare corridor, on wheels that claim a turn of 6 degrees in each metre.
slam::GMapping after_veering_wheels(const slam::GMappingOptions& options) {
  floor_plans::Plan plan;
  plan.box(-50, -3, 50, 3);
  Random random(1);
  slam::GMapping filter(options);
  slam::Pose odometry = slam::Pose::Zero();
  for (int i = 0; i < 20; ++i, odometry = slam::compose(odometry, {1.01, 0, 0.11}))
    filter.update(floor_plans::observe(plan.scene, {1.01 * i, 0, 0}, random).scan, odometry);
  return filter;
}

}  // namespace

TEST_CASE("where the wheels veer in a corridor, the strategy's refinement keeps the heading", "[particle]") {
  const auto heading_noise = [](const slam::GMapping& filter) {
    CHECK(filter.counts().triggers == 19);
    const std::vector<slam::Pose> path = filter.path();
    double squares = 0;
    for (std::size_t i = 1; i < path.size(); ++i) squares += std::pow(path[i].z() - path[i - 1].z(), 2);
    return std::sqrt(squares / 19);
  };
  slam::GMappingOptions options{30, slam::Level::geometry};
  const double refined = heading_noise(after_veering_wheels(options));
  options.refine = false;
  CHECK(refined < 0.75 * heading_noise(after_veering_wheels(options)));
}

TEST_CASE("enhanced resampling replaces the particles that went astray, before the search", "[particle]") {
  slam::GMappingOptions options{30, slam::Level::geometry};
  options.noise = 0.1;
  options.noisy_odometry = true;
  const slam::GMapping with = after_veering_wheels(options);
  options.enhanced_resampling = false;
  const slam::GMapping without = after_veering_wheels(options);
  CHECK(with.counts().reseeded > 30);
  CHECK(without.counts().reseeded == 0);
  CHECK(with.path() != without.path());
}

TEST_CASE("in a room the paper's pipeline is GMapping to the bit, and beats the odometry", "[particle]") {
  std::vector<floor_plans::Step> steps = floor_plans::drive(floor_plans::room, 1);
  steps.resize(80);
  const std::vector<slam::Pose> plain = floor_plans::track(steps, slam::GMapping({10}));
  CHECK(floor_plans::track(steps, slam::GMapping({10, slam::Level::model})) == plain);
  std::vector<slam::Pose> odometry(steps.size());
  std::transform(steps.begin(), steps.end(), odometry.begin(), [](const auto& step) { return step.odometry; });
  CHECK(floor_plans::path_error(steps, plain) < 0.5 * floor_plans::path_error(steps, odometry));
}

TEST_CASE("scans without a return fail to match, and the strategy follows the odometry", "[particle]") {
  slam::GMapping filter({30, slam::Level::model});
  for (int metres = 0; metres <= 5; ++metres) filter.update({}, Vector3d(metres, 0, 0));
  CHECK(gap(filter.path().back(), Vector3d(5, 0, 0)) < 1e-12);
}

}  // namespace testing
