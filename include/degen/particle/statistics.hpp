#pragma once

#include <algorithm>
#include <cmath>

#include "degen/detect/chi_squared.hpp"
#include "degen/geometry/detail/moments.hpp"
#include "degen/particle/detail/poses.hpp"

namespace degen {

/// What a look at the particles says. Fewer than three usable ones count as degenerate.
struct ParticleDetection {
  Status status = Status::too_few_points;
  bool flagged = true;
  double score = 1;  ///< The number that the detector compares with its threshold.

  [[nodiscard]] bool degenerate() const { return flagged; }
};

/// The weights' variance over their mean, which the paper calls degenerate above 1. It scales with the weights, so
/// normalised ones never reach that. 0 when no weight is above 0.
inline double weight_ratio(const ScalarView& weights) {
  double count = 0;
  double mean = 0;
  double squares = 0;
  for (Eigen::Index i = 0; i < weights.size(); ++i) {
    if (!detail::is_non_negative(weights[i])) continue;
    const double step = weights[i] - mean;
    mean += step / ++count;
    squares += step * (weights[i] - mean);
  }
  return mean > 0 ? squares / count / mean : 0;
}

/// The paper's baseline: Switch-SLAM's chi-squared test on the eigenvalues of the particles' covariance, with a radian
/// counted as a metre. The score is the smallest of them, scaled to unit norm.
inline ParticleDetection detect_particle_chi_squared(const PointView& poses, const ScalarView& weights = {},
                                                     const ChiSquaredOptions& options = {}) {
  const std::vector<detail::Particle> particles = detail::usable_particles(poses, weights);
  if (particles.size() < 3) return {};
  detail::Moments moments;
  for (const detail::Particle& particle : particles) {
    const Eigen::Vector3d offset = particle.pose - particles[0].pose;
    moments.add({offset.x(), offset.y(), detail::wrapped(offset.z())}, particle.weight);
  }
  constexpr double least_variance = 1e-18;  // Particles that coincide spread alike in all directions.
  const Eigen::Vector3d values =
      detail::SymmetricEigen<3>(moments.covariance()).values.cwiseMax(least_variance).normalized();
  const bool flagged = (values.array() < Eigen::Array3d::Map(options.thresholds.data())).any();
  return {Status::ok, flagged, values[0]};
}

}  // namespace degen
