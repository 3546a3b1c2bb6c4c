#pragma once

#include <Eigen/Geometry>
#include <vector>

#include "degen/geometry/detail/moments.hpp"

namespace degen::detail {

/// Something in a scan that resists motion along its normal.
struct Patch {
  Eigen::Vector3d point;
  Eigen::Vector3d normal;
  double weight = 1;
  double normal_variance = 0;  ///< Of the normal's tilt to any one side, radians squared.
  double evidence = 1;         ///< What it counts for when it faces a motion: the places that it covers.
  bool planar = true;          ///< Else it is just something solid, and its normal the way that it was seen to resist.
};

/// A host's normals are taken to be good to 4 degrees.
inline constexpr double host_normal_variance = square(4 * degree);

}  // namespace degen::detail
