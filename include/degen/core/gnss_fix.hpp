#pragma once

#include <Eigen/Core>
#include <cmath>

#include "degen/core/finite.hpp"

namespace degen {

/// A receiver's position on the WGS 84 ellipsoid.
struct GnssFix {
  double time = 0;                                      ///< Seconds.
  double latitude = 0;                                  ///< Degrees.
  double longitude = 0;                                 ///< Degrees.
  double altitude = 0;                                  ///< Metres; NaN from a receiver that gives none.
  Eigen::Vector3d deviation = Eigen::Vector3d::Zero();  ///< Metres east, north and up; zeros where they are not known.

  /// A receiver without a fix gives NaN or zeros.
  [[nodiscard]] bool is_valid() const {
    return detail::is_finite(time) && detail::is_finite(latitude) && detail::is_finite(longitude) &&
           std::abs(latitude) <= 90 && std::abs(longitude) <= 360 && (latitude != 0 || longitude != 0);
  }
};

}  // namespace degen
