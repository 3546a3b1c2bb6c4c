#include <Eigen/Eigenvalues>

#include "support/testing.hpp"

namespace testing {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

std::vector<Vector6d> safe_steps(const Matrix6d& H, const Vector6d& b, const degen::Detection& verdict) {
  return {degen::remapped_step(H, b, verdict), degen::truncated_step(H, b, verdict),
          degen::constrained_step(H, b, verdict), degen::regularized_step(H, b, verdict),
          degen::probability_scaled_step(H, b, verdict)};
}

}  // namespace

TEST_CASE("with nothing free, every step is Gauss-Newton's", "[mitigate]") {
  Random random(31);
  const Matrix6d H = random_hessian(random);
  const Vector6d b = random.normals<6>();
  for (const Vector6d& step : safe_steps(H, b, degen::analyze(sim::simulate(sim::room()).points)))
    CHECK(gap(H * step, -b) < 1e-9);
  CHECK(gap(H * degen::plain_step(H, b), -b) < 1e-9);
}

TEST_CASE("on eigenvectors, the steps are their papers' formulas", "[mitigate]") {
  Random random(32);
  const Matrix6d H = random_hessian(random);
  const Vector6d b = random.normals<6>();
  const Eigen::SelfAdjointEigenSolver<Matrix6d> eigen(H);
  const auto expected = [&](const Vector6d& kept) -> Vector6d {
    return -eigen.eigenvectors() *
           kept.cwiseQuotient(eigen.eigenvalues()).cwiseProduct(eigen.eigenvectors().transpose() * b);
  };
  degen::Detection verdict = degen::detect_zhang(H, {eigen.eigenvalues()[1] + 1e-6});
  REQUIRE(verdict.free_count == 2);
  CHECK(gap(degen::remapped_step(H, b, verdict), expected(verdict.probabilities)) < 1e-10);
  CHECK(gap(degen::truncated_step(H, b, verdict), expected(verdict.probabilities)) < 1e-10);
  verdict.probabilities << 0.1, 0.4, 0.6, 0.9, 1, 1;
  CHECK(gap(degen::probability_scaled_step(H, b, verdict), expected(verdict.probabilities)) < 1e-10);
}

TEST_CASE("the constrained step solves the Lagrange system, and is a stiff spring's limit", "[mitigate]") {
  Random random(33);
  const Matrix6d H = random_hessian(random);
  const Vector6d b = random.normals<6>();
  const Vector6d prior = random.normals<6>();
  const degen::Detection verdict = degen::analyze(sim::simulate(sim::pipe()).points);
  const MatrixXd constraints = MatrixXd(verdict.directions).inverse().topRows(2);
  MatrixXd lagrange(8, 8);
  lagrange << H, constraints.transpose(), constraints, MatrixXd::Zero(2, 2);
  VectorXd right(8);
  right << -b, constraints * prior;
  const VectorXd expected = (lagrange.inverse() * right).head(6);
  CHECK(gap(degen::constrained_step(H, b, verdict, prior), expected) < 1e-9);
  CHECK(gap(degen::regularized_step(H, b, verdict, prior, 1e7), expected) < 1e-4);
  CHECK(gap(degen::regularized_step(H, b, verdict, prior, 1e-9), degen::plain_step(H, b)) < 1e-4);
}

TEST_CASE("steps and covariances are finite on any H", "[mitigate]") {
  Random random(34);
  for (int trial = 0; trial < 90; ++trial) {
    Matrix6d H = random_hessian(random, trial % 6) * std::pow(10, random.uniform(-30, 30));
    Vector6d b = random.normals<6>();
    if (trial % 10 == 8) H(1, 2) = not_a_number;
    if (trial % 10 == 9) b[0] = infinity;
    for (const degen::Detection& verdict :
         {degen::detect_zhang(H), degen::detect_zhang(random_hessian(random), {0}), degen::Detection()}) {
      for (const Vector6d& step : safe_steps(H, b, verdict)) REQUIRE(step.allFinite());
      const degen::Uncertainty uncertainty = degen::pose_uncertainty(H, 0.02, verdict);
      REQUIRE(uncertainty.information.allFinite());
      REQUIRE(uncertainty.covariance.diagonal().minCoeff() > 0);
    }
  }
}

TEST_CASE("the covariance is noise^2 inv(H) where held, and wide where free", "[mitigate]") {
  const sim::Scan scan = sim::simulate(sim::corridor());
  const Matrix6d H = degen::point_to_plane(scan.points, scan.normals, scan.times).H;
  const Matrix6d expected = MatrixXd(H / 4e-4 + 0.01 * Vector6d::Unit(3) * Vector6d::Unit(3).transpose()).inverse();
  const degen::Uncertainty result = degen::pose_uncertainty(H, 0.02, degen::analyze(scan.points, scan.normals));
  CHECK(gap(result.covariance.diagonal().cwiseQuotient(expected.diagonal()), Vector6d::Ones()) < 1e-3);
  CHECK(gap(result.covariance * result.information, Matrix6d::Identity()) < 1e-3);
}

TEST_CASE("errors that neighbours share widen the covariance to their true effect", "[mitigate]") {
  const sim::Scan scan = sim::simulate(sim::room(), sim::spinning(16, 300, -0.5, 0.5));
  const degen::Report report = degen::analyze(scan.points, scan.normals);
  Random random(35);
  double clustered = 0;
  double independent = 0;
  for (int trial = 0; trial < 60; ++trial) {
    const std::uint64_t seed = random.next();
    VectorXd residuals(scan.points.cols());
    for (int i = 0; i < residuals.size(); ++i)
      residuals[i] = Random(seed ^ degen::detail::voxel_key(scan.points.col(i), 2)).normal(0.02);
    const degen::System system = degen::point_to_plane(scan.points, scan.normals, residuals);
    const Vector6d error = degen::plain_step(system.H, system.b);
    clustered +=
        error.dot(degen::pose_uncertainty(scan.points, scan.normals, residuals, report).information * error) / 60;
    independent += error.dot(degen::pose_uncertainty(system.H, 0.02, report).information * error) / 60;
  }
  CHECK(gap(clustered, 6) < 2);
  CHECK(independent > 30);
}

TEST_CASE("the Kalman update equals the textbook gain on a larger state", "[mitigate]") {
  Random random(36);
  const auto random_matrix = [&](int rows, int columns) {
    return MatrixXd(MatrixXd::NullaryExpr(rows, columns, [&] { return random.normal(); }));
  };
  const MatrixXd root = random_matrix(15, 12);
  const MatrixXd P = root * root.transpose();
  MatrixXd J = random_matrix(40, 6);
  const VectorXd innovations = random_matrix(40, 1);
  VectorXd weights = random_matrix(40, 1).cwiseAbs();
  MatrixXd full = MatrixXd::Zero(40, 15);
  full.middleCols(3, 6) = weights.asDiagonal() * J;
  full.row(7).setZero();
  J(7, 2) = not_a_number;
  const MatrixXd gain =
      P * full.transpose() * MatrixXd(full * P * full.transpose() + 0.25 * MatrixXd::Identity(40, 40)).inverse();
  const degen::KalmanUpdate update = degen::weighted_kalman_update(P, J, innovations, weights, 0.5, 3);
  CHECK(gap(update.correction, gain * weights.cwiseProduct(innovations)) < 1e-8);
  CHECK(gap(update.covariance, P - gain * full * P) < 1e-8);
  CHECK_THROWS_AS(degen::weighted_kalman_update(P, J, innovations, weights, 0.5, 10), std::invalid_argument);
}

}  // namespace testing
