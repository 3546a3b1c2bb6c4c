#pragma once

#include <degen/run/sensor_frame.hpp>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "common/commands.hpp"
#include "common/output.hpp"

namespace cli {

using Files = std::vector<std::filesystem::path>;

inline std::string lower_case_extension(const std::filesystem::path& file) {
  std::string extension = file.extension().string();
  for (char& c : extension) c = std::tolower(c, std::locale::classic());
  return extension;
}

inline void require_extension(const std::string& file, const std::string& extension) {
  if (!file.empty() && !may_be_stream(file) && lower_case_extension(file) != extension)
    throw std::invalid_argument("degen: " + file + " must end in " + extension);
}

/// Runs a step on a file. Returns what went wrong with that file, or nothing.
inline std::string failure_of(const std::string& file, const std::function<void()>& step) {
  try {
    step();
    return "";
  } catch (const degen::ReadError& error) {
    return error.what();
  } catch (const std::bad_alloc&) {
    return file + ": not enough memory to work on it";
  }
}

/// Returns whether there was none.
inline bool say_failure(const std::string& failure) {
  if (!failure.empty()) complain(failure);
  return failure.empty();
}

/// If the file fails, it says so and returns false, so that the other files still get their turn.
inline bool attempt(const std::string& file, const std::function<void()>& step) {
  return say_failure(failure_of(file, step));
}

/// Adds to the cloud's warnings, so it comes before say_troubles().
inline void drop_world_pose(degen::Cloud& cloud) {
  if (!degen::viewpoint_is_world_pose(cloud)) return;
  cloud.warnings.emplace_back("VIEWPOINT is ignored, since the points lie in the sensor's own frame");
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
  if (pose.matrix().isIdentity(0)) return points;
  for (Eigen::Index i = 0; i < points.cols(); ++i) {
    const Eigen::Vector3d point = points.col(i);
    if (degen::is_usable(point)) points.col(i) = pose * point;
  }
  return points;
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
  for (degen::Direction& direction : report.directions) {
    direction.twist = degen::adjoint(pose) * direction.twist;
    if (direction.rests_on_one_witness()) direction.witness = pose * direction.witness;
  }
  report.centroid = pose * report.centroid;
  return report;
}

}  // namespace cli
