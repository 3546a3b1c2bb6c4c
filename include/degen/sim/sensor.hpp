#pragma once

#include <Eigen/Core>
#include <cmath>

#include "degen/core/types.hpp"

namespace degen::sim {

struct Sensor {
  Eigen::Matrix3Xd rays;   ///< Unit directions, in firing order.
  double min_range = 0.3;  ///< Metres.
  double max_range = 60;   ///< Metres.
  double noise = 0.02;     ///< Standard deviation of a range, metres.
  double stray_share = 0;  ///< Share of the returns that stop in mid-air, as in dust or rain.
};

/// A spinning sensor with evenly spaced beams between two elevations, in radians.
inline Sensor spinning(int beams, int columns, double lowest, double highest) {
  detail::require(beams > 0 && columns > 0, "degen: a sensor needs at least one beam and one column");
  Sensor sensor;
  sensor.rays.resize(3, Eigen::Index{beams} * columns);
  for (Eigen::Index i = 0; i < sensor.rays.cols(); ++i) {
    const Eigen::Index column = i / beams;
    const double azimuth = 2 * detail::pi * (static_cast<double>(column) + 0.5) / columns - detail::pi;
    const double elevation = lowest + (highest - lowest) * static_cast<double>(i % beams) / std::max(beams - 1, 1);
    sensor.rays.col(i) = Eigen::Vector3d(std::cos(elevation) * std::cos(azimuth),
                                         std::cos(elevation) * std::sin(azimuth), std::sin(elevation));
  }
  return sensor;
}

/// Like a Velodyne VLP-16: 28,800 rays.
inline Sensor spinning16() { return spinning(16, 1800, -15 * detail::degree, 15 * detail::degree); }

/// Like a Velodyne HDL-32E: 57,600 rays.
inline Sensor spinning32() { return spinning(32, 1800, -30.67 * detail::degree, 10.67 * detail::degree); }

/// Like a Velodyne HDL-64E: 128,000 rays.
inline Sensor spinning64() { return spinning(64, 2000, -24.8 * detail::degree, 2 * detail::degree); }

/// Two counter-rotating prisms, as in a Livox, looking along x. The field of view is in radians.
inline Sensor rosette(int rays = 24000, double field_of_view = 70 * detail::degree) {
  detail::require(rays > 0 && field_of_view > 0, "degen: a rosette needs rays and a field of view");
  Sensor sensor;
  sensor.rays.resize(3, rays);
  for (int i = 0; i < rays; ++i) {
    const double phase = 2 * detail::pi * i / rays;
    const double u = field_of_view / 4 * (std::cos(61.3 * phase) + std::cos(38.9 * phase));
    const double v = field_of_view / 4 * (std::sin(61.3 * phase) - std::sin(38.9 * phase));
    const double off_axis = std::hypot(u, v);
    const double scale = off_axis > 0 ? std::sin(off_axis) / off_axis : 1;
    sensor.rays.col(i) = Eigen::Vector3d(std::cos(off_axis), scale * u, scale * v);
  }
  return sensor;
}

}  // namespace degen::sim
