#include <Eigen/Eigenvalues>

#include "support/courses.hpp"
#include "support/testing.hpp"

namespace testing {

TEST_CASE("a P2d factor is the squared error times the largest eigenvalue of the full 6x6", "[detect]") {
  Random random(24);
  const sim::Sensor sensor = sim::spinning(16, 600, -0.3, 0.3);
  const Isometry3d pose = random_pose(random, 0.2, 0.2);
  const degen::AdaptiveVoxels target(sim::simulate(sim::room(), sensor).points);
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
      expected =
          (pose * p - leaf->mean).squaredNorm() * Eigen::SelfAdjointEigenSolver<Matrix6d>(hessian).eigenvalues()[5];
      total += hessian;
      sum += expected;
    }
    REQUIRE(gap(factors.points[i], expected) <= 1e-8 * expected);
  }
  REQUIRE(unmatched.size() > 3);
  for (const double factor : unmatched) CHECK(factor == Approx(sum / static_cast<double>(899 - unmatched.size())));
  CHECK((factors.points.array() < factors.points.maxCoeff()).count() > 300);
  CHECK(degen::p2d_weights(factors.points)[5] == 0);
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

TEST_CASE("where a voxel holds several surfaces, AVS spares P2d false alarms", "[detect]") {
  const courses::Course course = courses::corridor();
  const sim::Sensor sensor = courses::with_short_reach(sim::spinning16());
  const auto false_alarms = [&](bool adaptive) {
    degen::AdaptiveVoxelOptions voxels;
    voxels.voxel_size = 2;
    voxels.adaptive = adaptive;
    std::vector<degen::P2dFactors> run;
    for (const double x : {0.0, 9.0, 10.0, 11.0, 12.0, 13.0, 69.0, 70.0, 71.0, 72.0, 73.0, 82.0, 40.0}) {
      degen::P2dSequence frames({}, voxels);
      frames.add(sim::simulate(course.scene, sensor, pose_at(x, 0.1, 0.1), 1).points, pose_at(0, 0));
      run.push_back(*frames.add(sim::simulate(course.scene, sensor, pose_at(x, 0.1, 0.1)).points, pose_at(0, 0)));
    }
    const std::vector<degen::Detection> verdicts = degen::detect_p2d(run);
    CHECK(verdicts.back().degenerate());
    return std::count_if(verdicts.begin(), verdicts.end() - 1,
                         [](const auto& verdict) { return verdict.degenerate(); });
  };
  CHECK(false_alarms(true) + 2 <= false_alarms(false));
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
