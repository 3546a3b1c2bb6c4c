#pragma once

#include <Eigen/LU>

#include "degen/detect/detail/spectrum.hpp"

namespace degen::detail {

/// H and b in the coordinates y of x = directions * y, of which the first `free` are the free ones.
/// Data that is not finite becomes a system that says nothing.
struct SplitSystem {
  Matrix6d directions;
  int free;
  Matrix6d H = Matrix6d::Zero();
  Vector6d b = Vector6d::Zero();

  SplitSystem(const Matrix6d& hessian, const Vector6d& gradient, const Detection& detection)
      : directions(detection.directions), free(detection.free_count) {
    require(free >= 0 && free <= 6, "degen: a detection has from 0 to 6 free directions");
    const CheckedHessian checked(hessian);
    if (checked.status != Status::ok || !all_finite(gradient)) return;
    H = directions.transpose() * checked.matrix * directions;
    b = directions.transpose() * gradient;
  }

  /// A twist's free coordinates, with zeros for the held ones.
  [[nodiscard]] Vector6d free_part(const Vector6d& twist) const {
    Vector6d y = directions.inverse() * twist;
    y.tail(all_finite(twist) ? 6 - free : 6).setZero();
    return y;
  }

  [[nodiscard]] Vector6d twist(const Vector6d& y) const {
    const Vector6d x = directions * y;
    return all_finite(x) ? x : Vector6d::Zero();
  }
};

}  // namespace degen::detail
