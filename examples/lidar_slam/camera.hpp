#pragma once

#include <degen/mitigate/switching.hpp>
#include <degen/run/run.hpp>
#include <memory>

#include "slam.hpp"

namespace lidar_slam {

/// A run's camera as Switch-SLAM's second odometry. It says when it fails, and when it comes back.
class CameraOdometry {
 public:
  virtual ~CameraOdometry() = default;

  /// Before a sweep is matched: the LiDAR's motion since the last one, unless pictures are lacking.
  virtual std::optional<degen::SecondOdometry> measure(const degen::Sweep& sweep) = 0;

  /// After it: its points as from its middle, and the odometry's pose there.
  virtual void add_depth(const Eigen::Matrix3Xd& deskewed, const Eigen::Isometry3d& pose) = 0;

  /// At the end. Throws ReadError if the run had no picture at all.
  virtual void finish() const = 0;

  /// Every file that it reads, beyond the run's own.
  [[nodiscard]] virtual std::vector<std::filesystem::path> inputs() const = 0;
};

/// Throws where the pictures or their calibration are lacking, or the program was built without OpenCV.
std::unique_ptr<CameraOdometry> open_camera(const Arguments& arguments, const degen::Run& run);

}  // namespace lidar_slam
