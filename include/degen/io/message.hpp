#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "degen/core/gnss_fix.hpp"
#include "degen/core/imu_sample.hpp"
#include "degen/core/planar_scan.hpp"
#include "degen/io/cloud.hpp"

namespace degen {

enum class TopicKind : std::uint8_t {
  other,        ///< Not decoded.
  cloud,        ///< PointCloud2, or Livox's CustomMsg.
  planar_scan,  ///< LaserScan.
  imu,
  odometry,
  transforms,  ///< tf and tf_static.
  gnss,        ///< NavSatFix.
  image,       ///< Image, or CompressedImage.
  camera_info,
};

struct Topic {
  std::string name;
  std::string type;  ///< As the recording names it.
  TopicKind kind = TopicKind::other;
  std::uint64_t message_count = 0;
};

/// One frame's pose in another, at a time in seconds. Frames are named without a leading slash.
struct FramePose {
  double time = 0;
  std::string parent;
  std::string child;
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
};

/// A picture's bytes, as they were recorded.
struct StoredImage {
  std::string encoding;        ///< Such as "bgr8"; or a CompressedImage's format.
  bool is_compressed = false;  ///< `data` is then a PNG or JPEG file, and the next four are not set.
  std::uint32_t width = 0;     ///< Pixels.
  std::uint32_t height = 0;
  std::uint32_t row_step = 0;  ///< Bytes. `data` holds `height` such rows.
  bool is_big_endian = false;
  std::string data;
};

/// A camera's calibration, in the pixels that it publishes: after its region of interest and its binning.
struct CameraInfo {
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  Eigen::Vector4d intrinsics = Eigen::Vector4d::Zero();  ///< fx, fy, cx and cy; fx is 0 if it is not calibrated.
  Eigen::Vector4d rectified = Eigen::Vector4d::Zero();   ///< The same for its rectified pictures.
  std::string distortion_model;
  std::vector<double> distortion;
};

/// A decoded message. Of the members after `frame`, only the one for its kind is filled.
struct Message {
  std::string topic;
  TopicKind kind = TopicKind::other;
  double time = 0;      ///< Seconds, by its header.
  double log_time = 0;  ///< Seconds, when it was recorded.
  std::string frame;
  Cloud cloud;
  PlanarScan scan;  ///< Ranges outside the scanner's limits are NaN.
  ImuSample imu;
  std::vector<FramePose> poses;  ///< An odometry's one, or the transforms.
  GnssFix fix;                   ///< Not valid where the receiver had none.
  StoredImage image;
  CameraInfo camera_info;
};

}  // namespace degen
