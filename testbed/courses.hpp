#pragma once

#include <cmath>
#include <degen/degen.hpp>
#include <degen/sim/simulate.hpp>
#include <string>
#include <vector>

// Simulated runs that pass in and out of degeneracy, for the tests and the evaluations. All run along x at 10 Hz.

namespace courses {

struct Course {
  std::string name;
  degen::sim::Scene scene;
  std::vector<Eigen::Isometry3d> poses;
};

/// Walks `length` metres at a speed that varies by half about its mean, with some sway, after idling for some frames.
inline std::vector<Eigen::Isometry3d> walk(double length, double speed, int idle_frames = 0) {
  std::vector<Eigen::Isometry3d> poses;
  double x = 0;
  for (int frame = 0; x < length; ++frame) {
    const double t = 0.1 * frame;
    const double started = std::clamp(0.05 * (frame - idle_frames), 0.0, 1.0);
    x += 0.1 * started * speed * (1 + 0.35 * std::sin(0.23 * t) + 0.15 * std::sin(0.9 * t));
    const Eigen::Vector3d turn(0.03 * std::sin(1.3 * t), 0.03 * std::sin(1.7 * t), 0.12 * std::sin(0.5 * t));
    poses.push_back(
        degen::detail::make_pose(degen::detail::so3_exp(turn), {x, 0.3 * std::sin(0.4 * t), 0.04 * std::sin(2.5 * t)}));
  }
  return poses;
}

inline void furnish(degen::sim::Scene& scene, double x) {
  scene.add_box({x + 2, 2.5, -1.2}, {x + 3.5, 3.5, 0.8}, 0.5).add_box({x - 4, -4, -1.2}, {x - 2.5, -2.5, 0.4});
}

/// Rooms 12 m long, the first around the origin, joined by bare corridors of the given lengths.
inline degen::sim::Scene rooms_and_corridors(const std::vector<double>& lengths) {
  degen::sim::Scene scene;
  double x = 0;
  furnish(scene, x);
  for (const double length : lengths) {
    scene.add_box({x + 6, 1.2, -2}, {x + 6 + length, 6, 2}).add_box({x + 6, -1.2, -2}, {x + 6 + length, -6, 2});
    furnish(scene, x += length + 12);
  }
  return scene.add_box({-6, -5, -1.2}, {x + 6, 5, 1.6});
}

/// A corridor with four lockers along one wall.
inline degen::sim::Scene lockers() {
  degen::sim::Scene scene = degen::sim::corridor();
  for (const double x : {-7.0, -3.0, 2.0, 6.0}) scene.add_box({x, 0.75, -2}, {x + 0.6, 1.3, 1});
  return scene;
}

/// A corridor in which door frames stand out of the walls by some metres, out of step on its two sides.
inline degen::sim::Scene piers(double depth = 0.15) {
  degen::sim::Scene scene = degen::sim::corridor();
  for (int i = -6; i < 24; ++i) {
    scene.add_box({3.3 * i + 1.9, 1.2 - depth, -2}, {3.3 * i + 2.1, 1.3, 2});
    scene.add_box({4.1 * i + 1, depth - 1.2, -2}, {4.1 * i + 1.2, -1.3, 2});
  }
  return scene;
}

/// Flat ground with a yard of sheds and poles around each given x.
inline degen::sim::Scene yards(const std::vector<double>& places) {
  degen::sim::Scene scene = degen::sim::field();
  for (const double x : places) {
    for (const double side : {-1.0, 1.0}) {
      scene.add_box({x - 7, 5 * side, -2}, {x - 2, 10 * side, 3}, 0.3 * side + 0.2)
          .add_box({x + 2, 6 * side, -2}, {x + 6, 9 * side, 2}, 0.6)
          .add_cylinder({x, 3.5 * side, -2}, {x, 3.5 * side, 4}, 0.15);
    }
  }
  return scene;
}

/// From a room through 70 m of bare corridor into another.
inline Course corridor() { return {"corridor", rooms_and_corridors({70}), walk(82, 1.4)}; }

/// From a yard through 70 m of round tunnel into another.
inline Course tunnel() { return {"tunnel", yards({0, 90}).add_cylinder({10, 0, -0.5}, {80, 0, -0.5}, 3), walk(90, 2)}; }

/// From a yard across 76 m of open field into another.
inline Course field() { return {"field", yards({0, 90}), walk(90, 2)}; }

/// Another odometry's poses, with 2 % of scale error and 0.3 degrees a second of heading drift.
inline std::vector<Eigen::Isometry3d> drifting_prior(const std::vector<Eigen::Isometry3d>& truth) {
  std::vector<Eigen::Isometry3d> prior{truth.front()};
  for (std::size_t i = 1; i < truth.size(); ++i) {
    Eigen::Isometry3d step = truth[i - 1].inverse() * truth[i];
    step.translation() *= 1.02;
    prior.push_back(prior.back() * step * degen::se3_exp(degen::Vector6d::Unit(2) * 0.03 * degen::detail::degree));
  }
  return prior;
}

inline degen::sim::Sensor with_short_reach(degen::sim::Sensor sensor) {
  sensor.max_range = 20;
  return sensor;
}

/// How many of `trials` registrations of two noisy scans have the truth inside their 95 % ellipsoid.
inline double coverage(const degen::sim::Scene& scene, const degen::sim::Sensor& sensor, int trials) {
  degen::detail::Random random(1);
  const auto random_motion = [&](double turn, double shift) {
    const Eigen::Vector3d rotation = random.normals<3>(turn);
    return degen::se3_exp(degen::detail::make_twist(rotation, random.normals<3>(shift)));
  };
  double inside = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const Eigen::Isometry3d start = random_motion(0.05, 0.1);
    const Eigen::Isometry3d motion = random_motion(0.02, 0.12);
    const Eigen::Matrix3Xd target = degen::sim::simulate(scene, sensor, start, random.next()).points;
    const Eigen::Matrix3Xd source = degen::sim::simulate(scene, sensor, start * motion, random.next()).points;
    const degen::Registration result = degen::register_scans(source, target);
    const degen::Vector6d error = degen::se3_log(result.pose.inverse() * motion);
    inside +=
        error.dot(result.uncertainty.information * error) < 12.592 ? 1 : 0;  // Chi-squared, six degrees of freedom.
  }
  return inside / trials;
}

}  // namespace courses
