#pragma once

#include "degen/core/point_view.hpp"
#include "degen/geometry/viewpoint.hpp"
#include "degen/simd/path.hpp"

namespace degen {

struct AnalyzeOptions {
  /// The sensor's position in the frame of the points, metres. With an automatic viewpoint it is a first guess.
  Eigen::Vector3d origin = Eigen::Vector3d(0, 0, 0);
  Viewpoint viewpoint = Viewpoint::automatic;
  double min_range = 0;  ///< Metres. Points of a sweep this close to the sensor, such as the robot's own, are ignored.
  SimdPath simd = best_simd_path();
};

/// Pieces of surface, spread evenly over a scan, in the frame of its points.
struct Surfaces {
  Eigen::Matrix3Xd points;
  Eigen::Matrix3Xd normals;  ///< Unit. For a pole or a bush, the direction in which it was found to resist.
  Eigen::VectorXd weights;   ///< Up to 1: more for a larger piece, and less for a pole or a bush.
};

}  // namespace degen
