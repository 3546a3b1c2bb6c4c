#pragma once

#include <algorithm>
#include <degen/particle/dd_model.hpp>
#include <degen/particle/strategy.hpp>
#include <degen/sim/random.hpp>
#include <optional>
#include <vector>

#include "grid_map.hpp"
#include "level.hpp"
#include "pose.hpp"
#include "resample_particles.hpp"

namespace slam {

struct FilterOptions {
  int particles = 30;
  Level level = Level::geometry;
  bool hold_free = true;  ///< With a level: also keep the prediction along the scan's free directions.
  double noise = 0.1;     ///< Of the odometry: metres a metre, and radians a radian.
  std::uint64_t seed = 0;
};

/// A Rao-Blackwellised particle filter in the manner of GMapping: each particle has its own map, refines its noisy
/// prediction by scan matching, and is resampled only when the weights have grown uneven.
class Filter {
 public:
  struct Particle {
    std::vector<Pose> path;
    GridMap map;
    double log_weight = 0;
  };

  explicit Filter(const FilterOptions& options)
      : options_(options), particles_(options.particles), random_(options.seed) {}

  /// Localises in a given map instead, as AMCL does: by weights alone, without matching.
  Filter(const FilterOptions& options, const GridMap& map) : Filter(options) {
    for (Particle& particle : particles_) particle.map = map;
    maps_ = false;
  }

  void update(const degen::PlanarScan& scan, const Pose& odometry) {
    const Eigen::Matrix2Xd points = returns_of(scan, 1000);
    const degen::PlanarReport current = degen::analyze(points);
    if (!last_odometry_) {
      for (Particle& particle : particles_) particle.path.push_back(odometry);
    } else {
      // What has only just come into view is not in the map yet, and holds nothing.
      const degen::PlanarReport report =
          last_report_.count(degen::State::free) > current.count(degen::State::free) ? last_report_ : current;
      const double level = holds(report) ? neutral_level : level_of(report);
      if (effective_share() < 0.5) resample(level > neutral_level);
      move_and_weigh(between(*last_odometry_, odometry), returns_of(scan, 90), report, level);
    }
    for (Particle& particle : particles_) {
      if (maps_) particle.map.insert(particle.path.back(), points);
    }
    last_odometry_ = odometry;
    last_report_ = current;
  }

  [[nodiscard]] const Particle& best() const {
    return *std::max_element(particles_.begin(), particles_.end(),
                             [](const auto& a, const auto& b) { return a.log_weight < b.log_weight; });
  }

  /// The weighted mean of the particles' paths.
  [[nodiscard]] std::vector<Pose> path() const {
    const Eigen::VectorXd shares = weights();
    std::vector<Pose> mean(particles_[0].path.size(), Pose::Zero());
    for (Eigen::Index i = 0; i < shares.size(); ++i) {
      for (std::size_t k = 0; k < mean.size(); ++k) mean[k] += shares[i] * particles_[i].path[k];
    }
    return mean;
  }

  /// What the model looks at. A mapping particle keeps for good the offset that it gathered in an old corridor, so
  /// there each one stands where its last two steps took it.
  [[nodiscard]] Eigen::Matrix3Xd cloud() const {
    Eigen::Matrix3Xd poses(3, particles_.size());
    const std::size_t start = particles_[0].path.size() - std::min<std::size_t>(particles_[0].path.size(), 3);
    for (Eigen::Index i = 0; i < poses.cols(); ++i) {
      const std::vector<Pose>& path = particles_[i].path;
      poses.col(i) = maps_ ? compose(particles_[0].path[start], between(path[start], path.back())) : path.back();
    }
    return poses;
  }

 private:
  static constexpr double beam_information = 1;  ///< Log-likelihood of a beam that fits, in matching.
  static constexpr double free_noise_share = 0.3;
  static constexpr double weight_tempering = 0.1;  ///< Beams are not independent, so weights count them for less.

  /// Holding takes the place of the strategy, which would also weaken the directions that the scan does hold.
  [[nodiscard]] bool holds(const degen::PlanarReport& report) const {
    return options_.level != Level::none && options_.hold_free && report.degenerate();
  }

  /// The strategy is triggered only where the scan is taken to be degenerate. Elsewhere this is the plain filter.
  [[nodiscard]] double level_of(const degen::PlanarReport& report) const {
    if (options_.level == Level::none) return neutral_level;
    return std::max(neutral_level,
                    options_.level == Level::model ? model_.detect(cloud()).score : degen::degeneracy_level(report));
  }

  void move_and_weigh(const Pose& motion, const Eigen::Matrix2Xd& points, const degen::PlanarReport& report,
                      double level) {
    degen::PlanarMatchOptions match;
    const double distance = motion.head<2>().norm();
    match.position_deviation = 0.005 + options_.noise * (distance + 0.5 * std::abs(motion.z()));
    match.heading_deviation = 0.005 + options_.noise * (std::abs(motion.z()) + 0.4 * distance);
    match.rounds = 2;
    // Along a free direction no match corrects the noise, and the weights would pick the particles that lag. So a scan
    // that is held there gets less of the one, and none of the other.
    const bool is_held = holds(report);
    for (Particle& particle : particles_) {
      const Pose noise = random_.normals<3>().cwiseProduct(
          Pose(match.position_deviation, match.position_deviation, match.heading_deviation));
      const Pose prediction = compose(particle.path.back(), motion + (is_held ? free_noise_share : 1) * noise);
      const auto score = [&](const Pose& pose) { return beam_information * particle.map.fit(pose, points); };
      const Pose matched = maps_ ? degen::match_coarse_to_fine(prediction, score, level, match) : prediction;
      if (!is_held)
        particle.log_weight += (maps_ ? weight_tempering : 0.15) * degen::lidar_trust(level) * score(matched);
      particle.path.push_back(is_held ? degen::hold_free_directions(prediction, matched, report) : matched);
    }
  }

  [[nodiscard]] Eigen::VectorXd weights() const {
    Eigen::VectorXd shares(particles_.size());
    const double most = best().log_weight;
    for (Eigen::Index i = 0; i < shares.size(); ++i) shares[i] = std::exp(particles_[i].log_weight - most);
    return shares / shares.sum();
  }

  [[nodiscard]] double effective_share() const { return 1 / weights().squaredNorm() / options_.particles; }

  void resample(bool enhanced) {
    const auto pose_of = [](Particle& particle) -> Pose& { return particle.path.back(); };
    resample_particles(particles_, pose_of, weights(), enhanced, random_);
  }

  FilterOptions options_;
  std::vector<Particle> particles_;
  degen::sim::Random random_;
  degen::DdModel model_;
  std::optional<Pose> last_odometry_;
  degen::PlanarReport last_report_;
  bool maps_ = true;
};

}  // namespace slam
