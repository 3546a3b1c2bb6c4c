#pragma once

#include <pybind11/stl/filesystem.h>

#include <degen/io/read_cloud.hpp>
#include <degen/io/trajectory.hpp>
#include <degen/io/write_pcd.hpp>

#include "tracking.hpp"

// Clouds and trajectories.

DEGEN_RECORD(degen::Cloud, "Cloud", "_Record",
             "A file's N x 3 points, NaN rows included; their times and intensities or None; a PCD's VIEWPOINT.",
             MEMBER(points), FIELD(times, or_none(std::move(it.times))),
             FIELD(intensities, or_none(std::move(it.intensities))), FIELD(sensor_pose, it.viewpoint));

/// From a degen.Trajectory, or its poses alone.
template <>
struct pybind11::detail::type_caster<degen::Trajectory> {
  PYBIND11_TYPE_CASTER(degen::Trajectory, const_name("degen.Trajectory"));

  bool load(handle given, bool /*convert*/) {
    const bool is_record = isinstance(given, bindings::records.attr("Trajectory"));
    const bindings::Numbers poses(is_record ? object(given.attr("poses")) : given, "poses must be an N x 4 x 4 array");
    poses.require_shape({-1, 4, 4});
    for (const handle pose : poses.array) value.poses.push_back(pose.cast<Eigen::Isometry3d>());
    const degen::ScalarView times = bindings::view_values(is_record ? object(given.attr("times")) : none());
    for (Eigen::Index i = 0; i < times.size(); ++i) value.times.push_back(times[i]);
    if (!times.empty() && value.times.size() != value.poses.size())
      throw value_error("degen: there must be one time for each pose, or none");
    return true;
  }

  static handle cast(const degen::Trajectory& it, return_value_policy /*policy*/, handle /*parent*/) {
    const auto times = Eigen::VectorXd::Map(it.times.data(), static_cast<Eigen::Index>(it.times.size()));
    return bindings::records.attr("Trajectory")(bindings::pose_array(it.poses), bindings::or_none(times)).release();
  }
};

namespace bindings {

inline void warn(const std::string& message) {
  py::module_::import("warnings").attr("warn")(text_of(message), records.attr("DataWarning"));
}

inline Eigen::VectorXd copy_of(const degen::ScalarView& values) {
  return Eigen::VectorXd::NullaryExpr(values.size(), [&](Eigen::Index i) { return values[i]; });
}

inline std::vector<std::uint32_t> as_labels(const degen::ScalarView& values) {
  const Eigen::ArrayXd labels = copy_of(values);
  degen::detail::require((labels >= 0 && labels <= UINT32_MAX && labels == labels.floor()).all(),
                         "degen: labels must be whole numbers from 0 to 2^32 - 1");
  return {labels.data(), labels.data() + labels.size()};
}

inline void bind_files(py::module_& module) {
  using Path = std::filesystem::path;
  py::register_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(std::move(thrown));
    } catch (const degen::ReadError& error) {
      // Its advice is in the words of C++ and of the program.
      const py::object advice = text_of(error.what())
                                    .attr("replace")("with --topic", "with topic=")
                                    .attr("replace")("as a Recording", "as a Run");
      PyErr_SetObject(records.attr("ReadError").ptr(), advice.ptr());
    } catch (const degen::WriteError& error) {
      PyErr_SetObject(records.attr("WriteError").ptr(), text_of(error.what()).ptr());
    }
  });
  module.def(
      "read_cloud",
      [](const Path& path) {
        degen::Cloud cloud = without_gil([&] { return degen::read_cloud(path); });
        for (const std::string& doubt : cloud.warnings) warn(path.string() + ": " + doubt);
        return cloud;
      },
      "path"_a, "Reads a PCD, PLY, KITTI or nuScenes .bin, or text cloud. Raises ReadError, which names the cause.");
  module.def(
      "write_pcd",
      [](const Path& path, const degen::PointView& points, const degen::ScalarView& times,
         const degen::ScalarView& intensities, const degen::ScalarView& labels, const OptionalPose& sensor_pose) {
        const Eigen::Isometry3d viewpoint = sensor_pose.value_or(Eigen::Isometry3d::Identity());
        degen::detail::require(viewpoint.matrix().allFinite(), "degen: a pose that is not finite cannot be written");
        degen::write_pcd(path, points, {viewpoint, as_labels(labels), copy_of(times), copy_of(intensities)});
      },
      "path"_a, "points"_a, py::kw_only(), "times"_a = py::none(), "intensities"_a = py::none(),
      "labels"_a = py::none(), "sensor_pose"_a = py::none(), no_gil,
      R"(Writes a binary PCD, whole or not at all. `sensor_pose` is its VIEWPOINT, in the frame of the points.

Coordinates are float32, as PCL's point types need, unless that would move a point by half a millimetre.)");
  module.def(
      "read_trajectory",
      [](const Path& path) {
        degen::Trajectory trajectory = without_gil([&] { return degen::read_trajectory(path); });
        for (const std::string& doubt : trajectory.warnings) warn(doubt);
        return trajectory;
      },
      "path"_a, "Reads a TUM, KITTI or EuRoC trajectory.");
  module.def(
      "write_trajectory",
      [](const Path& path, const degen::Trajectory& trajectory) {
        using Format = degen::TrajectoryFormat;
        for (const Eigen::Isometry3d& pose : trajectory.poses)
          degen::detail::require(pose.matrix().allFinite(), "degen: a pose that is not finite cannot be written");
        degen::write_trajectory(path, trajectory, path.extension() == ".kitti" ? Format::kitti : Format::tum);
      },
      "path"_a, "trajectory"_a, no_gil,
      "Writes a Trajectory, or N x 4 x 4 poses, whole or not at all: as KITTI for a .kitti name, else as TUM.");
}

}  // namespace bindings
