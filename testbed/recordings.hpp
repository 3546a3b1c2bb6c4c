#pragma once

#include <degen/io/trajectory.hpp>
#include <degen/sim/imu.hpp>

#include "testbed/courses.hpp"

// Whole runs with their times, wheels and IMU, for the tests and the evaluations of the odometry's methods.

namespace recordings {

namespace sim = degen::sim;
using Poses = std::vector<Eigen::Isometry3d>;

enum class Aid : std::uint8_t { none, prior, imu };

struct Recording {
  std::vector<sim::Scan> scans;  ///< Their times and intensities may be empty.
  std::vector<double> times;
  Poses truth;
  Poses prior;  ///< At the scans' times.
  std::vector<degen::ImuSample> imu;
  degen::Trajectory fast_prior;             ///< At its own rate; may be empty.
  double sweep_duration = 0.1;              ///< Seconds.
  std::vector<degen::SecondOdometry> seen;  ///< By a camera, at the scans' times; may be empty.

  [[nodiscard]] degen::SweepInfo info(std::size_t i, Aid aid) const {
    degen::SweepInfo info;
    if (!times.empty()) info.time = times[i];
    if (aid == Aid::prior && fast_prior.poses.empty()) info.prior = prior[i];
    if (!times.empty() && i > 0) info.sweep_share = std::min(1.0, sweep_duration / (times[i] - times[i - 1]));
    info.point_times = scans[i].times;
    info.intensities = scans[i].intensities;
    return info;
  }

  /// Hands all of an aid's stream to a Guard or an Odometry.
  template <class Tracker>
  void feed(Tracker& tracker, Aid aid) const {
    for (std::size_t i = 0; aid == Aid::imu && i < imu.size(); ++i) tracker.add_imu(imu[i]);
    for (std::size_t i = 0; aid == Aid::prior && i < fast_prior.poses.size(); ++i)
      tracker.add_prior(fast_prior.times[i], fast_prior.poses[i]);
  }
};

/// At 10 Hz, with skewed sweeps.
inline Recording record(const sim::Scene& scene, const sim::Sensor& sensor, const sim::Path& path, double seconds,
                        const sim::ImuModel& imu = {}, std::uint64_t seed = 0) {
  Recording run;
  for (int i = 0; i < 10 * seconds; ++i) {
    const double time = run.times.emplace_back(0.1 * i);
    run.scans.push_back(sim::simulate_along(scene, sensor, path, time - 0.05, time + 0.05, 100'000 * seed + i));
    run.scans.back().normals.resize(3, 0);
    run.truth.push_back(path(time));
  }
  run.prior = courses::drifting_prior(run.truth);
  run.imu = sim::simulate_imu(path, -0.1, seconds, imu, seed);
  return run;
}

/// Sets off along x from rest, at a speed that varies by half about its mean, with some sway.
inline sim::Path stroll(double speed) {
  return [speed](double t) {
    const double moving = std::hypot(t, 1) - 1;
    const double x = speed * (moving + 1.5 * (1 - std::cos(0.23 * t)) + 0.17 * (1 - std::cos(0.9 * t)));
    const Eigen::Vector3d turn(0.03 * std::sin(1.3 * t), 0.03 * std::sin(1.7 * t), 0.12 * std::sin(0.5 * t));
    return degen::detail::make_pose(degen::detail::so3_exp(turn),
                                    {x, 0.3 * std::sin(0.4 * moving), 0.04 * std::sin(2.5 * moving)});
  };
}

/// A narrow sensor, carried to and fro along a bare wall, looks into a furnished room. After `calm` seconds,
/// in which DBSCAN warms up, it turns to that wall for a moment every six seconds.
inline Recording glances(double calm, double seconds, std::uint64_t seed = 0) {
  sim::Scene scene;
  scene.add_box({-6, -1.2, -1.2}, {6, 5, 1.6})
      .add_box({4, 1, -1.2}, {5, 3, 0.6}, 0.5)
      .add_box({2, 3, -1.2}, {3, 4, 0}, 0.2);
  const sim::Path path = [calm](double t) {
    const double glance = t > calm ? std::pow(std::sin((t - calm) * degen::detail::pi / 6), 4) : 0;
    const Eigen::Vector3d turn(0.03 * std::sin(1.3 * t), 0.03 * std::sin(1.7 * t), 0.3 - 1.9 * glance);
    return degen::detail::make_pose(degen::detail::so3_exp(turn), {-std::cos(0.8 * t), 0.2 * std::cos(0.5 * t), 0});
  };
  return record(scene, sim::rosette(8000), path, seconds, {}, seed);
}

inline Poses track(const Recording& run, Aid aid, const degen::OdometryOptions& options = {}) {
  degen::Odometry odometry(options);
  run.feed(odometry, aid);
  Poses poses;
  for (std::size_t i = 0; i < run.scans.size(); ++i)
    poses.push_back(odometry.update(run.scans[i].points, run.info(i, aid)).pose);
  return poses;
}

/// The largest error in position, with only the first poses aligned.
inline double worst_error(const Poses& poses, const Poses& truth) {
  double worst = 0;
  for (std::size_t i = 0; i < poses.size(); ++i)
    worst = std::max(worst, ((truth[0] * poses[0].inverse() * poses[i]).translation() - truth[i].translation()).norm());
  return worst;
}

}  // namespace recordings
