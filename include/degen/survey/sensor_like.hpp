#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "degen/core/planar_scan.hpp"
#include "degen/core/quantile.hpp"
#include "degen/core/se3.hpp"
#include "degen/geometry/range_image.hpp"
#include "degen/sim/sensor.hpp"

namespace degen {
namespace detail {

inline Eigen::Vector3d ray_at(double azimuth, double elevation) {
  return {std::cos(elevation) * std::cos(azimuth), std::cos(elevation) * std::sin(azimuth), std::sin(elevation)};
}

/// Where some azimuths start and how far they span, in radians: all round, unless they leave a wide gap.
inline std::pair<double, double> span_of(std::vector<double>& azimuths) {
  constexpr double blind_sector = 60 * degree;  // A narrower gap is a corridor's far end, or a person.
  std::sort(azimuths.begin(), azimuths.end());
  double first = azimuths.front();
  double gap = first + 2 * pi - azimuths.back();
  for (std::size_t i = 1; i < azimuths.size(); ++i) {
    if (azimuths[i] - azimuths[i - 1] <= gap) continue;
    gap = azimuths[i] - azimuths[i - 1];
    first = azimuths[i];
  }
  return {first, gap < blind_sector ? 2 * pi : 2 * pi - gap};
}

/// A ray for each empty pixel of the sweep's range image that lies within its field of view.
inline void add_missing_rays(const PointView& sweep, bool sees_all_round, double middle,
                             std::vector<Eigen::Vector3d>& rays) {
  const RangeImage image(sweep);
  const int columns = image.columns();
  const int behind = static_cast<int>((middle + 2 * pi) / (2 * pi) * columns);
  for (int row = 0; row < image.rows(); ++row) {
    const auto is_filled = [&](int k) { return image.index_at(row * columns + (behind + k) % columns) >= 0; };
    int first = 0;
    int last = columns - 1;
    while (!sees_all_round && first <= last && !is_filled(first)) ++first;
    while (!sees_all_round && first <= last && !is_filled(last)) --last;
    for (int k = first; k <= last; ++k) {
      if (!is_filled(k))
        rays.push_back(ray_at(2 * pi * (behind + k + 0.5) / columns - pi, image.model().elevations[row]));
    }
  }
}

}  // namespace detail

/// A 2D laser with the beams of this scan. Its reach is the farthest return.
inline sim::Sensor sensor_like(const PlanarScan& scan) {
  const auto beams = static_cast<int>(scan.ranges.size());
  const Eigen::Matrix2Xd points = scan.points();
  detail::require(beams > 1 && !points.isZero(0), "degen: the scan has no returns to show the sensor");
  sim::Sensor sensor = sim::planar_laser(beams);
  for (int i = 0; i < beams; ++i) sensor.rays.col(i) = detail::ray_at(scan.first_angle + i * scan.angle_step, 0);
  sensor.max_range = points.colwise().norm().maxCoeff();
  return sensor;
}

/// A sensor with the rays of this sweep, which is in its frame, and with those that met nothing filled in. Its reach is
/// the farthest return, so take a sweep of a large place, or set `max_range`. A flat sweep gives a 2D laser.
inline sim::Sensor sensor_like(const PointView& sweep) {
  constexpr std::size_t least_points = 30;
  constexpr double flat = 1e-3;  // Metres of height.
  std::vector<Eigen::Vector3d> rays;
  std::vector<double> azimuths;
  Eigen::AlignedBox3d bounds;
  double reach = 0;
  detail::for_each_usable(sweep, [&](Eigen::Index /*i*/, const Eigen::Vector3d& point) {
    rays.push_back(point.normalized());
    azimuths.push_back(std::atan2(point.y(), point.x()));
    bounds.extend(point);
    reach = std::max(reach, point.norm());
  });
  detail::require(rays.size() >= least_points, "degen: the sweep has too few points to show the sensor's rays");
  const auto [first, span] = detail::span_of(azimuths);
  sim::Sensor sensor;
  if (bounds.sizes().z() < flat) {
    std::vector<double> steps;
    for (std::size_t i = 1; i < azimuths.size(); ++i) steps.push_back(azimuths[i] - azimuths[i - 1]);
    constexpr double finest = 0.02 * detail::degree;
    sensor = sim::planar_laser(1 + static_cast<int>(std::lround(span / std::max(detail::quantile(steps, 0.5), finest))),
                               span);
    sensor.rays = detail::so3_exp({0, 0, first + span / 2}) * sensor.rays;
  } else {
    detail::add_missing_rays(sweep, span >= 2 * detail::pi, first + span / 2, rays);
    sensor.rays = Eigen::Matrix3Xd::Map(rays.front().data(), 3, static_cast<Eigen::Index>(rays.size()));
  }
  sensor.max_range = reach;
  return sensor;
}

}  // namespace degen
