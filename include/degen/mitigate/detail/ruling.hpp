#pragma once

#include "degen/detect/detail/motion_space.hpp"
#include "degen/mitigate/detail/expectation.hpp"
#include "degen/mitigate/detail/projectors.hpp"
#include "degen/mitigate/detail/scene_fix.hpp"
#include "degen/mitigate/detail/stretch_memory.hpp"

namespace degen::detail {

/// What the earlier sweeps have shown so far about a sweep's pose. Shapes, relief and intensity add to it in turn.
struct Ruling {
  SceneFix fix;   ///< Along a free direction its pose is the guess.
  Report report;  ///< Free where the scene has given no answer. Its directions are the fix's, in their order.

  /// Turns the free directions among themselves, so that a form holds each apart from the others.
  void diagonalize_free(const Matrix6d& form) {
    Matrix6d free = Matrix6d::Zero();
    int count = 0;
    for (int i = 0; i < 6; ++i) {
      if (is_free(i)) free.col(count++) = fix.directions.col(i);
    }
    diagonalize(free, 0, count, form);
    for (int i = 5; i >= 0; --i) {
      if (is_free(i)) report.directions[i].twist = fix.directions.col(i) = free.col(--count);
    }
  }

  [[nodiscard]] bool is_free(int i) const { return report.directions[i].state == State::free; }

  /// The earlier sweeps hold a free direction after all, this far along it.
  void hold(int i, double shift, double deviation) {
    move(i, shift);
    fix.support[i] = Support::votes;
    fix.variances[i] = square(deviation);
    report.directions[i].state = std::max(report.directions[i].state, State::weak);
  }

  void move(int i, double shift) {
    if (shift != 0) fix.pose = orthonormalized(fix.pose * se3_exp(shift * fix.directions.col(i)));
  }

  /// Puts a twist in the place of the direction that is most like it, and returns that place.
  int single_out(const Vector6d& twist) {
    int i = 0;
    Vector6d(fix.directions.inverse() * twist).cwiseAbs().maxCoeff(&i);
    report.directions[i].twist = fix.directions.col(i) = twist;
    return i;
  }

  /// How far along a direction another pose lies.
  [[nodiscard]] double shift_to(int i, const Eigen::Isometry3d& pose) const {
    return coordinate(i).dot(se3_log(fix.pose.inverse() * pose));
  }

  /// The row that gives any twist's part along a direction.
  [[nodiscard]] Vector6d coordinate(int i) const { return Matrix6d(fix.directions.inverse()).row(i); }
};

}  // namespace degen::detail
