#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <optional>

#include "degen/core/random.hpp"

namespace degen::sim {

/// intensity = gain * reflectivity * cos(incidence)^incidence_power / range^range_power + noise.
struct IntensityModel {
  Eigen::VectorXd gains = Eigen::VectorXd::Constant(1, 100);  ///< Ray by ray and over again: one for each beam.
  double incidence_power = 0.5;
  double range_power = 0;  ///< 0 for a calibrated sensor, up to 2 for raw power.
  double noise = 3;        ///< A standard deviation.
};

struct Sensor {
  Eigen::Matrix3Xd rays;   ///< Unit directions, in firing order.
  double min_range = 0.3;  ///< Metres.
  double max_range = 60;   ///< Metres.
  double noise = 0.02;     ///< Standard deviation of a range, metres.
  double stray_share = 0;  ///< Share of the returns that stop in mid-air, as in dust or rain.
  /// Metres added to the ranges, ray by ray and over again: one for each beam, or for each pixel.
  Eigen::VectorXd range_offsets = Eigen::VectorXd();
  std::optional<IntensityModel> intensity = std::nullopt;  ///< When set, scans have intensities.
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

/// Like an Ouster OS1-64: 65,536 rays, out to 100 m.
inline Sensor os1() {
  Sensor sensor = spinning(64, 1024, -22.5 * detail::degree, 22.5 * detail::degree);
  sensor.max_range = 100;
  return sensor;
}

/// Like a Livox Avia: 24,000 rays over 70 by 77 degrees about x, from 1 to 190 m.
inline Sensor avia() {
  Sensor sensor = rosette(24000, 70.4 * detail::degree);
  sensor.rays.row(2) *= std::tan(38.6 * detail::degree) / std::tan(35.2 * detail::degree);
  sensor.rays.colwise().normalize();
  sensor.min_range = 1;
  sensor.max_range = 190;
  return sensor;
}

/// Like a Livox Mid-360: 20,000 rays all round, from 7 degrees down to 52 up and on no rings, out to 40 m.
inline Sensor mid360() {
  constexpr int rays = 20000;
  constexpr double golden = 0.6180339887498949;  // Spreads the elevations evenly, without a repeat.
  Sensor sensor;
  sensor.min_range = 0.1;
  sensor.max_range = 40;
  sensor.rays.resize(3, rays);
  for (int i = 0; i < rays; ++i) {
    const double azimuth = 2 * detail::pi * (i + 0.5) / rays - detail::pi;
    const double elevation = (59 * std::fmod(golden * i, 1) - 7) * detail::degree;
    sensor.rays.col(i) << std::cos(elevation) * std::cos(azimuth), std::cos(elevation) * std::sin(azimuth),
        std::sin(elevation);
  }
  return sensor;
}

/// A 2D laser that looks along x; by default like a Hokuyo UTM-30LX, out to 30 m. The field of view is in radians.
inline Sensor planar_laser(int beams = 1081, double field_of_view = 270 * detail::degree) {
  detail::require(beams > 1 && field_of_view > 0, "degen: a 2D laser needs two beams and a field of view");
  Sensor sensor;
  sensor.min_range = 0.1;
  sensor.max_range = 30;
  sensor.noise = 0.01;
  sensor.rays.resize(3, beams);
  for (int i = 0; i < beams; ++i) {
    const double azimuth = field_of_view * (i / (beams - 1.0) - 0.5);
    sensor.rays.col(i) << std::cos(azimuth), std::sin(azimuth), 0;
  }
  return sensor;
}

/// Like a Luminar: 38,400 rays over 120 degrees about x, most of them within 3 degrees of the horizon, out to 250 m.
inline Sensor long_range() {
  constexpr int beams = 64;
  constexpr int columns = 600;
  Sensor sensor;
  sensor.max_range = 250;
  sensor.rays.resize(3, Eigen::Index{beams} * columns);
  for (int column = 0; column < columns; ++column) {
    for (int beam = 0; beam < beams; ++beam) {
      const double azimuth = (120.0 * column / (columns - 1) - 60) * detail::degree;
      const double elevation = (2 - 16 * std::pow(beam / (beams - 1.0), 3)) * detail::degree;
      sensor.rays.col(column * beams + beam) << std::cos(elevation) * std::cos(azimuth),
          std::cos(elevation) * std::sin(azimuth), std::sin(elevation);
    }
  }
  return sensor;
}

/// A pinhole camera that sees 70 degrees across, along x, out to 6 m. Its depth is wavy: neighbouring pixels share an
/// error of `waviness` metres, root mean square, whose pattern the seed chooses.
inline Sensor depth_camera(int columns = 240, int rows = 180, double waviness = 0.01, std::uint64_t seed = 0) {
  detail::require(columns > 0 && rows > 0 && waviness >= 0,
                  "degen: a camera needs pixels, and a waviness of 0 or more");
  constexpr int waves = 16;
  constexpr double wave_number = 40;  // For each unit of the image plane: a wave is some 6 degrees long.
  detail::Random random(seed);
  Eigen::Matrix<double, waves, 3> phases;
  for (int k = 0; k < waves; ++k) phases.row(k) = wave_number * random.normals<3>();
  const double pixel = 2 * std::tan(35 * detail::degree) / columns;
  Sensor sensor;
  sensor.max_range = 6;
  sensor.noise = 0.001;
  sensor.rays.resize(3, Eigen::Index{columns} * rows);
  sensor.range_offsets.resize(sensor.rays.cols());
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      const Eigen::Vector3d ray(1, pixel * (columns / 2.0 - column), pixel * (rows / 2.0 - row));
      sensor.rays.col(row * columns + column) = ray.normalized();
      sensor.range_offsets[row * columns + column] =
          waviness * std::sqrt(2.0 / waves) * (phases * ray).array().sin().sum();
    }
  }
  return sensor;
}

}  // namespace degen::sim
