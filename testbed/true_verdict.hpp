#pragma once

#include <Eigen/Eigenvalues>
#include <degen/sim/simulate.hpp>
#include <degen/simd/hessian.hpp>
#include <optional>

namespace courses {

/// From exact normals and Eigen's solver. A scan that a handful of points hold is neither, and is not scored.
inline std::optional<bool> truly_degenerate(const degen::sim::Scan& scan) {
  const degen::Matrix6d hessian = degen::point_to_plane(scan.points, scan.normals, scan.times).H;
  const degen::Matrix6d metric = degen::point_to_point(scan.points, scan.points).H;
  const double least = Eigen::GeneralizedSelfAdjointEigenSolver<degen::Matrix6d>(hessian, metric).eigenvalues()[0];
  return least < 1e-5 ? std::optional(true) : least > 3e-3 ? std::optional(false) : std::nullopt;
}

}  // namespace courses
