#pragma once

#include <algorithm>
#include <cstdint>

#include "degen/core/layout.hpp"
#include "degen/core/point_view.hpp"

// For ROS 1 and ROS 2 alike: these read the members that both give their messages, and include no header of either.

namespace degen {

/// A view of a sensor_msgs PointCloud2, which copies nothing; the message must outlive it. Any field order, number
/// type, byte order and row padding will do. A message that contradicts itself throws std::invalid_argument.
template <class PointCloud2>
PointView ros_points(const PointCloud2& message) {
  const std::uint64_t width = message.width;
  const std::uint64_t height = message.height;
  if (width * height == 0) return {};
  detail::PointMemory memory;
  for (int k = 0; k < 3; ++k) {
    const char name[] = {static_cast<char>('x' + k), '\0'};
    const auto field =
        std::find_if(message.fields.begin(), message.fields.end(), [&](const auto& f) { return f.name == name; });
    detail::require(field != message.fields.end() && field->datatype >= 1 && field->datatype <= 8,
                    "degen: the PointCloud2 has no numeric x, y and z fields");
    // PointField numbers its types from 1, and has no 64-bit integers.
    memory.types[k] = static_cast<detail::ScalarType>(field->datatype <= 6 ? field->datatype - 1 : field->datatype + 1);
    memory.offsets[k] = field->offset;
    detail::require(std::uint64_t{field->offset} + detail::size_of(memory.types[k]) <= message.point_step,
                    "degen: a field of the PointCloud2 lies outside its point");
  }
  const std::uint64_t row_bytes = width * message.point_step;
  const std::uint64_t row_step = std::max<std::uint64_t>(message.row_step, row_bytes);  // Some drivers leave it at 0.
  detail::require(row_bytes <= message.data.size() && (message.data.size() - row_bytes) / row_step >= height - 1,
                  "degen: the PointCloud2 has less data than its size says");
  memory.data = reinterpret_cast<const char*>(message.data.data());
  memory.count = static_cast<Eigen::Index>(width * height);
  memory.step = message.point_step;
  memory.swap_bytes = static_cast<bool>(message.is_bigendian) != detail::host_is_big_endian();
  memory.row_length = row_step > row_bytes && height > 1 ? static_cast<Eigen::Index>(width) : 0;
  memory.row_step = static_cast<std::ptrdiff_t>(row_step);
  return PointView(memory);
}

/// Fills the 36 numbers of a PoseWithCovariance, such as odometry.pose.covariance, from a covariance of ours.
template <class Array>
void to_ros_covariance(const Matrix6d& covariance, const Eigen::Isometry3d& pose, Array& row_major) {
  detail::require(row_major.size() == 36, "degen: a ROS covariance has 36 numbers");
  const Matrix6d converted = Layout::ros(pose).covariance_to_host(covariance);
  Eigen::Matrix<double, 6, 6, Eigen::RowMajor>::Map(&row_major[0]) = converted;
}

}  // namespace degen
