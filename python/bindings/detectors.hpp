#pragma once

#include "records.hpp"

// The published detectors and weights.

DEGEN_RECORD(degen::System, "System", "_Record",
             "Normal equations: H = sum w J'J and b = sum w J'e over `count` usable pairs. The step is -inv(H) b.",
             MEMBER(H), MEMBER(b), MEMBER(squared_error), MEMBER(count));
DEGEN_RECORD(
    degen::P2dFactors, "P2dFactors", "_Record",
    "One factor for each of the `points`, their sum over the `frame`, and the Hessian. Larger is more degenerate.",
    MEMBER(points), MEMBER(frame), MEMBER(hessian));

namespace bindings {

/// Without the points' own factors, which no detector reads.
inline degen::P2dFactors frame_of(py::handle factors) {
  if (!py::isinstance(factors, records.attr("P2dFactors")))
    throw py::type_error("degen: expected the result of p2d_factors(), not " + type_name(factors));
  return {{}, py::float_(factors.attr("frame")), factors.attr("hessian").cast<degen::Matrix6d>()};
}

inline void bind_hessian_detectors(py::module_& module) {
  using degen::Matrix6d;
  module.def(
      "point_to_plane",
      [](const degen::PointView& points, const degen::PointView& normals, const degen::ScalarView& residuals,
         const degen::ScalarView& weights) {
        const Eigen::VectorXf zeros = Eigen::VectorXf::Zero(residuals.empty() ? points.size() : 0);
        return degen::point_to_plane(points, normals, residuals.empty() ? degen::ScalarView(zeros) : residuals,
                                     weights);
      },
      "points"_a, "normals"_a, "residuals"_a = py::none(), "weights"_a = py::none(), no_gil,
      "The normal equations of the residuals n . (p - q), by default zeros, in the order [rx ry rz tx ty tz].");
  module.def(
      "detect_zhang", [](const Matrix6d& H, double threshold) { return degen::detect_zhang(H, {threshold}); },
      "hessian"_a, py::kw_only(), "threshold"_a = degen::ZhangOptions().threshold,
      "LOAM's rule: flags the eigenvectors whose eigenvalue lies under the threshold.");
  module.def(
      "detect_condition_number",
      [](const Matrix6d& H, double threshold) { return degen::detect_condition_number(H, {threshold}); }, "hessian"_a,
      py::kw_only(), "threshold"_a = degen::ConditionNumberOptions().threshold,
      "Flags each 3x3 block's eigenvectors whose eigenvalue is `threshold` times under its largest.");
  module.def(
      "detect_schur", [](const Matrix6d& H, double threshold) { return degen::detect_schur(H, {threshold}); },
      "hessian"_a, py::kw_only(), "threshold"_a = degen::SchurOptions().threshold,
      "DCReg's rule: the condition test on each block's Schur complement.");
  module.def(
      "detect_chi_squared",
      [](const Matrix6d& H, const std::array<double, 3>& thresholds) {
        return degen::detect_chi_squared(H, {thresholds});
      },
      "hessian"_a, py::kw_only(), "thresholds"_a = degen::ChiSquaredOptions().thresholds,
      "Switch-SLAM's test on the three smallest eigenvalues, scaled to unit norm.");

  using Dbscan = degen::DbscanDetector;
  const degen::DbscanOptions dbscan;
  py::class_<Dbscan>(module, "DbscanDetector", "Flags a scan whose condition number is an outlier among the last ones.")
      .def(py::init([](int min_points, int window, int warm_up) {
             return Dbscan({min_points, window, warm_up});
           }),
           py::kw_only(), "min_points"_a = dbscan.min_points, "window"_a = dbscan.window, "warm_up"_a = dbscan.warm_up)
      .def(
          "update",
          [](Dbscan& self, const Matrix6d& H, const std::optional<double>& time) {
            return time ? self.update(H, *time) : self.update(H);
          },
          "hessian"_a, "time"_a = py::none(), "The verdict on the next scan; `warming_up` for the first `warm_up`.")
      .def("reset", &Dbscan::reset, "Forgets all scans.");
}

inline void bind_point_detectors(py::module_& module) {
  using degen::PointView;
  const degen::XicpOptions xicp;
  module.def(
      "detect_xicp",
      [](const PointView& points, const PointView& normals, double loose_angle, double loose_sum, double strong_angle,
         double strong_sum, double partial_sum) {
        return degen::detect_xicp(points, normals, {loose_angle, loose_sum, strong_angle, strong_sum, partial_sum});
      },
      "points"_a, "normals"_a, py::kw_only(), "loose_angle"_a = xicp.loose_angle, "loose_sum"_a = xicp.loose_sum,
      "strong_angle"_a = xicp.strong_angle, "strong_sum"_a = xicp.strong_sum, "partial_sum"_a = xicp.partial_sum,
      no_gil, "X-ICP's rule. Angles are in radians; the sums count points, and suit some thousands of them.");
  const degen::DrpmOptions drpm;
  module.def(
      "detect_drpm",
      [](const PointView& points, const PointView& normals, double point_noise, double normal_noise, double ratio) {
        return degen::detect_drpm(points, normals, {point_noise, normal_noise, ratio});
      },
      "points"_a, "normals"_a, py::kw_only(), "point_noise"_a = drpm.point_noise, "normal_noise"_a = drpm.normal_noise,
      "signal_to_noise"_a = drpm.signal_to_noise, no_gil,
      "DRPM: the probability that each eigenvalue is signal. The noises are in metres and radians.");
  module.def("damm_weights", &degen::damm_weights, "normals"_a, no_gil, "DAMM-LOAM's weight for each normal, 0 to 1.");
}

inline void bind_p2d(py::module_& module) {
  const degen::P2dOptions defaults;
  const py::arg_v threshold = "threshold"_a = defaults.threshold;
  const auto options_with = [](double least_score) {
    degen::P2dOptions options;
    options.threshold = least_score;
    return options;
  };
  module.def(
      "p2d_factors",
      [](const degen::PointView& points, const degen::AdaptiveVoxels& target,
         const std::optional<Eigen::Isometry3d>& pose) {
        return degen::p2d_factors(points, target, pose.value_or(Eigen::Isometry3d::Identity()));
      },
      "points"_a, "target"_a, "pose"_a = py::none(), no_gil,
      "P2d-DO's factors of a scan against another's voxels. `pose` takes the points into the target's frame.");
  module.def("p2d_weights", &degen::p2d_weights, "factors"_a, no_gil,
             "P2d-DO's weight for each point, 0 to 1, from p2d_factors(...).points.");
  module.def(
      "detect_p2d",
      [=](const py::iterable& run, double least_score) {
        std::vector<degen::P2dFactors> frames;
        for (const py::handle factors : run) frames.push_back(frame_of(factors));
        return degen::detect_p2d(frames, options_with(least_score));
      },
      "factors"_a, py::kw_only(), threshold,
      "P2d-DO's verdict on each of a run's p2d_factors(), scaled over the whole run. Some scan is always flagged.");
  py::class_<degen::P2dDetector>(module, "P2dDetector", "detect_p2d() as scans arrive, scaled over the latest ones.")
      .def(py::init([=](double least_score, int window, int warm_up) {
             degen::P2dOptions options = options_with(least_score);
             options.window = window;
             options.warm_up = warm_up;
             return degen::P2dDetector(options);
           }),
           py::kw_only(), threshold, "window"_a = defaults.window, "warm_up"_a = defaults.warm_up)
      .def(
          "update", [](degen::P2dDetector& self, py::handle factors) { return self.update(frame_of(factors)); },
          "factors"_a, "The verdict on the next scan's p2d_factors().")
      .def("reset", &degen::P2dDetector::reset, "Forgets all scans.");
}

}  // namespace bindings
