#pragma once

#include <degen/survey/survey.hpp>

#include "files.hpp"
#include "simulator.hpp"

DEGEN_RECORD(degen::SurveyedPlace, "SurveyedPlace", "_Verdict",
             R"(What analyze() would say of a sweep that is taken at the sensor's `pose` in the map.

unknown: a direction seems free, but something in the map's holes could hold it.
distance, error_bound: on a route, the metres from its start, and the bound there.
look_alike: on a route, the metres to the nearest other pose that fits as well, or 0.
is_waypoint: false for a place between two of a route's own poses.)",
             MEMBER(status), FIELD(directions, directions_of(it)), MEMBER(pose), MEMBER(unknown), MEMBER(distance),
             MEMBER(error_bound), MEMBER(look_alike), MEMBER(is_waypoint));
DEGEN_RECORD(
    degen::BlindStretch, "BlindStretch", "_Record",
    "From `start` to `end` metres along a route, a direction is free. `error_bound` is the widest that it leads to.",
    FIELD(start, it.from), FIELD(end, it.to), MEMBER(middle), MEMBER(error_bound), MEMBER(unknown));
DEGEN_RECORD(degen::LookAlikeStretch, "LookAlikeStretch", "_Record",
             "From `start` to `end` metres along a route, another pose fits as well.", FIELD(start, it.from),
             FIELD(end, it.to), MEMBER(middle));
DEGEN_RECORD(degen::RouteSurvey, "RouteSurvey", "_Record", R"(What a route meets.

places: one for each of its poses; `path` has those between them too.
error_bound: the widest on it.
trails: x and y of what was taken for the trails of dynamic objects, and removed.
speed: the mean that was assumed, in m/s.)",
             FIELD(places, it.places), FIELD(stretches, it.stretches), FIELD(error_bound, it.error_bound()),
             FIELD(path, it.path), MEMBER(look_alikes), MEMBER(trails), MEMBER(speed));
DEGEN_RECORD(degen::SurveyedCell, "SurveyedCell", "_Record",
             "One heading, or for a sensor that does not see all round, eight: anticlockwise from x, 45 degrees apart.",
             MEMBER(column), MEMBER(row), MEMBER(headings));
DEGEN_RECORD(degen::GridSurvey, "GridSurvey", "_Record",
             "The cells that have a floor. `corner` is the least x and y of column 0 and row 0.", MEMBER(spacing),
             MEMBER(corner), MEMBER(columns), MEMBER(rows), MEMBER(cells));
DEGEN_RECORD(degen::Landmark, "Landmark", "_Record",
             "An upright box in the map. `yaw` is the radians from the map's x to its first side.", MEMBER(centre),
             MEMBER(size), MEMBER(yaw));
DEGEN_RECORD(degen::Advice, "Advice", "_Record",
             "The landmarks to add, and the survey with them in place. There are none if no number is enough.",
             MEMBER(is_enough), MEMBER(landmarks), MEMBER(survey));

namespace bindings {

inline const std::vector<std::string> aid_names{"none", "wheels", "imu"};

/// Python's SurveyOptions, which remember how many threads their `for_each` uses.
struct ThreadedSurveyOptions : degen::SurveyOptions {
  int threads = 1;
};

inline ThreadedSurveyOptions survey_options(const std::optional<sim::Sensor>& sensor, std::optional<double> height,
                                            double tilt, const std::string& aid, double wheel_error,
                                            const OptionalImu& imu, std::optional<double> speed,
                                            std::optional<double> floor, int threads, bool is_odometry,
                                            double look_alike) {
  return {{sensor ? *sensor : sim::spinning16(),
           height,
           tilt,
           named<degen::SurveyAid>(aid, aid_names, "aid"),
           wheel_error,
           imu.value_or(degen::ImuOptions()),
           speed,
           floor,
           {},
           interruptible(threads),
           is_odometry,
           look_alike},
          threads};
}

inline void bind_survey(py::module_& module) {
  using degen::Site;
  using Options = ThreadedSurveyOptions;
  const auto state_of = [](const Options& it) {
    return std::tuple(it.sensor, it.height, it.tilt, aid_names[static_cast<int>(it.aid)], it.wheel_error, it.imu,
                      it.speed, it.floor, it.threads, it.is_odometry, it.look_alike);
  };
  module.def(
      "sensor_like", [](const degen::PointView& sweep) { return degen::sensor_like(sweep); }, "points"_a, no_gil,
      "A sensor with the rays of one of your sweeps. Its reach is the farthest return.");
  py::class_<Options>(module, "SurveyOptions", "The sensor, its mount, and what carries the pose where it is blind.")
      .def(py::init(&survey_options), py::kw_only(), "sensor"_a = py::none(), "height"_a = py::none(), "tilt"_a = 0.0,
           "aid"_a = "wheels", "wheel_error"_a = Options().wheel_error, "imu"_a = py::none(), "speed"_a = py::none(),
           "floor"_a = py::none(), "threads"_a = 1, "is_odometry"_a = false, "look_alike"_a = Options().look_alike,
           R"(`sensor` is by default sim.spinning16(). `height` is its metres above the route, by default 0, or above a
grid's floor, by default 0.7. `tilt` pitches it down, in radians. `aid` is "wheels", whose error is a share, "imu" or
"none". `speed`, in m/s, overrides the route's times. `floor` is the z of the storey that a grid is meant for.
With `is_odometry` the bound is an odometry's, and not a Localizer's. Rivals are looked for within `look_alike` metres.)")
      .def(pickled_as<Options>(state_of, &survey_options))
      .def("__repr__", [](const Options& self) {
        return py::str("<SurveyOptions: {!r}, aid {}>").format(self.sensor, aid_names[static_cast<int>(self.aid)]);
      });
  const py::arg_v options = "options"_a = py::none();
  const auto or_default = [](const Options* given) {
    Options chosen = given != nullptr ? *given : Options();
    if (!chosen.for_each) chosen.for_each = interruptible(1);
    return chosen;
  };
  module.def(
      "survey_route",
      [=](const Site& site, const degen::Trajectory& route, const Options* given) {
        degen::RouteSurvey survey = without_gil([&] { return degen::survey_route(site, route, or_default(given)); });
        for (const std::string& doubt : survey.warnings) warn(doubt);
        return survey;
      },
      "site"_a, "route"_a, options,
      "The verdict and the error bound at each pose of a route: a Trajectory, or N x 4 x 4 poses.");
  module.def(
      "survey_grid",
      [=](const Site& site, double spacing, const Options* given) {
        return degen::survey_grid(site, spacing, or_default(given));
      },
      "site"_a, "spacing"_a, options, no_gil, "The verdict in each cell of the site's floor, `spacing` metres wide.");
  module.def(
      "advise_landmarks",
      [=](const Site& site, const degen::Trajectory& route, double tolerance, const Options* given,
          const Eigen::Vector3d& size) {
        degen::Advice advice =
            without_gil([&] { return degen::advise_landmarks(site, route, tolerance, or_default(given), size); });
        for (const std::string& doubt : advice.survey.warnings) warn(doubt);
        return advice;
      },
      "site"_a, "route"_a, "tolerance"_a, options, py::kw_only(), "size"_a = degen::Landmark().size,
      "Where to put pillars of this size, so that the route's error bound stays within `tolerance` metres.");
  module.def(
      "sweep_at",
      [=](const Site& site, const Eigen::Isometry3d& pose, const Options* given) {
        return degen::sweep_at(site, pose, or_default(given));
      },
      "site"_a, "pose"_a, options, no_gil, "The sweep that a survey judges at a pose of the sensor.");
}

}  // namespace bindings
