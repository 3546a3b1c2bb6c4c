#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "degen/geometry/range_image.hpp"

// Chandna and Kaushal, "DAMM-LOAM: Degeneracy Aware Multi-Metric LiDAR Odometry and Mapping".

namespace degen {

/// The numbers are those that `degen classify --out` writes.
enum class PointClass : std::uint8_t { unknown = 0, ground = 1, wall = 2, roof = 3, edge = 4 };

inline const char* to_string(PointClass point_class) {
  constexpr const char* names[] = {"unknown", "ground", "wall", "roof", "edge"};
  return names[static_cast<int>(point_class)];
}

struct ClassifyOptions {
  SensorModel sensor;                             ///< Inferred from the scan unless given.
  Eigen::Vector3d up = Eigen::Vector3d(0, 0, 1);  ///< Against gravity, in the sensor's frame.
  double reach = 0.15;                            ///< Metres to a point's neighbours; 0 is the paper's 3x3 pixels.
  double edge_angle = 15 * detail::degree;        ///< Radians: the mean angle between normals that makes an edge.
};

/// One entry an input point.
struct Classification {
  std::vector<PointClass> classes;
  Eigen::Matrix3Xd normals;  ///< The normal map: unit and facing the sensor, or zero where there is none.

  [[nodiscard]] Eigen::Index count(PointClass wanted) const {
    return std::count(classes.begin(), classes.end(), wanted);
  }
};

namespace detail {
inline constexpr float level_cosine = 0.7071F;  ///< A surface within 45 degrees of level is ground or roof.
}  // namespace detail

/// Gives every point of a sweep, whose sensor is at the origin, a normal and one of five classes.
Classification classify(const PointView& scan, const ClassifyOptions& options = {});

/// The classes that classify() gives to the points with these indices. Faster, where they are few.
std::vector<PointClass> classes_at(const PointView& scan, const std::vector<Eigen::Index>& indices,
                                   const ClassifyOptions& options = {});

/// Voxel sizes in metres. Ours: large where points are plenty and alike, small where they are few.
struct ClassVoxelSizes {
  double unknown = 0.5;
  double ground = 1;
  double wall = 0.5;
  double roof = 1;
  double edge = 0.25;
};

/// The index of the first point of each class in each of that class's voxels, in input order.
std::vector<Eigen::Index> downsample(const PointView& points, const std::vector<PointClass>& classes,
                                     const ClassVoxelSizes& sizes = {});

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

#include "degen/geometry/detail/normal_spread.hpp"
#include "degen/geometry/detail/voxel_table.hpp"

namespace degen {
namespace detail {

inline constexpr double hidden_share = 0.15;  ///< Of the range, plus as many metres: farther back is another surface.

/// Edge when the window's normals diverge; else the class that two thirds of them point to.
inline PointClass class_of_window(const NormalMap::Vector* normals, int count, const NormalMap::Vector& up,
                                  float edge_angle) {
  if (count < 3) return PointClass::unknown;
  if (diverge(normals, count, edge_angle)) return PointClass::edge;
  int ground = 0;
  int roof = 0;
  for (int i = 0; i < count; ++i) {
    const float rise = normals[i].dot(up);
    ground += rise > level_cosine ? 1 : 0;
    roof += rise < -level_cosine ? 1 : 0;
  }
  if (3 * ground >= 2 * count) return PointClass::ground;
  if (3 * roof >= 2 * count) return PointClass::roof;
  return 3 * (ground + roof) <= count ? PointClass::wall : PointClass::unknown;
}

inline PointClass class_of_pixel(NormalMap& map, int row, int column, const ClassifyOptions& options) {
  const int centre = map.filled(row, column);
  const NormalMap::Stride stride = map.stride(centre);
  // The next ring can be metres away, and then says nothing about an edge here.
  const auto far2 = static_cast<float>(options.reach > 0 ? square(3 * options.reach) : 1e30);
  NormalMap::Vector normals[9];
  int count = 0;
  for (int down = -1; down <= 1; ++down) {
    for (int aside = -1; aside <= 1; ++aside) {
      const int pixel = map.filled(row + down * ((stride.rows + 3) / 4), column + aside * ((stride.columns + 3) / 4));
      if (pixel < 0 || (down != 0 && (map.point(pixel) - map.point(centre)).squaredNorm() > far2)) continue;
      normals[count] = map.normal(pixel);
      count += normals[count].squaredNorm() > 0 ? 1 : 0;
    }
  }
  return class_of_window(normals, count, map.up(), static_cast<float>(options.edge_angle));
}

inline void check(const ClassifyOptions& options) {
  require(is_usable(options.up), "degen: the up vector must be finite and not zero");
  require(is_non_negative(options.reach) && is_positive(options.edge_angle),
          "degen: the reach must not be negative, and the edge angle must be positive");
}

/// The pixel whose class a point takes, or -1 where it is off the image, or hidden behind the pixel's own point.
inline int pixel_showing(const RangeImage& image, Eigen::Index index, const Eigen::Vector3d& point) {
  const int pixel = image.pixel_of(index);
  if (pixel < 0) return -1;
  const double filling = image.range_at(pixel);
  return point.squaredNorm() > square(filling + hidden_share * (filling + 1)) ? -1 : pixel;
}

}  // namespace detail

DEGEN_INLINE Classification classify(const PointView& scan, const ClassifyOptions& options) {
  detail::check(options);
  const RangeImage image(scan, options.sensor);
  detail::NormalMap map(image, scan, options.reach, options.up.normalized());
  std::vector<PointClass> by_pixel(static_cast<std::size_t>(image.rows()) * image.columns());
  map.for_each_filled(
      [&](int row, int column, int pixel) { by_pixel[pixel] = detail::class_of_pixel(map, row, column, options); });

  Classification result{std::vector<PointClass>(scan.size()), Eigen::Matrix3Xd::Zero(3, scan.size())};
  detail::for_each_usable(scan, [&](Eigen::Index i, const Eigen::Vector3d& point) {
    const int pixel = detail::pixel_showing(image, i, point);
    if (pixel < 0) return;
    result.classes[i] = by_pixel[pixel];
    result.normals.col(i) = map.normal(pixel).cast<double>();
  });
  return result;
}

DEGEN_INLINE std::vector<PointClass> classes_at(const PointView& scan, const std::vector<Eigen::Index>& indices,
                                                const ClassifyOptions& options) {
  detail::check(options);
  const RangeImage image(scan, options.sensor);
  detail::NormalMap map(image, scan, options.reach, options.up.normalized());
  std::vector<PointClass> classes(indices.size());
  for (std::size_t k = 0; k < indices.size(); ++k) {
    detail::require(indices[k] >= 0 && indices[k] < scan.size(), "degen: an index lies outside the points");
    const int pixel = detail::pixel_showing(image, indices[k], scan[indices[k]]);
    if (pixel >= 0) classes[k] = detail::class_of_pixel(map, pixel / image.columns(), pixel % image.columns(), options);
  }
  return classes;
}

DEGEN_INLINE std::vector<Eigen::Index> downsample(const PointView& points, const std::vector<PointClass>& classes,
                                                  const ClassVoxelSizes& sizes) {
  detail::require(static_cast<Eigen::Index>(classes.size()) == points.size(),
                  "degen: there must be one class for each point");
  const std::array<double, 5> size_of{sizes.unknown, sizes.ground, sizes.wall, sizes.roof, sizes.edge};
  detail::require(std::all_of(size_of.begin(), size_of.end(), detail::is_positive),
                  "degen: voxel sizes must be positive");
  std::array<detail::VoxelTable, 5> voxels;
  std::vector<Eigen::Index> kept;
  detail::for_each_usable(points, [&](Eigen::Index i, const Eigen::Vector3d& point) {
    const auto which = static_cast<std::size_t>(classes[i]);
    if (voxels[which].insert_new(detail::voxel_key(point, 1 / size_of[which]))) kept.push_back(i);
  });
  return kept;
}

}  // namespace degen

#endif
