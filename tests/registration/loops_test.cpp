#include <degen/registration/loops.hpp>

#include "support/guarded_walk.hpp"
#include "testbed/courses.hpp"

namespace testing {
namespace {

/// Feeds a finder straight walks along x, a sweep each 1.1 m, with an odometry that is off by `drift`.
struct LoopWalk {
  degen::LoopFinder finder;
  std::vector<Isometry3d> truth;
  std::vector<degen::PoseEdge> loops;

  void walk(const sim::Scene& scene, double from, double to, const Isometry3d& drift = Isometry3d::Identity()) {
    for (int i = 0; i <= std::abs(to - from) / 1.1; ++i) {
      truth.push_back(pose_at(from + std::copysign(1.1 * i, to - from), 0.2, to > from ? 0.1 : 3));
      const Matrix3Xd sweep = sim::simulate(scene, short_sighted(), truth.back(), truth.size()).points;
      if (const auto loop = finder.add(sweep, drift * truth.back(), degen::analyze(sweep))) loops.push_back(*loop);
    }
  }
};

}  // namespace

TEST_CASE("a room is recognised from the other way, after metres of drift along a corridor", "[registration]") {
  const sim::Scene scene = courses::rooms_and_corridors({60});
  LoopWalk run;
  run.walk(scene, -3, 36);
  run.walk(scene, 36, -4, pose_at(9, 0.5, 0.03));
  REQUIRE(run.loops.size() >= 3);
  for (const degen::PoseEdge& loop : run.loops) {
    const Vector6d error = degen::se3_log((run.truth[loop.from] * loop.motion).inverse() * run.truth[loop.to]);
    CHECK(error.norm() < 0.1);
    CHECK(run.truth[loop.to](0, 3) < 15);
  }
}

TEST_CASE("neither bare corridor nor a room's twin farther on closes a loop", "[registration]") {
  LoopWalk bare;
  bare.walk(sim::corridor(), 0, 25);
  bare.walk(sim::corridor(), 25, 0);
  CHECK(bare.loops.empty());
  const sim::Scene twins = courses::rooms_and_corridors({35, 35, 35});
  LoopWalk run;
  run.walk(twins, 40, 100);
  CHECK(run.loops.empty());
  // It is the odometry that rules the twin out.
  LoopWalk credulous{degen::LoopFinder({1, 30, 2}), {}, {}};
  credulous.walk(twins, 40, 100);
  CHECK_FALSE(credulous.loops.empty());
}

TEST_CASE("a step is as unsure as a prediction along what is free, and drifts along the rest", "[registration]") {
  Vector6d variances = Vector6d::Constant(1e-10);
  variances[4] = 1e6;
  const degen::Uncertainty step =
      degen::step_uncertainty(pose_at(4, 0), {variances.asDiagonal(), variances.cwiseInverse().asDiagonal()});
  const Vector6d expected = 4 * (Vector6d() << 1e-6, 1e-6, 1e-6, 1e-4, 0.0401, 1e-4).finished();
  CHECK(gap(step.covariance, Matrix6d(expected.asDiagonal())) < 1e-7);
  CHECK(gap(step.covariance * step.information, Matrix6d::Identity()) < 1e-9);
}

}  // namespace testing
