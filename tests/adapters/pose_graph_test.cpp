#include <memory>

#include "support/testing.hpp"

// Ceres brings glog, which has a CHECK of its own.
#pragma push_macro("CHECK")
#undef CHECK
#include "testbed/mapped_runs.hpp"
#pragma pop_macro("CHECK")

namespace testing {
namespace {

degen::Uncertainty free_along_x(bool is_free) {
  Vector6d variances = Vector6d::Constant(1e-6);
  if (is_free) variances[3] = 100;
  return {variances.asDiagonal(), variances.cwiseInverse().asDiagonal()};
}

/// A hundred metres along x. From 10 to 80 the way is blind, and the odometry counts a tenth too much.
struct Tunnel {
  degen::PoseGraph graph;
  recordings::Poses truth{Isometry3d::Identity()};

  explicit Tunnel(const Isometry3d& start = Isometry3d::Identity()) {
    graph.poses = {start};
    for (std::size_t i = 1; i <= 200; ++i) {
      const bool is_blind = i > 20 && i <= 160;
      const Isometry3d step = pose_at(is_blind ? 0.55 : 0.5, 0);
      graph.steps.push_back({i - 1, i, step, degen::step_uncertainty(step, free_along_x(is_blind))});
      graph.poses.push_back(graph.poses.back() * step);
      truth.push_back(truth.back() * pose_at(0.5, 0));
    }
  }

  [[nodiscard]] double worst_of(const recordings::Poses& poses) const {
    double worst = 0;
    for (std::size_t i = 0; i < poses.size(); ++i)
      worst = std::max(worst, (poses[i].translation() - truth[i].translation()).norm());
    return worst;
  }
};

}  // namespace

TEST_CASE("a relative pose's cost is the error's squared length under our information", "[pose_graph]") {
  Random random(3);
  for (int trial = 0; trial < 20; ++trial) {
    const Isometry3d a = random_pose(random, 2, 10);
    const Isometry3d motion = random_pose(random, 2, 10);
    const Vector6d error = random.normals<6>(1e-4);
    const Isometry3d b = a * motion * degen::se3_exp(error);
    const Matrix6d information = random_hessian(random);
    const Eigen::Quaterniond qa(a.linear());
    const Eigen::Quaterniond qb(b.linear());
    const double* blocks[] = {a.data() + 12, qa.coeffs().data(), b.data() + 12, qb.coeffs().data()};
    Vector6d residual;
    const std::unique_ptr<ceres::CostFunction> cost(
        degen::relative_pose_cost(motion, {information.inverse(), information}));
    REQUIRE(cost->Evaluate(blocks, residual.data(), nullptr));
    CHECK(gap(residual.squaredNorm() / error.dot(information * error), 1) < 1e-3);
  }
  CHECK_THROWS_AS(degen::relative_pose_cost(Isometry3d::Identity(), {Matrix6d::Zero(), Matrix6d::Zero()}),
                  std::invalid_argument);
}

TEST_CASE("a loop's correction goes into the blind steps, and a false loop does no harm", "[pose_graph]") {
  Tunnel tunnel;
  tunnel.graph.loops.push_back({0, 200, pose_at(100, 0), free_along_x(false)});
  CHECK(tunnel.worst_of(degen::optimize(tunnel.graph)) < 0.02);
  // Equal steps shrink alike: each of the first 20 by 7 m in 107, and the last 40 too.
  degen::PoseGraph equal = mapped_runs::with_equal_steps(tunnel.graph);
  for (degen::PoseEdge& step : equal.steps) step.uncertainty.information /= 400;
  CHECK(gap(tunnel.worst_of(degen::optimize(equal)), 20 * 7.0 / 107) < 0.02);
  tunnel.graph.loops.push_back({4, 196, pose_at(96, 0), free_along_x(false)});
  tunnel.graph.loops.push_back({8, 190, pose_at(20, 0), free_along_x(false)});
  CHECK(tunnel.worst_of(degen::optimize(tunnel.graph)) < 0.02);
  tunnel.graph.loops.push_back({8, 201});
  CHECK_THROWS_AS(degen::optimize(tunnel.graph), std::invalid_argument);
}

TEST_CASE("the odometry leaves its drift for a loop to spread", "[pose_graph]") {
  const recordings::Recording run = mapped_runs::round_the_ring(11, true);
  const degen::PoseGraph graph = mapped_runs::graph_of(run, recordings::Aid::prior);
  CHECK(recordings::worst_error(degen::optimize(graph), run.truth) <
        0.7 * recordings::worst_error(graph.poses, run.truth));
}

TEST_CASE("fixes at both ends mend a tunnel from any start, and wild ones do no harm", "[pose_graph]") {
  Random random(4);
  Tunnel tunnel(random_pose(random, 2, 100));
  tunnel.graph.fixes = mapped_runs::fixes_outside(10, 80, tunnel.truth);
  for (degen::PositionFix& fix : tunnel.graph.fixes) {
    fix.antenna = {-1, 0, 2};
    fix.position += fix.antenna;
  }
  const recordings::Poses poses = degen::optimize(tunnel.graph);
  CHECK(tunnel.worst_of(poses) < 0.5);
  CHECK(poses[100].linear()(2, 2) > 0.99);
  degen::PoseGraph lone = Tunnel().graph;
  lone.fixes.push_back({0, {5, 6, 7}});
  CHECK(gap(degen::optimize(lone).back().translation(), Vector3d(112, 6, 7)) < 1e-3);
  tunnel.graph.fixes.push_back({90, {80, 5, 0}});
  tunnel.graph.fixes.push_back({0, {4e6, -3e6, -2e6}});
  tunnel.truth = poses;
  CHECK(tunnel.worst_of(degen::optimize(tunnel.graph)) < 0.1);
}

}  // namespace testing
