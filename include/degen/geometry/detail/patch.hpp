#pragma once

#include <Eigen/Geometry>
#include <cstdint>
#include <vector>

#include "degen/geometry/detail/moments.hpp"

namespace degen::detail {

enum class PatchKind : std::uint8_t {
  plane,    ///< Thin against its width.
  rough,    ///< Not flat, but opaque and facing the sensor: clutter, rock, the edge of a step.
  foliage,  ///< Rough, deep, and with nothing flat around it.
  pole,     ///< One of the two directions across a pole or a trunk.
};

/// A piece of surface that resists motion along its normal.
struct Patch {
  Eigen::Vector3d point;
  Eigen::Vector3d normal;
  double weight = 1;
  double normal_variance = 0;  ///< Of the normal's tilt to any one side, radians squared.
  PatchKind kind = PatchKind::plane;
  double evidence = 1;  ///< What it counts for when it faces a motion; less for a sliver or a rough patch.
};

/// A host's normals are taken to be good to 4 degrees.
inline constexpr double host_normal_variance = square(4 * degree);

struct Pole {
  Eigen::Vector3d point;
  Eigen::Vector3d axis;
};

/// A pole holds both directions across its axis, so it gives two patches.
inline void add_pole(const Pole& pole, std::vector<Patch>& patches) {
  const Eigen::Vector3d first = across(pole.axis);
  for (const Eigen::Vector3d& normal : {first, Eigen::Vector3d(first.cross(pole.axis))}) {
    patches.push_back({pole.point, normal, 0.5, 0.003, PatchKind::pole, 1.5});
  }
}

}  // namespace degen::detail
