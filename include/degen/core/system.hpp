#pragma once

#include "degen/core/types.hpp"

namespace degen {

/// The normal equations of a registration, in the twist order [rx ry rz tx ty tz]. The Gauss-Newton step is -inv(H) b.
struct System {
  Matrix6d H = Matrix6d::Zero();  ///< Sum of w J'J.
  Vector6d b = Vector6d::Zero();  ///< Sum of w J'e.
  double squared_error = 0;       ///< Sum of w e'e.
  Eigen::Index count = 0;         ///< Correspondences that were usable.

  System& operator+=(const System& other) {
    H += other.H;
    b += other.b;
    squared_error += other.squared_error;
    count += other.count;
    return *this;
  }
};

}  // namespace degen
