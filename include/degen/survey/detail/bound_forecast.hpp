#pragma once

#include <algorithm>
#include <vector>

#include "degen/localization/detail/fix_record.hpp"
#include "degen/localization/detail/map_error.hpp"
#include "degen/localization/detail/site_marks.hpp"
#include "degen/sim/imu.hpp"
#include "degen/survey/detail/timed_route.hpp"
#include "degen/survey/options.hpp"
#include "degen/survey/place.hpp"

namespace degen::detail {

/// What a scan matcher would say at a place: the true pose, along all that is not free.
inline PoseMeasurement measurement_at(const SurveyedPlace& place, const Eigen::Isometry3d& pose) {
  constexpr double firm_deviation = 0.003;  // Metres, of a constrained direction.
  constexpr double weak_deviation = 0.01;   // Metres, of a weak one.
  PoseMeasurement scene{pose};
  scene.free = 0;
  // A 2D laser's vehicle keeps its roll, pitch and height.
  scene.directions.rightCols<3>() << Vector6d::Unit(0), Vector6d::Unit(1), Vector6d::Unit(5);
  scene.variances.setConstant(square(firm_deviation));
  for (int i = 0; i < static_cast<int>(place.directions.size()); ++i) {
    const Direction& direction = place.directions[i];
    scene.directions.col(i) = direction.twist;
    if (direction.state == State::free) ++scene.free;
    if (direction.state == State::weak) scene.variances[i] = square(weak_deviation);
  }
  return scene;
}

/// The aid of a vehicle that drives a route, sweep by sweep.
class SimulatedAid {
 public:
  static constexpr double period = 0.1;  ///< Seconds between sweeps.

  SimulatedAid(const TimedRoute& route, const SurveyOptions& options)
      : options_(options), path_(SmoothPath(route.all)), last_(path_(0)) {
    imu_.gyro_noise = options.imu.gyro_noise;
    imu_.accel_noise = options.imu.accel_noise;
    imu_.gyro_bias *= options.imu.gyro_bias / ImuOptions().gyro_bias;
    imu_.accel_bias *= options.imu.accel_bias / ImuOptions().accel_bias;
  }

  /// Has the estimator predict a sweep, and returns the true motion since the last.
  Eigen::Isometry3d predict(int sweep, Estimator<>& estimator) {
    const double time = sweep * period;
    Eigen::Isometry3d motion = std::exchange(last_, path_(time)).inverse() * path_(time);
    wheels_ = wheels_ *
              make_pose(motion.linear(), (1 + options_.wheel_error * (1 + random_.normal(1))) * motion.translation());
    for (int k = sweep == 0 ? -1 : sweep; options_.aid == SurveyAid::imu && k <= sweep; ++k) {
      for (const ImuSample& sample :
           sim::simulate_imu(path_, k * period, (k + 1) * period - 0.5 / imu_.rate, imu_, k + 1))
        estimator.add_imu(sample);
    }
    estimator.predict(time, options_.aid == SurveyAid::wheels ? std::optional(wheels_) : std::nullopt);
    return motion;
  }

 private:
  const SurveyOptions& options_;
  sim::Path path_;
  sim::ImuModel imu_;
  Random random_{0};
  Eigen::Isometry3d last_;
  Eigen::Isometry3d wheels_ = Eigen::Isometry3d::Identity();
};

/// Fills in the places' error bounds. The trackers' own estimator drives the route from a known start, with a simulated
/// aid and with the places' verdicts for its sweeps, so the bound is the one that they would report.
template <class = void>
void forecast_bounds(const Site& site, const TimedRoute& route, const SurveyOptions& options,
                     std::vector<SurveyedPlace>& places) {
  constexpr double map_error = 0.06;  // Metres: the width of a Localizer's kernel, in a sound map.
  // Wheels of the default quality get the trackers' default.
  const double slip = std::min(GuardOptions().prior_slip + options.wheel_error - SurveyOptions().wheel_error, 1.0);
  // Metres, before what has come into view is in an odometry's map and holds the pose.
  const double unseen_way = options.is_odometry ? 1 : 0;
  ImuOptions imu = options.imu;
  imu.lidar_in_imu.setIdentity();
  imu.time_shift = 0;
  Estimator<> estimator(imu, {true, false, slip, !options.is_odometry});
  SimulatedAid aid(route, options);
  const SiteMarks marks(site);
  FixRecord fixes;
  std::size_t nearest = 0;
  std::size_t last_blind = 0;
  double since_blind = unseen_way;
  const std::vector<double>& times = route.all.times;
  for (int sweep = 0, done = 0; done < static_cast<int>(places.size()); ++sweep) {
    const double time = sweep * SimulatedAid::period;
    while (nearest + 1 < places.size() && times[nearest] + times[nearest + 1] < 2 * time) ++nearest;
    const Eigen::Isometry3d motion = aid.predict(sweep, estimator);
    if (places[nearest].degenerate()) last_blind = nearest;
    since_blind = places[nearest].degenerate() ? 0 : since_blind + motion.translation().norm();
    SurveyedPlace place = places[since_blind < unseen_way ? last_blind : nearest];
    for (Direction& direction : place.directions) marks.trust_building(place.pose, direction);
    fixes.add(motion.translation().norm(), place.directions, place.pose);
    PoseMeasurement scene = measurement_at(place, estimator.pose() * motion);
    scene.is_fix = fixes.is_fix();
    sweep == 0 ? estimator.start_at(scene.pose) : estimator.update_and_fill_in(scene);
    const double bound =
        options.is_odometry ? estimator.error_bound() : MapError<>(estimator, scene.held_covariance(), map_error).bound;
    for (; done < static_cast<int>(places.size()) && times[done] < time + SimulatedAid::period / 2; ++done)
      places[done].error_bound = bound;
  }
}

}  // namespace degen::detail
