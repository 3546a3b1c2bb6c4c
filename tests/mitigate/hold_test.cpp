#include <degen/adapters/small_gicp.hpp>

#include "support/testing.hpp"

namespace testing {

inline degen::Detection random_verdict(Random& random, int free) {
  degen::Detection verdict;
  verdict.status = Status::ok;
  verdict.free_count = free;
  for (int k = 0; k < 6; ++k) verdict.directions.col(k) = random.normals<6>();
  return verdict;
}

TEST_CASE("the projector removes the free directions and no more, in any layout", "[mitigate]") {
  Random random(50);
  for (int free = 0; free <= 6; ++free) {
    const degen::Detection verdict = random_verdict(random, free);
    const degen::Layout layout = degen::Layout::fast_lio(random_pose(random, 1, 10), random_pose(random, 1, 0.3));
    const Matrix6d P = degen::held_projector(verdict, layout);
    CHECK(gap(P * P, P) < 1e-8);
    CHECK(gap(P.trace(), 6 - free) < 1e-8);
    for (int k = 0; k < free; ++k) CHECK((P * layout.step_to_host(verdict.directions.col(k))).norm() < 1e-8);
  }
}

TEST_CASE("FAST-LIO's extrinsic layout agrees with finite differences", "[mitigate]") {
  Random random(51);
  const Isometry3d mount = random_pose(random, 1, 0.3);
  const Vector6d step = random.normals<6>(1e-6);
  const Vector3d r = step.head<3>();
  const Isometry3d moved = Eigen::Translation3d(step.tail<3>()) * mount * Eigen::AngleAxisd(r.norm(), r.normalized());
  CHECK(gap(degen::Layout::fast_lio_extrinsic(mount).step_from_host(step), degen::se3_log(mount.inverse() * moved)) <
        1e-10);
}

TEST_CASE("undoing a slide keeps the matcher's other corrections", "[mitigate]") {
  const degen::Report corridor = degen::analyze(sim::simulate(sim::corridor()).points);
  const Isometry3d undone = degen::undo_free_motion(pose_at(0.4, 0), pose_at(-0.1, 0.2), corridor);
  CHECK(gap(undone.matrix(), pose_at(0.4, 0.2).matrix()) < 0.002);
}

TEST_CASE("small_gicp's factor gives the best step that has no free part", "[mitigate]") {
  Random random(52);
  const degen::SmallGicpFactor factor{random_verdict(random, 2)};
  const Matrix6d H = random_hessian(random);
  const Vector6d b = random.normals<6>();
  Matrix6d changed_H = H;
  Vector6d changed_b = b;
  degen::SmallGicpFactor().update_linearized_system(0, 0, 0, Isometry3d::Identity(), &changed_H, &changed_b, nullptr);
  CHECK(changed_H == H);
  factor.update_linearized_system(0, 0, 0, Isometry3d::Identity(), &changed_H, &changed_b, nullptr);
  const Vector6d step = -changed_H.inverse() * changed_b;
  CHECK((factor.verdict.directions.leftCols<2>().transpose() * step).norm() < 1e-9);
  CHECK((degen::held_projector(factor.verdict) * (H * step + b)).norm() < 1e-9);
}

}  // namespace testing
