// Takes the place of opencv_camera.cpp where OpenCV is not installed.

#include "camera.hpp"

namespace lidar_slam {

std::unique_ptr<CameraOdometry> open_camera(const Arguments& /*arguments*/, const degen::Run& /*run*/) {
  throw std::invalid_argument(
      "degen: --images needs OpenCV, and this lidar_slam was built without it; install libopencv-calib3d-dev, "
      "libopencv-video-dev and libopencv-imgcodecs-dev, run CMake and build again, as examples/slam.sh does");
}

}  // namespace lidar_slam
