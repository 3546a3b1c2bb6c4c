#include <Eigen/LU>

#include "support/testing.hpp"
#include "testbed/plain_dbscan.hpp"

namespace testing {
namespace {

Matrix6d diagonal(double a, double b, double c, double d, double e, double f) {
  return (Vector6d() << a, b, c, d, e, f).finished().asDiagonal();
}

Matrix6d exact_hessian(const sim::Scene& scene) {
  const sim::Scan scan = sim::simulate(scene);
  return degen::point_to_plane(scan.points, scan.normals, scan.times).H;
}

void check_flags_only(const degen::Detection& detection, int axis) {
  REQUIRE(detection.free_count == 1);
  CHECK(std::abs(detection.directions(axis, 0)) > 0.999);
  CHECK(gap(detection.probabilities, Vector6d::Ones() - Vector6d::Unit(0)) < 1e-6);
}

}  // namespace

TEST_CASE("Zhang's test flags the eigenvalues under its threshold", "[detect]") {
  const Matrix6d hessian = diagonal(500, 400, 101, 300, 99, 200);
  check_flags_only(degen::detect_zhang(hessian), 4);
  CHECK(gap(degen::detect_zhang(hessian.cast<float>()).score, 99) < 1e-9);
  CHECK(degen::detect_zhang(hessian, {250}).free_count == 3);
  CHECK_THROWS_AS(degen::detect_zhang(Eigen::MatrixXd::Ones(5, 6)), std::invalid_argument);
}

TEST_CASE("condition numbers look at each block alone", "[detect]") {
  const Matrix6d hessian = diagonal(8e6, 4e6, 1e6, 120, 2, 60);
  CHECK(gap(degen::condition_numbers(hessian).rotation, 8) < 1e-9);
  CHECK(gap(degen::condition_numbers(hessian).translation, 60) < 1e-9);
  check_flags_only(degen::detect_condition_number(hessian), 4);
}

TEST_CASE("the Schur test inverts the blocks of inv(H), and so sees a tank", "[detect]") {
  Random random(20);
  const Matrix6d hessian = random_hessian(random);
  const Eigen::MatrixXd inverse = Eigen::MatrixXd(hessian).inverse();
  CHECK(gap(degen::detail::schur_complement(hessian, 0), Eigen::MatrixXd(inverse.topLeftCorner(3, 3)).inverse()) <
        1e-9);
  CHECK(gap(degen::detail::schur_complement(hessian, 3), Eigen::MatrixXd(inverse.bottomRightCorner(3, 3)).inverse()) <
        1e-9);
  CHECK(degen::detect_schur(exact_hessian(sim::tank())).score > 1e3);
  CHECK_FALSE(degen::detect_condition_number(exact_hessian(sim::tank())).degenerate());
}

TEST_CASE("the chi-squared thresholds follow from their derivation", "[detect]") {
  const double chi_squared = -2 * std::log(0.95);  // The lower 5 % point at two degrees of freedom.
  double expected = 0;
  for (int i = 0; i < 3; ++i) {
    expected = (expected + 1 / std::sqrt(3 - i)) / 2;
    CHECK(gap(degen::ChiSquaredOptions().thresholds[i], expected - std::sqrt(chi_squared * expected)) < 0.01);
  }
  check_flags_only(degen::detect_chi_squared(diagonal(9, 9, 9, 0.119, 0.6, 0.7911)), 3);
  CHECK_FALSE(degen::detect_chi_squared(diagonal(9, 9, 9, 0.121, 0.6, 0.7908)).degenerate());
}

TEST_CASE("the chi-squared test is blind on open ground", "[detect]") {
  CHECK_FALSE(degen::detect_chi_squared(exact_hessian(sim::field())).degenerate());
  CHECK(degen::detect_chi_squared(exact_hessian(sim::corridor())).degenerate());
}

TEST_CASE("the status buffer passes through its four phases", "[detect]") {
  degen::ChiSquaredOptions options;
  options.buffer_size = 3;
  degen::ChiSquaredDetector detector(options);
  std::string phases;
  for (const char scan : std::string("LLDDDDLLLDLD")) {
    detector.update(diagonal(1, 1, 1, scan == 'D' ? 0 : 1, 1, 1));
    phases += to_string(detector.phase())[0];
  }
  CHECK(phases == "nnssddeenses");
  detector.reset();
  CHECK(detector.phase() == degen::ChiSquaredDetector::Phase::normal);
}

TEST_CASE("DBSCAN agrees with brute force as its window slides", "[detect]") {
  degen::DbscanOptions options;
  options.window = 90;
  options.warm_up = 40;
  degen::DbscanDetector detector(options);
  Random random(21);
  std::vector<double> times;
  std::vector<double> factors;
  int flagged = 0;
  for (int i = 0; i < 900; ++i) {
    const Matrix6d hessian = diagonal(1, 1, 1, 1, 1, 3 * std::exp(random.normal(random.uniform() < 0.06 ? 2 : 0.2)));
    times.push_back(0.1 * i + random.uniform(0, 0.05));
    factors.push_back(degen::condition_numbers(hessian).translation);
    if (i >= 90) {
      times.erase(times.begin());
      factors.erase(factors.begin());
    }
    const degen::Detection detection = detector.update(hessian, times.back());
    REQUIRE((detection.status == Status::warming_up) == (i < 39));
    REQUIRE(detection.degenerate() == (i >= 39 && plain::dbscan_flags_last(times, factors)));
    flagged += detection.free_count;
  }
  CHECK(flagged > 5);
  detector.reset();
  CHECK(detector.update(Matrix6d::Identity()).status == Status::warming_up);
}

TEST_CASE("DBSCAN flags the start of a long degenerate stretch, and misses the rest", "[detect]") {
  degen::DbscanDetector detector;
  for (int i = 0; i < 400; ++i) detector.update(diagonal(1, 1, 1, 0.5, 1, 1));
  const Matrix6d corridor = diagonal(1, 1, 1, 0.01, 1, 1);
  check_flags_only(detector.update(corridor), 3);
  for (int i = 0; i < 10; ++i) detector.update(corridor);
  CHECK_FALSE(detector.update(corridor).degenerate());
}

TEST_CASE("X-ICP holds a direction once its cosines reach their sum", "[detect]") {
  const sim::Scan scan = sim::simulate(sim::corridor());
  const auto with_end_wall = [&](int count) {
    Matrix3Xd points = scan.points;
    Matrix3Xd normals = scan.normals;
    points.leftCols(count).colwise() = Vector3d(9, 0, 0);
    normals.leftCols(count).colwise() = Vector3d(-1, 0, 0);
    return degen::detect_xicp(points, normals);
  };
  check_flags_only(with_end_wall(149), 3);
  CHECK(gap(with_end_wall(75).score, 0.5) < 1e-9);
  CHECK_FALSE(with_end_wall(151).degenerate());
  CHECK(with_end_wall(39).partly_held == 0);
  CHECK(with_end_wall(41).partly_held == 1);
}

TEST_CASE("X-ICP finds the turn about a tank that lies away from the origin", "[detect]") {
  const sim::Scan scan = sim::simulate(sim::field().add_cylinder({0, 0, -3}, {0, 0, 9}, 9));
  const Isometry3d away = pose_at(20, -10);
  const degen::Detection verdict = degen::detect_xicp(Matrix3Xd(away * scan.points), scan.normals);
  REQUIRE(verdict.free_count == 1);
  CHECK(angle_to_truth(verdict.directions.col(0), {degen::adjoint(away) * Vector6d::Unit(2)}, away * scan.points) <
        degree);
}

TEST_CASE("X-ICP steps along a partly held direction by the pairs that hold it", "[mitigate]") {
  const sim::Scan scan = sim::simulate(sim::corridor());
  const auto step_with = [&](int count) {
    degen::Correspondences pairs(scan.points, scan.normals);
    for (int i = 0; i < count; ++i) pairs.add({9, 0, 0}, {-1, 0, 0}, 0.3);
    return degen::xicp_step(pairs);
  };
  CHECK(step_with(30).norm() < 1e-6);
  CHECK(gap(step_with(60), 0.3 * Vector6d::Unit(3)) < 1e-6);
}

TEST_CASE("DRPM's probability matches a Monte Carlo draw of the noise", "[detect]") {
  Random random(22);
  const Matrix3Xd points = random_points(random, 200, 4);
  Matrix3Xd normals = random_points(random, 200);
  normals.row(0) *= 0.13;
  normals.colwise().normalize();
  const degen::Detection detection = degen::detect_drpm(points, normals);
  const Vector6d u = detection.directions.col(0);
  const auto eigenvalue = [&](double noise) {
    double sum = 0;
    for (int i = 0; i < 200; ++i) {
      const Vector3d n = normals.col(i);
      const Vector3d p = points.col(i) + random.normals<3>(0.03 * noise);
      sum += std::pow((n + n.cross(random.normals<3>(0.05 * noise))).dot(degen::detail::motion_at(u, p)), 2);
    }
    return sum;
  };
  const double clean = eigenvalue(0);
  int below = 0;
  for (int draw = 0; draw < 2000; ++draw) below += eigenvalue(1) - clean < clean / 11 ? 1 : 0;
  CHECK(gap(detection.score, 0.5) < 0.45);
  CHECK(gap(detection.score, below / 2000.0) < 0.04);
  const sim::Scan scan = sim::simulate(sim::corridor());
  check_flags_only(degen::detect_drpm(scan.points, scan.normals), 3);
}

TEST_CASE("any Hessian gives every detector a defined answer", "[detect]") {
  Random random(23);
  Matrix6d lopsided = random_hessian(random);
  lopsided(0, 5) += 40;
  Matrix6d spoilt = lopsided;
  spoilt(2, 3) = not_a_number;
  const std::vector<std::pair<Matrix6d, Status>> cases = {{Matrix6d::Zero(), Status::too_few_points},
                                                          {-Matrix6d::Identity(), Status::too_few_points},
                                                          {random_hessian(random, 1), Status::ok},
                                                          {diagonal(0, 0, 0, 1, 0, -1), Status::ok},
                                                          {lopsided, Status::ok},
                                                          {spoilt, Status::not_finite},
                                                          {Matrix6d::Constant(infinity), Status::not_finite},
                                                          {Matrix6d::Constant(1e308), Status::not_finite}};
  degen::DbscanDetector dbscan({3, 10, 3});
  for (int i = 0; i < 3; ++i) dbscan.update(Matrix6d::Identity());
  for (const auto& [hessian, status] : cases) {
    for (const degen::Detection& detection : {degen::detect_zhang(hessian), degen::detect_condition_number(hessian),
                                              degen::detect_schur(hessian), degen::ChiSquaredDetector().update(hessian),
                                              dbscan.update(hessian), degen::detect_p2d({{{}, 1, hessian}})[0]}) {
      CHECK(detection.status == status);
      CHECK((status == Status::ok || detection.free_count == 6));
      CHECK(std::isfinite(detection.score + detection.probabilities.sum()));
      CHECK(gap(detection.directions.transpose() * detection.directions, Matrix6d::Identity()) < 1e-9);
    }
  }
  const Matrix3Xd nothing = Matrix3Xd::Constant(3, 9, not_a_number);
  CHECK(degen::detect_xicp(nothing, nothing).status == Status::too_few_points);
  CHECK(degen::detect_drpm(nothing, nothing).status == Status::too_few_points);
  CHECK(degen::detect_drpm(Matrix3Xd::Ones(3, 9), Matrix3Xd::Ones(3, 9), {0, 0, 10}).free_count == 5);
}

}  // namespace testing
