#pragma once

#include <algorithm>
#include <vector>

#include "degen/core/layout.hpp"
#include "degen/detect/detail/judge.hpp"
#include "degen/detect/detail/spectrum.hpp"

namespace degen {
namespace detail {

/// Guesses the points' spread about the sensor from a Hessian whose translation block has a trace of 1.
///
/// Were points and normals independent, the rotation block would be h_x = S_y N_z + S_z N_y, and so on, along the axes
/// of the translation block N. What that leaves open, such as the height of a field, is taken as 0.7 m.
inline MotionSpace motion_space_of(const Matrix6d& hessian) {
  const SymmetricEigen<3> normals(block_of(hessian, 3, 3));
  const Eigen::Vector3d n = normals.values;
  Eigen::Vector3d turning;
  for (int k = 0; k < 3; ++k)
    turning[k] = bilinear(column(normals.vectors, k), block_of(hessian, 0, 0), column(normals.vectors, k));
  const SymmetricEigen<3> equations(from_columns({0, n.z(), n.y()}, {n.z(), 0, n.x()}, {n.y(), n.x(), 0}));
  Eigen::Vector3d variances(0, 0, 0);
  for (int k = 0; k < 3; ++k) {
    const double value = equations.values[k];
    variances = variances + value / (value * value + 0.01) * column(equations.vectors, k).dot(turning) *
                                column(equations.vectors, k);
  }
  Eigen::Matrix3d spread = Eigen::Matrix3d::Zero();
  for (int k = 0; k < 27; ++k) {
    spread(k % 3, k / 3 % 3) +=
        std::max(variances[k / 9], 0.5) * normals.vectors(k % 3, k / 9) * normals.vectors(k / 3 % 3, k / 9);
  }
  return {{0, 0, 0}, spread};
}

/// Scales a Hessian to one unit normal's worth.
inline Status normalize(Matrix6d& hessian) {
  const Status status = CheckedHessian(hessian).status;
  if (status != Status::ok) return status;
  const double total = hessian(3, 3) + hessian(4, 4) + hessian(5, 5);
  if (total < 1e-100) return Status::no_surfaces;
  for (int k = 0; k < 36; ++k) hessian(k % 6, k / 6) /= total;
  return CheckedHessian(hessian).status;
}

/// With no normals to count, the states rest on the strengths alone.
inline Report analyze_hessian(Matrix6d hessian) {
  Report report;
  report.status = normalize(hessian);
  if (report.status != Status::ok) return report;
  const MotionSpace space = motion_space_of(hessian);
  Basis basis = standard_basis();
  Matrix6d twists;
  for (int k = 0; k < 6; ++k) set_column(twists, k, space.twist(basis[k]));
  const Matrix6d whitened = congruent(hessian, twists);
  diagonalize(basis, 0, 6, whitened);
  std::array<State, 6> states{};
  for (int i = 0; i < 6; ++i) {
    const double strength = bilinear(basis[i], whitened, basis[i]);
    states[i] = strength < 0.006 ? State::free : strength < Judge::surely_held ? State::weak : State::constrained;
  }
  present(space, whitened, basis, states, static_cast<int>(std::count(states.begin(), states.end(), State::free)),
          report);
  return report;
}

/// A row [p x n, n] gives the normal and the line through p along it, but not where on that line p lies.
inline Report analyze_rows(const std::vector<Vector6d>& rows) {
  std::vector<Patch> patches;
  Matrix6d hessian = Matrix6d::Zero();
  for (const Vector6d& row : rows) {
    const double weight = translation_part(row).squaredNorm();
    if (!all_finite(row) || weight < 1e-100 || row.squaredNorm() > 1e50) continue;
    const Eigen::Vector3d foot = translation_part(row).cross(rotation_part(row)) * (1 / weight);
    patches.push_back({foot, unit(translation_part(row)), weight, host_normal_variance});
    add_outer(hessian, row, 1);
  }
  Report report;
  report.points = report.patches = static_cast<Eigen::Index>(patches.size());
  if (patches.size() >= 6) report.status = normalize(hessian);
  if (report.status == Status::ok) Judge(1).judge(patches, motion_space_of(hessian), few_among(patches.size()), report);
  return report;
}

}  // namespace detail

/// Judges a host's point-to-plane Hessian (a square matrix) or Jacobian rows (any other), of which it reads the first
/// six columns. The report is in the sensor frame.
///
/// Neither holds the points, so the strengths of turns rest on a guess of the scene's size. Neither can tell phantom
/// normals from true ones, and a point-to-point Hessian looks the same in every scene: prefer analyze(scan).
template <class Derived>
Report analyze(const Eigen::MatrixBase<Derived>& hessian_or_rows, const Layout& layout) {
  detail::require(hessian_or_rows.cols() >= 6, "degen: a Hessian or a Jacobian needs six columns");
  const auto& matrix = hessian_or_rows.derived().eval();
  if (matrix.rows() == matrix.cols()) {
    const detail::CheckedHessian checked(matrix.topLeftCorner(6, 6));
    return detail::analyze_hessian(layout.hessian_from_host(checked.matrix));
  }
  std::vector<Vector6d> rows(matrix.rows());
  for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
    for (int k = 0; k < 6; ++k) rows[i][k] = matrix(i, k);
    rows[i] = layout.gradient_from_host(rows[i]);
  }
  return detail::analyze_rows(rows);
}

}  // namespace degen
