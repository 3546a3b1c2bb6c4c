#pragma once

#include <cmath>
#include <vector>

#include "degen/core/scalar_view.hpp"

namespace degen::detail {

inline double wrapped(double angle) { return std::remainder(angle, 2 * pi); }

struct Particle {
  Eigen::Vector3d pose;
  double weight;
  Eigen::Index index;
};

/// The finite particles, with weights that sum to 1. Without weights, or with none above 0, all weigh the same.
inline std::vector<Particle> usable_particles(const PointView& poses, const ScalarView& weights = {}) {
  require(weights.empty() || weights.size() == poses.size(),
          "degen: there must be one weight for each particle, or none");
  std::vector<Particle> particles;
  double total = 0;
  for (Eigen::Index i = 0; i < poses.size(); ++i) {
    const Eigen::Vector3d pose = poses[i];
    if (!all_finite(pose) || pose.norm() > 1e15) continue;
    particles.push_back({pose, !weights.empty() && is_positive(weights[i]) ? weights[i] : 0, i});
    total += particles.back().weight;
  }
  for (Particle& particle : particles) {
    particle.weight = is_positive(total) ? particle.weight / total : 1 / static_cast<double>(particles.size());
  }
  return particles;
}

}  // namespace degen::detail
