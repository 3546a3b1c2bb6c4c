#pragma once

#include <algorithm>
#include <cstdint>

#include "degen/detect/detail/motion_space.hpp"

namespace degen::detail {

enum class Texture : std::uint8_t {
  plane,    ///< Its normal is good to a few degrees.
  rough,    ///< Leaves, a pole, a door frame: its normal is good to some 15 degrees.
  scatter,  ///< Leaves in a sparse sweep, which show no normal. Such a return is three marks, one for each axis.
  paint,    ///< An edge in the intensity. Its normal lies in its surface, and points from dark to bright.
};

/// A sample of a sweep that another sweep can recognise. A surface's normal faces the sensor.
struct Mark {
  Eigen::Vector3d point;
  Eigen::Vector3d normal;
  Texture texture = Texture::plane;

  /// Whether a twist that moves the sweep by 1 m runs into it, by more than the noise in its normal explains.
  [[nodiscard]] bool faces(const Vector6d& twist) const {
    constexpr double plane_cosine = 0.3;   // 17 degrees from grazing: several times a plane's noise.
    constexpr double rough_cosine = 0.65;  // 40 degrees: likewise for a rough normal.
    constexpr double least_motion = 0.3;   // Metres. What a turn hardly moves, near its axis, does not resist it.
    const Eigen::Vector3d motion = motion_at(twist, point);
    const double cosine = texture == Texture::plane ? plane_cosine : rough_cosine;
    return square(normal.dot(motion)) > square(cosine) * std::max(motion.squaredNorm(), square(least_motion));
  }
};

inline Mark placed(const Eigen::Isometry3d& pose, const Mark& mark) {
  return {pose * mark.point, pose.linear() * mark.normal, mark.texture};
}

inline Eigen::Vector3d facing_sensor(const Eigen::Vector3d& normal, const Eigen::Vector3d& point) {
  return normal.dot(point) > 0 ? Eigen::Vector3d(-normal) : normal;
}

/// Whether two marks are matched point to point, and so whatever their normals.
inline bool is_point_pair(Texture own, Texture partner) { return std::max(own, partner) == Texture::scatter; }

/// The distance of a mark from its partner's surface. On a curved one, the chord between two points lies across the
/// mean of their normals.
inline double residual_of(const Mark& own, const Mark& partner) {
  if (is_point_pair(own.texture, partner.texture)) return own.normal.dot(own.point - partner.point);
  const Eigen::Vector3d& better = own.texture < partner.texture ? own.normal : partner.normal;
  const Eigen::Vector3d normal = own.texture == partner.texture ? (own.normal + partner.normal).normalized() : better;
  return normal.dot(own.point - partner.point);
}

}  // namespace degen::detail
