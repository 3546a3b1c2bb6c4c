#pragma once

#include <cmath>
#include <vector>

#include "degen/survey/detail/site_model.hpp"

namespace degen::detail {

/// Marks the surfels that stand in a route's way. The vehicle drives there, so they are the trails that dynamic
/// objects, such as its operator, have left in the map. Floors, ceilings and walls that run along the route stay.
inline std::vector<bool> ghosts_along(const SiteModel& site, const std::vector<Eigen::Isometry3d>& poses) {
  constexpr float body = 0.3F;    // Metres: nothing at all stands closer to the sensor,
  constexpr float reach = 0.6F;   // and no obstacle closer to the route,
  constexpr float height = 1.2F;  // up or down to this.
  constexpr float facing = 0.5F;  // A cosine with the way ahead, or with the vertical.
  const std::vector<Surfel>& surfels = site.tree.surfels();
  std::vector<bool> is_ghost(surfels.size());
  for (std::size_t i = 0; i < poses.size(); ++i) {
    const Eigen::Vector3f place = site.local(poses[i].translation());
    const Eigen::Vector3f ahead =
        (poses[std::min(i + 1, poses.size() - 1)].translation() - poses[i > 0 ? i - 1 : 0].translation())
            .normalized()
            .cast<float>();
    const Eigen::Vector3f half(reach, reach, height);
    site.tree.for_each_in({place - half, place + half}, [&](std::uint32_t k) {
      const Eigen::Vector3f offset = surfels[k].centre - place;
      const bool is_obstacle = surfels[k].is_loose() || std::abs(surfels[k].normal.dot(ahead)) > facing;
      const bool is_level = std::abs(surfels[k].normal.z()) > facing;
      if ((is_obstacle && offset.head<2>().norm() < reach) || (!is_level && offset.norm() < body)) is_ghost[k] = true;
    });
  }
  return is_ghost;
}

}  // namespace degen::detail
