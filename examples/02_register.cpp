// Registers two corridor scans. The pose keeps the guess along the corridor, and the covariance says so.

#include <degen/degen.hpp>
#include <degen/sim/simulate.hpp>
#include <iostream>

int main() try {
  namespace sim = degen::sim;
  const Eigen::Isometry3d truth(Eigen::Translation3d(0.5, 0.1, 0));
  const Eigen::Isometry3d guess(Eigen::Translation3d(0.45, 0, 0));
  const Eigen::Matrix3Xd target = sim::simulate(sim::corridor()).points;
  const Eigen::Matrix3Xd source = sim::simulate(sim::corridor(), sim::spinning16(), truth, 1).points;

  const degen::Registration result = degen::register_scans(source, target, guess);
  std::cout << result.report << "position:  " << result.pose.translation().transpose()
            << "\ndeviation: " << result.uncertainty.covariance.diagonal().tail<3>().cwiseSqrt().transpose() << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
