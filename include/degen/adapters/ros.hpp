#pragma once

#include <cstddef>
#include <type_traits>

#include "degen/core/layout.hpp"
#include "degen/core/planar_scan.hpp"
#include "degen/core/point_cloud2.hpp"
#include "degen/core/scalar_view.hpp"

// For ROS 1 and ROS 2 alike: these read the members that both give their messages, and include no header of either.

namespace degen {
namespace detail {

template <class Message, class = void>
inline constexpr bool is_livox_message = false;

template <class Message>
inline constexpr bool is_livox_message<Message, std::void_t<decltype(Message::timebase)>> = true;

/// One member of each point of a Livox CustomMsg.
template <class Points, class Point, class Number>
ScalarMemory member_of(const Points& points, Number Point::*member) {
  if (points.empty()) return {};
  return {reinterpret_cast<const char*>(&(points.front().*member)),
          static_cast<Eigen::Index>(points.size()),
          sizeof(Point),
          {0, scalar_type_of<Number>}};
}

}  // namespace detail

/// A view of a sensor_msgs PointCloud2, or of either Livox driver's CustomMsg. It copies nothing; the message must
/// outlive it. Any field order, number type, byte order and row padding will do. A message that contradicts itself
/// throws std::invalid_argument.
template <class Message>
PointView ros_points(const Message& message) {
  if constexpr (detail::is_livox_message<Message>) {
    using Point = typename decltype(message.points)::value_type;
    if (message.points.empty()) return {};
    return PointView(detail::PointMemory{reinterpret_cast<const char*>(message.points.data()),
                                         static_cast<Eigen::Index>(message.points.size()),
                                         sizeof(Point),
                                         {offsetof(Point, x), offsetof(Point, y), offsetof(Point, z)}});
  } else {
    return PointView(detail::points_of(message));
  }
}

/// The same for its points' times, in the driver's own unit; empty where it has none.
template <class Message>
ScalarView ros_times(const Message& message) {
  if constexpr (detail::is_livox_message<Message>) {
    return ScalarView(detail::member_of(message.points, &decltype(message.points)::value_type::offset_time));
  } else {
    return ScalarView(detail::times_of(message));
  }
}

template <class Message>
ScalarView ros_intensities(const Message& message) {
  if constexpr (detail::is_livox_message<Message>) {
    return ScalarView(detail::member_of(message.points, &decltype(message.points)::value_type::reflectivity));
  } else {
    return ScalarView(detail::values_of(message, detail::names_intensity));
  }
}

/// A copy of a sensor_msgs LaserScan. A beam that met nothing is no return, however the driver reported it.
template <class LaserScan>
PlanarScan ros_scan(const LaserScan& message) {
  PlanarScan scan{{message.ranges.begin(), message.ranges.end()},
                  message.angle_min,
                  message.angle_increment,
                  message.range_max,
                  message.time_increment};
  detail::mark_missed_beams(scan, message.range_min);
  return scan;
}

/// Fills the 36 numbers of a PoseWithCovariance, such as odometry.pose.covariance, from a covariance of ours.
template <class Array>
void to_ros_covariance(const Matrix6d& covariance, const Eigen::Isometry3d& pose, Array& row_major) {
  detail::require(row_major.size() == 36, "degen: a ROS covariance has 36 numbers");
  const Matrix6d converted = Layout::ros(pose).covariance_to_host(covariance);
  Eigen::Matrix<double, 6, 6, Eigen::RowMajor>::Map(&row_major[0]) = converted;
}

}  // namespace degen
