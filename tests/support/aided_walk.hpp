#pragma once

#include <degen/sim/imu.hpp>
#include <set>

#include "support/guarded_walk.hpp"

namespace testing {

/// Twelve seconds under a Guard: stop and go in sight of an end wall, swaying about all axes, then from 7.3 s on blind.
/// Its matcher is perfect, except that along a blind corridor it stays where it was. A test spoils the data first.
struct AidedWalk {
  static constexpr std::size_t sweeps = 120;
  static constexpr double blind_from = 4;  ///< Metres.

  static Isometry3d path(double t) {
    const double u = std::max(t - 1, 0.0);
    const double going = std::pow(std::tanh(u), 3);
    const Vector3d turn(0.08 * std::sin(3.1 * t), 0.08 * std::sin(2.3 * t), 0.4 * std::sin(1.9 * t));
    return degen::detail::make_pose(degen::detail::so3_exp(going * turn),
                                    {going * (0.1 * u * u + 0.25 * std::sin(1.5 * u)), 0, 0});
  }

  static double time_of(std::size_t i) { return 0.1 * static_cast<double>(i); }

  static const std::vector<Matrix3Xd>& sound_scans() {
    static const std::vector<Matrix3Xd> all = [] {
      std::vector<Matrix3Xd> made;
      const sim::Scene scene = sim::corridor().add_plane({blind_from - 10, 0, 0}, {1, 0, 0});
      for (std::size_t i = 0; i < sweeps; ++i)
        made.push_back(sim::simulate(scene, short_sighted(), path(time_of(i)), i).points);
      return made;
    }();
    return all;
  }

  std::vector<Matrix3Xd> scans = sound_scans();  ///< One without points is dropped.
  std::vector<degen::ImuSample> imu;
  std::vector<std::pair<double, Isometry3d>> prior;
  std::function<double(std::size_t)> stamp_of = time_of;

  degen::Guard guard;
  double worst_error = 0;
  double most_beyond_bound = -1;
  std::set<std::string> faults;  ///< Such as "gyro frozen".

  AidedWalk& with_imu(std::uint64_t seed = 1) {
    imu = sim::simulate_imu(path, -0.5, 12.5, {}, seed);
    return *this;
  }

  /// At 50 Hz, with 2 % of scale error and noise.
  AidedWalk& with_prior(std::uint64_t seed = 1) {
    Random random(seed);
    prior = {{-0.5, pose_at(40, 3, 1)}};
    while (prior.back().first < 12.5) {
      const auto [t, pose] = prior.back();
      Isometry3d step = path(t).inverse() * path(t + 0.02);
      step.translation() *= 1.02;
      prior.emplace_back(t + 0.02, pose * step * random_pose(random, 1e-4, 5e-4));
    }
    return *this;
  }

  /// Changes each IMU sample between two times.
  template <class Change>
  AidedWalk& spoil_imu(const Change& change, double from = -99, double to = 99) {
    for (degen::ImuSample& sample : imu) {
      if (sample.time >= from && sample.time < to) change(sample);
    }
    return *this;
  }

  AidedWalk& run() {
    for (const degen::ImuSample& sample : imu) guard.add_imu(sample);
    for (const auto& [time, pose] : prior) guard.add_prior(time, pose);
    for (std::size_t i = 0; i < sweeps; ++i) {
      if (scans[i].cols() > 0) step(i);
    }
    return *this;
  }

  [[nodiscard]] bool had(const std::string& fault) const { return faults.count(fault) > 0; }

 private:
  void step(std::size_t i) {
    const Isometry3d truth = path(time_of(i));
    Isometry3d found = truth;
    if (truth(0, 3) > blind_from - 0.5 && degen::analyze(sound_scans()[i]).degenerate())
      found(0, 3) = guard.pose()(0, 3);
    const degen::Correction fixed = guard.correct(scans[i], guard.predict({{}, stamp_of(i), {}}), found);
    const double error = (fixed.pose.translation() - truth.translation()).norm();
    worst_error = std::max(worst_error, error);
    most_beyond_bound = std::max(most_beyond_bound, error - fixed.error_bound);
    for (std::size_t k = 0; k < degen::Health::names.size(); ++k) {
      const degen::Fault fault = guard.health().sources()[k].fault;
      if (fault != degen::Fault::none && fault != degen::Fault::stuck)
        faults.insert(std::string(degen::Health::names[k]) + " " + to_string(fault));
    }
  }
};

}  // namespace testing
