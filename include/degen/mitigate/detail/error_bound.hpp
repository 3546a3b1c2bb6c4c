#pragma once

#include <algorithm>
#include <cmath>

#include "degen/mitigate/detail/belief.hpp"

namespace degen::detail {

/// The position error that has gathered along free directions, at 99 %.
///
/// Along a free direction the map is laid at the pose that was handed out, which is then right by definition. Its error
/// moves from the state's offset into its drift, and keeps its correlation with the scale, the velocity and the biases.
class ErrorBound {
 public:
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

  /// Where no sweep was placed, the offset counts too.
  void update(const Belief& belief, bool with_offset) {
    StateRows position(3);
    position.by(Part::drift + 3, Eigen::Matrix3d::Identity());
    if (with_offset) position.by(Part::offset + 3, Eigen::Matrix3d::Identity());
    const double deviation = std::sqrt(std::max(belief.covariance(position).trace(), 0.0));
    metres_ = std::max(metres_, position.at(belief.mean).norm() + deviations * deviation + unknown_);
  }

 private:
  static constexpr double deviations = 2.58;  ///< 99 % along one direction, and more where several share the variance.

  double metres_ = 0;
  double unknown_ = 0;
};

}  // namespace degen::detail
