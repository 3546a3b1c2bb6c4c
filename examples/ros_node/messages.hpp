#pragma once

#include <optional>
#include <string>

#include "verdict.hpp"

// Fills the messages that show a verdict. ROS 1 and ROS 2 give them the same members, so these serve both.

namespace degen_ros {

template <class Xyz>
Eigen::Vector3d vector_of(const Xyz& message) {
  return {message.x, message.y, message.z};
}

/// Nothing, unless they are a finite position and a rotation.
template <class Xyz, class Quaternion>
std::optional<Eigen::Isometry3d> pose_of(const Xyz& position, const Quaternion& orientation) {
  const Eigen::Quaterniond q(orientation.w, orientation.x, orientation.y, orientation.z);
  if (!vector_of(position).allFinite() || !q.coeffs().allFinite() || q.norm() < 0.5) return std::nullopt;
  return Eigen::Translation3d(vector_of(position)) * q.normalized();
}

template <class Xyz>
void set_xyz(Xyz& message, const Eigen::Vector3d& vector) {
  message.x = vector.x();
  message.y = vector.y();
  message.z = vector.z();
}

template <class Pose>
void set_pose(Pose& message, const Eigen::Isometry3d& pose) {
  const Eigen::Quaterniond q(pose.linear());
  set_xyz(message.position, pose.translation());
  set_xyz(message.orientation, q.vec());
  message.orientation.w = q.w();
}

/// Appends a marker of the group `name`. The first of an array clears those that were drawn before.
template <class Header, class MarkerArray>
auto& add_marker(MarkerArray& array, const Header& header, const char* name) {
  using Marker = typename decltype(array.markers)::value_type;
  Marker& marker = array.markers.emplace_back();
  marker.header = header;
  marker.ns = name;
  marker.id = static_cast<int>(array.markers.size());
  marker.action = marker.id == 1 ? int{Marker::DELETEALL} : int{Marker::ADD};
  marker.pose.orientation.w = 1;
  return marker;
}

template <class ColorRGBA>
void set_colour(ColorRGBA& message, const Eigen::Vector3f& rgb, float opacity = 1) {
  message.r = rgb[0];
  message.g = rgb[1];
  message.b = rgb[2];
  message.a = opacity;
}

template <class DiagnosticStatus>
void add_value(DiagnosticStatus& status, const std::string& key, const std::string& value) {
  status.values.emplace_back().key = key;
  status.values.back().value = value;
}

/// OK where the scene holds the pose, WARN where a motion is free, and ERROR for a scan that cannot be judged.
template <class DiagnosticStatus>
void fill_status(const Verdict& verdict, DiagnosticStatus& status) {
  const int free = verdict.count(degen::State::free);
  add_value(status, "points", std::to_string(verdict.points));
  if (!verdict.trouble.empty()) {
    status.level = DiagnosticStatus::ERROR;
    status.message = "cannot tell: " + verdict.trouble;
    return;
  }
  status.level = free > 0 ? int{DiagnosticStatus::WARN} : int{DiagnosticStatus::OK};
  status.message = free > 0 ? "free: " : "the scene holds the pose";
  for (int i = 0; i < free; ++i)
    status.message += (i > 0 ? "; " : "") + degen::describe(verdict.directions[i], verdict.centroid);
  add_value(status, "free", std::to_string(free));
  add_value(status, "weak", std::to_string(verdict.count(degen::State::weak)));
  add_value(status, "least strength", std::to_string(verdict.directions.front().strength));
}

/// Clears the last verdict's arrows, and adds two opposite ones for each free motion: red along a slide, and blue along
/// the axis of a turn.
template <class Header, class MarkerArray>
void fill_arrows(const Verdict& verdict, const Header& header, MarkerArray& array) {
  using Marker = typename decltype(array.markers)::value_type;
  constexpr double length = 2;  // Metres.
  add_marker(array, header, "free_motions");
  for (int i = 0; i < verdict.count(degen::State::free); ++i) {
    const degen::MotionAxis axis = degen::axis_of(verdict.directions[i], verdict.centroid);
    for (const double side : {length, -length}) {
      Marker& arrow = add_marker(array, header, "free_motions");
      arrow.type = Marker::ARROW;
      set_xyz(arrow.points.emplace_back(), axis.through);
      set_xyz(arrow.points.emplace_back(), axis.through + side * axis.along);
      set_xyz(arrow.scale, length * Eigen::Vector3d(0.06, 0.15, 0.2));  // The shaft, the head, and the head's length.
      set_colour(arrow.color, axis.turns ? Eigen::Vector3f(0.2F, 0.5F, 1) : Eigen::Vector3f(1, 0.2F, 0.2F));
    }
  }
}

}  // namespace degen_ros
