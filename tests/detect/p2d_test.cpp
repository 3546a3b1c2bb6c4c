#include <Eigen/Eigenvalues>

#include "support/testing.hpp"
#include "testbed/courses.hpp"
#include "testbed/true_verdict.hpp"

namespace testing {

TEST_CASE("a P2d factor is the squared error times the largest eigenvalue of the full 6x6", "[detect]") {
  Random random(24);
  const sim::Sensor sensor = sim::spinning(16, 600, -0.3, 0.3);
  const Isometry3d pose = random_pose(random, 0.2, 0.2);
  const degen::AdaptiveVoxels target(sim::simulate(sim::room(), sensor).points, {1});
  Matrix3Xd points = sim::simulate(sim::room(), sensor, pose).points.leftCols(900);
  points(0, 5) = not_a_number;
  const degen::P2dFactors factors = degen::p2d_factors(points, target, pose);
  double sum = 0;
  Matrix6d total = Matrix6d::Zero();
  std::vector<double> unmatched;
  for (int i = 0; i < 900; ++i) {
    const Vector3d p = points.col(i);
    const auto* leaf = target.find(pose * p, 5);
    double expected = factors.points.maxCoeff();
    if (leaf == nullptr && i != 5) {
      unmatched.push_back(factors.points[i]);
      continue;
    }
    if (leaf != nullptr) {
      const Eigen::SelfAdjointEigenSolver<Matrix3d> shape(leaf->covariance);
      const Matrix3d axes = pose.linear().transpose() * shape.eigenvectors();
      const Matrix3d information =
          axes * shape.eigenvalues().cwiseMax(4e-4).cwiseInverse().asDiagonal() * axes.transpose();
      const Matrix6d hessian = degen::point_to_distribution(p, std::vector<Matrix3d>{information}, p).H;
      expected = std::pow(shape.eigenvectors().col(0).dot(pose * p - leaf->mean), 2) *
                 Eigen::SelfAdjointEigenSolver<Matrix6d>(hessian).eigenvalues()[5];
      total += hessian;
      sum += expected;
    }
    REQUIRE(gap(factors.points[i], expected) <= 1e-8 * expected);
  }
  REQUIRE(unmatched.size() > 3);
  for (const double factor : unmatched) CHECK(factor == Approx(sum / static_cast<double>(899 - unmatched.size())));
  CHECK((factors.points.array() < factors.points.maxCoeff()).count() > 300);
  CHECK(degen::p2d_weights(factors.points)[5] == 0);
  CHECK_THROWS_AS(degen::p2d_factors(points, target, pose, {}, Vector3d(1, 2, 3)), std::invalid_argument);
  CHECK(gap(factors.frame / sum, 1) < 1e-8);
  CHECK(gap(factors.hessian, total) < 1e-8 * total.norm());
}

TEST_CASE("P2d scales over a whole run, or over the scans so far", "[detect]") {
  std::vector<degen::P2dFactors> run;
  for (const double frame : {10, 20, 110, 95, 85, 30})
    run.push_back({{}, 200 - frame, (200 - frame) * Matrix6d::Identity()});
  degen::P2dOptions options;
  options.warm_up = 2;
  options.window = 3;
  degen::P2dDetector causal(options);
  std::string whole;
  std::string so_far;
  for (std::size_t i = 0; i < run.size(); ++i) {
    whole += degen::detect_p2d(run)[i].degenerate() ? 'D' : '-';
    const degen::Detection detection = causal.update(run[i]);
    so_far += detection.status == Status::warming_up ? '?' : detection.degenerate() ? 'D' : '-';
  }
  CHECK(whole == "--DD--");
  CHECK(so_far == "?DDD--");
  CHECK(gap(degen::detect_p2d(run)[4].score, 0.25) < 1e-12);
  CHECK_FALSE(degen::detect_p2d({run[0], run[0]})[0].degenerate());
  options.score = degen::P2dScore::factor_sum;
  CHECK(gap(degen::detect_p2d(run, options)[4].score, 0.75) < 1e-12);
}

TEST_CASE("where a voxel holds several surfaces, AVS halves P2d's mistakes", "[detect]") {
  const sim::Scene scene = courses::rooms_and_corridors({70});
  const sim::Sensor sensor = courses::with_short_reach(sim::spinning16());
  const std::vector<Isometry3d> poses = courses::walk(82, 2.5);
  const degen::AdaptiveVoxelOptions adaptive;
  degen::AdaptiveVoxelOptions uniform = adaptive;
  uniform.adaptive = false;
  degen::P2dSequence frames[] = {degen::P2dSequence({}, adaptive), degen::P2dSequence({}, uniform)};
  std::vector<degen::P2dFactors> runs[2];
  std::vector<std::optional<bool>> truths;
  for (std::size_t i = 0; i < poses.size(); i += 2) {
    const sim::Scan scan = sim::simulate(scene, sensor, poses[i], i);
    truths.push_back(courses::truly_degenerate(scan));
    for (const int k : {0, 1})
      runs[k].push_back(
          frames[k].add(scan.points, poses[i > 0 ? i - 2 : 0].inverse() * poses[i]).value_or(degen::P2dFactors()));
  }
  int wrong[2] = {};
  for (const int k : {0, 1}) {
    const std::vector<degen::Detection> verdicts = degen::detect_p2d(runs[k]);
    for (std::size_t i = 1; i < truths.size(); ++i) wrong[k] += truths[i] == !verdicts[i].degenerate() ? 1 : 0;
  }
  CHECK(wrong[0] < 0.15 * static_cast<double>(truths.size()));
  CHECK(2 * wrong[0] + 2 < wrong[1]);
}

TEST_CASE("P2d flags the corridor, and not the rooms", "[detect]") {
  const sim::Scene scene = courses::rooms_and_corridors({70});
  const sim::Sensor sensor = courses::with_short_reach(sim::spinning16());
  std::vector<degen::P2dFactors> run;
  for (const double x : {0, 2, 30, 40, 50, 80, 82}) {
    degen::P2dSequence frames;
    CHECK_FALSE(frames.add(sim::simulate(scene, sensor, pose_at(x, 0), 1).points, pose_at(0, 0)));
    run.push_back(frames.add(sim::simulate(scene, sensor, pose_at(x + 0.2, 0)).points, pose_at(0.2, 0))
                      .value_or(degen::P2dFactors()));
  }
  std::string flags;
  for (const degen::Detection& verdict : degen::detect_p2d(run)) flags += verdict.degenerate() ? 'D' : '-';
  CHECK(flags == "--DDD--");
}

}  // namespace testing
