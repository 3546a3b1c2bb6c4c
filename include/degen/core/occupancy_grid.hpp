#pragma once

#include <Eigen/Geometry>
#include <cstdint>

namespace degen {

/// A floor plan, as in a ROS OccupancyGrid.
struct OccupancyGrid {
  enum Cell : std::int8_t { unknown = -1, empty = 0, occupied = 100 };

  /// cells(i, j) covers x from i to i + 1 and y from j to j + 1, times the resolution. 50 or more is occupied.
  Eigen::Matrix<std::int8_t, Eigen::Dynamic, Eigen::Dynamic> cells;
  double resolution = 0.05;                                  ///< Metres.
  Eigen::Isometry2d origin = Eigen::Isometry2d::Identity();  ///< The pose of the first cell's corner in the map.
};

}  // namespace degen
