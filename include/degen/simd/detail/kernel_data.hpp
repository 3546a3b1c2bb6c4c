#pragma once

#include <cstddef>
#include <cstdint>

// What the kernels take and give. Plain floats: an Eigen type would tie their instruction set to the host's.

namespace degen::detail {

/// Kernels take counts that are a multiple of this: the lanes of the widest path.
inline constexpr std::ptrdiff_t max_lanes = 16;

constexpr std::ptrdiff_t padded(std::ptrdiff_t count) { return (count + max_lanes - 1) / max_lanes * max_lanes; }

/// The 3x3 eigen-problems that are solved at a time.
inline constexpr std::ptrdiff_t eigen_block = 64;

/// A grid of square cells over azimuth and elevation, stored row by row.
struct ViewProjection {
  float axes[3][3] = {};      ///< Azimuth 0, azimuth 90 degrees, and the pole.
  float first_azimuth = 0;    ///< Radians.
  float first_elevation = 0;  ///< Radians.
  float cells_per_radian = 1;
  float min_range = 0;
  std::int32_t columns = 0;
  std::int32_t rows = 0;
  std::int32_t stride = 0;  ///< Cells from one row to the next.
};

/// The cell of a point that is usable but off the grid, and of one that is not usable.
inline constexpr std::int32_t off_the_grid = -1;
inline constexpr std::int32_t not_usable = -2;

struct PointCounts {
  int usable = 0;
  int off_the_grid = 0;
};

/// By how much the ranges of neighbouring returns may differ.
struct RangeSlack {
  float noise = 0;             ///< Metres.
  float cell_angle = 0;        ///< Radians.
  float shared_range = 0.03F;  ///< Of the range: about how deep rays go into leaves.
  float widest_gap = 0.1F;     ///< Radians. Rays farther apart get no more slack for a slope.
  float upright_slope = 0.7F;  ///< Between two rings, of a surface that faces the sensor.
};

inline constexpr std::int32_t linked_flag = 1;
inline constexpr std::int32_t upright_flag = 8;  ///< Above any sum of the other.

/// A window is this many cells wide and high.
inline constexpr int window_side = 4;

/// Windows of the view, one a lane, and the plane through each. Spreads are variances.
struct WindowBatch {
  using Lanes = float[max_lanes];

  Lanes seed[3];
  Lanes reach;                      ///< Samples farther than this from the seed lie on something else.
  const float* corners[max_lanes];  ///< Each window's first cell: x, y, z and weight.
  std::ptrdiff_t row_step;          ///< Floats.

  Lanes normal[3];       ///< Facing the sensor.
  Lanes count;           ///< The number of equally weighted samples that would be as good.
  Lanes view_spread;     ///< The lesser one across the rays.
  Lanes view_width;      ///< The sum of both across the rays.
  Lanes surface_spread;  ///< The lesser one along the plane.
  Lanes depth_spread;    ///< About the plane, along the rays.
  Lanes incidence2;      ///< The squared cosine between normal and ray: 0 is edge-on.
};

/// Rays from one origin, one a lane.
struct RayBundle {
  float direction[3][max_lanes];  ///< Unit.
  float range[max_lanes];
};

/// A piece of surface, from a bundle's origin.
struct Disc {
  float centre[3];
  float normal[3];
  float height;  ///< Of the centre, along the normal.
  float radius2;
  bool is_loose;  ///< It has no normal, and faces every ray.
};

/// A node of a k-d tree. Its first child follows it.
struct BoxNode {
  static constexpr int leaf_size = 8;

  double low[3];
  double high[3];
  std::int32_t first;  ///< Of its points.
  std::int32_t end;
  std::int32_t second;  ///< Its second child; 0 for a leaf.
  std::int32_t axis;    ///< Across which it is halved.
};

struct NeighbourSearch {
  const BoxNode* nodes;
  const double* points;  ///< x, y and z of each.
  int neighbours;        ///< No more than there are points.
  double* distances2;    ///< Room for `max_lanes` for each neighbour.
  std::int32_t* leaves;  ///< Room for all.
};

/// Coordinates in which a motion changes only one, the progress. The other two are the place in its cross-section.
struct SectionChart {
  bool turns = false;
  float axes[3][3] = {};    ///< The last is the slide's direction or the turn's axis. For a turn, the first points from
                            ///< the axis to the sensor.
  float radius = 0;         ///< Of the sensor about the axis.
  float pitch = 0;          ///< Metres of advance along the axis for each radian.
  float ahead[2] = {1, 0};  ///< Bearing 0 in the cross-section.
};

}  // namespace degen::detail
