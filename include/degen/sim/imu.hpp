#pragma once

#include <cmath>
#include <vector>

#include "degen/core/imu_sample.hpp"
#include "degen/sim/simulate.hpp"

namespace degen::sim {

/// The defaults are a consumer part's.
struct ImuModel {
  double rate = 200;          ///< Hertz.
  double gyro_noise = 2e-4;   ///< Radians a second, over root hertz.
  double accel_noise = 2e-3;  ///< Metres a second squared, over root hertz.
  Eigen::Vector3d gyro_bias = Eigen::Vector3d(0.003, -0.002, 0.004);
  Eigen::Vector3d accel_bias = Eigen::Vector3d(0.05, -0.04, 0.06);
  Eigen::Isometry3d lidar_in_imu = Eigen::Isometry3d::Identity();
};

/// What an IMU reads while the LiDAR follows a smooth path, with z up, from time `start` to `end`.
inline std::vector<ImuSample> simulate_imu(const Path& path, double start, double end, const ImuModel& imu = {},
                                           std::uint64_t seed = 0) {
  detail::require(detail::is_positive(imu.rate) && detail::is_non_negative(end - start),
                  "degen: an IMU needs a positive rate, and an end that is not before the start");
  constexpr double h = 1e-3;  // Seconds, for the differences.
  const Eigen::Vector3d gravity(0, 0, -9.81);
  const auto body_at = [&](double time) -> Eigen::Isometry3d { return path(time) * imu.lidar_in_imu.inverse(); };
  Random random(seed);
  std::vector<ImuSample> samples(static_cast<std::size_t>((end - start) * imu.rate) + 1);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double time = start + static_cast<double>(i) / imu.rate;
    const Eigen::Isometry3d to_body = body_at(time).inverse();
    const Eigen::Isometry3d before = to_body * body_at(time - h);
    const Eigen::Isometry3d after = to_body * body_at(time + h);
    const Eigen::Vector3d rate = (detail::so3_log(after.linear()) - detail::so3_log(before.linear())) / (2 * h);
    const Eigen::Vector3d force = (after.translation() + before.translation()) / (h * h) - to_body.linear() * gravity;
    samples[i].time = time;
    samples[i].angular_velocity = rate + imu.gyro_bias + random.normals<3>(imu.gyro_noise * std::sqrt(imu.rate));
    samples[i].acceleration = force + imu.accel_bias + random.normals<3>(imu.accel_noise * std::sqrt(imu.rate));
  }
  return samples;
}

}  // namespace degen::sim
