#pragma once

#include <pybind11/stl/filesystem.h>

#include <degen/io/read_cloud.hpp>
#include <degen/io/trajectory.hpp>
#include <degen/run/run.hpp>

#include "tracking.hpp"

// Clouds, trajectories and runs.

DEGEN_RECORD(degen::Cloud, "Cloud", std::move(it.points), or_none(std::move(it.times)),
             or_none(std::move(it.intensities)), it.viewpoint);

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

inline py::object sweep_record(degen::Sweep& sweep) {
  const degen::SweepInfo info = sweep.info();
  degen::Cloud& cloud = sweep.scan.cloud;
  const py::dict keywords("prior"_a = info.prior, "time"_a = info.time, "sweep_share"_a = info.sweep_share,
                          "point_times"_a = info.point_times.empty() ? py::none() : py::cast(std::move(cloud.times)),
                          "intensities"_a = or_none(std::move(cloud.intensities)));
  Eigen::Matrix<double, 7, Eigen::Dynamic> imu(7, sweep.imu.size());
  for (Eigen::Index i = 0; i < imu.cols(); ++i)
    imu.col(i) << sweep.imu[i].time, sweep.imu[i].angular_velocity, sweep.imu[i].acceleration;
  py::list prior;
  for (const degen::TimedPose& entry : sweep.prior) prior.append(py::make_tuple(entry.time, entry.pose));
  return records.attr("Sweep")(std::move(sweep.points), sweep.time, text_of(sweep.scan.name), keywords,
                               adopt<double>(imu, {imu.cols(), 7}), prior);
}

/// A Run that raises each of its warnings once.
class WarningRun {
 public:
  explicit WarningRun(degen::Run opened) : run(std::move(opened)) { warn_of(run->warnings()); }

  py::object next() {
    degen::Sweep sweep;
    const bool has_one = without_gil([&] { return run->next(sweep); });
    warn_of(run->warnings());
    if (!has_one) throw py::stop_iteration();
    if (!sweep.scan.error.empty()) warn(sweep.scan.error);
    for (const std::string& doubt : sweep.scan.cloud.warnings) {
      if (said_.insert(doubt).second) warn(sweep.scan.name + ": " + doubt);
    }
    return sweep_record(sweep);
  }

  Locked<degen::Run> run;

 private:
  void warn_of(const std::vector<std::string>& messages) {
    for (const std::string& message : messages) {
      if (said_.insert(message).second) warn(message);
    }
  }

  std::set<std::string> said_;
};

inline void bind_run(py::module_& module) {
  using Path = std::filesystem::path;
  using Source = std::optional<Path>;
  using Seconds = std::optional<double>;
  py::class_<WarningRun>(module, "Run", R"(A folder of scans, a log or a recording, as one stream of Sweeps:

    run = degen.Run("my.bag", imu="/imu")
    odometry = degen.Odometry(**run.tracker_options)
    for sweep in run:
        sweep.feed(odometry)
        result = odometry.update(sweep.points, **sweep.info)

Like a file, it is read once. A scan that cannot be read gives a DataWarning, and a sweep without points.)")
      .def(
          py::init([](const Path& path, const std::optional<std::string>& topic, const Source& prior, const Source& imu,
                      Seconds start, Seconds end, const OptionalPose& extrinsic, double imu_shift, double prior_shift) {
            const degen::RunOptions options{{topic.value_or(""), start, end},
                                            prior.value_or("").string(),
                                            imu.value_or("").string(),
                                            "",
                                            extrinsic,
                                            imu_shift,
                                            prior_shift};
            // The library takes a missing file for one bad scan.
            if (std::error_code unknown; !std::filesystem::exists(path, unknown))
              throw degen::ReadError(path, "no such file or folder");
            return new WarningRun(without_gil([&] { return degen::Run(path, options); }));
          }),
          "path"_a, py::kw_only(), "topic"_a = py::none(), "prior"_a = py::none(), "imu"_a = py::none(),
          "start"_a = py::none(), "end"_a = py::none(), "extrinsic"_a = py::none(), "imu_time_shift"_a = 0.0,
          "prior_time_shift"_a = 0.0,
          R"(`prior` and `imu` are files or topics. `start` and `end` are seconds from the first scan, or stamps.
`extrinsic` is the LiDAR's pose in the IMU's frame, or without an IMU in the prior's; by default it is tf's.)")
      .def("__iter__", [](const py::object& self) { return self; })
      .def("__next__", &WarningRun::next)
      .def("__repr__",
           [](WarningRun& self) { return py::str("<Run of {}>").format(text_of(self.run->scans().path())); })
      .def_property_readonly(
          "is_planar", [](WarningRun& self) { return self.run->is_planar(); }, "Whether the scans are a 2D scanner's.")
      .def_property_readonly(
          "tracker_options",
          [](WarningRun& self) {
            const degen::GuardOptions options = self.run->configured(degen::GuardOptions());
            return py::dict("planar"_a = options.planar, "imu"_a = degen::ImuOptions(options.imu));
          },
          "Keywords for Guard() or Odometry(): this run's IMU mount, and its kind of scanner.");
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
  module.def("read_trajectory", &degen::read_trajectory, "path"_a, no_gil, "Reads a TUM, KITTI or EuRoC trajectory.");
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
