#pragma once

#include "pickling.hpp"

// Guard, Odometry and register_scans.

DEGEN_ENUM(degen::SourceState, "SourceState", left_out, "What a tracker makes of one of its sources.");
DEGEN_ENUM(degen::Fault, "Fault", no_sign, "What is wrong with a source.");
DEGEN_RECORD(degen::SourceHealth, "SourceHealth", "_Record",
             "A source's state and fault, and the time `since` which it has had them.", MEMBER(state), MEMBER(fault),
             MEMBER(since));
DEGEN_RECORD(degen::Health, "Health", "_Record", "Of each source of a tracker.", MEMBER(lidar), MEMBER(matcher),
             MEMBER(prior), MEMBER(gyro), MEMBER(accelerometer));
DEGEN_RECORD(degen::Calibration, "Calibration", "_Record",
             "Each is None until the motion has revealed it. The shifts are seconds to add to an aid's stamps.",
             MEMBER(imu_time_shift), MEMBER(lidar_in_imu), MEMBER(prior_time_shift), MEMBER(prior_scale));
DEGEN_RECORD(degen::Correction, "Correction", "_Record", R"(A Guard's answer.

pose: your matcher's, to the bit, unless the scene leaves a direction free or speaks against it.
covariance: 6 x 6, of a twist in the sensor's frame; wide along what is free.
overlap: the share of the sweep that fits the recent ones.
error_bound: metres; with 99 % confidence, all error but the matcher's slow drift is no larger.
held_by_intensity: how many directions only the intensities hold.
starts_map: the sweep is the first, or follows three lost ones.)",
             MEMBER(status), MEMBER(pose), MEMBER(report), FIELD(covariance, it.uncertainty.covariance),
             MEMBER(overlap), MEMBER(error_bound), MEMBER(held_by_intensity), MEMBER(starts_map));
DEGEN_RECORD(degen::Registration, "Registration", "_Record",
             R"(The answer of an Odometry or of register_scans(), with the first six fields of a Correction.

detection: what its steps obeyed.
error_bound: 0 from register_scans().)",
             MEMBER(status), MEMBER(pose), MEMBER(report), FIELD(covariance, it.uncertainty.covariance),
             MEMBER(overlap), MEMBER(error_bound), MEMBER(detection), MEMBER(iterations), MEMBER(converged));

namespace bindings {

using OptionalPose = std::optional<Eigen::Isometry3d>;
using OptionalImu = std::optional<degen::ImuOptions>;

inline degen::ImuOptions imu_options(const OptionalPose& mount, double time_shift, double gyro_noise,
                                     double accel_noise, double gyro_walk, double accel_walk, double gyro_bias,
                                     double accel_bias) {
  const Eigen::Isometry3d lidar_in_imu = mount.value_or(Eigen::Isometry3d::Identity());
  return {lidar_in_imu, gyro_noise, accel_noise, gyro_walk, accel_walk, time_shift, gyro_bias, accel_bias};
}

inline void bind_imu_options(py::module_& module) {
  using Options = degen::ImuOptions;
  const Options defaults;
  const auto state_of = [](const Options& it) {
    return std::tuple(it.lidar_in_imu, it.time_shift, it.gyro_noise, it.accel_noise, it.gyro_walk, it.accel_walk,
                      it.gyro_bias, it.accel_bias);
  };
  py::class_<Options>(module, "ImuOptions", "An IMU's mount, clock and noise. The defaults are a consumer part's.")
      .def(pickled_as<Options>(state_of, &imu_options))
      .def(py::init(&imu_options), py::kw_only(), "lidar_in_imu"_a = py::none(), "time_shift"_a = defaults.time_shift,
           "gyro_noise"_a = defaults.gyro_noise, "accel_noise"_a = defaults.accel_noise,
           "gyro_walk"_a = defaults.gyro_walk, "accel_walk"_a = defaults.accel_walk, "gyro_bias"_a = defaults.gyro_bias,
           "accel_bias"_a = defaults.accel_bias)
      .def_readonly("lidar_in_imu", &Options::lidar_in_imu, "The LiDAR's pose in the IMU's frame.")
      .def_readonly("time_shift", &Options::time_shift, "Seconds to add to its stamps.")
      .def_readonly("gyro_noise", &Options::gyro_noise, "Radians a second, over root hertz.")
      .def_readonly("accel_noise", &Options::accel_noise, "Metres a second squared, over root hertz.")
      .def_readonly("gyro_walk", &Options::gyro_walk, "Radians a second by which the bias wanders in a second.")
      .def_readonly("accel_walk", &Options::accel_walk, "Metres a second squared, likewise.")
      .def_readonly("gyro_bias", &Options::gyro_bias, "Radians a second: the deviation of its bias when switched on.")
      .def_readonly("accel_bias", &Options::accel_bias, "Metres a second squared, likewise.")
      .def("__repr__", [](const Options& self) {
        return py::str("<ImuOptions: time_shift={}, gyro_noise={}, accel_noise={}>")
            .format(self.time_shift, self.gyro_noise, self.accel_noise);
      });
}

/// What all that takes an IMU and a prior has in common.
template <class Engine>
py::class_<Locked<Engine>> bind_aided(py::module_& module, const char* name, const char* doc) {
  using Tracker = Locked<Engine>;
  return py::class_<Tracker>(module, name, doc)
      .def(
          "add_imu",
          [](Tracker& self, double time, const Eigen::Vector3d& rate, const Eigen::Vector3d& acceleration) {
            self->add_imu({time, rate, acceleration});
          },
          "time"_a, "angular_velocity"_a, "acceleration"_a, no_gil,
          "Takes a raw IMU sample, in seconds, rad/s and m/s^2. Add those up to a sweep's end before it, and give its "
          "`time`.")
      .def(
          "add_prior", [](Tracker& self, double time, const Eigen::Isometry3d& pose) { self->add_prior(time, pose); },
          "time"_a, "pose"_a, no_gil,
          "Takes the LiDAR's pose by another odometry, such as wheels, at its own rate. Give each sweep's `time`.")
      .def_property_readonly(
          "pose", [](Tracker& self) { return self->pose(); }, "The latest pose.")
      .def_property_readonly(
          "health", [](Tracker& self) { return self->health(); }, "Of each source, as of the latest sweep.")
      .def_property_readonly(
          "calibration", [](Tracker& self) { return self->calibration(); },
          "What the motion has revealed of the aids.");
}

/// What a Guard and an Odometry have besides.
template <class Engine>
py::class_<Locked<Engine>> bind_tracker(py::module_& module, const char* name, const char* doc) {
  using Tracker = Locked<Engine>;
  return bind_aided<Engine>(module, name, doc)
      .def(
          "relocate", [](Tracker& self, const Eigen::Isometry3d& pose) { self->relocate(pose); }, "pose"_a, no_gil,
          "Moves the latest pose to this one: after a closed loop, or before the first sweep.")
      .def(
          "reset", [](Tracker& self) { self->reset(); }, no_gil, "Starts a new run.")
      .def_property_readonly(
          "error_bound", [](Tracker& self) { return self->error_bound(); },
          "Metres: with 99 % confidence, all error but the matcher's slow drift is no larger.")
      .def("__repr__", [name](Tracker& self) {
        const Eigen::Vector3d at = self->pose().translation();
        const double bound = self->error_bound();
        return py::str("<{} at ({:.2f}, {:.2f}, {:.2f}), error bound {:.2f} m>")
            .format(name, at[0], at[1], at[2], bound);
      });
}

/// Defines a method that takes its `leading` arguments, and then a SweepInfo's members as keywords.
template <class... Leading, class Tracker, class Method, class... Extra>
void def_with_info(py::class_<Tracker>& tracker, const char* name, Method method, const char* doc,
                   const Extra&... leading) {
  tracker.def(
      name,
      [method](Tracker& self, const Leading&... arguments, const OptionalPose& prior, const std::optional<double>& time,
               const degen::ScalarView& point_times, double sweep_share, const degen::ScalarView& intensities) {
        return method(self, arguments..., degen::SweepInfo{prior, time, point_times, sweep_share, intensities});
      },
      leading..., py::kw_only(), "prior"_a = py::none(), "time"_a = py::none(), "point_times"_a = py::none(),
      "sweep_share"_a = 1.0, "intensities"_a = py::none(), no_gil, doc);
}

inline void bind_guard(py::module_& module) {
  using Guard = Locked<degen::Guard>;
  using Pose = Eigen::Isometry3d;
  using degen::PointView;
  py::class_<Guard> guard = bind_tracker<degen::Guard>(module, "Guard",
                                                       R"(Keeps any scan matcher from sliding. Use one for a run:

    guess = guard.predict()
    pose = guard.correct(sweep, guess, my_matcher(sweep, guess)).pose

Poses are the sensor's in the matcher's map, and sweeps are in the sensor's frame.)");
  guard.def(py::init([](double min_range, bool planar, const OptionalImu& imu, bool calibrates, bool is_measured,
                        double prior_slip) {
              degen::GuardOptions options{{},     {},        calibrates, is_measured, imu.value_or(degen::ImuOptions()),
                                          planar, prior_slip};
              options.analysis.min_range = min_range;
              return new Guard(degen::Guard(options));
            }),
            py::kw_only(), "min_range"_a = 0.0, "planar"_a = false, "imu"_a = py::none(), "calibrate_prior"_a = true,
            "guess_is_measured"_a = false, "prior_slip"_a = degen::GuardOptions().prior_slip,
            R"(`planar` is for a 2D scanner's sweeps, at z = 0. `guess_is_measured` says that your own guess comes from
an IMU or wheels. `prior_slip` is the share of the way by which the prior may be off throughout a blind stretch.)");
  def_with_info(
      guard, "predict", [](Guard& self, const degen::SweepInfo& info) { return self->predict(info); },
      R"(The next sweep's pose: by the prior, the IMU, or constant velocity.

`prior` is the LiDAR's pose by another odometry, in any fixed frame. `time` is in seconds, and add_imu() and
add_prior() need it.
`point_times`, in any unit, deskew the sweep, which took `sweep_share` of the time since the last one.
With `intensities`, posters and road markings hold what the shapes leave free.)");
  guard
      .def(
          "deskew", [](Guard& self, const PointView& sweep, const Pose& guess) { return self->deskew(sweep, guess); },
          "points"_a, "guess"_a, no_gil,
          "After predict(point_times=...): the sweep without its motion, for your matcher. correct() takes it raw.")
      .def(
          "correct",
          [](Guard& self, const PointView& sweep, const Pose& guess, const Pose& found) {
            return self->correct(sweep, guess, found);
          },
          "points"_a, "guess"_a, "found"_a, no_gil,
          "Corrects the pose that your matcher found from `guess`. Add the sweep to your map at the corrected pose.");
}

inline degen::OdometryOptions options_of_method(const std::string& name, bool is_control) {
  std::vector<std::string> names;
  for (const degen::NamedMethod& method : degen::odometry_methods()) names.push_back(method.name);
  const auto method = named<degen::Method>(name, names, "method");
  return is_control ? degen::control_options(method) : degen::odometry_options(method);
}

inline void bind_odometry(py::module_& module) {
  using Odometry = Locked<degen::Odometry>;
  using Metres = std::optional<double>;
  py::class_<Odometry> odometry = bind_tracker<degen::Odometry>(
      module, "Odometry", "LiDAR odometry: a scan matcher, a local map and a Guard. The first pose is the identity.");
  odometry.def(
      py::init([](const std::string& method, bool control, double min_range, Metres max_range, Metres spacing,
                  Metres map_radius, bool planar, const OptionalImu& imu, bool calibrate_prior, double prior_slip) {
        degen::OdometryOptions options = options_of_method(method, control);
        degen::FeatureOptions& features = options.registration.extraction;
        features.min_range = min_range;
        features.max_range = max_range.value_or(features.max_range);
        features.spacing = spacing.value_or(features.spacing);
        options.map_radius = map_radius.value_or(options.map_radius);
        options.planar = planar;
        options.imu = imu.value_or(options.imu);
        options.calibrate_prior = options.calibrate_prior && calibrate_prior;
        options.prior_slip = prior_slip;
        return new Odometry(degen::Odometry(options));
      }),
      "method"_a = degen::odometry_methods().front().name, py::kw_only(), "control"_a = false, "min_range"_a = 0.0,
      "max_range"_a = py::none(), "spacing"_a = py::none(), "map_radius"_a = py::none(), "planar"_a = false,
      "imu"_a = py::none(), "calibrate_prior"_a = true, "prior_slip"_a = degen::OdometryOptions().prior_slip,
      R"(`method` is "default", which is ours; "none", the same without handling degeneracy; "plain", a textbook
ICP; or a paper's: "zhang", "xicp", "drpm", "p2d-do", "switch-slam", "dbscan-fusion", "damm-loam" or "genz-icp".
`control` runs that experiment's control, which lacks the paper's contribution.
Lengths are in metres; None leaves the method's own.)");
  def_with_info<degen::PointView>(
      odometry, "update",
      [](Odometry& self, const degen::PointView& sweep, const degen::SweepInfo& info) {
        return self->update(sweep, info);
      },
      R"(Takes the next sweep, in the sensor's frame; the keywords are those of Guard.predict().

A bad sweep, or one that is lost, gives a status and the predicted pose.)",
      "points"_a);
}

inline void bind_register_scans(py::module_& module) {
  const degen::RegistrationOptions defaults;
  module.def(
      "register_scans",
      [](const degen::PointView& source, const degen::PointView& target, const OptionalPose& guess, double max_distance,
         double kernel_scale, int max_iterations, double min_range, std::optional<double> max_range, double spacing) {
        degen::RegistrationOptions options;
        options.max_distance = max_distance;
        options.kernel_scale = kernel_scale;
        options.max_iterations = max_iterations;
        options.extraction.min_range = min_range;
        options.extraction.max_range = max_range.value_or(options.extraction.max_range);
        options.extraction.spacing = spacing;
        return degen::register_scans(source, target, guess.value_or(Eigen::Isometry3d::Identity()), options);
      },
      "source"_a, "target"_a, "guess"_a = py::none(), py::kw_only(), "max_distance"_a = defaults.max_distance,
      "kernel_scale"_a = defaults.kernel_scale, "max_iterations"_a = defaults.max_iterations, "min_range"_a = 0.0,
      "max_range"_a = py::none(), "spacing"_a = defaults.extraction.spacing, no_gil,
      R"(The pose of `source`, a sweep with its sensor at the origin, in the frame of `target`, a sweep or a map.

Along free directions the pose stays at the guess. Unless the status is ok, all of it does. The guess may be off by
`max_distance` metres, from which the robust kernel shrinks to `kernel_scale`.)");
}

}  // namespace bindings
