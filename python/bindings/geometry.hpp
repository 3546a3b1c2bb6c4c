#pragma once

#include "records.hpp"

DEGEN_RECORD(degen::Classification, "Classification", "_Record",
             "For each input point, a PointClass and a unit normal that faces the sensor, or zeros.",
             FIELD(classes, adopt<std::uint8_t>(it.classes, {it.normals.cols()})), FIELD(normals, it.normals));

namespace bindings {

/// One entry a leaf, each of the given shape.
template <class Scalar, class Member>
py::array of_each_leaf(const degen::AdaptiveVoxels& voxels, Member degen::AdaptiveVoxels::Leaf::*member,
                       std::vector<py::ssize_t> shape) {
  std::vector<Member> values;
  for (const degen::AdaptiveVoxels::Leaf& leaf : voxels.leaves()) values.push_back(leaf.*member);
  shape.insert(shape.begin(), static_cast<py::ssize_t>(values.size()));
  return adopt<Scalar>(std::move(values), shape);
}

inline void bind_adaptive_voxels(py::module_& module) {
  using Voxels = degen::AdaptiveVoxels;
  const degen::AdaptiveVoxelOptions defaults;
  py::class_<Voxels>(module, "AdaptiveVoxels",
                     "Adaptive voxel segmentation (AVS): voxels split until each leaf holds one clump of points.")
      .def(py::init([](const degen::PointView& points, double size, double min_size, double gap, int min_points,
                       bool adaptive) {
             degen::AdaptiveVoxelOptions options{size, min_size, gap};
             options.min_points = min_points;
             options.adaptive = adaptive;
             return without_gil([&] { return Voxels(points, options); });
           }),
           "points"_a, py::kw_only(), "voxel_size"_a = defaults.voxel_size,
           "min_voxel_size"_a = defaults.min_voxel_size, "gap"_a = defaults.gap, "min_points"_a = defaults.min_points,
           "adaptive"_a = defaults.adaptive, "Lengths are in metres. Without `adaptive`, the voxels are uniform.")
      .def("__len__", [](const Voxels& self) { return self.leaves().size(); })
      .def("__repr__",
           [](const Voxels& self) { return py::str("<AdaptiveVoxels: {} leaves>").format(self.leaves().size()); })
      .def_property_readonly(
          "means", [](const Voxels& self) { return of_each_leaf<double>(self, &Voxels::Leaf::mean, {3}); },
          "L x 3, one for each leaf.")
      .def_property_readonly(
          "covariances",
          [](const Voxels& self) {
            return of_each_leaf<double>(self, &Voxels::Leaf::covariance, {3, 3});
          },
          "L x 3 x 3.")
      .def_property_readonly(
          "counts", [](const Voxels& self) { return of_each_leaf<py::ssize_t>(self, &Voxels::Leaf::count, {}); },
          "How many points each leaf holds.")
      .def_property_readonly(
          "shapes", [](const Voxels& self) { return of_each_leaf<std::uint8_t>(self, &Voxels::Leaf::shape, {}); },
          "0 for a linear leaf, 1 for a planar one and 2 for a volumetric one.")
      .def(
          "find",
          [](const Voxels& self, const degen::PointView& points) {
            std::vector<Eigen::Index> found(points.size(), -1);
            degen::detail::for_each_usable(points, [&](Eigen::Index i, const Eigen::Vector3d& point) {
              if (const Voxels::Leaf* leaf = self.find(point)) found[i] = leaf - self.leaves().data();
            });
            return found;
          },
          "points"_a, no_gil, "The index of the leaf whose region holds each point, or -1.");
}

inline void bind_geometry(py::module_& module) {
  using degen::PointView;
  const degen::ClassifyOptions defaults;
  module.def(
      "classify",
      [](const PointView& points, const Eigen::Vector3d& up, double reach, double edge_angle) {
        return degen::classify(points, {degen::SensorModel(), up, reach, edge_angle});
      },
      "points"_a, py::kw_only(), "up"_a = py::make_tuple(0, 0, 1), "reach"_a = defaults.reach,
      "edge_angle"_a = defaults.edge_angle, no_gil,
      R"(DAMM-LOAM's class and a normal for each point of a sweep, whose sensor is at the origin.

`reach` is the metres to a point's neighbours, and `edge_angle` the radians between normals that make an edge.)");
  module.def(
      "downsample", [](const PointView& points, double size) { return degen::downsample(points, size); }, "points"_a,
      "voxel_size"_a, no_gil, "The index of the first usable point in each voxel.");
  module.def("neighbour_normals", &degen::neighbour_normals, "points"_a, "neighbours"_a = 20, no_gil,
             "The usual normals from nearest neighbours, facing the origin; zero for an unusable point.");
}

}  // namespace bindings
