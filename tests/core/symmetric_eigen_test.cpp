#include <Eigen/Eigenvalues>

#include "support/testing.hpp"

namespace testing {

TEST_CASE("the 6x6 solver agrees with Eigen's at every rank and scale", "[core]") {
  Random random(4);
  for (int trial = 0; trial < 2000; ++trial) {
    Matrix6d matrix = random_hessian(random, trial % 8);
    if (trial % 3 == 0) matrix += Matrix6d::Identity();
    for (int k = 0; k < 6 && trial % 5 == 0; ++k) {
      const double grade = std::pow(10, random.uniform(-12, 3));
      matrix.row(k) *= grade;
      matrix.col(k) *= grade;
    }
    const double scale = std::pow(10, random.uniform(-100, 100));
    const degen::detail::SymmetricEigen<6> ours(matrix * scale);
    const Vector6d values = ours.values / scale;
    const double tolerance = 1e-13 * matrix.norm();
    REQUIRE(gap(values, Eigen::SelfAdjointEigenSolver<Matrix6d>(matrix).eigenvalues()) <= tolerance);
    REQUIRE(gap(matrix * ours.vectors, ours.vectors * values.asDiagonal()) <= tolerance);
    REQUIRE(gap(ours.vectors.transpose() * ours.vectors, Matrix6d::Identity()) < 1e-13);
  }
}

}  // namespace testing
