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

/// A decoded message. Of the last five members, only the one for its kind is filled.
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
};

}  // namespace degen
