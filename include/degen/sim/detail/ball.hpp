#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>

#include "degen/core/random.hpp"

namespace degen::detail {

/// A ball of something that stops a ray after `free_path` metres, on average.
class Ball {
 public:
  Ball(const Eigen::Vector3d& centre, double radius, double free_path)
      : centre_(centre), radius_(radius), free_path_(free_path) {
    require(radius > 0 && free_path > 0, "degen: foliage and dust need a positive radius and depth");
  }

  /// Dust: anywhere along the way.
  [[nodiscard]] std::optional<double> first_grain(const Eigen::Vector3d& origin, const Eigen::Vector3d& direction,
                                                  std::uint64_t seed) const {
    const auto [enter, leave] = chord(origin, direction);
    if (leave <= enter) return std::nullopt;
    const double range = enter - free_path_ * std::log(1 - Random(seed).uniform());
    return range < leave ? std::optional(range) : std::nullopt;
  }

  /// Leaves: cubes of a fixed lattice, of which the place alone decides whether one is there.
  [[nodiscard]] std::optional<double> first_leaf(const Eigen::Vector3d& origin,
                                                 const Eigen::Vector3d& direction) const {
    const auto [enter, leave] = chord(origin, direction);
    const double filled = leaf / free_path_ / 1.5;  // A ray enters 1.5 cubes for each cube's length.
    for (int step = 0; enter + step * leaf / 4 < leave; ++step) {
      const double range = enter + step * leaf / 4;
      const Eigen::Array3d cube = ((origin + range * direction - centre_) / leaf).array().floor() + 0x1p19;
      const auto key = static_cast<std::uint64_t>(cube.x() + 0x1p17 * (cube.y() + 0x1p15 * cube.z()));
      if (Random(key).uniform() < filled) return range;
    }
    return std::nullopt;
  }

 private:
  static constexpr double leaf = 0.08;  ///< Metres.

  /// Where the ray enters and leaves; it misses unless the first is less.
  [[nodiscard]] std::pair<double, double> chord(const Eigen::Vector3d& origin, const Eigen::Vector3d& direction) const {
    const double ahead = (centre_ - origin).dot(direction);
    const double half2 = square(radius_) - (centre_ - origin).squaredNorm() + square(ahead);
    if (half2 <= 0) return {0, 0};
    return {std::max(ahead - std::sqrt(half2), 0.0), ahead + std::sqrt(half2)};
  }

  Eigen::Vector3d centre_;
  double radius_;
  double free_path_;
};

}  // namespace degen::detail
