#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "degen/core/point_view.hpp"

namespace degen {

/// The grid of a spherical projection about the sensor's z axis.
struct SensorModel {
  std::vector<double> elevations;  ///< Of the rows, in radians, ascending. Empty: infer the model from each scan.
  int columns = 0;                 ///< Over a full turn.

  /// Evenly spaced beams between two elevations, in radians.
  static SensorModel uniform(int rows, int columns, double lowest, double highest);

  static SensorModel vlp16() { return uniform(16, 1800, -15 * detail::degree, 15 * detail::degree); }
  static SensorModel hdl32() { return uniform(32, 1800, -30.67 * detail::degree, 10.67 * detail::degree); }
  static SensorModel hdl64() { return uniform(64, 1800, -24.8 * detail::degree, 2 * detail::degree); }
  static SensorModel os1_64() { return uniform(64, 1024, -22.5 * detail::degree, 22.5 * detail::degree); }
  static SensorModel os1_128() { return uniform(128, 1024, -22.5 * detail::degree, 22.5 * detail::degree); }
};

/// Finds a scan's rings, however they are spaced; without rings, chooses an even grid that its rays fill.
SensorModel infer_sensor_model(const PointView& scan);

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

namespace degen {
namespace detail {

/// How a sample of a scan's rays spreads over elevation, in bins of 0.1 degrees, and over the sphere.
class RayCensus {
 public:
  explicit RayCensus(const PointView& points) : bins_(1801), sectors_(72), patches_(std::size_t{72} * 91) {
    const Eigen::Index stride = 1 + points.size() / 20'000;
    for (Eigen::Index first = 0; first + stride <= points.size(); first += stride) {
      const Eigen::Vector3d p = points[first + first / stride * 7919 % 1009 % stride];
      if (!is_usable(p)) continue;
      const double elevation = std::atan2(p.z(), std::sqrt(p.x() * p.x() + p.y() * p.y()));
      const int sector = std::min(71, static_cast<int>((std::atan2(p.y(), p.x()) + pi) / (5 * degree)));
      const auto bin = static_cast<std::size_t>(std::lround(elevation / (0.1 * degree)) + 900);
      bins_[bin].rays += static_cast<double>(stride);
      bins_[bin].elevation_sum += static_cast<double>(stride) * elevation;
      sectors_[sector] = patches_[bin / 20 * 72 + sector] = 1;
      rays_ += static_cast<double>(stride);
    }
  }

  /// One row a ring, or no rows when the elevations form no rings.
  [[nodiscard]] SensorModel rings() const {
    SensorModel model;
    Bin ring;
    double in_rings = 0;
    double fullest = 0;
    int width = 0;
    for (const Bin& bin : bins_) {
      if (bin.rays > rays_ / 3000) {
        ring = {ring.rays + bin.rays, ring.elevation_sum + bin.elevation_sum};
        ++width;
      } else if (width > 0) {
        if (width > 8) return {};
        model.elevations.push_back(ring.elevation_sum / ring.rays);
        in_rings += ring.rays;
        fullest = std::max(fullest, ring.rays);
        ring = {};
        width = 0;
      }
    }
    if (model.elevations.size() < 2 || in_rings < 0.9 * rays_) return {};
    model.columns = static_cast<int>(std::clamp(0.92 * fullest * 72 / count(sectors_), 8.0, 4096.0));
    return model;
  }

  /// An even grid with about two rays a pixel, for rosettes and for sweeps whose rings are smeared.
  [[nodiscard]] SensorModel grid() const {
    const double spacing = std::clamp(std::sqrt(count(patches_) * 10 / std::max(rays_, 1.0)), 0.15, 10.0) * degree;
    int low = 0;
    int high = 1800;
    while (low < 1799 && bins_[low].rays == 0) ++low;
    while (high > low + 1 && bins_[high].rays == 0) --high;
    const double span = (high - low) * 0.1 * degree;
    const double lowest = (low - 900) * 0.1 * degree;
    return SensorModel::uniform(2 + static_cast<int>(span / (1.6 * spacing)),
                                static_cast<int>(2 * pi / (1.2 * spacing)), lowest, lowest + span);
  }

 private:
  struct Bin {
    double rays = 0;
    double elevation_sum = 0;
  };

  static double count(const std::vector<char>& flags) {
    return static_cast<double>(std::count(flags.begin(), flags.end(), 1));
  }

  std::vector<Bin> bins_;
  std::vector<char> sectors_;  ///< 5 degrees of azimuth.
  std::vector<char> patches_;  ///< 5 degrees of azimuth by 2 of elevation.
  double rays_ = 0;
};

}  // namespace detail

DEGEN_INLINE SensorModel SensorModel::uniform(int rows, int columns, double lowest, double highest) {
  detail::require(rows >= 2 && columns >= 8 && lowest < highest,
                  "degen: a sensor model needs 2 rows, 8 columns and a field of view");
  SensorModel model{std::vector<double>(rows), columns};
  for (int row = 0; row < rows; ++row) model.elevations[row] = lowest + (highest - lowest) * row / (rows - 1);
  return model;
}

DEGEN_INLINE SensorModel infer_sensor_model(const PointView& scan) {
  const detail::RayCensus census(scan);
  SensorModel rings = census.rings();
  return rings.elevations.empty() ? census.grid() : rings;
}

}  // namespace degen

#endif
