#pragma once

#include "common/commands.hpp"

namespace lidar_slam {

/// What is empty comes from the recording.
struct CameraArguments {
  std::string images;              ///< A topic or a folder; empty without a camera.
  std::string info;                ///< A CameraInfo topic.
  std::vector<double> intrinsics;  ///< Width, height, fx, fy, cx and cy, in pixels.
  std::vector<double> distortion;
  bool fisheye = false;
  std::vector<double> pose;  ///< x y z qx qy qz qw.
  double time_shift = 0;     ///< Seconds.
};

struct Arguments {
  cli::OdometryArguments odometry;
  std::string picture;  ///< Empty: beside the trajectory.
  std::string loops;
  std::vector<double> antenna;  ///< x y z, or empty.
  CameraArguments camera;
};

/// Returns the exit code.
int run(const Arguments& arguments);

}  // namespace lidar_slam
