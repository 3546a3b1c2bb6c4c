#pragma once

#include <array>
#include <optional>

#include "degen/core/se3.hpp"

namespace degen::detail {

/// Tells whether an accelerometer is negated, by the correlation of its forces with the scene's accelerations. Both are
/// band-passed, which takes out gravity and the scan matcher's noise.
template <class = void>
class ForceAlignment {
 public:
  /// Takes a step that the scene has held, and the mean force in the frame of its start.
  void add(const Eigen::Isometry3d& motion, const Eigen::Vector3d& force, double dt) {
    const Eigen::Vector3d velocity = attitude_ * motion.translation() / dt;
    const Eigen::Vector3d felt = attitude_ * force;
    attitude_ = attitude_ * motion.linear();
    const Eigen::Vector3d seen = (velocity - velocity_) / dt;
    if (steps_ == 1) bands_ = {Band{seen, seen, seen}, Band{felt, felt, felt}};
    if (steps_++ > 0) {
      const Eigen::Vector3d a = bands_[0].pass(seen, dt);
      const Eigen::Vector3d b = bands_[1].pass(felt, dt);
      sums_ = (1 - std::min(dt / memory, 1.0)) * sums_ + dt * Eigen::Vector3d(a.dot(a), a.dot(b), b.dot(b));
    }
    velocity_ = velocity;
  }

  /// After a step that was not added.
  void interrupt() { steps_ = 0; }

  [[nodiscard]] bool is_negated() const {
    const bool are_alike = std::max(sums_[0], sums_[2]) < 4 * std::min(sums_[0], sums_[2]);
    return are_alike && sums_[2] > least_energy && sums_[1] < -correlated * std::sqrt(sums_[0] * sums_[2]);
  }

 private:
  static constexpr double time_constant = 0.3;  ///< Seconds.
  static constexpr double memory = 10;          ///< Seconds.
  static constexpr double least_energy = 0.02;  ///< Of the band, in m^2 / s^3: driving off to half a metre a second.
  static constexpr double correlated = 0.7;

  struct Band {
    Eigen::Vector3d once = Eigen::Vector3d::Zero();
    Eigen::Vector3d twice = Eigen::Vector3d::Zero();
    Eigen::Vector3d slow = Eigen::Vector3d::Zero();

    Eigen::Vector3d pass(const Eigen::Vector3d& value, double dt) {
      once += dt / (dt + time_constant) * (value - once);
      twice += dt / (dt + time_constant) * (once - twice);
      slow += dt / (dt + 4 * time_constant) * (twice - slow);
      return twice - slow;
    }
  };

  int steps_ = 0;
  Eigen::Matrix3d attitude_ = Eigen::Matrix3d::Identity();
  Eigen::Vector3d velocity_ = Eigen::Vector3d::Zero();
  std::array<Band, 2> bands_;                       ///< The scene's, and the accelerometer's.
  Eigen::Vector3d sums_ = Eigen::Vector3d::Zero();  ///< Of a'a, a'b and b'b.
};

}  // namespace degen::detail
