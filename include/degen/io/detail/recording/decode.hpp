#pragma once

#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include "degen/core/point_cloud2.hpp"
#include "degen/io/detail/recording/wire.hpp"
#include "degen/io/detail/text.hpp"
#include "degen/io/message.hpp"

// ROS messages, whose members come in the same order in ROS 1 and ROS 2.

namespace degen::detail {

inline bool is_livox_type(std::string_view type) { return starts_with(type, "livox") && ends_with(type, "/CustomMsg"); }

inline TopicKind kind_of_type(std::string type) {
  if (const std::size_t at = type.find("/msg/"); at != std::string::npos) type.erase(at, 4);
  if (type == "sensor_msgs/PointCloud2" || is_livox_type(type)) return TopicKind::cloud;
  if (type == "sensor_msgs/LaserScan") return TopicKind::planar_scan;
  if (type == "sensor_msgs/Imu") return TopicKind::imu;
  if (type == "sensor_msgs/NavSatFix") return TopicKind::gnss;
  if (type == "sensor_msgs/Image" || type == "sensor_msgs/CompressedImage") return TopicKind::image;
  if (type == "sensor_msgs/CameraInfo") return TopicKind::camera_info;
  if (type == "nav_msgs/Odometry") return TopicKind::odometry;
  return type == "tf2_msgs/TFMessage" || type == "tf/tfMessage" ? TopicKind::transforms : TopicKind::other;
}

inline std::string_view without_slash(std::string_view name) { return name.substr(starts_with(name, "/") ? 1 : 0); }

inline void read_header(Wire& wire, double& time, std::string& frame) {
  if (!wire.is_cdr()) wire.get<std::uint32_t>();
  time = wire.time();
  frame = without_slash(wire.text());
}

template <class T>
Eigen::Vector3d read_vector(Wire& wire) {
  return {wire.get<T>(), wire.get<T>(), wire.get<T>()};
}

inline void skip_doubles(Wire& wire, int count) {
  while (count-- > 0) wire.get<double>();
}

/// Returns what is wrong with it, if anything is.
inline std::string read_frame_pose(Wire& wire, FramePose& entry) {
  read_header(wire, entry.time, entry.parent);
  entry.child = without_slash(wire.text());
  entry.pose.translation() = read_vector<double>(wire);
  const Eigen::Vector3d axis = read_vector<double>(wire);
  const Eigen::Quaterniond rotation(wire.get<double>(), axis.x(), axis.y(), axis.z());
  entry.pose.linear() = rotation.normalized().toRotationMatrix();
  if (!all_finite(entry.pose.matrix())) return "the pose of " + excerpt(entry.child) + " is not finite";
  return rotation.norm() < 0.5 ? "the pose of " + excerpt(entry.child) + " has no unit quaternion" : "";
}

/// A PointCloud2 that leaves its data in the message's bytes.
struct WireCloud {
  struct Field {
    std::string_view name;
    std::uint32_t offset;
    std::uint8_t datatype;
  };

  std::uint32_t height;
  std::uint32_t width;
  std::vector<Field> fields;
  std::uint8_t is_bigendian = 0;
  std::uint32_t point_step = 0;
  std::uint32_t row_step = 0;
  std::string_view data;

  explicit WireCloud(Wire& wire) : height(wire.get<std::uint32_t>()), width(wire.get<std::uint32_t>()) {
    fields.resize(wire.length_of_structs(13));
    for (Field& field : fields) {
      field = {wire.text(), wire.get<std::uint32_t>(), wire.get<std::uint8_t>()};
      wire.get<std::uint32_t>();
    }
    is_bigendian = wire.get<std::uint8_t>();
    point_step = wire.get<std::uint32_t>();
    row_step = wire.get<std::uint32_t>();
    data = wire.bytes();
  }
};

inline void read_point_cloud(Wire& wire, Cloud& cloud) try {
  constexpr Eigen::Index block = 256;  // Records that stay in the cache from one field to the next.
  const WireCloud message(wire);
  const PointMemory points = points_of(message);
  const ScalarMemory times = times_of(message);
  const ScalarMemory intensities = values_of(message, names_intensity);
  if (points.count > 0 && points.step < 3) throw Damage("its points are too small to hold x, y and z");
  cloud.points.resize(3, points.count);
  cloud.times.resize(times.count);
  cloud.intensities.resize(intensities.count);
  for (Eigen::Index first = 0; first < points.count; first += block) {
    const Eigen::Index n = std::min(block, points.count - first);
    points.copy(first, n, cloud.points.data() + 3 * first);
    if (times.count > 0) times.copy(first, n, cloud.times.data() + first);
    if (intensities.count > 0) intensities.copy(first, n, cloud.intensities.data() + first);
  }
} catch (const std::invalid_argument& contradiction) {
  throw Damage(contradiction.what() + std::string_view("degen: ").size());
}

inline void read_livox_cloud(Wire& wire, Cloud& cloud) {
  wire.get<std::uint64_t>();  // The time base, which the header repeats.
  wire.get<std::uint32_t>();
  wire.take(4);
  const Eigen::Index count = wire.length_of_structs(19);
  cloud.points.resize(3, count);
  cloud.times.resize(count);
  cloud.intensities.resize(count);
  for (Eigen::Index i = 0; i < count; ++i) {
    cloud.times[i] = wire.get<std::uint32_t>();
    cloud.points.col(i) = read_vector<float>(wire);
    cloud.intensities[i] = wire.get<std::uint8_t>();
    wire.take(2);
  }
}

inline void read_laser_scan(Wire& wire, PlanarScan& scan) {
  const Eigen::Vector3d angles = read_vector<float>(wire);  // The first, the last, and the step.
  const double time_step = wire.get<float>();
  const Eigen::Vector3d limits = read_vector<float>(wire);  // The period, then the least and the largest range.
  if (!all_finite(angles)) throw Damage("its angles are not finite");
  scan.time_step = is_finite(time_step) ? time_step : 0;
  scan.first_angle = angles[0];
  scan.angle_step = angles[2];
  scan.max_range = limits[2];
  scan.ranges.resize(wire.length(4));
  for (double& range : scan.ranges) range = wire.get<float>();
  mark_missed_beams(scan, limits[1]);
}

inline GnssFix read_fix(Wire& wire, double time) {
  const bool has_fix = wire.get<std::int8_t>() >= 0;
  wire.get<std::uint16_t>();
  const Eigen::Vector3d place = read_vector<double>(wire);
  GnssFix fix{time, has_fix ? place[0] : std::numeric_limits<double>::quiet_NaN(), place[1], place[2]};
  for (int i = 0; i < 9; ++i) {
    const auto variance = wire.get<double>();
    if (i % 4 == 0 && is_positive(variance)) fix.deviation[i / 4] = std::sqrt(variance);
  }
  if (wire.get<std::uint8_t>() == 0) fix.deviation.setZero();  // The covariance is unknown.
  return fix;
}

/// Returns why a transform was left out, if one was. The others stand, as in tf2.
inline std::string read_poses(Wire& wire, Message& message) {
  std::string flaw;
  for (auto count = message.kind == TopicKind::odometry ? 1 : wire.length_of_structs(72); count > 0; --count) {
    const std::string its_flaw = read_frame_pose(wire, message.poses.emplace_back());
    if (its_flaw.empty()) continue;
    message.poses.pop_back();
    flaw = its_flaw;
  }
  if (message.poses.empty() && !flaw.empty()) throw Damage(flaw);
  message.time = message.poses.empty() ? message.log_time : message.poses[0].time;
  message.frame = message.poses.empty() ? "" : message.poses[0].parent;
  return flaw;
}

/// Zeros whose covariance starts with -1 are no measurement. Such accelerations show as an accelerometer's fault.
inline void read_imu_sample(Wire& wire, ImuSample& sample) {
  skip_doubles(wire, 4 + 9);
  sample.angular_velocity = read_vector<double>(wire);
  if (wire.get<double>() == -1 && sample.angular_velocity.isZero(0))
    throw Damage("they have no angular velocity, as its covariance of -1 says");
  skip_doubles(wire, 8);
  sample.acceleration = read_vector<double>(wire);
}

inline void read_image(Wire& wire, bool is_compressed, StoredImage& image) {
  image.is_compressed = is_compressed;
  image.height = is_compressed ? 0 : wire.get<std::uint32_t>();
  image.width = is_compressed ? 0 : wire.get<std::uint32_t>();
  image.encoding = wire.text();
  image.is_big_endian = !is_compressed && wire.get<std::uint8_t>() != 0;
  image.row_step = is_compressed ? 0 : wire.get<std::uint32_t>();
  image.data = wire.bytes();
  if (image.row_step < image.width || image.data.size() < std::uint64_t{image.height} * image.row_step)
    throw Damage("they have fewer bytes than their pixels need");
}

/// fx, fy, cx and cy, of a matrix with three rows.
template <int Columns>
Eigen::Vector4d read_projection(Wire& wire) {
  Eigen::Matrix<double, 3, Columns, Eigen::RowMajor> matrix;
  for (Eigen::Index i = 0; i < matrix.size(); ++i) matrix.data()[i] = wire.get<double>();
  return {matrix(0, 0), matrix(1, 1), matrix(0, 2), matrix(1, 2)};
}

inline void read_camera_info(Wire& wire, CameraInfo& info) {
  info.height = wire.get<std::uint32_t>();
  info.width = wire.get<std::uint32_t>();
  info.distortion_model = wire.text();
  info.distortion.resize(wire.length(8));
  for (double& coefficient : info.distortion) coefficient = wire.get<double>();
  info.intrinsics = read_projection<3>(wire);
  skip_doubles(wire, 9);
  info.rectified = read_projection<4>(wire);
  const std::uint32_t binning_x = std::max(wire.get<std::uint32_t>(), 1U);
  const std::uint32_t binning_y = std::max(wire.get<std::uint32_t>(), 1U);
  const double left = wire.get<std::uint32_t>();
  const double top = wire.get<std::uint32_t>();
  const auto region_height = wire.get<std::uint32_t>();
  const auto region_width = wire.get<std::uint32_t>();
  info.width = (region_width > 0 ? region_width : info.width) / binning_x;
  info.height = (region_height > 0 ? region_height : info.height) / binning_y;
  for (Eigen::Vector4d* lens : {&info.intrinsics, &info.rectified}) {
    // A binned pixel's centre lies in the middle of those that it joins.
    *lens -= Eigen::Vector4d(0, 0, left + (binning_x - 1) / 2.0, top + (binning_y - 1) / 2.0);
    lens->array() /= Eigen::Array4d(binning_x, binning_y, binning_x, binning_y);
  }
}

/// Fills a message of a known kind, keeping its memory. Returns why a part of it was left out, if one was. Throws
/// Damage.
inline std::string decode(Wire wire, std::string_view type, Message& message) {
  message.poses.clear();
  if (message.kind == TopicKind::odometry || message.kind == TopicKind::transforms) return read_poses(wire, message);
  read_header(wire, message.time, message.frame);
  message.imu.time = message.time;
  if (message.kind == TopicKind::planar_scan) read_laser_scan(wire, message.scan);
  if (message.kind == TopicKind::cloud)
    is_livox_type(type) ? read_livox_cloud(wire, message.cloud) : read_point_cloud(wire, message.cloud);
  if (message.kind == TopicKind::gnss) message.fix = read_fix(wire, message.time);
  if (message.kind == TopicKind::imu) read_imu_sample(wire, message.imu);
  if (message.kind == TopicKind::image) read_image(wire, ends_with(type, "/CompressedImage"), message.image);
  if (message.kind == TopicKind::camera_info) read_camera_info(wire, message.camera_info);
  return "";
}

}  // namespace degen::detail
