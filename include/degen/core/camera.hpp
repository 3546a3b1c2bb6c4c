#pragma once

#include <Eigen/Geometry>
#include <cstdint>

#include "degen/core/se3.hpp"

namespace degen {

using GreyImage = Eigen::Matrix<std::uint8_t, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// A pinhole camera without distortion. In its frame z looks ahead, x right and y down.
struct Camera {
  int width = 320;  ///< Pixels, as the next five.
  int height = 240;
  double fx = 200;
  double fy = 200;
  double cx = 159.5;
  double cy = 119.5;
  /// Its pose in the LiDAR's frame. By default it looks along x, upright.
  Eigen::Isometry3d pose_in_lidar =
      detail::make_pose(Eigen::Quaterniond(0.5, -0.5, 0.5, -0.5).toRotationMatrix(), {0, 0, 0});

  /// The point at a depth of 1 m behind a pixel.
  [[nodiscard]] Eigen::Vector3d ray(double u, double v) const { return {(u - cx) / fx, (v - cy) / fy, 1}; }
};

namespace detail {

inline void check(const Camera& camera) {
  require(camera.width > 0 && camera.height > 0 && is_positive(camera.fx) && is_positive(camera.fy) &&
              is_finite(camera.cx) && is_finite(camera.cy) && all_finite(camera.pose_in_lidar),
          "degen: a camera needs a positive size and focal lengths, and a finite centre and pose");
}

}  // namespace detail
}  // namespace degen
