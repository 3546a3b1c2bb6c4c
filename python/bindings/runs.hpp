#pragma once

#include <degen/run/run.hpp>
#include <memory>
#include <set>

#include "files.hpp"

// Runs, and a recording's topics.

namespace bindings {

/// Takes the sweep's times and intensities.
inline py::dict keywords_of(degen::Sweep& sweep) {
  const degen::SweepInfo info = sweep.info();
  degen::Cloud& cloud = sweep.scan.cloud;
  return py::dict("prior"_a = info.prior, "time"_a = info.time, "sweep_share"_a = info.sweep_share,
                  "point_times"_a = info.point_times.empty() ? py::none() : py::cast(std::move(cloud.times)),
                  "intensities"_a = or_none(std::move(cloud.intensities)));
}

inline py::array imu_rows(const std::vector<degen::ImuSample>& samples) {
  Eigen::Matrix<double, 7, Eigen::Dynamic> imu(7, samples.size());
  for (Eigen::Index i = 0; i < imu.cols(); ++i)
    imu.col(i) << samples[i].time, samples[i].angular_velocity, samples[i].acceleration;
  return adopt<double>(imu, {imu.cols(), 7});
}

inline std::vector<std::pair<double, Eigen::Isometry3d>> as_pairs(const std::vector<degen::TimedPose>& poses) {
  std::vector<std::pair<double, Eigen::Isometry3d>> pairs;
  pairs.reserve(poses.size());
  for (const degen::TimedPose& entry : poses) pairs.emplace_back(entry.time, entry.pose);
  return pairs;
}

}  // namespace bindings

DEGEN_RECORD(degen::Sweep, "Sweep", "_Sweep", R"(A scan of a Run, and the aids' readings since the last one.

points: N x 3, in the LiDAR's frame. A 2D scan's have a z of 0.
time: seconds, of its middle.
name: the file, and where in it the scan lies.
info: keywords for Odometry.update() or Guard.predict().
imu: M x 7, each row a time, an angular velocity and an acceleration.
prior: pairs of a time and the LiDAR's pose by the other odometry.)",
             MEMBER(points), MEMBER(time), FIELD(name, text_of(it.scan.name)), FIELD(info, keywords_of(it)),
             FIELD(imu, imu_rows(it.imu)), FIELD(prior, as_pairs(it.prior)));

DEGEN_RECORD(degen::Topic, "Topic", "_Record", "One of a recording's topics. `type` is as the recording names it.",
             FIELD(name, text_of(it.name)), FIELD(type, text_of(it.type)), MEMBER(message_count));

namespace bindings {

/// What iter(run) gives. It is not the run itself, as an iterator that has ended must stay so.
struct Pass {
  py::object next;
};

}  // namespace bindings

template <>
struct pybind11::detail::type_caster<bindings::Pass> {
  static constexpr auto name = const_name("typing.Iterator[degen.Sweep]");
  static handle cast(const bindings::Pass& pass, return_value_policy /*policy*/, handle /*parent*/) {
    return module_::import("builtins").attr("iter")(pass.next, none()).release();
  }
};

namespace bindings {

/// A Run that can be read again, and raises each of its warnings once. Its own members are guarded by the GIL.
class RepeatableRun {
 public:
  RepeatableRun(std::filesystem::path path, degen::RunOptions options)
      : path_(std::move(path)), options_(std::move(options)) {
    open();
  }

  /// Shared, so that a thread may finish with it while another starts over.
  [[nodiscard]] std::shared_ptr<Locked<degen::Run>> current() const { return run_; }

  void start_over_if_ended() {
    if (has_ended_) open();
  }

  /// Only reading them tells how many scans lie in a range of time.
  std::size_t size() {
    const auto run = current();
    if (!options_.scans.from && !options_.scans.to) return (*run)->scans().size();
    if (!selected_) {
      degen::ScanSelection selection = options_.scans;
      selection.topic = (*run)->scans().topic();
      selected_ = without_gil([&] {
        degen::ScanReader scans(path_, selection);
        std::size_t count = 0;
        for (degen::StoredScan scan; scans.next(scan);) ++count;
        return count;
      });
    }
    return *selected_;
  }

  degen::Sweep next() {
    const auto run = current();
    degen::Sweep sweep;
    const bool has_one = without_gil([&] { return (*run)->next(sweep); });
    has_ended_ = !has_one;
    warn_of((*run)->warnings());
    if (!has_one) throw py::stop_iteration();
    if (!sweep.scan.error.empty()) warn(sweep.scan.error);
    for (const std::string& doubt : sweep.scan.cloud.warnings) {
      if (said_.insert(doubt).second) warn(sweep.scan.name + ": " + doubt);
    }
    return sweep;
  }

 private:
  void open() {
    run_ = without_gil([&] { return std::make_shared<Locked<degen::Run>>(degen::Run(path_, options_)); });
    has_ended_ = false;
    warn_of((*current())->warnings());
  }

  void warn_of(const std::vector<std::string>& messages) {
    for (const std::string& message : messages) {
      if (said_.insert(message).second) warn(message);
    }
  }

  std::filesystem::path path_;
  degen::RunOptions options_;
  std::shared_ptr<Locked<degen::Run>> run_;
  bool has_ended_ = false;
  std::optional<std::size_t> selected_;
  std::set<std::string> said_;
};

inline void bind_run(py::module_& module) {
  using Path = std::filesystem::path;
  using Source = std::optional<Path>;
  using Seconds = std::optional<double>;
  py::class_<RepeatableRun>(module, "Run", R"(A folder of scans, a log or a recording, as one stream of Sweeps:

    run = degen.Run("my.bag", imu="/imu")
    odometry = degen.Odometry(**run.tracker_options)
    for sweep in run:
        sweep.feed(odometry)
        result = odometry.update(sweep.points, **sweep.info)

A loop goes on where the last one broke off, and starts over once the run has ended. len() counts its scans; with
`start` or `end` that takes a pass. A scan that cannot be read gives a DataWarning, and a sweep without points.)")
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
            return new RepeatableRun(path, options);
          }),
          "path"_a, py::kw_only(), "topic"_a = py::none(), "prior"_a = py::none(), "imu"_a = py::none(),
          "start"_a = py::none(), "end"_a = py::none(), "extrinsic"_a = py::none(), "imu_time_shift"_a = 0.0,
          "prior_time_shift"_a = 0.0,
          R"(`prior` and `imu` are files or topics. `start` and `end` are stamps, or seconds from the first scan.
`extrinsic` is the LiDAR's pose in the IMU's frame, or without an IMU in the prior's; by default it is tf's.)")
      .def("__iter__",
           [](RepeatableRun& self) {
             self.start_over_if_ended();
             return Pass{py::cast(&self, py::return_value_policy::reference).attr("__next__")};
           })
      .def("__len__", &RepeatableRun::size)
      .def("__next__", &RepeatableRun::next)
      .def(
          "__repr__",
          [](RepeatableRun& self) { return py::str("<Run of {}>").format(text_of((*self.current())->scans().path())); })
      .def_property_readonly(
          "is_planar", [](RepeatableRun& self) { return (*self.current())->is_planar(); },
          "Whether the scans are a 2D scanner's.")
      .def_property_readonly(
          "tracker_options",
          [](RepeatableRun& self) {
            const degen::GuardOptions options = (*self.current())->configured(degen::GuardOptions());
            return py::dict("planar"_a = options.planar, "imu"_a = degen::ImuOptions(options.imu));
          },
          "Keywords for Guard(), Odometry() or Localizer(): this run's IMU mount, and its kind of scanner.");
  module.def(
      "read_topics",
      [](const Path& path) {
        const degen::Recording recording = without_gil([&] { return degen::Recording(path); });
        for (const std::string& doubt : recording.warnings()) warn(doubt);
        return recording.topics();
      },
      "path"_a, "The topics of a ROS 1 bag, an MCAP or a .db3 file, or a folder of those, by name.");
}

}  // namespace bindings
