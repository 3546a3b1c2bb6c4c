#pragma once

#include <degen/particle/analyze.hpp>

#include "analysis.hpp"
#include "pickling.hpp"

// For a caller who owns the solver: its layout, and the verdict on its Hessian, its step and its uncertainty.

DEGEN_RECORD(degen::Uncertainty, "Uncertainty", "_Record",
             "A 6 x 6 covariance and its inverse, of the twist e in: true pose = estimate @ se3_exp(e).",
             MEMBER(covariance), MEMBER(information));

namespace bindings {

/// Python's Report or Detection, as an argument.
struct Verdict : degen::Detection {};

}  // namespace bindings

template <>
struct pybind11::detail::type_caster<bindings::Verdict> {
  PYBIND11_TYPE_CASTER(bindings::Verdict, const_name("Union[degen.Report, degen.Detection]"));

  bool load(handle given, bool /*convert*/) {
    if (isinstance(given, bindings::records.attr("Report"))) {
      const list directions = given.attr("directions");
      if (directions.size() != 6) throw value_error("degen: the verdict must have six directions; a 2D one has three");
      for (int i = 0; i < 6; ++i) value.directions.col(i) = directions[i].attr("twist").cast<degen::Vector6d>();
      value.free_count = int_(given.attr("count")("free"));
      value.probabilities.tail(6 - value.free_count).setOnes();
    } else if (isinstance(given, bindings::records.attr("Detection"))) {
      value.directions = given.attr("twists").cast<degen::Matrix6d>().transpose();
      value.free_count = int_(given.attr("free_count"));
      value.probabilities = given.attr("probabilities").cast<degen::Vector6d>();
    } else {
      throw type_error("degen: a verdict must be a Report or a Detection, not " + bindings::type_name(given));
    }
    const list statuses = bindings::records.attr("Status");
    value.status = static_cast<degen::Status>(statuses.attr("index")(given.attr("status")).cast<int>());
    return true;
  }
};

namespace bindings {

inline void bind_layout(py::module_& module) {
  using degen::Layout;
  using degen::Matrix6d;
  using Pose = Eigen::Isometry3d;
  const auto state_of = [](const Layout& self) {
    Matrix6d to_twist;
    for (int k = 0; k < 6; ++k) to_twist.col(k) = self.step_from_host(degen::Vector6d::Unit(k));
    return std::tuple(to_twist);
  };
  py::class_<Layout>(module, "Layout", R"(How your solver, the host, orders and applies the six numbers of its step.

It converts between that and a twist [rx ry rz tx ty tz] in the sensor's frame. One that needs a pose takes the one that
you linearised at.)")
      .def(py::init([](const std::optional<Matrix6d>& to_twist) { return to_twist ? Layout(*to_twist) : Layout(); }),
           "to_twist"_a = py::none(), "Ours; or any other, with twist = to_twist @ step.")
      .def(pickled_as<Layout>(state_of, [](const Matrix6d& to_twist) { return Layout(to_twist); }))
      .def_static("small_gicp", &Layout::small_gicp, "Rotation, then translation, applied on the right: ours.")
      .def_static("gtsam", &Layout::gtsam, "Rotation, then translation, applied on the right: ours.")
      .def_static("kiss_icp", &Layout::kiss_icp, "pose"_a, "Translation, then rotation, applied on the left.")
      .def_static(
          "fast_lio",
          [](const Pose& imu, const std::optional<Pose>& mount) {
            return Layout::fast_lio(imu, mount.value_or(Pose::Identity()));
          },
          "imu_pose"_a, "lidar_in_imu"_a = py::none(), "World translation, then body rotation, of the IMU.")
      .def_static("fast_lio_extrinsic", &Layout::fast_lio_extrinsic, "lidar_in_imu"_a,
                  "The mount's body rotation, then its translation in the IMU's frame.")
      .def_static("lio_sam", &Layout::lio_sam, "pose"_a, "Roll, pitch and yaw, then world translation.")
      .def_static("ros", &Layout::ros, "pose"_a, "Translation, then rotation, both along the fixed axes.")
      .def("step_from_host", &Layout::step_from_host, "step"_a)
      .def("step_to_host", &Layout::step_to_host, "twist"_a)
      .def("gradient_from_host", &Layout::gradient_from_host, "gradient"_a)
      .def("gradient_to_host", &Layout::gradient_to_host, "gradient"_a)
      .def("hessian_from_host", &Layout::hessian_from_host, "hessian"_a)
      .def("hessian_to_host", &Layout::hessian_to_host, "hessian"_a)
      .def("covariance_from_host", &Layout::covariance_from_host, "covariance"_a)
      .def("covariance_to_host", &Layout::covariance_to_host, "covariance"_a);
}

inline void bind_solvers(py::module_& module) {
  using degen::Matrix6d;
  using degen::PointView;
  using degen::Vector6d;
  module.def(
      "analyze_hessian",
      [](const Eigen::MatrixXd& matrix, const std::optional<degen::Layout>& layout,
         const std::pair<Eigen::Index, Eigen::Index>& columns) {
        return degen::analyze(matrix, layout.value_or(degen::Layout()), {columns.first, columns.second});
      },
      "hessian_or_rows"_a, "layout"_a = py::none(), py::kw_only(), "pose_columns"_a = py::make_tuple(0, 3), no_gil,
      R"(Judges your point-to-plane Hessian (a square matrix) or Jacobian rows (any other), in the sensor's frame.

`pose_columns` are those at which the layout's first and last three numbers start, in a larger state.
A point-to-point Hessian looks the same in every scene. Prefer analyze(points).)");
  module.def("analyze_planar", &degen::analyze_planar, "hessian"_a, "heading"_a = 0.0,
             "Judges a 2D matcher's Hessian of x, y and heading. Where x and y are the map's, give the `heading` too.");
  module.def(
      "constrained_step",
      [](const Matrix6d& H, const Vector6d& b, const Verdict& verdict, const std::optional<Vector6d>& prior) {
        return degen::constrained_step(H, b, verdict, prior.value_or(Vector6d::Zero()));
      },
      "hessian"_a, "gradient"_a, "verdict"_a, "prior"_a = py::none(),
      R"(The step -inv(H) b, but moving along the free directions exactly as `prior` does; by default not at all.

`prior` is the twist that would reach the predicted pose. All four must be in one frame.)");

  const degen::UncertaintyOptions defaults;
  const py::arg_v free_deviation = "free_deviation"_a = defaults.free_deviation;
  const py::arg_v min_noise = "min_noise"_a = defaults.min_noise;
  module.def(
      "pose_uncertainty",
      [](const PointView& points, const PointView& normals, const degen::ScalarView& residuals, const Verdict& verdict,
         double when_free, double least_noise, double cluster_size) {
        return degen::pose_uncertainty(points, normals, residuals, verdict, {when_free, least_noise, cluster_size});
      },
      "points"_a, "normals"_a, "residuals"_a, "verdict"_a, py::kw_only(), free_deviation, min_noise,
      "cluster_size"_a = defaults.cluster_size, no_gil,
      R"(From a converged point-to-plane match. The deviation along a free direction is `free_deviation` metres.

Residuals count as at least `min_noise` metres, and those within `cluster_size` metres may be correlated.)");
  module.def(
      "pose_uncertainty",
      [](const Matrix6d& H, double noise, const Verdict& verdict, double when_free, double least_noise) {
        return degen::pose_uncertainty(H, noise, verdict, {when_free, least_noise});
      },
      "hessian"_a, "noise"_a, "verdict"_a, py::kw_only(), free_deviation, min_noise,
      "From H alone, as noise^2 inv(H), with one residual's noise in metres. It is usually overconfident.");
}

}  // namespace bindings
