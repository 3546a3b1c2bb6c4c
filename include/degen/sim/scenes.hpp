#pragma once

#include <cstdint>

#include "degen/core/random.hpp"
#include "degen/sim/scene.hpp"

// Ready-made scenes, in metres. The origin is a good place for the sensor, and long scenes run along x.

namespace degen {
namespace detail {

inline constexpr double floor_height = -1.2;
inline constexpr double far_away = 1e4;

inline sim::Scene ground() { return sim::Scene().add_plane({0, 0, floor_height}, {0, 0, 1}); }

inline sim::Scene with_free(sim::Scene scene, std::vector<Vector6d> motions) {
  scene.free_motions = std::move(motions);
  return scene;
}

inline Vector6d slide(int axis) { return Vector6d::Unit(3 + axis); }

inline Vector6d turn(const Eigen::Vector3d& axis, const Eigen::Vector3d& through) {
  return make_twist(axis, through.cross(axis));
}

}  // namespace detail

namespace sim {

/// Free: sliding along x.
inline Scene corridor(double width = 2.4, double height = 2.8) {
  const Eigen::Vector3d low(-detail::far_away, -width / 2, detail::floor_height);
  const Eigen::Vector3d high(detail::far_away, width / 2, detail::floor_height + height);
  return detail::with_free(Scene().add_box(low, high), {detail::slide(0)});
}

/// A round vault over a flat floor. Free: sliding along x.
inline Scene tunnel(double radius = 3) {
  return detail::with_free(
      detail::ground().add_cylinder({-detail::far_away, 0, -0.5}, {detail::far_away, 0, -0.5}, radius),
      {detail::slide(0)});
}

/// Free: sliding along x, and rolling about the pipe's axis.
inline Scene pipe(double radius = 1.5) {
  const double axis_height = radius / 5;
  return detail::with_free(
      Scene().add_cylinder({-detail::far_away, 0, axis_height}, {detail::far_away, 0, axis_height}, radius),
      {detail::slide(0), detail::turn({1, 0, 0}, {0, 0, axis_height})});
}

/// Free: sliding along x and y, and turning about z.
inline Scene field() {
  return detail::with_free(detail::ground(), {detail::slide(0), detail::slide(1), detail::turn({0, 0, 1}, {0, 0, 0})});
}

/// The inside of a round tank, seen from off its centre. Free: turning about the tank's axis.
inline Scene tank(double radius = 8) {
  const Eigen::Vector3d centre(-0.3 * radius, 0.2 * radius, 0);
  const Eigen::Vector3d up(0, 0, detail::far_away);
  return detail::with_free(detail::ground().add_cylinder(centre - up, centre + up, radius),
                           {detail::turn({0, 0, 1}, centre)});
}

/// A room with two cabinets. Nothing is free.
inline Scene room(double length = 14, double width = 9, double height = 3) {
  const double z = detail::floor_height;
  return Scene()
      .add_box({-0.45 * length, -0.4 * width, z}, {0.55 * length, 0.6 * width, z + height})
      .add_box({0.3 * length, 0.15 * width, z}, {0.4 * length, 0.3 * width, z + 2}, 0.6)
      .add_box({-0.3 * length, -0.35 * width, z}, {-0.2 * length, -0.25 * width, z + 1.6});
}

/// A field with poles or tree trunks within 20 m. From two on, nothing is free.
inline Scene poles(int count = 12, double radius = 0.12, std::uint64_t seed = 0) {
  if (count == 0) return field();
  Scene scene = detail::ground();
  detail::Random random(seed);
  for (int i = 0; i < count; ++i) {
    const double bearing = 2 * detail::pi * (i + random.uniform(-0.3, 0.3)) / count;
    const Eigen::Vector3d foot = random.uniform(5, 20) * Eigen::Vector3d(std::cos(bearing), std::sin(bearing), 0);
    scene.add_cylinder({foot.x(), foot.y(), detail::floor_height}, {foot.x(), foot.y(), 5}, radius);
    if (count == 1) scene.free_motions = {detail::turn({0, 0, 1}, foot)};
  }
  return scene;
}

/// A field with bushes from 8 to 40 m away, and nothing flat but the ground. From two on, nothing is free.
inline Scene bushes(int count = 30, std::uint64_t seed = 0) {
  Scene scene = field();
  detail::Random random(seed);
  for (int i = 0; i < count; ++i) {
    const double bearing = 2 * detail::pi * (i + random.uniform(-0.3, 0.3)) / count;
    const double range = random.uniform(8, 40);
    scene.add_foliage({range * std::cos(bearing), range * std::sin(bearing), detail::floor_height + 0.4},
                      random.uniform(0.8, 2));
  }
  return scene;
}

/// 200 m of street with houses, parked cars and lamp posts. Nothing is free.
inline Scene street(std::uint64_t seed = 0) {
  const double z = -1.75;
  Scene scene = Scene().add_plane({0, 0, z}, {0, 0, 1});
  detail::Random random(seed);
  for (const double side : {-1.0, 1.0}) {
    for (int plot = -6; plot < 6; ++plot) {
      const double x = 17.0 * plot + random.uniform(0, 3);
      const double front = random.uniform(9, 15);
      scene.add_box({x, side * front, z}, {x + 12, side * (front + 12), 8}, random.uniform(-0.1, 0.1));
      const double car = x + random.uniform(0, 9);
      scene.add_box({car, side * 4, z}, {car + 4.3, side * 5.8, z + 1.5});
      scene.add_cylinder({x + 14, side * 7, z}, {x + 14, side * 7, 4}, 0.1);
    }
  }
  return scene;
}

}  // namespace sim
}  // namespace degen
