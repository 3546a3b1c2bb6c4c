#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "degen/particle/detail/poses.hpp"

// Li et al., "Anti-Degeneracy Scheme for Lidar SLAM based on Particle Filter in Geometry Feature-Less Environments".
// In all of particle/, poses are a 3xN array, or any other PointView, of x, y and heading.

namespace degen {

struct ParticleImageOptions {
  double canvas = 10;  ///< Metres across. A wider cloud is shrunk to fit.
  int pixels = 128;
  double sigma = 1;        ///< Of each particle's 5x5 Gaussian, in pixels.
  double threshold = 0.1;  ///< A pixel whose summed Gaussians exceed this is set. A lone particle sets only its own.
};

/// The particles as a picture of zeros and ones, centred on their bounding box: row for y, column for x.
inline Eigen::MatrixXf particle_image(const PointView& poses, const ParticleImageOptions& options = {}) {
  detail::require(detail::is_positive(options.canvas) && options.pixels > 0 && detail::is_positive(options.sigma),
                  "degen: a particle image needs a positive canvas, pixel count and sigma");
  const std::vector<detail::Particle> particles = detail::usable_particles(poses);
  Eigen::AlignedBox2d bounds;
  for (const detail::Particle& particle : particles) bounds.extend(particle.pose.head<2>());
  Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(options.pixels, options.pixels);
  const double variance = options.sigma * options.sigma;
  for (const detail::Particle& particle : particles) {
    const auto pixel = [&](int k) {
      const double share = 0.5 + (particle.pose[k] - bounds.center()[k]) / std::max(options.canvas, bounds.sizes()[k]);
      return std::clamp(static_cast<int>(share * options.pixels), 0, options.pixels - 1);
    };
    const int x = pixel(0);
    const int y = pixel(1);
    for (int row = std::max(y - 2, 0); row < std::min(y + 3, options.pixels); ++row) {
      for (int column = std::max(x - 2, 0); column < std::min(x + 3, options.pixels); ++column) {
        sums(row, column) += std::exp(-(detail::square(row - y) + detail::square(column - x)) / (2 * variance));
      }
    }
  }
  return (sums / (2 * detail::pi * variance) > options.threshold).cast<float>();
}

}  // namespace degen
