#pragma once

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "degen/core/layout.hpp"
#include "degen/detect/detail/spectrum.hpp"

namespace degen {

/// Where the pose lies in a filter's state: the columns at which the layout's first and last three numbers start.
struct PoseColumns {
  Eigen::Index first = 0;
  Eigen::Index second = first + 3;
};

namespace detail {
Report analyze_hessian(Matrix6d hessian);
Report analyze_rows(const std::vector<Vector6d>& rows);
}  // namespace detail

/// Judges a host's point-to-plane Hessian (a square matrix) or Jacobian rows (any other), of which it reads the pose's
/// six columns. The report is in the sensor frame.
///
/// Neither holds the points, so the strengths of turns rest on a guess of the scene's size, and a few small things look
/// like the phantom normals of a bare corridor. A point-to-point Hessian looks the same in every scene. Prefer
/// analyze(scan).
template <class Derived>
Report analyze(const Eigen::MatrixBase<Derived>& hessian_or_rows, const Layout& layout, const PoseColumns& pose) {
  detail::require(hessian_or_rows.cols() >= 6,
                  "degen: a Hessian or a Jacobian needs six columns; for a 2D pose, see analyze_planar");
  detail::require(std::min(pose.first, pose.second) >= 0 && std::abs(pose.first - pose.second) >= 3 &&
                      std::max(pose.first, pose.second) + 3 <= hessian_or_rows.cols(),
                  "degen: the pose's columns must lie within the matrix, and apart");
  const auto& matrix = hessian_or_rows.derived().eval();
  const auto column_of = [&](int k) { return k < 3 ? pose.first + k : pose.second + k - 3; };
  const auto pose_part = [&](Eigen::Index row) {
    Vector6d part;
    for (int k = 0; k < 6; ++k) part[k] = matrix(row, column_of(k));
    return part;
  };
  if (matrix.rows() == matrix.cols()) {
    Matrix6d hessian;
    for (int k = 0; k < 6; ++k) hessian.col(k) = pose_part(column_of(k));
    return detail::analyze_hessian(layout.hessian_from_host(detail::CheckedHessian(hessian).matrix));
  }
  std::vector<Vector6d> rows(matrix.rows());
  for (Eigen::Index i = 0; i < matrix.rows(); ++i) rows[i] = layout.gradient_from_host(pose_part(i));
  return detail::analyze_rows(rows);
}

/// The same, where the pose is the first six columns.
template <class Derived>
Report analyze(const Eigen::MatrixBase<Derived>& hessian_or_rows, const Layout& layout) {
  return analyze(hessian_or_rows, layout, PoseColumns());
}

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

#include "degen/detect/detail/host_judge.hpp"

namespace degen {
namespace detail {

DEGEN_INLINE Report analyze_hessian(Matrix6d hessian) {
  Report report;
  report.status = normalize(hessian);
  if (report.status != Status::ok) return report;
  judge_by_strength(guessed_motion_space(hessian), hessian, phantom_strength(hessian.bottomRightCorner<3, 3>()), {},
                    report);
  return report;
}

/// A row [p x n, n] gives the normal and the line through p along it, but not where on that line p lies. So each patch
/// is taken to move as much as the mean one.
DEGEN_INLINE Report analyze_rows(const std::vector<Vector6d>& rows) {
  std::vector<Patch> patches;
  Matrix6d hessian = Matrix6d::Zero();
  for (const Vector6d& row : rows) {
    const Eigen::Vector3d normal = row.tail<3>();
    const double weight = normal.squaredNorm();
    if (!all_finite(row) || weight < 1e-100 || row.squaredNorm() > 1e50) continue;
    patches.push_back({normal.cross(row.head<3>()) / weight, normal.normalized(), weight, host_normal_variance});
    hessian += row * row.transpose();
  }
  Report report;
  report.points = report.patches = static_cast<Eigen::Index>(patches.size());
  if (patches.size() >= 6) report.status = normalize(hessian);
  if (report.status != Status::ok) return report;
  const HostJudge judge(patches, guessed_motion_space(hessian), 1);
  judge.grade(judge.free_motions(true), report);
  return report;
}

}  // namespace detail

}  // namespace degen

#endif
