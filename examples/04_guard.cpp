// Guards a matcher with no handling in a bare corridor, with wheels that read 3 % long. The end wall calibrates them.

#include <degen/degen.hpp>
#include <degen/sim/simulate.hpp>
#include <iostream>

int main() try {
  namespace sim = degen::sim;
  const sim::Scene scene = sim::corridor().add_plane({-2, 0, 0}, {1, 0, 0});
  sim::Sensor sensor = sim::spinning16();
  sensor.max_range = 10;
  const degen::RegistrationOptions plain = degen::odometry_options(degen::Method::none).registration;

  degen::Guard guard;
  Eigen::Isometry3d truth = Eigen::Isometry3d::Identity();
  Eigen::Matrix3Xd last_sweep = sim::simulate(scene, sensor).points;
  for (int step = 0; step <= 80; ++step) {
    truth = Eigen::Translation3d(0.25 * step, 0, 0);
    const Eigen::Matrix3Xd sweep = sim::simulate(scene, sensor, truth, step).points;
    degen::SweepInfo info;
    info.prior = Eigen::Isometry3d(Eigen::Translation3d(1.03 * truth.translation()));

    const Eigen::Isometry3d last = guard.pose();
    const Eigen::Isometry3d guess = guard.predict(info);
    const Eigen::Isometry3d found = last * degen::register_scans(sweep, last_sweep, last.inverse() * guess, plain).pose;
    const degen::Correction fixed = guard.correct(sweep, guess, found);

    if (step % 20 == 0) std::cout << "at " << fixed.pose.translation().x() << " m: " << fixed.report;
    last_sweep = sweep;
  }
  const double error = (guard.pose().translation() - truth.translation()).norm();
  std::cout << "ends " << error << " m off; the wheels alone, " << 0.03 * truth.translation().x() << " m\n";
  return error < 0.3 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
