#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "degen/core/finite.hpp"
#include "degen/sim/random.hpp"
#include "degen/sim/scenes.hpp"
#include "degen/sim/sensor.hpp"

namespace degen::sim {

/// One sweep in the sensor's frame. Rays that met nothing are left out.
struct Scan {
  Eigen::Matrix3Xd points;
  Eigen::Matrix3Xd normals;                         ///< Exact, facing the sensor; zero for a stray return.
  Eigen::VectorXd times;                            ///< When each ray was fired, from 0 to 1 over the sweep.
  std::vector<Vector6d> free_motions;               ///< The scene's free motions, in the sensor's frame.
  Eigen::VectorXd intensities = Eigen::VectorXd();  ///< Empty unless the sensor has a model of them.
};

/// The sensor's pose at any time, in seconds.
using Path = std::function<Eigen::Isometry3d(double)>;

/// A sweep taken along a path from time `start` to `end`, so that its points are skewed as real ones are.
inline Scan simulate_along(const Scene& scene, const Sensor& sensor, const Path& path, double start, double end,
                           std::uint64_t seed = 0) {
  detail::require(detail::is_non_negative(sensor.noise) && sensor.max_range > sensor.min_range,
                  "degen: a sensor needs a noise of 0 or more, and a maximum range above its minimum");
  detail::require(sensor.stray_share >= 0 && sensor.stray_share <= 1, "degen: the stray share must be from 0 to 1");
  const Eigen::Index rays = sensor.rays.cols();
  detail::require(!sensor.intensity || sensor.intensity->gains.size() > 0, "degen: an intensity model needs a gain");
  Scan scan{Eigen::Matrix3Xd(3, rays), Eigen::Matrix3Xd(3, rays), Eigen::VectorXd(rays), {}};
  Random random(seed);
  Random dust(~seed);
  Random flicker(seed + 0x9E37U);
  scan.intensities.resize(sensor.intensity ? rays : 0);
  Eigen::Index count = 0;
  for (Eigen::Index i = 0; i < rays; ++i) {
    const double time = static_cast<double>(i) / static_cast<double>(rays);
    const Eigen::Isometry3d pose = path(start + time * (end - start));
    const Eigen::Matrix3d rotation = pose.linear();
    const Eigen::Vector3d ray = sensor.rays.col(i);
    const std::optional<Hit> hit = scene.cast(pose.translation(), rotation * ray, sensor.max_range, dust.next());
    if (!hit || hit->range < sensor.min_range) continue;
    const bool stray = random.uniform() < sensor.stray_share;
    const double offset = sensor.range_offsets.size() > 0 ? sensor.range_offsets[i % sensor.range_offsets.size()] : 0;
    const double range =
        stray ? random.uniform(sensor.min_range, hit->range) : hit->range + offset + random.normal(sensor.noise);
    scan.points.col(count) = range * ray;
    scan.normals.col(count) = stray ? Eigen::Vector3d(0, 0, 0) : Eigen::Vector3d(rotation.transpose() * hit->normal);
    if (const std::optional<IntensityModel>& model = sensor.intensity) {
      const double lit = std::pow(std::abs(ray.dot(scan.normals.col(count))), model->incidence_power) /
                         std::pow(hit->range, model->range_power);
      scan.intensities[count] =
          model->gains[i % model->gains.size()] * hit->reflectivity * lit + flicker.normal(model->noise);
    }
    scan.times[count++] = time;
  }
  scan.points.conservativeResize(3, count);
  scan.normals.conservativeResize(3, count);
  scan.times.conservativeResize(count);
  scan.intensities.conservativeResize(sensor.intensity ? count : 0);
  for (const Vector6d& twist : scene.free_motions) scan.free_motions.emplace_back(adjoint(path(end).inverse()) * twist);
  return scan;
}

/// The same, moving evenly from one pose to another.
inline Scan simulate(const Scene& scene, const Sensor& sensor, const Eigen::Isometry3d& start,
                     const Eigen::Isometry3d& end, std::uint64_t seed = 0) {
  const Vector6d motion = se3_log(start.inverse() * end);
  const bool moves = motion.norm() > 1e-12;
  return simulate_along(
      scene, sensor, [&](double time) { return moves ? start * se3_exp(time * motion) : start; }, 0, 1, seed);
}

/// A sweep from a sensor that stands still at `pose`. The same seed gives the same scan.
inline Scan simulate(const Scene& scene, const Sensor& sensor = spinning16(),
                     const Eigen::Isometry3d& pose = Eigen::Isometry3d::Identity(), std::uint64_t seed = 0) {
  return simulate(scene, sensor, pose, pose, seed);
}

}  // namespace degen::sim
