#include <Eigen/Eigenvalues>

#include "support/testing.hpp"

namespace testing {

TEST_CASE("P2d-DO's weights fall from 1 to 0 as the factors rise", "[mitigate]") {
  CHECK(gap(degen::p2d_weights(std::vector<double>{2, 6, 3, not_a_number}), Eigen::Vector4d(1, 0, 0.75, 0)) == 0);
  CHECK(gap(degen::p2d_weights(std::vector<float>{5, 5}), Eigen::Vector2d(1, 1)) == 0);
}

TEST_CASE("DAMM's weights follow the paper's equations", "[mitigate]") {
  Random random(30);
  Matrix3Xd normals = (Vector3d(0.2, 1, 3).asDiagonal() * random_points(random, 200)).colwise().normalized();
  normals.col(9).setZero();
  const Eigen::SelfAdjointEigenSolver<Matrix3d> block(Matrix3d(normals * normals.transpose()));
  const Eigen::MatrixXd contributions = (normals.transpose() * block.eigenvectors()).cwiseAbs();
  const Vector3d shares = block.eigenvalues() / block.eigenvalues()[2];
  CHECK(gap(degen::damm_weights(normals), (contributions * shares.asDiagonal()).rowwise().norm()) < 1e-12);
}

}  // namespace testing
