#pragma once

#include <functional>

#include "support/testing.hpp"

namespace testing {

inline sim::Sensor short_sighted() {
  sim::Sensor sensor = sim::spinning(16, 900, -0.26, 0.26);
  sensor.max_range = 10;
  return sensor;
}

/// A corridor that starts at a wall 2 m behind the origin, which a short-sighted sensor loses at x = 8.
inline sim::Scene dead_end() { return sim::corridor().add_plane({-2, 0, 0}, {1, 0, 0}); }

/// A walk along x under a Guard. Its host is perfect until `sticks_from`; from there it stays where it was along x.
struct GuardedWalk {
  std::function<sim::Scene(double)> scene_at = [](double /*x*/) { return dead_end(); };
  double sticks_from = 6;
  bool has_wheels = true;
  double wheel_scale = 1.03;

  degen::Guard guard;
  double x = 0;
  double wheels = 0;
  std::uint64_t steps = 0;
  degen::Correction last;

  /// The wheels claim `slip` metres more.
  void step(double length, double slip = 0) {
    x += length;
    wheels += wheel_scale * length + slip;
    degen::SweepInfo info;
    if (has_wheels) info.prior = pose_at(wheels, 0);
    const double found = x < sticks_from ? x : guard.pose()(0, 3);
    const Isometry3d guess = guard.predict(info);
    last = guard.correct(sim::simulate(scene_at(x), short_sighted(), pose_at(x, 0), steps++).points, guess,
                         pose_at(found, 0));
  }

  void walk_to(double end, double length = 0.2) {
    if (steps == 0) step(0);
    while (x < end) step(length);
  }

  [[nodiscard]] double error() const { return (guard.pose().translation() - Vector3d(x, 0, 0)).norm(); }
};

}  // namespace testing
