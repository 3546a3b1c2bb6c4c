#pragma once

#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>
#include <optional>
#include <vector>

#include "degen/geometry/detail/sweep_depth.hpp"
#include "degen/mitigate/switching.hpp"

namespace degen {

/// A camera's odometry from one sweep to the next: corners are tracked, get their depth from the sweep, and give the
/// motion by PnP. In Switch-SLAM it stands in for VINS-Mono, but has no IMU and no window of keyframes.
class VisualOdometry {
 public:
  explicit VisualOdometry(const Camera& camera) : camera_(camera) { detail::check(camera); }

  /// Takes a grey, undistorted picture and the deskewed sweep of the same moment. Gives the LiDAR's motion since the
  /// last; where there is none to be had, no feature counts as tracked.
  SecondOdometry update(const cv::Mat& picture, const PointView& sweep) {
    SecondOdometry result = track(picture);
    set_reference(picture, sweep);
    return result;
  }

  SecondOdometry update(const GreyImage& picture, const PointView& sweep) {
    GreyImage copy = picture;
    return update(cv::Mat(static_cast<int>(copy.rows()), static_cast<int>(copy.cols()), CV_8UC1, copy.data()), sweep);
  }

  /// The halves of update(), for a sweep that is ready only after its picture. The first takes the picture that motions
  /// start from, and the sweep as the LiDAR would have seen it at that moment.
  void set_reference(const cv::Mat& picture, const PointView& sweep) {
    check(picture);
    picture.copyTo(last_);
    find_corners(sweep);
  }

  /// The second gives the LiDAR's motion since then.
  [[nodiscard]] SecondOdometry track(const cv::Mat& picture) const {
    check(picture);
    SecondOdometry result;
    result.tracked_features = 0;
    if (corners_.size() >= least_corners) track_into(picture, result);
    return result;
  }

 private:
  static constexpr std::size_t least_corners = 6;  ///< PnP needs four, and RANSAC a choice.
  static constexpr int most_corners = 200;
  static constexpr double least_contrast = 1e-3;  ///< OpenCV's least eigenvalue: a corner of some 25 grey levels.
  static constexpr double round_trip = 0.5;       ///< Pixels by which a corner may miss its start when tracked back.
  static constexpr float inlier_error = 1.5;      ///< Pixels.
  static constexpr int window = 11;               ///< Pixels. A wider one sees more of the perspective's change.

  void check(const cv::Mat& picture) const {
    detail::require(picture.type() == CV_8UC1 && picture.cols == camera_.width && picture.rows == camera_.height,
                    "degen: the picture must have one channel of 8 bits, and the camera's size");
  }

  void find_corners(const PointView& sweep) {
    cv::Mat contrast;
    cv::cornerMinEigenVal(last_, contrast, 3);
    std::vector<cv::Point2f> found;
    cv::goodFeaturesToTrack(last_, found, most_corners, 0.01, window / 2.0, contrast > least_contrast);
    const detail::SweepDepth depth(sweep, camera_.pose_in_lidar);
    corners_.clear();
    points_.clear();
    for (const cv::Point2f& corner : found) {
      const std::optional<Eigen::Vector3d> point = depth.along(camera_.ray(corner.x, corner.y));
      if (!point) continue;
      corners_.push_back(corner);
      points_.emplace_back(point->x(), point->y(), point->z());
    }
  }

  void track_into(const cv::Mat& picture, SecondOdometry& result) const {
    std::vector<cv::Point2f> there;
    std::vector<cv::Point2f> back;
    std::vector<std::uint8_t> went;
    std::vector<std::uint8_t> came;
    cv::calcOpticalFlowPyrLK(last_, picture, corners_, there, went, cv::noArray(), {window, window});
    cv::calcOpticalFlowPyrLK(picture, last_, there, back, came, cv::noArray(), {window, window});
    std::vector<cv::Point3d> points;
    std::vector<cv::Point2d> pixels;
    for (std::size_t i = 0; i < corners_.size(); ++i) {
      if (went[i] == 0 || came[i] == 0 || cv::norm(back[i] - corners_[i]) > round_trip) continue;
      points.push_back(points_[i]);
      pixels.emplace_back(there[i]);
    }
    const cv::Matx33d K(camera_.fx, 0, camera_.cx, 0, camera_.fy, camera_.cy, 0, 0, 1);
    cv::Vec3d turn;
    cv::Vec3d shift;
    std::vector<int> inliers;
    if (points.size() < least_corners || !cv::solvePnPRansac(points, pixels, K, cv::noArray(), turn, shift, false, 100,
                                                             inlier_error, 0.99, inliers, cv::SOLVEPNP_AP3P))
      return;
    // RANSAC's own pose can be the mirror image, with the points behind the camera.
    for (std::size_t i = 0; i < inliers.size(); ++i) {
      points[i] = points[inliers[i]];
      pixels[i] = pixels[inliers[i]];
    }
    points.resize(inliers.size());
    pixels.resize(inliers.size());
    turn = shift = {};
    cv::solvePnP(points, pixels, K, cv::noArray(), turn, shift, true);
    const Eigen::Isometry3d last_in_new =
        detail::make_pose(detail::so3_exp({turn[0], turn[1], turn[2]}), {shift[0], shift[1], shift[2]});
    result.motion = camera_.pose_in_lidar * last_in_new.inverse() * camera_.pose_in_lidar.inverse();
    result.tracked_features = static_cast<int>(inliers.size());
  }

  Camera camera_;
  cv::Mat last_;
  std::vector<cv::Point2f> corners_;  ///< In the last picture,
  std::vector<cv::Point3d> points_;   ///< and in its camera's frame.
};

}  // namespace degen
