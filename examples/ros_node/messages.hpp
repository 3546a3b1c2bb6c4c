#pragma once

#include <string>

#include "verdict.hpp"

// Fills the messages that show a verdict. ROS 1 and ROS 2 give them the same members, so these serve both.

namespace degen_ros {

template <class Xyz>
void set_xyz(Xyz& message, const Eigen::Vector3d& vector) {
  message.x = vector.x();
  message.y = vector.y();
  message.z = vector.z();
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
  const auto add_marker = [&](int action) -> Marker& {
    Marker& marker = array.markers.emplace_back();
    marker.header = header;
    marker.ns = "free_motions";
    marker.id = static_cast<int>(array.markers.size());
    marker.action = action;
    marker.pose.orientation.w = 1;
    return marker;
  };
  add_marker(Marker::DELETEALL);
  for (int i = 0; i < verdict.count(degen::State::free); ++i) {
    const degen::MotionAxis axis = degen::axis_of(verdict.directions[i], verdict.centroid);
    for (const double side : {length, -length}) {
      Marker& arrow = add_marker(Marker::ADD);
      arrow.type = Marker::ARROW;
      set_xyz(arrow.points.emplace_back(), axis.through);
      set_xyz(arrow.points.emplace_back(), axis.through + side * axis.along);
      set_xyz(arrow.scale, length * Eigen::Vector3d(0.06, 0.15, 0.2));  // The shaft, the head, and the head's length.
      arrow.color.r = axis.turns ? 0.2F : 1;
      arrow.color.g = axis.turns ? 0.5F : 0.2F;
      arrow.color.b = axis.turns ? 1 : 0.2F;
      arrow.color.a = 1;
    }
  }
}

}  // namespace degen_ros
