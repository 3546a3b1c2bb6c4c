#pragma once

#include <degen/localization/localization.hpp>
#include <iomanip>
#include <sstream>

#include "messages.hpp"

// Fills the messages that show a Localization, for ROS 1 and ROS 2.

namespace degen_ros {

inline std::string decimals(double number, int count = 2) {
  std::ostringstream text;
  text << std::fixed << std::setprecision(count) << number;
  return text.str();
}

/// Of the sensor's pose that another system has `given`. OK where that is within `tolerance` metres and has no rival,
/// ERROR where it does not fit or nothing is known, and else WARN.
template <class DiagnosticStatus>
void fill_map_status(const degen::Localization& here, const Eigen::Isometry3d& given, double tolerance,
                     DiagnosticStatus& status) {
  status.level = DiagnosticStatus::ERROR;
  add_value(status, "overlap", decimals(here.overlap));
  if (here.status != degen::Status::ok || !here.error_bound) {
    status.message = here.status == degen::Status::lost
                         ? "lost: " + decimals(100 * here.overlap, 0) + " % of the scan fits the map"
                         : std::string("cannot tell: ") + degen::to_string(here.status);
    return;
  }
  const double offset = (given.translation() - here.pose.translation()).norm();
  const double bound = *here.error_bound + offset;
  add_value(status, "error bound", decimals(bound, 3));
  add_value(status, "offset", decimals(offset, 3));
  add_value(status, "rivals", std::to_string(here.rivals.size()));
  for (std::size_t i = 0; i < here.rivals.size(); ++i) {
    const Eigen::Vector3d place = here.rivals[i].pose.translation();
    add_value(status, "rival " + std::to_string(i + 1),
              "at (" + decimals(place.x()) + ", " + decimals(place.y()) + ", " + decimals(place.z()) + "), odds " +
                  decimals(here.rivals[i].odds));
  }
  if (!here.fits) {
    const double turn = Eigen::AngleAxisd(here.pose.linear().transpose() * given.linear()).angle();
    status.message = "the pose does not fit the map; one " + decimals(offset) + " m and " +
                     decimals(turn * 180 / std::acos(-1.0), 0) + " degrees away does";
    return;
  }
  const bool is_sure = bound <= tolerance && here.rivals.empty();
  status.level = is_sure ? int{DiagnosticStatus::OK} : int{DiagnosticStatus::WARN};
  status.message = (is_sure ? "the pose is within " : "the pose may be off by ") + decimals(bound) + " m";
  if (!here.rivals.empty()) status.message += "; other poses fit too: " + std::to_string(here.rivals.size());
}

/// Clears the last markers. Unless the robot is lost, adds a green arrow at the sensor's pose, a disc as wide as its
/// error bound, and an orange arrow for each rival. The header is of the map's frame.
template <class Header, class MarkerArray>
void fill_map_markers(const degen::Localization& here, const Header& header, MarkerArray& array) {
  using Marker = typename decltype(array.markers)::value_type;
  const Eigen::Vector3f green(0.2F, 0.8F, 0.2F);
  const auto add_arrow = [&](const char* name, const Eigen::Isometry3d& pose, const Eigen::Vector3f& colour) {
    Marker& arrow = add_marker(array, header, name);
    arrow.type = Marker::ARROW;
    set_pose(arrow.pose, pose);
    set_xyz(arrow.scale, {1, 0.12, 0.12});  // Metres.
    set_colour(arrow.color, colour);
  };
  add_marker(array, header, "pose");
  if (!here.error_bound) return;
  add_arrow("pose", here.pose, green);
  Marker& disc = add_marker(array, header, "error_bound");
  disc.type = Marker::CYLINDER;
  set_xyz(disc.pose.position, here.pose.translation());
  set_xyz(disc.scale, {2 * *here.error_bound, 2 * *here.error_bound, 0.02});
  set_colour(disc.color, green, 0.3F);
  for (const degen::Rival& rival : here.rivals) add_arrow("rivals", rival.pose, {1, 0.6F, 0});
}

/// The pose of the frame in which the sensor has the pose `mount`. Along a free motion the pose is only the wheels'
/// prediction, which a filter that has those wheels would count twice; so nothing is claimed there.
template <class PoseWithCovariance>
void fill_map_pose(const degen::Localization& here, const Eigen::Isometry3d& mount, PoseWithCovariance& message) {
  const degen::Matrix6d to_sensor = degen::adjoint(Eigen::Isometry3d(Eigen::Matrix3d(here.pose.linear().transpose())));
  degen::Matrix6d covariance = to_sensor * here.covariance * to_sensor.transpose();
  for (const degen::Direction& one : here.report.directions) {
    if (one.state == degen::State::free)
      covariance += free_deviation * free_deviation * one.twist * one.twist.transpose();
  }
  const degen::Matrix6d to_base = degen::adjoint(mount);
  const Eigen::Isometry3d base = here.pose * mount.inverse();
  set_pose(message.pose, base);
  degen::to_ros_covariance(to_base * covariance * to_base.transpose(), base, message.covariance);
}

}  // namespace degen_ros
