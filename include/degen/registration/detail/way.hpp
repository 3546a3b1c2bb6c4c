#pragma once

#include <algorithm>
#include <cmath>

#include "degen/core/se3.hpp"
#include "degen/detect/detection.hpp"

namespace degen::detail {

/// A stretch of a run, by what the odometry can have lost on it. All in metres.
struct Way {
  double length = 0;
  Eigen::Matrix3d blind = Eigen::Matrix3d::Zero();  ///< u' blind u was gone with the map's direction u free,
  double blind_turn = 0;                            ///< and this much with a free turn.

  /// One metre at a pose.
  static Way at(const Eigen::Isometry3d& pose, const Detection& verdict) {
    Way way{1};
    for (int i = 0; i < verdict.free_count; ++i) {
      const Eigen::Vector3d shift = pose.linear() * verdict.directions.col(i).tail<3>();
      way.blind += shift * shift.transpose() / std::max(shift.squaredNorm(), 1.0);
      const double turn = movement_of(make_twist(verdict.directions.col(i).head<3>(), {0, 0, 0}));
      way.blind_turn = std::clamp(turn, way.blind_turn, 1.0);
    }
    return way;
  }

  [[nodiscard]] Way plus(double times, const Way& other) const {
    return {length + times * other.length, blind + times * other.blind, blind_turn + times * other.blind_turn};
  }

  /// The stretch between two, both from the start.
  static Way between(const Way& a, const Way& b) { return a.length < b.length ? b.plus(-1, a) : a.plus(-1, b); }
};

/// Where a sensor should be, and the way over which that was reckoned.
struct Reckoning {
  Eigen::Isometry3d pose;
  Way way;

  /// Whether drift, as shares of the way, can explain that it is found elsewhere. `slack` metres need no explaining.
  [[nodiscard]] bool allows(const Eigen::Isometry3d& found, double drift, double free_drift, double slack) const {
    constexpr double lever = 30;  // Metres of drift that go with a radian of it.
    const Eigen::Vector3d shift = found.translation() - pose.translation();
    const Eigen::Vector3d u = shift.normalized();
    const double turn = so3_log(pose.linear().transpose() * found.linear()).norm();
    return shift.norm() < drift * way.length + free_drift * u.dot(way.blind * u) + slack &&
           turn * lever < drift * way.length + free_drift * way.blind_turn + 3 * slack;
  }
};

}  // namespace degen::detail
