// FAST-LIO, or any iterated Kalman filter, over a whole walk: with its IMU alone, and with wheels. The lines marked
// "degen" are all that you add. docs/filters.md has them in FAST-LIO's own types.

#include <iostream>

#include "iterated_filter.hpp"

namespace fast_lio_recipe {

enum class Setup : std::uint8_t { stock, guarded, with_wheels };

struct Outcome {
  double worst_error = 0;  ///< Metres.
  double deviation = 0;    ///< That the filter claims along the corridor, at the end.
};

Outcome run(Setup setup) {
  const host::Walk walk;
  degen::sim::ImuModel imu;
  imu.lidar_in_imu = degen::se3_exp((degen::Vector6d() << 0.3, -0.4, 1.2, 0.1, 0.05, 0.2).finished());
  const std::vector<degen::ImuSample> samples = degen::sim::simulate_imu(host::Walk::pose, 0, 23, imu);
  host::IteratedFilter kf(imu.lidar_in_imu);
  host::PlaneMap map;
  Outcome outcome;

  degen::GuardOptions options;                  // degen
  options.imu.lidar_in_imu = imu.lidar_in_imu;  // degen
  degen::Guard guard(options);                  // degen

  for (int i = 0, next = 0; i < host::Walk::sweeps; ++i) {
    const double time = host::Walk::period * i;
    for (; samples[next].time < time - 1e-6; ++next) {
      kf.predict(samples[next], 1 / imu.rate);
      guard.add_imu(samples[next]);  // degen
    }
    if (setup == Setup::with_wheels)
      guard.add_prior(time, host::Walk::wheels(time));  // degen: in the wheels' callback.
    const Eigen::Matrix3Xd feats_undistort = walk.sweep(i);

    degen::SweepInfo info;                                              // degen
    info.time = time;                                                   // degen: that the sweep is deskewed to.
    const Eigen::Isometry3d guess = guard.predict(info);                // degen
    const degen::Report verdict = guard.judge(feats_undistort, guess);  // degen

    kf.update(map, feats_undistort, [&](const host::State& s, Eigen::MatrixXd& h_x) {
      // degen: at the end of h_share_model. The mount's six columns move the LiDAR too, and would take up the slide.
      if (setup == Setup::stock || verdict.status != degen::Status::ok) return;
      h_x.leftCols<6>() *= degen::held_projector(verdict, degen::Layout::fast_lio(s.imu, s.mount));
      h_x.rightCols<6>() *= degen::held_projector(verdict, degen::Layout::fast_lio_extrinsic(s.mount));
    });

    if (setup != Setup::stock) {
      guard.correct(guess, kf.x.imu * kf.x.mount);  // degen, as are the next three.
      const auto update = guard.filter_update(kf.P, kf.x.velocity, 12, degen::Layout::fast_lio(kf.x.imu, kf.x.mount));
      kf.x.boxplus(update.correction);
      kf.P = update.covariance;
    }

    const Eigen::Isometry3d pose = kf.x.imu * kf.x.mount;
    map.add(feats_undistort, pose);
    const double error = (pose.translation() - host::Walk::pose(time).translation()).norm();
    outcome = {std::max(outcome.worst_error, error), std::sqrt(kf.P(0, 0))};
  }
  std::cout << outcome.worst_error << " m off at worst; claims " << outcome.deviation << " m\n";
  return outcome;
}

}  // namespace fast_lio_recipe

int main() try {
  using fast_lio_recipe::Setup;
  const auto is_within = [](Setup setup, double metres) {
    const fast_lio_recipe::Outcome outcome = fast_lio_recipe::run(setup);
    return outcome.worst_error < metres && outcome.worst_error < 5 * outcome.deviation;
  };
  const bool slides = fast_lio_recipe::run(Setup::stock).worst_error > 1.2;
  return slides && is_within(Setup::guarded, 0.9) && is_within(Setup::with_wheels, 0.3) ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
