#pragma once

#include <degen/particle/strategy.hpp>
#include <degen/sim/random.hpp>
#include <vector>

#include "low_variance_resample.hpp"
#include "pose.hpp"

namespace slam {

/// Replaces the particles by a new generation of equal weight. pose_of(particle) refers to its current pose.
template <class Particle, class PoseOf>
void resample_particles(std::vector<Particle>& particles, const PoseOf& pose_of, const Eigen::VectorXd& shares,
                        bool enhanced, degen::sim::Random& random) {
  std::vector<Pose> poses(particles.size());
  for (std::size_t i = 0; i < poses.size(); ++i) poses[i] = pose_of(particles[i]);
  const degen::Resampled next = enhanced ? degen::enhanced_resample(poses, shares, random.next())
                                         : low_variance_resample(poses, shares, random.uniform());
  std::vector<Particle> children;
  children.reserve(particles.size());
  for (Eigen::Index i = 0; i < next.poses.cols(); ++i) {
    Particle& child = children.emplace_back(particles[next.parents[i]]);
    pose_of(child) = next.poses.col(i);
    child.log_weight = 0;
  }
  particles = std::move(children);
}

}  // namespace slam
