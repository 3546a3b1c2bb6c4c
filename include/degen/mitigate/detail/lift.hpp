#pragma once

#include <cmath>

#include "degen/geometry/detail/deskewing.hpp"
#include "degen/mitigate/detail/ruling.hpp"

namespace degen::detail {

/// A closed cabin shows nothing of a ride, so there the height is the accelerometer's to tell.
template <class = void>
class Lift {
 public:
  /// Whether the last sweep was taken on a ride.
  [[nodiscard]] bool rides() const { return rides_; }

  /// The scene's height stands, and teaches little, until a rising IMU has left it behind.
  void amend(bool is_enclosed, const Expectation& expected, Ruling& ruling) {
    up_ = expected.up;
    if (!is_enclosed || up_.isZero(0)) {
      rides_ = false;
      return;
    }
    const int i = ruling.single_out(make_twist(Eigen::Vector3d::Zero(), up_));
    rides_ = expected.sure_rise > least_rise && (rides_ || std::abs(ruling.shift_to(i, expected.pose)) > least_lead);
    ruling.fix.support[i] = rides_ ? Support::none : Support::unconfirmed;
    ruling.fix.variances[i] = square(unconfirmed_deviation);
    if (!rides_) return;
    ruling.report.directions[i].state = State::free;
    ruling.move(i, ruling.shift_to(i, expected.guess));
  }

  /// The ride does not skew a sweep of the cabin.
  void take_out_ride(SweepPath& path) const {
    for (Vector6d& twist : path.twists) twist.tail<3>() -= (rides_ ? up_.dot(twist.tail<3>()) : 0) * up_;
  }

 private:
  static constexpr double least_rise = 0.1;   ///< Metres a second: the slowest lifts go at twice this.
  static constexpr double least_lead = 0.03;  ///< Metres: more than a matcher's error in a small room.

  Eigen::Vector3d up_ = Eigen::Vector3d::Zero();
  bool rides_ = false;
};

}  // namespace degen::detail
