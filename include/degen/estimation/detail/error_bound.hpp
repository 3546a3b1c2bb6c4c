#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "degen/estimation/detail/belief.hpp"

namespace degen::detail {

/// The position error that has gathered along free directions, at 99 %.
///
/// Along a free direction the map is laid at the pose that was handed out, which is then right by definition. Its error
/// moves from the state's offset into its drift, and keeps its correlation with the scale, the velocity and the biases.
template <class = void>
class ErrorBound {
 public:
  static constexpr double deviations = 2.58;  ///< 99 % along one direction, and more where several share the variance.

  [[nodiscard]] double metres() const { return metres_; }

  /// After a step, with the offset already that of the new pose. `free` projects onto the free directions.
  static void gather(Belief& belief, const Eigen::Isometry3d& motion, const Matrix6d& free) {
    StateRows drift(6);
    drift.by(Part::drift, adjoint(motion.inverse())).by(Part::offset, free);
    belief.assign(Part::drift, drift, drift.at(belief.mean));
    if (free.isZero(0)) return;
    StateRows rest(6);
    rest.by(Part::offset, Matrix6d::Identity() - free);
    belief.assign(Part::offset, rest, rest.at(belief.mean));
  }

  /// Adds a way that the filter knows nothing of.
  void add_unknown(double metres) { unknown_ += metres; }

  /// Two aids disagree by this speed, and either may be right until the stretch ends.
  void dispute(double speed) { disputed_speed_ = std::max(disputed_speed_, speed); }

  /// Call for each step.
  void add_disputed(bool is_blind, double dt) {
    if (!is_blind) disputed_speed_ = 0;
    add_unknown(disputed_speed_ * dt);
  }

  /// Call for each step. Where constant velocity stands in, the vehicle may keep speeding up or braking, which the
  /// filter's white noise does not cover.
  void coast(bool is_coasting, double dt) {
    coasted_ = is_coasting ? coasted_ + dt : 0;
    add_unknown(std::min(lasting_acceleration * coasted_, most_speed_change) * std::min(dt, coasted_));
  }

  /// Were the IMU's speed along a free direction any less sure, the least error in that direction would pass for a
  /// measurement of it. What is taken off counts towards the bound instead, for a step of `dt` seconds.
  void limit_blind_speed(Belief& belief, const Matrix6d& free, double dt) {
    const Eigen::Matrix3d along = free.bottomRightCorner<3, 3>();
    const double deviation = std::sqrt(belief.covariance(StateRows(3).by(Part::velocity, along)).trace());
    if (deviation > blind_speed) {
      const Eigen::Matrix3d shrink = Eigen::Matrix3d::Identity() - (1 - blind_speed / deviation) * along;
      belief.assign(Part::velocity, StateRows(3).by(Part::velocity, shrink), padded(belief.part<3>(Part::velocity)));
      speed_variance_ += square(deviation) - square(blind_speed);
    }
    add_unknown(deviations * std::sqrt(speed_variance_) * dt);
  }

  /// Gives that back, once nothing is free.
  void restore_speed(Belief& belief) { belief.widen(Part::velocity, 3, std::exchange(speed_variance_, 0)); }

  /// Where no sweep was placed, the offset counts too.
  void update(const Belief& belief, bool with_offset) {
    StateRows position(3);
    position.by(Part::drift + 3, Eigen::Matrix3d::Identity());
    if (with_offset) position.by(Part::offset + 3, Eigen::Matrix3d::Identity());
    const double deviation = std::sqrt(std::max(belief.covariance(position).trace(), 0.0));
    metres_ = std::max(metres_, position.at(belief.mean).norm() + deviations * deviation + unknown_);
  }

 private:
  static constexpr double blind_speed = 0.5;           ///< Metres a second.
  static constexpr double lasting_acceleration = 0.5;  ///< Metres a second squared,
  static constexpr double most_speed_change = 2;       ///< up to these metres a second.

  double coasted_ = 0;  ///< Seconds.
  double speed_variance_ = 0;
  double disputed_speed_ = 0;
  double metres_ = 0;
  double unknown_ = 0;
};

}  // namespace degen::detail
