#pragma once

#include <degen/sim/simulate.hpp>

#include "tracking.hpp"

namespace bindings {

inline py::array twist_array(const std::vector<degen::Vector6d>& twists) {
  return adopt<double>(twists, {static_cast<py::ssize_t>(twists.size()), 6});
}

}  // namespace bindings

DEGEN_RECORD(
    degen::sim::Scan, "sim.Scan", "_Record",
    "A simulated sweep in the sensor's frame, with exact normals, times from 0 to 1, and the true free twists.",
    MEMBER(points), MEMBER(normals), MEMBER(times), FIELD(intensities, or_none(std::move(it.intensities))),
    FIELD(free_motions, twist_array(it.free_motions)));

namespace bindings {

namespace sim = degen::sim;

inline void bind_scenes(py::module_& module) {
  using sim::Scene;
  constexpr auto itself = py::return_value_policy::reference;
  py::class_<Scene>(module, "Scene", "Surfaces to cast rays at. Every shape is a shell: a room is a box.")
      .def(py::init())
      .def("add_plane", &Scene::add_plane, "point"_a, "normal"_a, itself, "An endless plane. Returns the scene.")
      .def("add_box", &Scene::add_box, "low"_a, "high"_a, "yaw"_a = 0.0, itself,
           "A box between two corners, turned about its centre by `yaw` radians.")
      .def("add_cylinder", &Scene::add_cylinder, "start"_a, "end"_a, "radius"_a, itself, "A tube with open ends.")
      .def("add_sphere", &Scene::add_sphere, "centre"_a, "radius"_a, itself, "A ball, or a dome from inside.")
      .def("add_foliage", &Scene::add_foliage, "centre"_a, "radius"_a, "depth"_a = 0.35, itself,
           "A ball of leaves. A ray goes `depth` metres in, on average.")
      .def("add_dust", &Scene::add_dust, "centre"_a, "radius"_a, "opacity"_a = 0.3, itself,
           "A ball of dust, which stops `opacity` of the rays through its middle.")
      .def("add_paint", &Scene::add_paint, "low"_a, "high"_a, "reflectivity"_a, itself,
           "Gives whatever lies between two corners a reflectivity, from 0 to 1. All else has 0.5.");
  const py::arg_v seed = "seed"_a = 0;
  module.def("corridor", &sim::corridor, "width"_a = 2.4, "height"_a = 2.8, "Free: sliding along x.");
  module.def("tunnel", &sim::tunnel, "radius"_a = 3.0, "A round vault over a flat floor. Free: sliding along x.");
  module.def("pipe", &sim::pipe, "radius"_a = 1.5, "Free: sliding along x, and rolling about the pipe's axis.");
  module.def("field", &sim::field, "Free: sliding along x and y, and turning about z.");
  module.def("tank", &sim::tank, "radius"_a = 8.0, "The inside of a round tank. Free: turning about its axis.");
  module.def("room", &sim::room, "length"_a = 14.0, "width"_a = 9.0, "height"_a = 3.0, "Nothing is free.");
  module.def("poles", &sim::poles, "count"_a = 12, "radius"_a = 0.12, seed, "A field with poles within 20 m.");
  module.def("bushes", &sim::bushes, "count"_a = 30, seed, "A field with bushes from 8 to 40 m away.");
  module.def("street", &sim::street, seed, "200 m of street with houses, parked cars and lamp posts.");
}

/// Python can switch a sensor's intensities on, but not change their model.
inline void set_has_intensity(sim::Sensor& sensor, bool has) {
  sensor.intensity = has ? std::optional(sim::IntensityModel()) : std::nullopt;
}

inline auto sensor_pickling() {
  using Values = std::vector<double>;
  const auto state_of = [](const sim::Sensor& it) {
    const auto values_of = [](const auto& matrix) { return Values(matrix.data(), matrix.data() + matrix.size()); };
    return std::tuple(values_of(it.rays), it.min_range, it.max_range, it.noise, it.stray_share,
                      values_of(it.range_offsets), it.intensity.has_value());
  };
  return pickled_as<sim::Sensor>(state_of, [](const Values& rays, double min_range, double max_range, double noise,
                                              double stray_share, const Values& offsets, bool has_intensity) {
    sim::Sensor sensor{Eigen::Matrix3Xd::Map(rays.data(), 3, static_cast<Eigen::Index>(rays.size() / 3)),
                       min_range,
                       max_range,
                       noise,
                       stray_share,
                       Eigen::VectorXd::Map(offsets.data(), static_cast<Eigen::Index>(offsets.size()))};
    set_has_intensity(sensor, has_intensity);
    return sensor;
  });
}

inline void bind_sensors(py::module_& module) {
  using degen::detail::degree;
  using sim::Sensor;
  py::class_<Sensor>(module, "Sensor", "A LiDAR: its rays, and its reach and noise, which you may set.")
      .def(py::init([](const degen::PointView& rays) {
             Sensor sensor;
             sensor.rays.resize(3, rays.size());
             for (Eigen::Index i = 0; i < rays.size(); ++i) {
               if (!degen::is_usable(rays[i])) throw py::value_error("degen: a ray must be finite, and not zero");
               sensor.rays.col(i) = rays[i].normalized();
             }
             return sensor;
           }),
           "rays"_a, "From the directions of its rays, in firing order.")
      .def(sensor_pickling())
      .def_readonly("rays", &Sensor::rays, "A copy of the N x 3 unit directions.")
      .def_readwrite("min_range", &Sensor::min_range, "Metres.")
      .def_readwrite("max_range", &Sensor::max_range, "Metres.")
      .def_readwrite("noise", &Sensor::noise, "The standard deviation of a range, in metres.")
      .def_readwrite("stray_share", &Sensor::stray_share, "The share of returns that stop in mid-air, as in rain.")
      .def_property(
          "has_intensity", [](const Sensor& self) { return self.intensity.has_value(); }, &set_has_intensity,
          "Whether its scans have intensities.")
      .def("__repr__", [](const Sensor& self) {
        return py::str("<Sensor: {} rays, {:g} to {:g} m>").format(self.rays.cols(), self.min_range, self.max_range);
      });
  module.def("spinning", &sim::spinning, "beams"_a, "columns"_a, "lowest"_a, "highest"_a,
             "Evenly spaced beams between two elevations, in radians.");
  module.def("spinning16", &sim::spinning16, "Like a Velodyne VLP-16.");
  module.def("spinning32", &sim::spinning32, "Like a Velodyne HDL-32E.");
  module.def("spinning64", &sim::spinning64, "Like a Velodyne HDL-64E.");
  module.def("os1", &sim::os1, "Like an Ouster OS1-64.");
  module.def("mid360", &sim::mid360, "Like a Livox Mid-360.");
  module.def("avia", &sim::avia, "Like a Livox Avia.");
  module.def("long_range", &sim::long_range, "Like a Luminar: 120 degrees about x, out to 250 m.");
  module.def("rosette", &sim::rosette, "rays"_a = 24000, "field_of_view"_a = 70 * degree,
             "Two counter-rotating prisms that look along x. The field of view is in radians.");
  module.def("planar_laser", &sim::planar_laser, "beams"_a = 1081, "field_of_view"_a = 270 * degree,
             "A 2D laser that looks along x. The field of view is in radians.");
  module.def("depth_camera", &sim::depth_camera, "columns"_a = 240, "rows"_a = 180, "waviness"_a = 0.01, "seed"_a = 0,
             "A pinhole camera that sees 70 degrees across, along x, out to 6 m.");
}

inline void bind_simulator(py::module_& module) {
  bind_scenes(module);
  bind_sensors(module);
  module.def(
      "simulate",
      // It works on copies, which no other thread can change.
      [](sim::Scene scene, std::optional<sim::Sensor> sensor, const OptionalPose& pose, const OptionalPose& end,
         std::uint64_t seed) {
        if (!sensor) sensor = sim::spinning16();
        const Eigen::Isometry3d start = pose.value_or(Eigen::Isometry3d::Identity());
        return without_gil([&, shapes = std::move(scene)] {
          return sim::simulate(shapes, *sensor, start, end.value_or(start), seed);
        });
      },
      "scene"_a, "sensor"_a = py::none(), "pose"_a = py::none(), py::kw_only(), "end"_a = py::none(), "seed"_a = 0,
      R"(One sweep, by default of spinning16() at the origin. The same seed gives the same scan.

With `end`, the sensor moves there from `pose` during the sweep, which skews it.)");
}

}  // namespace bindings
