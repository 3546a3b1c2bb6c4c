#pragma once

#include <degen/detect/planar.hpp>

#include "records.hpp"

DEGEN_TO_PYTHON(degen::PlanarReport, "Report", [](degen::PlanarReport& it) { return py::cast(report_of(it)); });
DEGEN_RECORD(degen::MotionAxis, "MotionAxis", "_Record",
             "A direction as something to draw: a slide `along` a unit vector, or a turn about it `through` a point.",
             MEMBER(turns), MEMBER(along), MEMBER(through));

namespace bindings {

inline degen::AnalyzeOptions analyze_options(const Eigen::Vector3d& origin, const std::string& viewpoint,
                                             double min_range) {
  return {origin, named<degen::Viewpoint>(viewpoint, viewpoint_names, "viewpoint"), min_range};
}

inline void bind_analysis(py::module_& module) {
  using degen::PointView;
  using Normals = std::optional<PointView>;
  using Analyzer = Locked<degen::Analyzer>;
  const py::arg_v origin = "origin"_a = py::make_tuple(0, 0, 0);
  const py::arg_v viewpoint = "viewpoint"_a = "automatic";
  const py::arg_v min_range = "min_range"_a = 0.0;

  module.def(
      "analyze",
      [](const PointView& points, const Normals& normals, const Eigen::Vector3d& from, const std::string& view,
         double nearest) {
        degen::Analyzer analyzer(analyze_options(from, view, nearest));
        return normals ? analyzer.analyze(points, *normals) : analyzer.analyze(points);
      },
      "points"_a, "normals"_a = py::none(), py::kw_only(), origin, viewpoint, min_range, no_gil,
      R"(Which motions a sweep or a map leaves free; with normals, your own correspondences.

Bad data gives a status, never an exception. `origin` is the sensor's position among the points, as a first guess.
`viewpoint` is "automatic", "single" for one sweep, or "none" for a map. Points within `min_range` metres are ignored.)");

  py::class_<Analyzer>(module, "Analyzer", "analyze() with its memory kept, which is faster in a loop.")
      .def(py::init([](const Eigen::Vector3d& from, const std::string& view, double nearest) {
             return new Analyzer(degen::Analyzer(analyze_options(from, view, nearest)));
           }),
           py::kw_only(), origin, viewpoint, min_range)
      .def(
          "analyze",
          [](Analyzer& self, const PointView& points, const Normals& normals) {
            return normals ? self->analyze(points, *normals) : self->analyze(points);
          },
          "points"_a, "normals"_a = py::none(), no_gil, "As degen.analyze().")
      .def(
          "surfaces", [](Analyzer& self) { return self->surfaces(); }, no_gil,
          "The pieces of surface that the last analyze(points) judged.");

  module.def(
      "analyze_2d",
      [](const PlanarPoints& points) {
        Eigen::Matrix2Xd columns(2, points.view.size());
        for (Eigen::Index i = 0; i < columns.cols(); ++i) columns.col(i) = points.view[i].head<2>();
        return degen::analyze(columns);
      },
      "points"_a, no_gil, "Which of x, y and heading a 2D laser's scan leaves free. The sensor is at the origin.");

  module.def(
      "describe",
      [](const degen::Vector6d& twist, const Eigen::Vector3d& near) { return degen::describe(twist, near); }, "twist"_a,
      "near"_a = py::make_tuple(0, 0, 0), "A twist in words. Of an axis, it names the point nearest `near`.");
  module.def("_describe_direction", [](const degen::Vector6d& twist, const Eigen::Vector3d& centroid) {
    return degen::describe(degen::Direction{twist}, centroid);
  });
  module.def("_axis_of", [](const degen::Vector6d& twist, const Eigen::Vector3d& centroid) {
    return degen::axis_of(degen::Direction{twist}, centroid);
  });
  module.def(
      "se3_exp", [](const degen::Vector6d& twist) { return degen::se3_exp(twist); }, "twist"_a,
      "The pose that a twist [rx ry rz tx ty tz] leads to.");
  module.def(
      "se3_log", [](const Eigen::Isometry3d& pose) { return degen::se3_log(pose); }, "pose"_a,
      "The twist [rx ry rz tx ty tz] that leads to a pose.");
}

}  // namespace bindings
