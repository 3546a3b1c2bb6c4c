// FAST-LIO, with a turned LiDAR mount and extrinsic_est_en on. At the end of h_share_model, take the free directions
// out of all twelve columns of h_x: the last six move the LiDAR too, and would take the slide into the calibration.

#include "host.hpp"

namespace fast_lio_recipe {

/// The first twelve of the filter's errors: position, attitude, the mount's rotation, the mount's translation.
struct State {
  Eigen::Isometry3d imu;
  Eigen::Isometry3d mount;

  [[nodiscard]] State plus(const Eigen::VectorXd& error) const {
    const auto turn = [&](int first) {
      const Eigen::Vector3d r = error.segment<3>(first);
      return Eigen::AngleAxisd(r.norm(), r.normalized());
    };
    return {Eigen::Translation3d(error.head<3>()) * imu * turn(3),
            Eigen::Translation3d(error.segment<3>(9)) * mount * turn(6)};
  }
};

/// Stands in for h_share_model. Returns h, which is minus the distance from the plane.
Eigen::VectorXd h_share_model(const host::Problem& problem, const State& s, Eigen::MatrixXd& h_x) {
  const std::vector<host::Match> matches = host::match(problem, s.imu * s.mount);
  h_x.resize(static_cast<Eigen::Index>(matches.size()), 12);
  Eigen::VectorXd h(h_x.rows());
  for (Eigen::Index i = 0; i < h_x.rows(); ++i) {
    const host::Match& match = matches[i];
    const Eigen::Vector3d C = s.imu.linear().transpose() * match.normal;
    const Eigen::Vector3d A = (s.mount * match.point).cross(C);
    const Eigen::Vector3d B = match.point.cross(s.mount.linear().transpose() * C);
    h_x.row(i) << match.normal.transpose(), A.transpose(), B.transpose(), C.transpose();
    h[i] = -match.normal.dot(s.imu * s.mount * match.point - match.target);
  }
  return h;
}

Eigen::Isometry3d solve(const host::Problem& problem, bool use_degen) {
  degen::GuardOptions options;
  options.guess_is_measured = true;  // The IMU makes it.
  degen::Guard guard = host::guard_so_far(problem, options);
  const Eigen::Isometry3d mount = degen::se3_exp((degen::Vector6d() << 0.3, -0.4, 1.2, 0.1, 0.05, 0.2).finished());
  const State predicted{problem.prediction * mount.inverse(), mount};
  const Eigen::MatrixXd P = 0.01 * Eigen::MatrixXd::Identity(23, 23);

  // Once a scan, on feats_undistort, with the LiDAR's predicted pose.
  const degen::Report verdict = guard.judge(problem.scan, predicted.imu * predicted.mount);
  Eigen::VectorXd error = Eigen::VectorXd::Zero(23);
  State s = predicted;
  for (int iteration = 0; iteration < 30; ++iteration) {
    Eigen::MatrixXd h_x;
    const Eigen::VectorXd h = h_share_model(problem, s, h_x);
    if (use_degen && verdict.status == degen::Status::ok) {
      h_x.leftCols<6>() *= degen::held_projector(verdict, degen::Layout::fast_lio(s.imu, s.mount));
      h_x.rightCols<6>() *= degen::held_projector(verdict, degen::Layout::fast_lio_extrinsic(s.mount));
    }
    error = degen::weighted_kalman_update(P, h_x, h + h_x * error.head<12>(), {}, 0.03).correction;
    s = predicted.plus(error);
  }
  // After the update. The filter keeps its own pose, and its covariance stays wide along the corridor.
  guard.correct(predicted.imu * predicted.mount, s.imu * s.mount);
  return s.imu * s.mount;
}

}  // namespace fast_lio_recipe

int main() { return host::compare(fast_lio_recipe::solve); }
