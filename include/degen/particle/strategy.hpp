#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "degen/core/random.hpp"
#include "degen/particle/analyze.hpp"
#include "degen/particle/detail/pose_search.hpp"
#include "degen/particle/detail/poses.hpp"

// The anti-degeneracy strategy. Its level runs from 0, well held, to 1, degenerate; it comes from DdModel's score or
// from degeneracy_level().

namespace degen {

/// 1 with a free direction, falling to 0 as the weakest strength rises to 0.1.
inline double degeneracy_level(const PlanarReport& report) {
  return report.degenerate() ? 1 : std::clamp(0.75 - 7.5 * report.directions[0].strength, 0.0, 1.0);
}

/// The factor on the LiDAR's score: 1.42 at level 0, 1 at level 0.5, and 0.41 at level 1.
inline double lidar_trust(double level) {
  detail::require_level(level);
  return 1 + std::exp(0.35) - std::exp(0.7 * level);
}

/// The paper's hierarchical search: a round makes the best of eight shifts and two turns at the coarse steps (metres
/// and radians), then the best at half of them. There is one round, and one more for each 0.25 of level.
template <class Score>
Eigen::Vector3d search_hierarchically(const Eigen::Vector3d& start, const Score& score, double level,
                                      double position_step = 0.05, double heading_step = 0.05) {
  detail::require_level(level);
  detail::require(detail::is_positive(position_step) && detail::is_positive(heading_step),
                  "degen: the search's steps must be positive");
  const auto value_at = [&](const Eigen::Vector3d& pose) { return detail::finite_or_worst(score(pose)); };
  Eigen::Vector3d best = start;
  double value = value_at(best);
  for (int round = 0; round <= static_cast<int>(level / detail::level_per_round); ++round) {
    const bool coarse = detail::take_best_move(value_at, position_step, heading_step, best, value);
    const bool fine = detail::take_best_move(value_at, position_step / 2, heading_step / 2, best, value);
    if (!coarse && !fine) break;
  }
  return best;
}

/// The paper's choice of pose: the matched one if its score, times lidar_trust(level), beats the odometry's.
///
/// `score` counts the beams that fit, as GMapping's does. On a negative log-likelihood the factor would work backwards.
template <class Score>
Eigen::Vector3d choose_pose(const Eigen::Vector3d& odometry, const Eigen::Vector3d& matched, const Score& score,
                            double level) {
  const double trust = lidar_trust(level);
  return detail::finite_or_worst(trust * score(matched)) > detail::finite_or_worst(score(odometry)) ? matched
                                                                                                    : odometry;
}

struct PlanarMatchOptions {
  double position_deviation = 0.05;  ///< Of the prediction, metres.
  double heading_deviation = 0.05;   ///< Of the prediction, radians.
  double position_step = 0.08;       ///< The coarsest, metres.
  double heading_step = 0.05;        ///< The coarsest, radians.
  int rounds = 3;                    ///< At level 0. Each 0.25 of level adds one.
};

/// Our form of the search and the choice in one: climbs lidar_trust(level) * score(pose), plus the prediction's
/// Gaussian log density.
///
/// `score` is the host's log-likelihood of the scan at a pose (x, y, heading). A move is the best of eight shifts and
/// two turns. A round climbs with a coarse step and then with half of it, which is the next round's coarse step.
template <class Score>
Eigen::Vector3d match_coarse_to_fine(const Eigen::Vector3d& prediction, const Score& score, double level,
                                     const PlanarMatchOptions& options = {}) {
  detail::require(detail::is_positive(options.position_deviation) && detail::is_positive(options.heading_deviation),
                  "degen: the prediction's deviations must be positive");
  const double trust = lidar_trust(level);
  const auto value_at = [&](const Eigen::Vector3d& pose) {
    const Eigen::Vector3d off = pose - prediction;
    const double surprise = (off.x() * off.x() + off.y() * off.y()) / detail::square(options.position_deviation) +
                            detail::square(off.z() / options.heading_deviation);
    return detail::finite_or_worst(trust * score(pose) - surprise / 2);
  };
  Eigen::Vector3d best = prediction;
  double best_value = value_at(best);
  for (int halvings = 0; halvings <= options.rounds + static_cast<int>(level / detail::level_per_round); ++halvings) {
    const double shift = std::ldexp(options.position_step, -halvings);
    const double turn = std::ldexp(options.heading_step, -halvings);
    for (int climbs = 0; climbs < 50; ++climbs) {
      if (!detail::take_best_move(value_at, shift, turn, best, best_value)) break;
    }
  }
  return best;
}

struct ResamplingOptions {
  double spread = 0.01;       ///< Metres of perturbation for a parent of average weight; more for a lighter one.
  double max_spread = 0.05;   ///< Metres.
  double least_weight = 0.5;  ///< Particles under this share of the average weight are removed.
};

/// As many particles as were given, of equal weight. Each should take its parent's map and history.
struct Resampled {
  Eigen::Matrix3Xd poses;
  std::vector<Eigen::Index> parents;
};

/// Enhanced resampling: keeps the heavy particles, and fills the other places with their children, each midway between
/// a parent and its nearest neighbour, plus Gaussian noise. Parents are drawn by weight. Without any finite particle,
/// it returns none.
inline Resampled enhanced_resample(const PointView& poses, const ScalarView& weights, std::uint64_t seed,
                                   const ResamplingOptions& options = {}) {
  detail::require(detail::is_non_negative(options.spread) && detail::is_non_negative(options.max_spread) &&
                      options.least_weight > 0 && options.least_weight < 1,
                  "degen: spreads must not be negative, and least_weight lies between 0 and 1");
  std::vector<detail::Particle> kept = detail::usable_particles(poses, weights);
  if (kept.empty()) return {};
  const double average = 1 / static_cast<double>(kept.size());
  const auto is_light = [&](const detail::Particle& particle) {
    return particle.weight < options.least_weight * average;
  };
  kept.erase(std::remove_if(kept.begin(), kept.end(), is_light), kept.end());
  std::vector<double> running;
  Resampled result{Eigen::Matrix3Xd(3, poses.size()), {}};
  const auto add = [&](const Eigen::Vector3d& pose, Eigen::Index parent) {
    result.poses.col(static_cast<Eigen::Index>(result.parents.size())) = pose;
    result.parents.push_back(parent);
  };
  for (const detail::Particle& particle : kept) {
    add(particle.pose, particle.index);
    running.push_back(particle.weight + (running.empty() ? 0 : running.back()));
  }
  detail::Random random(seed);
  while (static_cast<Eigen::Index>(result.parents.size()) < poses.size()) {
    const detail::Particle& parent =
        kept[std::lower_bound(running.begin(), running.end() - 1, random.uniform(0, running.back())) - running.begin()];
    const auto distance = [&](const detail::Particle& other) {
      return &other == &parent ? 1e300 : (other.pose - parent.pose).head<2>().norm();
    };
    const auto mate = std::min_element(kept.begin(), kept.end(),
                                       [&](const auto& a, const auto& b) { return distance(a) < distance(b); });
    const Eigen::Vector3d to_mate = mate->pose - parent.pose;
    const Eigen::Vector2d noise =
        random.normals<2>(std::min(options.spread * average / parent.weight, options.max_spread));
    add(parent.pose +
            Eigen::Vector3d(to_mate.x() / 2 + noise.x(), to_mate.y() / 2 + noise.y(), detail::wrapped(to_mate.z()) / 2),
        parent.index);
  }
  return result;
}

/// Ours, not the paper's: undoes the part of a match that lies along the scan's free directions.
inline Eigen::Vector3d hold_free_directions(const Eigen::Vector3d& prediction, const Eigen::Vector3d& matched,
                                            const PlanarReport& report) {
  if (!report.degenerate()) return matched;
  const double c = std::cos(prediction.z());
  const double s = std::sin(prediction.z());
  Eigen::Matrix3d directions;
  for (int i = 0; i < 3; ++i) {
    const Vector6d& twist = report.directions[i].twist;
    directions.col(i) = Eigen::Vector3d(c * twist[3] - s * twist[4], s * twist[3] + c * twist[4], twist[2]);
  }
  Eigen::Vector3d correction = matched - prediction;
  correction.z() = detail::wrapped(correction.z());
  Eigen::Vector3d coordinates = directions.inverse() * correction;
  coordinates.head(report.count(State::free)).setZero();
  return prediction + directions * coordinates;
}

}  // namespace degen
