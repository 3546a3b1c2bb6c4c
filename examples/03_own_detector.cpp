// Adds a detector to the odometry from outside the library: Zhang's rule, with its threshold as a share of how firmly
// the best held axis is held.

#include <degen/degen.hpp>
#include <degen/sim/simulate.hpp>
#include <iostream>

namespace own_detector {

struct RelativeZhang {
  double share = 0.03;

  degen::Detection operator()(const degen::Correspondences& pairs) const {
    const degen::Matrix6d H = pairs.system().H;
    return degen::detect_zhang(H, {share * H.diagonal().tail<3>().maxCoeff()});
  }
};

/// Metres by which the odometry ends off, after 3 m of bare corridor with a perfect prior.
double slide(const degen::OdometryOptions& options) {
  namespace sim = degen::sim;
  degen::Odometry odometry(options);
  degen::SweepInfo info;
  for (int step = 0; step <= 10; ++step) {
    info.prior = Eigen::Isometry3d(Eigen::Translation3d(0.3 * step, 0, 0));
    odometry.update(sim::simulate(sim::corridor(), sim::spinning16(), *info.prior, step).points, info);
  }
  return (odometry.pose().translation() - info.prior->translation()).norm();
}

}  // namespace own_detector

int main() try {
  degen::OdometryOptions options = degen::odometry_options(degen::Method::none);
  options.registration.features = degen::FeatureKind::neighbours;
  const double without = own_detector::slide(options);
  options.registration.parts.detector = own_detector::RelativeZhang{0.05};
  const double with = own_detector::slide(options);
  std::cout << "metres off without a detector: " << without << "\nwith the new one: " << with << '\n';
  return with < without / 10 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
