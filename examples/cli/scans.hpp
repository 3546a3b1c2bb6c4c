#pragma once

#include <degen/io/list_scans.hpp>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "commands.hpp"
#include "output.hpp"

namespace cli {

inline degen::Cloud read_scan(const std::string& file) {
  degen::Cloud cloud = degen::read_cloud(file);
  for (const std::string& warning : cloud.warnings)
    complain(std::string("warning: ").append(file).append(": ") + warning);
  return cloud;
}

using Files = std::vector<std::filesystem::path>;

inline std::string lower_case_extension(const std::filesystem::path& file) {
  std::string extension = file.extension().string();
  for (char& c : extension) c = std::tolower(c, std::locale::classic());
  return extension;
}

inline bool is_carmen_log(const std::filesystem::path& file) {
  const std::string extension = lower_case_extension(file);
  return extension == ".clf" || extension == ".log" || extension == ".carmen";
}

/// Runs a step on a file. If the file fails, it says so and returns false, so that the other files still get their
/// turn.
inline bool attempt(const std::string& file, const std::function<void()>& step) {
  try {
    step();
    return true;
  } catch (const degen::ReadError& error) {
    complain(error.what());
  } catch (const std::bad_alloc&) {
    complain(file + ": not enough memory to work on it");
  }
  return false;
}

/// Some writers put the sensor's pose in the world into VIEWPOINT, and leave the points in the sensor's frame. The
/// order of the points then shows the sensor at the origin.
inline bool viewpoint_is_world_pose(const degen::Cloud& cloud) {
  constexpr double apart = 0.5;  // Metres, by which the two places can be told.
  if (cloud.viewpoint.translation().norm() < apart) return false;
  const std::optional<Eigen::Vector3d> sensor = degen::analyze(cloud.points).sensor_position;
  return sensor && sensor->norm() < apart / 2;
}

inline void warn_of_world_pose(const std::string& path) {
  complain("warning: " + path + ": VIEWPOINT is ignored, since the points lie in the sensor's own frame");
}

inline void drop_world_pose(const std::string& file, degen::Cloud& cloud) {
  if (!viewpoint_is_world_pose(cloud)) return;
  warn_of_world_pose(file);
  cloud.viewpoint.setIdentity();
}

inline std::map<std::string, degen::SensorModel> sensor_models() {
  using Model = degen::SensorModel;
  return {{"auto", {}},
          {"vlp16", Model::vlp16()},
          {"hdl32", Model::hdl32()},
          {"hdl64", Model::hdl64()},
          {"os1-64", Model::os1_64()},
          {"os1-128", Model::os1_128()}};
}

inline degen::AnalyzeOptions options_for(const ScanArguments& arguments, const degen::Cloud& cloud) {
  degen::AnalyzeOptions options;
  options.origin = cloud.viewpoint.translation();
  if (!arguments.origin.empty()) options.origin = {arguments.origin[0], arguments.origin[1], arguments.origin[2]};
  if (arguments.viewpoint == "single") options.viewpoint = degen::Viewpoint::single;
  if (arguments.viewpoint == "none") options.viewpoint = degen::Viewpoint::none;
  options.min_range = arguments.min_range;
  using degen::SimdPath;
  for (const SimdPath path : {SimdPath::scalar, SimdPath::sse2, SimdPath::neon, SimdPath::avx2, SimdPath::avx512}) {
    if (arguments.simd == to_string(path)) options.simd = path;
  }
  return options;
}

/// Missing returns stay missing.
inline Eigen::Matrix3Xd transformed(const Eigen::Isometry3d& pose, Eigen::Matrix3Xd points) {
  for (Eigen::Index i = 0; i < points.cols(); ++i) {
    const Eigen::Vector3d point = points.col(i);
    if (degen::is_usable(point)) points.col(i) = pose * point;
  }
  return points;
}

inline Eigen::Matrix3Xd in_sensor_frame(const degen::Cloud& cloud) {
  return transformed(cloud.viewpoint.inverse(), cloud.points);
}

inline Eigen::Isometry3d shift_by(const Eigen::Vector3d& offset) {
  return Eigen::Isometry3d(Eigen::Translation3d(offset));
}

/// Moves the origin to the sensor, where the published detectors expect it, and returns where the sensor was.
inline Eigen::Vector3d centre_on_sensor(Eigen::Matrix3Xd& points, degen::AnalyzeOptions& options) {
  points = transformed(shift_by(-options.origin), std::move(points));
  return std::exchange(options.origin, Eigen::Vector3d::Zero());
}

/// The same report, for points that a pose has transformed.
inline degen::Report transformed(const Eigen::Isometry3d& pose, degen::Report report) {
  for (degen::Direction& direction : report.directions) direction.twist = degen::adjoint(pose) * direction.twist;
  report.centroid = pose * report.centroid;
  return report;
}

}  // namespace cli
