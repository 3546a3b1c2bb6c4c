#include "support/testing.hpp"

namespace testing {

TEST_CASE("se3_exp is the matrix exponential, and se3_log its inverse", "[core]") {
  Random random(2);
  for (const double angle : {0.0, 1e-10, 1e-5, 2e-3, 0.7, 3.1}) {
    const Vector3d r = random.normals<3>().normalized() * angle;
    const Vector6d twist = degen::detail::make_twist(r, random.normals<3>(3));
    Eigen::MatrixXd generator(4, 4);
    generator << 0, -r.z(), r.y(), twist[3], r.z(), 0, -r.x(), twist[4], -r.y(), r.x(), 0, twist[5], 0, 0, 0, 0;
    Eigen::MatrixXd term = Eigen::MatrixXd::Identity(4, 4);
    Eigen::MatrixXd series = term;
    for (int k = 1; k < 40; ++k) series += term = term * generator / k;
    CHECK(gap(degen::se3_exp(twist).matrix(), series) < 1e-10);
    CHECK(gap(degen::se3_log(degen::se3_exp(twist)), twist) < 1e-9);
  }
}

TEST_CASE("the adjoint carries a twist across a pose", "[core]") {
  Random random(3);
  const Isometry3d pose = random_pose(random, 1, 5);
  const Vector6d twist = random.normals<6>(0.5);
  CHECK(gap((pose * degen::se3_exp(twist)).matrix(), (degen::se3_exp(degen::adjoint(pose) * twist) * pose).matrix()) <
        1e-12);
}

}  // namespace testing
