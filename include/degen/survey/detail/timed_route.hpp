#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "degen/io/trajectory.hpp"

namespace degen::detail {

/// A route with a time and a distance for each pose, and with poses added where its own lie far apart.
struct TimedRoute {
  Trajectory all;                  ///< Its times count from 0.
  std::vector<double> distances;   ///< Metres from the start.
  std::vector<std::size_t> given;  ///< Where among them each of the route's own poses is.

  TimedRoute(const Trajectory& route, const std::optional<double>& speed)
      : all{{route.poses[0]}, {0}}, distances{0}, given{0} {
    constexpr double longest_step = 1;  // Metres. A pillar holds the pose for several of them.
    for (std::size_t i = 1; i < route.poses.size(); ++i) {
      const Eigen::Isometry3d& from = route.poses[i - 1];
      const Eigen::Vector3d shift = route.poses[i].translation() - from.translation();
      const Eigen::Vector3d turn = so3_log(from.linear().transpose() * route.poses[i].linear());
      const double stated = route.times.empty() || speed ? 0 : route.times[i] - route.times[i - 1];
      const double duration = duration_of(shift.norm(), turn.norm(), stated, speed.value_or(walking_pace));
      const int steps = std::max(1, static_cast<int>(std::lround(shift.norm() / longest_step)));
      for (int k = 1; k <= steps; ++k) {
        const double share = static_cast<double>(k) / steps;
        all.poses.push_back(make_pose(from.linear() * so3_exp(share * turn), from.translation() + share * shift));
        all.times.push_back(all.times.back() + duration / steps);
        distances.push_back(distances.back() + shift.norm() / steps);
      }
      given.push_back(all.poses.size() - 1);
    }
  }

 private:
  static constexpr double walking_pace = 1;  ///< Metres a second.

  /// The stated one, unless no vehicle is that fast; and a pause is cut short.
  static double duration_of(double length, double turn, double stated, double speed) {
    constexpr double turn_rate = 1;       // Radians a second.
    constexpr double fastest = 100;       // Metres a second,
    constexpr double slowest = 0.05;      // likewise.
    constexpr double longest_pause = 60;  // Seconds.
    return stated > length / fastest ? std::min(stated, longest_pause + length / slowest)
                                     : std::max(length / speed, turn / turn_rate);
  }
};

/// A uniform cubic B-spline near a trajectory, whose accelerations an IMU can measure.
class SmoothPath {
 public:
  explicit SmoothPath(const Trajectory& route) {
    const double end = route.times.back();
    for (int k = 0; (k - margin - 3) * period < end; ++k) {
      // Before its start and after its end, the vehicle stands.
      const Eigen::Isometry3d pose = route.at(std::clamp((k - margin) * period, 0.0, end)).value_or(route.poses[0]);
      Knot knot;
      knot << Eigen::Quaterniond(pose.linear()).coeffs(), pose.translation() - route.poses[0].translation();
      if (k > 0 && knot.head<4>().dot(knots_.back().head<4>()) < 0) knot.head<4>() *= -1;
      knots_.push_back(knot);
    }
  }

  /// Places count from the first pose's.
  Eigen::Isometry3d operator()(double time) const {
    const double at = std::clamp(time / period + margin, 1.0, static_cast<double>(knots_.size()) - 2.001);
    const auto k = static_cast<std::size_t>(at);
    const double u = at - static_cast<double>(k);
    const double v = 1 - u;
    const Knot mean = (v * v * v * knots_[k - 1] + (4 - 3 * u * u * (1 + v)) * knots_[k] +
                       (4 - 3 * v * v * (1 + u)) * knots_[k + 1] + u * u * u * knots_[k + 2]) /
                      6;
    return make_pose(Eigen::Quaterniond(Eigen::Vector4d(mean.head<4>())).normalized().toRotationMatrix(),
                     mean.tail<3>());
  }

 private:
  using Knot = Eigen::Matrix<double, 7, 1>;  ///< A quaternion and a place.

  static constexpr double period =
      0.5;                          ///< Seconds between knots: a route's jitter is smoothed away, and its turns stay.
  static constexpr int margin = 3;  ///< Knots before the start.

  std::vector<Knot> knots_;
};

}  // namespace degen::detail
