#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "degen/sim/simulate.hpp"

namespace degen::sim {

/// A scene, and a way through it from time 0 to `duration`.
struct Tour {
  Scene scene;
  Path path;
  double duration = 0;  ///< Seconds.
};

/// Four rooms, furnished by the seed, at the corners of a rectangle of bare corridors. The way starts at rest in the
/// one about the origin, and goes once round, and a little on.
inline Tour ring(std::uint64_t seed = 0, double length = 70, double width = 45) {
  constexpr double room = 6;     // Metres from its middle to a wall.
  constexpr double aisle = 1.2;  // The same for a corridor.
  constexpr double bend = 3;     // Metres: the radius of the way's corners.
  constexpr double speed = 2;    // Metres a second.
  detail::require(std::min(length, width) > 2 * room, "degen: a ring's sides must be over 12 m long");
  Random random(seed);
  Tour tour;
  Scene& scene = tour.scene.add_box({-room, -room, -1.2}, {length + room, width + room, 1.6});
  scene.add_box({room, aisle, -2}, {length - room, width - aisle, 2})
      .add_box({aisle, room, -2}, {length - aisle, width - room, 2});
  for (const double side : {0, 1}) {
    const double out = 2 * side - 1;
    scene.add_box({room, side * width + out * aisle, -2}, {length - room, side * width + out * 2 * room, 2});
    scene.add_box({side * length + out * aisle, room, -2}, {side * length + out * 2 * room, width - room, 2});
    for (int piece = 0; piece < 8; ++piece) {
      // One in each quarter of a room, off the way.
      const double x = side * length + (piece % 2 == 0 ? 1 : -1) * random.uniform(3.5, 5);
      const double y = (piece < 4 ? 0 : width) + (piece % 4 < 2 ? 1 : -1) * random.uniform(3.5, 5);
      const Eigen::Vector3d half = Eigen::Vector3d(0.6, 0.6, 2) + random.normals<3>(0.15);
      const Eigen::Vector3d middle(x, y, random.uniform(-2, -0.5));
      scene.add_box(middle - half, middle + half, random.uniform(0, 1.5));
    }
  }
  const double arc = detail::pi / 2 * bend;
  const double round = 2 * (length + width) + 4 * (arc - 2 * bend);
  tour.duration = (round + 2 * room) / speed + 1;
  tour.path = [=](double seconds) {
    const double moving = std::hypot(seconds, 1) - 1;
    double way = speed * (moving + 0.8 * (1 - std::cos(0.3 * moving))) + arc;
    Eigen::Isometry3d pose =
        se3_exp(detail::make_twist({0, 0, 0}, {0, bend, 0})) * se3_exp(-detail::pi / 2 * Vector6d::Unit(2));
    for (int leg = 0; way > 0; ++leg) {
      const double leg_length = leg % 2 == 0 ? arc : (leg % 4 == 1 ? length : width) - 2 * bend;
      pose = pose *
             se3_exp(std::min(way, leg_length) * detail::make_twist({0, 0, leg % 2 == 0 ? 1 / bend : 0}, {1, 0, 0}));
      way -= leg_length;
    }
    const Eigen::Vector3d sway(0.03 * std::sin(1.3 * moving), 0.03 * std::sin(1.7 * moving),
                               0.1 * std::sin(0.5 * moving));
    return pose * se3_exp(detail::make_twist(sway, {0, 0.3 * std::sin(0.4 * moving), 0.04 * std::sin(2.5 * moving)}));
  };
  return tour;
}

/// Wheel odometry along true poses, ten a second. Its heading drifts by 0.3 degrees a second, and its scale is 2 % off
/// and wanders by 3 % more within half a minute, so that no calibration holds.
inline std::vector<Eigen::Isometry3d> simulate_wheels(const std::vector<Eigen::Isometry3d>& truth,
                                                      std::uint64_t seed = 0) {
  Random random(seed);
  std::vector<Eigen::Isometry3d> wheels = truth;
  double wander = 0;
  for (std::size_t i = 1; i < truth.size(); ++i) {
    wander = 0.995 * wander + random.normal(0.003);
    Eigen::Isometry3d step = truth[i - 1].inverse() * truth[i];
    step.translation() *= 1.02 + wander;
    wheels[i] = wheels[i - 1] * step * se3_exp(0.03 * detail::degree * Vector6d::Unit(2));
  }
  return wheels;
}

}  // namespace degen::sim
