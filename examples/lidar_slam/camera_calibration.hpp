#pragma once

#include <climits>
#include <degen/core/camera.hpp>
#include <degen/run/mount.hpp>

#include "common/output.hpp"
#include "picture_stream.hpp"

// A camera's lens and mount: by the flags, or else by a recording's CameraInfo and tf.

namespace lidar_slam {

struct CameraCalibration {
  degen::Camera camera;
  std::vector<double> distortion;  ///< In OpenCV's order; may be empty.
  bool is_fisheye = false;
  std::string origin = "--intrinsics";  ///< Of the size, for messages.
};

/// The one that is named, or else the one beside the pictures' topic, as image_transport looks for it.
inline std::string camera_info_topic(const CameraArguments& arguments, const degen::Recording& recording) {
  if (!arguments.info.empty()) return arguments.info;
  std::filesystem::path topic = arguments.images;
  if (topic.filename() == "compressed") topic = topic.parent_path();
  const std::string beside = (topic.parent_path() / "camera_info").generic_string();
  const std::string below = (topic / "camera_info").generic_string();
  return recording.find(beside) == nullptr && recording.find(below) != nullptr ? below : beside;
}

inline void take_camera_info(const CameraArguments& arguments, const degen::ScanReader& scans, const std::string& topic,
                             CameraCalibration& calibration) {
  const degen::CameraInfo info = first_message(scans, topic).camera_info;
  const bool is_rectified = arguments.images.find("_rect") != std::string::npos && info.rectified[0] > 0;
  const Eigen::Vector4d lens = is_rectified ? info.rectified : info.intrinsics;
  calibration.camera = {
      static_cast<int>(info.width), static_cast<int>(info.height), lens[0], lens[1], lens[2], lens[3]};
  calibration.origin = topic;
  const bool is_calibrated = lens.allFinite() && lens.head<2>().minCoeff() > 0 && calibration.camera.width > 0 &&
                             calibration.camera.height > 0;
  if (!is_calibrated && arguments.intrinsics.empty())
    throw degen::ReadError(scans.path(), topic + " holds no calibration; give --intrinsics W,H,FX,FY,CX,CY");
  const std::vector<double>& terms = info.distortion;
  if (is_rectified || !arguments.distortion.empty() ||
      std::all_of(terms.begin(), terms.end(), [](double term) { return term == 0; }))
    return;
  const std::string& model = info.distortion_model;
  calibration.is_fisheye = model == "equidistant" || model == "fisheye";
  if (!calibration.is_fisheye && model != "plumb_bob" && model != "rational_polynomial" && model != "radtan") {
    throw degen::ReadError(scans.path(), topic + " has the distortion model '" + model +
                                             "', not plumb_bob, rational_polynomial or equidistant; give --distortion");
  }
  calibration.distortion = terms;
}

inline degen::Camera camera_by_flag(const std::vector<double>& given) {
  const auto is_size = [](double pixels) { return pixels >= 1 && pixels < SHRT_MAX && pixels == std::floor(pixels); };
  const Eigen::Vector4d lens(given.data() + 2);
  if (!is_size(given[0]) || !is_size(given[1]) || !lens.allFinite() || lens.head<2>().minCoeff() <= 0)
    throw std::invalid_argument(
        "degen: --intrinsics is W,H,FX,FY,CX,CY: a size in whole pixels, focal lengths above 0, and the centre");
  return {static_cast<int>(given[0]), static_cast<int>(given[1]), lens[0], lens[1], lens[2], lens[3]};
}

/// OpenCV takes only some counts of coefficients; those that are left out are zeros.
inline void complete_distortion(CameraCalibration& calibration) {
  std::vector<double>& terms = calibration.distortion;
  if (terms.empty()) return;
  const std::size_t count = calibration.is_fisheye ? 4 : 14;
  while (terms.size() > count && terms.back() == 0) terms.pop_back();
  if (terms.size() > count || !std::all_of(terms.begin(), terms.end(), [](double term) { return std::isfinite(term); }))
    throw std::invalid_argument("degen: the distortion must be at most " + std::to_string(count) +
                                " finite numbers; see --distortion");
  terms.resize(count);
}

inline CameraCalibration lens_of(const CameraArguments& arguments, const degen::ScanReader& scans, bool is_topic) {
  CameraCalibration calibration;
  const degen::Recording* recording = scans.recording();
  const std::string advice = "give --intrinsics W,H,FX,FY,CX,CY";
  if (recording != nullptr && (is_topic || !arguments.info.empty())) {
    const std::string name = camera_info_topic(arguments, *recording);
    const degen::Topic* topic = recording->find(name);
    if (topic != nullptr && topic->kind == degen::TopicKind::camera_info) {
      take_camera_info(arguments, scans, name, calibration);
    } else if (arguments.intrinsics.empty() || !arguments.info.empty()) {
      throw degen::ReadError(scans.path(), "the camera has no calibration, since " + name + " is no CameraInfo topic" +
                                               choices_of(*recording, degen::TopicKind::camera_info) +
                                               "; name one with --camera-info, or " + advice);
    }
  } else if (!arguments.info.empty()) {
    throw std::invalid_argument("degen: --camera-info is a topic, and " + scans.path() + " is no recording; " + advice);
  } else if (arguments.intrinsics.empty()) {
    throw std::invalid_argument("degen: a folder of pictures has no calibration; " + advice);
  }
  if (!arguments.intrinsics.empty()) {
    calibration.camera = camera_by_flag(arguments.intrinsics);
    calibration.origin = "--intrinsics";
  }
  if (!arguments.distortion.empty()) {
    calibration.distortion = arguments.distortion;
    calibration.is_fisheye = arguments.fisheye;
  }
  complete_distortion(calibration);
  return calibration;
}

inline constexpr const char* mount_advice =
    "give --camera-pose X,Y,Z,QX,QY,QZ,QW, which is 0,0,0,-0.5,0.5,-0.5,0.5 for one that looks along the LiDAR's x";

inline Eigen::Isometry3d mount_by_tf(const degen::ScanReader& scans, const std::string& frame) {
  const std::string lidar = first_message(scans, scans.topic()).frame;
  const auto mount = degen::find_mount(*scans.recording(), frame, lidar);
  if (!mount || frame == lidar)
    throw degen::ReadError(scans.path(),
                           "tf does not place the camera's '" + frame + "' in '" + lidar + "'; " + mount_advice);
  if (mount->moving_link) {
    throw degen::ReadError(
        scans.path(), "the joint from '" + mount->moving_link->parent + "' to '" + mount->moving_link->child +
                          "' moves, so the camera does not follow the LiDAR; leave --images out, or " + mount_advice);
  }
  constexpr double upright = 0.9;  // The cosine of 25 degrees, within which a z is rather a body frame's than a lens's.
  if (mount->pose.linear()(2, 2) > upright && frame.find("optical") == std::string::npos) {
    cli::complain("warning: by tf, the camera looks along the LiDAR's z; if '" + frame + "' is no optical frame, " +
                  mount_advice);
  }
  return mount->pose;
}

inline Eigen::Isometry3d mount_by_flag(const std::vector<double>& given) {
  if (given.empty())
    throw std::invalid_argument(std::string("degen: a folder of pictures does not say where the camera is; ") +
                                mount_advice);
  constexpr double rounding = 0.05;  // Of a unit quaternion's length, as for --extrinsic.
  const Eigen::Vector3d place(given.data());
  const Eigen::Quaterniond rotation(given.data() + 3);
  if (!place.allFinite() || !(std::abs(rotation.norm() - 1) < rounding))
    throw std::invalid_argument(
        "degen: --camera-pose needs a finite X,Y,Z and a quaternion QX,QY,QZ,QW of unit length");
  return Eigen::Translation3d(place) * rotation.normalized();
}

inline CameraCalibration calibration_of(const CameraArguments& arguments, const degen::ScanReader& scans,
                                        const PictureStream& pictures) {
  const std::optional<std::string>& frame = pictures.frame();
  CameraCalibration calibration = lens_of(arguments, scans, frame.has_value());
  calibration.camera.pose_in_lidar =
      frame && arguments.pose.empty() ? mount_by_tf(scans, *frame) : mount_by_flag(arguments.pose);
  return calibration;
}

}  // namespace lidar_slam
