#pragma once

#include <algorithm>
#include <cmath>

#include "degen/core/camera.hpp"
#include "degen/sim/random.hpp"
#include "degen/sim/scene.hpp"

namespace degen::sim {

/// A picture of the scene's reflectivity under even light, taken with the LiDAR at `pose`. A `light` of 0 leaves only
/// the sensor's noise.
inline GreyImage simulate_image(const Scene& scene, const Camera& camera, const Eigen::Isometry3d& pose,
                                std::uint64_t seed = 0, double light = 1) {
  constexpr double horizon = 200;  // Metres.
  constexpr double noise = 2;      // Grey levels.
  detail::check(camera);
  const Eigen::Isometry3d eye = pose * camera.pose_in_lidar;
  const Eigen::Matrix3d rotation = eye.linear();
  const auto shade = [&](double u, double v) {
    const std::optional<Hit> hit = scene.cast(eye.translation(), rotation * camera.ray(u, v).normalized(), horizon);
    return hit ? hit->reflectivity : 1;
  };
  Eigen::MatrixXd corners(camera.height + 1, camera.width + 1);
  for (int v = 0; v <= camera.height; ++v) {
    for (int u = 0; u <= camera.width; ++u) corners(v, u) = shade(u - 0.5, v - 0.5);
  }
  Random random(seed);
  GreyImage image(camera.height, camera.width);
  for (int v = 0; v < camera.height; ++v) {
    for (int u = 0; u < camera.width; ++u) {
      double mean = (corners(v, u) + corners(v + 1, u) + corners(v, u + 1) + corners(v + 1, u + 1)) / 4;
      if (mean != corners(v, u)) {
        // An edge's steps would be corners that stay put in the picture.
        mean = 0;
        for (int k = 0; k < 16; ++k) mean += shade(u - 0.5 + (k + 0.5) / 16, v - 0.5 + (7 * k % 16 + 0.5) / 16) / 16;
      }
      image(v, u) =
          static_cast<std::uint8_t>(std::lround(std::clamp(255 * light * mean + random.normal(noise), 0.0, 255.0)));
    }
  }
  return image;
}

}  // namespace degen::sim
