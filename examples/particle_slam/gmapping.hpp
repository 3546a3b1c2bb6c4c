#pragma once

#include <algorithm>
#include <degen/particle/dd_model.hpp>
#include <degen/particle/strategy.hpp>
#include <degen/sim/random.hpp>
#include <optional>
#include <vector>

#include "gmapping_matcher.hpp"
#include "level.hpp"
#include "resample_particles.hpp"

namespace slam {

/// What starts the strategy.
enum class Trigger : std::uint8_t {
  failure,    ///< Most particles' matches have a low score, or one that is flat along the direction of travel.
  low_score,  ///< Most have a low score: GMapping's own test, which a corridor passes.
  level,      ///< The level is over 0.5, whatever the matches say.
};

struct GMappingOptions {
  int particles = 30;
  Level level = Level::none;  ///< With a level, this is the paper's pipeline.
  /// Metres a metre, and half the radians a radian. GMapping draws 0.1 anew for each raw scan; a log that keeps about
  /// one scan in ten gets the same spread from this.
  double noise = 0.03;
  double minimum_score = 0;  ///< Beams (minimumScore). A match with no more than this is dropped.
  std::uint64_t seed = 0;
  Trigger trigger = Trigger::failure;
  // The strategy's parts, for the ablation.
  bool search = true;
  bool refine = true;  ///< GMapping's matcher finishes the search, whose finest step is 2.5 cm and 1.4 degrees.
  bool choose_pose = true;
  bool enhanced_resampling = true;
  bool noisy_odometry =
      false;  ///< Takes the particle's noisy sample for the odometry's pose, in place of equation (1).
};

/// How often each part of the strategy acted.
struct StrategyCounts {
  int matches = 0;    ///< Scans that were matched.
  int triggers = 0;   ///< Those of them that started the strategy.
  int reseeded = 0;   ///< Particles that enhanced resampling replaced.
  int searched = 0;   ///< Particles that the hierarchical search moved.
  int refined = 0;    ///< Particles that the matcher moved after that.
  int overruled = 0;  ///< Particles that kept the odometry's pose, and not the match.
};

/// GMapping (Grisetti, Stachniss and Burgard) as its OpenSLAM program runs, with the ROS node's names in brackets, and
/// on top of it the strategy of Li et al. Until that is triggered, the two are the same to the bit.
class GMapping {
 public:
  struct Particle {
    Pose pose = Pose::Zero();
    std::vector<Pose> path;           ///< One pose for each scan that was matched.
    std::vector<Pose> matched_steps;  ///< The latest few, as GMapping's matcher gave them.
    GMappingMap map;
    double log_weight = 0;      ///< Since the last resampling.
    double log_likelihood = 0;  ///< Of the whole path.
  };

  explicit GMapping(const GMappingOptions& options)
      : options_(options), particles_(options.particles), random_(options.seed) {}

  void update(const degen::PlanarScan& scan, const Pose& odometry) {
    const bool is_first = scans_.empty();
    if (is_first) {
      for (Particle& particle : particles_) particle.pose = odometry;
    } else {
      sample_motion(between(last_odometry_, odometry));
    }
    last_odometry_ = odometry;
    if (is_first || travelled_ >= linear_update || turned_ >= angular_update) {
      const Eigen::Matrix2Xd points = returns_of(scan, most_beams);
      if (!is_first) correct(points, between(matched_odometry_, odometry));
      for (Particle& particle : particles_) {
        particle.path.push_back(particle.pose);
        particle.map.insert(particle.pose, points);
      }
      matched_odometry_ = odometry;
      travelled_ = turned_ = 0;
    }
    scans_.push_back({particles_[0].path.size() - 1, between(matched_odometry_, odometry)});
  }

  [[nodiscard]] const Particle& best() const {
    return *std::max_element(particles_.begin(), particles_.end(),
                             [](const auto& a, const auto& b) { return a.log_likelihood < b.log_likelihood; });
  }

  /// The best particle's pose at every scan. The odometry bridges those that were not matched.
  [[nodiscard]] std::vector<Pose> path() const {
    const std::vector<Pose>& matched = best().path;
    std::vector<Pose> poses;
    poses.reserve(scans_.size());
    for (const ScanPlace& scan : scans_) poses.push_back(compose(matched[scan.last_match], scan.motion_since));
    return poses;
  }

  [[nodiscard]] const StrategyCounts& counts() const { return counts_; }

 private:
  static constexpr double linear_update = 1;     ///< Metres between matches (linearUpdate).
  static constexpr double angular_update = 0.5;  ///< Radians (angularUpdate).
  static constexpr double likelihood_gain = 3;   ///< Times the particle count, it divides the log weights (ogain).
  static constexpr double resample_below = 0.5;  ///< The effective share of the particles (resampleThreshold).
  static constexpr Eigen::Index most_beams = 2048;
  static constexpr double probe_distance = 0.2;  ///< Metres: twice the matcher's reach, so a wall ahead is lost.
  static constexpr double flat_share = 0.9;      ///< A score that keeps this share over the probe's distance is flat.
  static constexpr std::size_t cloud_steps =
      5;  ///< Matches that spread a corridor's cloud as far as the model knows it.

  struct Match {
    Pose pose;
    double log_likelihood;
  };

  struct ScanPlace {
    std::size_t last_match;
    Pose motion_since;
  };

  void sample_motion(const Pose& motion) {
    constexpr double cross_share = 0.3;  // Of one axis's motion, in the other's noise.
    const Pose size = motion.cwiseAbs();
    const double distance = motion.head<2>().norm();
    const Pose deviations =
        options_.noise * Pose(size.x() + cross_share * size.y() + size.z(),
                              size.y() + cross_share * size.x() + size.z(), 2 * (size.z() + distance));
    for (Particle& particle : particles_) {
      particle.pose = compose(particle.pose, motion + random_.normals<3>().cwiseProduct(deviations));
    }
    travelled_ += distance;
    turned_ += size.z();
  }

  void correct(const Eigen::Matrix2Xd& points, const Pose& motion) {
    ++counts_.matches;
    std::vector<Match> matches;
    matches.reserve(particles_.size());
    int failures = 0;
    for (Particle& particle : particles_) {
      GMappingMatcher matcher(particle.map, points);
      const Pose matched = matcher.match(particle.pose);
      const bool is_low = matcher.score(matched) <= options_.minimum_score;
      const Pose kept = is_low ? particle.pose : matched;
      matches.push_back({kept, matcher.log_likelihood(kept)});
      const bool probes = options_.level != Level::none && options_.trigger == Trigger::failure;
      failures += is_low || (probes && is_flat(matcher, matched, motion)) ? 1 : 0;
      if (particle.matched_steps.size() == cloud_steps) particle.matched_steps.erase(particle.matched_steps.begin());
      particle.matched_steps.push_back(between(particle.path.back(), kept));
    }
    if (const std::optional<double> level = triggered_level(points, 2 * failures > options_.particles)) {
      ++counts_.triggers;
      if (options_.enhanced_resampling) reseed();
      for (std::size_t i = 0; i < particles_.size(); ++i) matches[i] = optimize(particles_[i], points, motion, *level);
    }
    for (std::size_t i = 0; i < particles_.size(); ++i) {
      particles_[i].pose = matches[i].pose;
      particles_[i].log_weight += matches[i].log_likelihood;
      particles_[i].log_likelihood += matches[i].log_likelihood;
    }
    const Eigen::VectorXd shares = weights();
    if (1 / shares.squaredNorm() >= resample_below * options_.particles) return;
    resample_particles(
        particles_, [](Particle& particle) -> Pose& { return particle.pose; }, shares, false, random_);
  }

  /// Probes backwards: ahead, the score falls even in a corridor, because the map ends.
  static bool is_flat(GMappingMatcher& matcher, const Pose& matched, const Pose& motion) {
    const double travel = std::atan2(motion.y(), motion.x()) - motion.z();
    const Pose back = -probe_distance * Pose(std::cos(travel), std::sin(travel), 0);
    const double peak = matcher.score(matched);
    return matcher.score(compose(matched, back)) > flat_share * peak;
  }

  [[nodiscard]] std::optional<double> triggered_level(const Eigen::Matrix2Xd& points, bool matching_failed) const {
    const bool by_level = options_.trigger == Trigger::level;
    if (options_.level == Level::none || !(by_level || matching_failed)) return {};
    const double level =
        options_.level == Level::model ? model_.detect(cloud()).score : degen::degeneracy_level(degen::analyze(points));
    if (by_level && level <= neutral_level) return {};
    return level;
  }

  /// Where each particle's latest matches lead from a common start. Its own pose would not do: that keeps the offset of
  /// an old corridor, and stops spreading once the strategy follows the odometry.
  [[nodiscard]] Eigen::Matrix3Xd cloud() const {
    Eigen::Matrix3Xd poses = Eigen::Matrix3Xd::Zero(3, options_.particles);
    for (Eigen::Index i = 0; i < poses.cols(); ++i) {
      for (const Pose& step : particles_[i].matched_steps) poses.col(i) = compose(poses.col(i), step);
    }
    return poses;
  }

  /// Enhanced resampling of the sampled poses, which the search then starts from. Each particle has its own map, so
  /// their steps are crossed, and not their poses.
  void reseed() {
    const Eigen::VectorXd shares = weights();
    const auto light = (shares.array() * options_.particles < degen::ResamplingOptions().least_weight).count();
    if (light == 0) return;  // Resampling would only forget the weights.
    counts_.reseeded += static_cast<int>(light);
    for (Particle& particle : particles_) particle.pose = between(particle.path.back(), particle.pose);
    resample_particles(
        particles_, [](Particle& particle) -> Pose& { return particle.pose; }, shares, true, random_);
    for (Particle& particle : particles_) particle.pose = compose(particle.path.back(), particle.pose);
  }

  Match optimize(const Particle& particle, const Eigen::Matrix2Xd& points, const Pose& motion, double level) {
    GMappingMatcher matcher(particle.map, points);
    const auto score = [&](const Pose& pose) { return matcher.score(pose); };
    const Pose odometry = options_.noisy_odometry ? particle.pose : compose(particle.path.back(), motion);
    const Pose searched = options_.search ? degen::search_hierarchically(particle.pose, score, level) : particle.pose;
    const Pose refined = options_.refine ? matcher.match(searched) : searched;
    const Pose found = score(refined) > options_.minimum_score ? refined : odometry;
    const Pose chosen = options_.choose_pose ? degen::choose_pose(odometry, found, score, level) : found;
    counts_.searched += searched != particle.pose ? 1 : 0;
    counts_.refined += refined != searched ? 1 : 0;
    counts_.overruled += chosen != found ? 1 : 0;
    return {chosen, (options_.choose_pose ? degen::lidar_trust(level) : 1) * matcher.log_likelihood(chosen)};
  }

  [[nodiscard]] Eigen::VectorXd weights() const {
    Eigen::VectorXd shares(options_.particles);
    for (Eigen::Index i = 0; i < shares.size(); ++i) {
      shares[i] = particles_[i].log_weight / (likelihood_gain * options_.particles);
    }
    shares = (shares.array() - shares.maxCoeff()).exp();
    return shares / shares.sum();
  }

  GMappingOptions options_;
  std::vector<Particle> particles_;
  degen::sim::Random random_;
  degen::DdModel model_;
  std::vector<ScanPlace> scans_;
  StrategyCounts counts_;
  Pose last_odometry_ = Pose::Zero();
  Pose matched_odometry_ = Pose::Zero();
  double travelled_ = 0;  ///< Metres since the last match.
  double turned_ = 0;     ///< Radians.
};

}  // namespace slam
