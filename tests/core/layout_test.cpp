#include <functional>

#include "support/testing.hpp"

namespace testing {
namespace {

Isometry3d from_euler(const Vector3d& angles, const Vector3d& position) {
  const auto about = [&](int k) { return degen::se3_exp(Vector6d::Unit(k) * angles[k]); };
  return Eigen::Translation3d(position) * about(2) * about(1) * about(0);
}

/// A host's layout, and how that host applies a step to the sensor's pose.
struct Host {
  std::string name;
  degen::Layout layout;
  std::function<Isometry3d(const Vector6d&)> stepped;

  /// The host's own Jacobian row of n . (pose * p), by central differences.
  [[nodiscard]] Vector6d row(const Vector3d& point, const Vector3d& world_normal) const {
    Vector6d derivatives;
    for (int k = 0; k < 6; ++k) {
      derivatives[k] =
          world_normal.dot(stepped(1e-5 * Vector6d::Unit(k)) * point - stepped(-1e-5 * Vector6d::Unit(k)) * point) /
          2e-5;
    }
    return derivatives;
  }
};

std::vector<Host> hosts_at(const Vector3d& angles, const Vector3d& position) {
  const Isometry3d pose = from_euler(angles, position);
  const Isometry3d lidar_in_imu = from_euler({0.3, -0.2, 1}, {0.1, 0.2, -0.3});
  const Isometry3d imu = pose * lidar_in_imu.inverse();
  const auto turn = [](const Vector3d& r) { return degen::se3_exp(degen::detail::make_twist(r, {0, 0, 0})); };
  using Shift = Eigen::Translation3d;
  return {
      {"small_gicp", degen::Layout::small_gicp(), [=](const Vector6d& x) { return pose * degen::se3_exp(x); }},
      {"gtsam", degen::Layout::gtsam(), [=](const Vector6d& x) { return pose * degen::se3_exp(x); }},
      {"kiss_icp", degen::Layout::kiss_icp(pose),
       [=](const Vector6d& x) { return degen::se3_exp(degen::detail::make_twist(x.tail<3>(), x.head<3>())) * pose; }},
      {"fast_lio", degen::Layout::fast_lio(imu, lidar_in_imu),
       [=](const Vector6d& x) { return Shift(x.head<3>()) * imu * turn(x.tail<3>()) * lidar_in_imu; }},
      {"lio_sam", degen::Layout::lio_sam(pose),
       [=](const Vector6d& x) { return from_euler(angles + x.head<3>(), position + x.tail<3>()); }},
      {"ros", degen::Layout::ros(pose),
       [=](const Vector6d& x) { return Shift(position + x.head<3>()) * turn(x.tail<3>()) * Shift(-position) * pose; }}};
}

}  // namespace

TEST_CASE("each layout converts as finite differences of its host say", "[core]") {
  Random random(50);
  for (const Host& host : hosts_at({0.4, -0.7, 2}, {5, -3, 2})) {
    CAPTURE(host.name);
    const Isometry3d pose = host.stepped(Vector6d::Zero());
    Eigen::MatrixXd theirs(9, 6);
    Eigen::MatrixXd ours(9, 6);
    for (int i = 0; i < 9; ++i) {
      const Vector3d p = random.normals<3>(3);
      const Vector3d n = random.normals<3>();
      theirs.row(i) = host.row(p, pose.linear() * n);
      ours.row(i) = degen::detail::make_twist(p.cross(n), n);
    }
    CHECK(gap(host.layout.jacobian_from_host(theirs), ours) < 1e-7);
    CHECK(gap(host.layout.jacobian_to_host(ours), theirs) < 1e-7);
    CHECK(gap(host.layout.gradient_from_host(theirs.row(0)), ours.row(0).transpose()) < 1e-7);
    CHECK(gap(host.layout.gradient_to_host(ours.row(0)), theirs.row(0).transpose()) < 1e-7);
    const Eigen::MatrixXd their_hessian = theirs.transpose() * theirs;
    const Eigen::MatrixXd our_hessian = ours.transpose() * ours;
    CHECK(gap(host.layout.hessian_from_host(their_hessian), our_hessian) < 1e-5);
    CHECK(gap(host.layout.hessian_to_host(our_hessian), their_hessian) < 1e-5);

    const Vector6d step = random.normals<6>();
    const Vector6d twist = degen::se3_log(pose.inverse() * host.stepped(1e-7 * step)) / 1e-7;
    CHECK(gap(host.layout.step_from_host(step), twist) < 1e-4);
    CHECK(gap(host.layout.step_to_host(twist), step) < 1e-4);
    CHECK(gap(host.layout.covariance_from_host(step * step.transpose()), twist * twist.transpose()) < 1e-3);
    CHECK(gap(host.layout.covariance_to_host(twist * twist.transpose()), step * step.transpose()) < 1e-3);
  }
  CHECK_THROWS_AS(degen::Layout(Matrix6d::Zero()), std::invalid_argument);
}

TEST_CASE("one corridor gives one direction in every layout, also 500 km out", "[core]") {
  const Vector3d angles(0.1, -0.2, 0.8);
  const sim::Scan scan =
      sim::simulate(sim::corridor(), sim::spinning(16, 100, -0.4, 0.4), from_euler(angles, {0, 0, 0}));
  for (const Vector3d& position : {Vector3d(0, 0, 0), Vector3d(3e5, 4e5, 100)}) {
    for (const Host& host : hosts_at(angles, position)) {
      CAPTURE(host.name, position.x());
      const Isometry3d pose = host.stepped(Vector6d::Zero());
      Eigen::MatrixXd rows(scan.points.cols(), 6);
      for (int i = 0; i < rows.rows(); ++i)
        rows.row(i) = host.row(scan.points.col(i), pose.linear() * scan.normals.col(i));
      check_verdict(degen::analyze(rows, host.layout), scan.free_motions, scan.points);
      check_verdict(degen::analyze(rows.transpose() * rows, host.layout), scan.free_motions, scan.points);
    }
  }
}

TEST_CASE("rows and Hessians with noisy normals show each scene's free motions", "[core]") {
  Random random(51);
  for (const sim::Scene& scene :
       {sim::corridor(), sim::tunnel(), sim::pipe(), sim::field(), sim::tank(), sim::room(), sim::street()}) {
    const sim::Scan scan = sim::simulate(scene, sim::spinning(16, 200, -0.4, 0.4), random_pose(random, 0.2, 0.1));
    Eigen::MatrixXf rows = Eigen::MatrixXf::Ones(scan.points.cols(), 12);
    for (int i = 0; i < rows.rows(); ++i) {
      const Vector3d n = random.uniform(5, 10) * (scan.normals.col(i) + random.normals<3>(0.02));
      rows.row(i).head(6) = degen::detail::make_twist(scan.points.col(i).cross(n), n).cast<float>();
    }
    CAPTURE(scan.points.cols(), scan.free_motions.size());
    check_verdict(degen::analyze(rows, degen::Layout()), scan.free_motions, scan.points);
    check_verdict(degen::analyze(rows.transpose() * rows, degen::Layout()), scan.free_motions, scan.points);
  }
  CHECK(degen::analyze(Matrix6d::Zero(), degen::Layout()).status == Status::too_few_points);
  CHECK(degen::analyze(Matrix6d::Constant(not_a_number), degen::Layout()).status == Status::not_finite);
  const Matrix3Xd corridor = sim::simulate(sim::corridor()).points;
  CHECK_FALSE(degen::analyze(degen::point_to_point(corridor, corridor).H, degen::Layout()).degenerate());
}

}  // namespace testing
