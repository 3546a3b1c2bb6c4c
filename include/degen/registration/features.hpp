#pragma once

#include <cstdint>

#include "degen/detect/correspondences.hpp"
#include "degen/geometry/classify.hpp"
#include "degen/geometry/surfaces.hpp"

namespace degen {

/// What a scan is reduced to before it is matched.
enum class FeatureKind : std::uint8_t {
  patches,     ///< The default detector's planes, which have no phantom normals, and samples of all else that is solid.
  neighbours,  ///< Voxels with normals from 20 neighbours, as in most hosts.
  classes,     ///< DAMM-LOAM's: ground, roof and walls are matched to the map's planes, and the rest to its points.
  edges,       ///< `patches`, and LOAM's edges, which are matched to lines.
  points,      ///< GenZ-ICP's: bare points, each matched to a plane where the map is flat, and else to a point.
  loam,        ///< `neighbours`, and LOAM's edges: what LIO-SAM matches.
};

namespace detail {
inline constexpr double no_limit = 1e15;  ///< Metres.
}  // namespace detail

struct FeatureOptions {
  double spacing = 0.2;                 ///< Metres between like features in a map, and the voxels of `neighbours`.
  double min_range = 0;                 ///< Metres. Nearer points, such as the robot's own, are left out,
  double max_range = detail::no_limit;  ///< and so are farther ones.
  Eigen::Vector3d up = Eigen::Vector3d::UnitZ();  ///< Against gravity, in the sensor's frame: tells ground from wall.
  SensorModel sensor = SensorModel();             ///< For `classes` and edges. Inferred from each scan unless given.
  Viewpoint viewpoint = Viewpoint::automatic;     ///< For `patches`, as in AnalyzeOptions.
  SimdPath simd = best_simd_path();
  /// For `classes` and `points`: the voxels grow or shrink until about this many are left to match. 0 keeps their size.
  int wanted_points = 2000;
  /// For `points`: the map is flat where less than this share of its variance lies along the normal. At 0 all points
  /// are matched to points, and at 1 to planes wherever the map has five points.
  double planarity = 0.1;
  /// For `neighbours` and `loam`: the voxels grow from `spacing` until at most about this many are left. 0 is no limit.
  int most_points = 0;
  double edge_spacing = 0.7;  ///< For `classes`: metres between edges, and between unknown points, that are matched.
};

}  // namespace degen
