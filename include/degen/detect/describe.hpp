#pragma once

#include <cmath>
#include <ostream>
#include <string>

#include "degen/core/coordinates.hpp"
#include "degen/core/number_text.hpp"
#include "degen/core/se3.hpp"
#include "degen/detect/report.hpp"

namespace degen {

/// A twist in words: "translation along (1.00, 0.00, 0.00)", or "turn about the axis through ... along ...". Of an
/// axis, it names the point closest to `near`.
std::string describe(const Vector6d& twist, const Eigen::Vector3d& near = Eigen::Vector3d(0, 0, 0));

/// A direction as an arrow or an axis, to draw.
struct MotionAxis {
  bool turns = false;                                 ///< Else it slides.
  Eigen::Vector3d along = Eigen::Vector3d::UnitX();   ///< Unit.
  Eigen::Vector3d through = Eigen::Vector3d::Zero();  ///< The centroid, or the point of a turn's axis closest to it.
};

/// `centroid` is that of the direction's report.
MotionAxis axis_of(const Direction& direction, const Eigen::Vector3d& centroid);

/// One of a report's directions in words; `centroid` is the report's.
std::string describe(const Direction& direction, const Eigen::Vector3d& centroid);

namespace detail {

template <class AnyReport>
std::ostream& print_report(std::ostream& out, const AnyReport& report, const char* how_many) {
  if (report.status == Status::too_few_points) {
    return out << "cannot tell: too few points (" << std::to_string(report.points) << " usable)\n";
  }
  if (report.status == Status::no_surfaces) return out << "cannot tell: the points form next to no surface\n";
  if (report.status == Status::not_in_metres || report.status == Status::rounded_off)
    return out << "cannot tell: " << coordinate_fault(report.status) << '\n';
  if (report.status != Status::ok) return out << "cannot tell: " << report.status << '\n';
  if (report.count(State::free) + report.count(State::weak) == 0)
    return out << "all " << how_many << " motions are constrained\n";
  for (const Direction& direction : report.directions) {
    if (direction.state == State::constrained) continue;
    out << direction.state << ": " << describe(direction, report.centroid) << '\n';
  }
  return out;
}

}  // namespace detail

/// Prints one line for each free or weak direction, or why there is no verdict.
std::ostream& operator<<(std::ostream& out, const Report& report);

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

namespace degen {
namespace detail {

/// A turn about an axis that is far from `near` is a translation to anyone who looks at it.
inline bool is_translation(const Vector6d& twist, const Eigen::Vector3d& near) {
  constexpr double far_axis = 300;  // Metres.
  return far_axis * twist.head<3>().norm() < motion_at(twist, near).norm();
}

/// The point of a turn's axis that is closest to `near`.
inline Eigen::Vector3d point_on_axis(const Vector6d& twist, const Eigen::Vector3d& near) {
  const Eigen::Vector3d r = twist.head<3>();
  return near + r.cross(motion_at(twist, near)) / r.squaredNorm();
}

/// A direction's twist moves the surfaces by 1 m. When it moves their centroid by nearly that, it moves them all but in
/// parallel, within 18 degrees: to a person that is a slide, wherever its axis lies.
inline bool is_translation(const Direction& direction, const Eigen::Vector3d& centroid) {
  constexpr double parallel_motion = 0.95;  // Metres.
  return is_translation(direction.twist, centroid) || motion_at(direction.twist, centroid).norm() > parallel_motion;
}

}  // namespace detail

DEGEN_INLINE std::string describe(const Vector6d& twist, const Eigen::Vector3d& near) {
  const Eigen::Vector3d r = twist.head<3>();
  const Eigen::Vector3d t = detail::motion_at(twist, near);
  if (r.norm() == 0 && t.norm() == 0) return "no motion";
  if (detail::is_translation(twist, near)) return "translation along " + detail::in_brackets(t.normalized());
  std::string text = "turn about the axis through " + detail::in_brackets(detail::point_on_axis(twist, near)) +
                     " along " + detail::in_brackets(r.normalized());
  const double advance = r.dot(t) / r.squaredNorm();
  constexpr double notable_advance = 0.2;  // Of the motion.
  if (std::abs(r.dot(t)) > notable_advance * r.norm() * std::max(t.norm(), 1.0)) {
    text += ", advancing " + detail::two_decimals(advance) + " m a radian";
  }
  return text;
}

DEGEN_INLINE MotionAxis axis_of(const Direction& direction, const Eigen::Vector3d& centroid) {
  const Vector6d& twist = direction.twist;
  if (detail::is_translation(direction, centroid))
    return {false, detail::motion_at(twist, centroid).normalized(), centroid};
  return {true, twist.head<3>().normalized(), detail::point_on_axis(twist, centroid)};
}

DEGEN_INLINE std::string describe(const Direction& direction, const Eigen::Vector3d& centroid) {
  if (!detail::is_translation(direction, centroid)) return describe(direction.twist, centroid);
  return describe(detail::make_twist({0, 0, 0}, detail::motion_at(direction.twist, centroid)));
}

DEGEN_INLINE std::ostream& operator<<(std::ostream& out, const Report& report) {
  return detail::print_report(out, report, "six");
}

}  // namespace degen

#endif
