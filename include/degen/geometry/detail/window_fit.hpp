#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "degen/geometry/detail/view_grid.hpp"

namespace degen::detail {

/// The plane through the points of one window of the view. Spreads are variances.
struct WindowFit {
  Eigen::Vector3d mean;
  Eigen::Vector3d normal;     ///< Facing the sensor.
  double count = 0;           ///< Points, strays excluded.
  double kept_share = 0;      ///< Of the window's rays.
  double view_spread = 0;     ///< The lesser one across the rays.
  double surface_spread = 0;  ///< The lesser one along the plane.
  double depth_spread = 0;    ///< About the plane, along the rays.
  double incidence2 = 0;      ///< The squared cosine between normal and ray: 0 is edge-on.

  [[nodiscard]] double thickness2() const { return depth_spread * incidence2; }

  /// Noise widens the spread along the plane too, which must not pass for leverage.
  [[nodiscard]] double normal_variance() const {
    return thickness2() / std::max(view_spread, surface_spread - depth_spread) / (count - 3);
  }

  [[nodiscard]] bool passes_through(const Eigen::Vector3d& point) const {
    return square(normal.dot(point - mean)) < 16 * thickness2() + 0.01 * surface_spread;
  }
};

/// The lesser eigenvalue of a 2x2 matrix, from its invariants.
inline double lesser_root(double trace, double determinant) {
  return trace / 2 - std::sqrt(std::max(0.0, trace * trace / 4 - determinant));
}

/// Whether one point, off a line of others, would decide the plane. It could be a stray that lies at their range.
inline bool rests_on_one_point(const ViewGrid& grid, std::uint32_t code, Window window, const WindowFit& fit,
                               const Eigen::Matrix3d& covariance) {
  const Eigen::Vector3d ray = unit(fit.mean);
  const Eigen::Vector3d u = across(ray);
  const Eigen::Vector3d v = ray.cross(u);
  const double uu = bilinear(u, covariance, u) - fit.view_spread;
  const double vv = bilinear(v, covariance, v) - fit.view_spread;
  const double uv = bilinear(u, covariance, v);
  const Eigen::Vector3d minor = uu < vv ? Eigen::Vector3d(vv * u - uv * v) : Eigen::Vector3d(uu * v - uv * u);
  double farthest = 0;
  grid.for_each_run(code, window, [&](std::uint32_t first, std::uint32_t end) {
    for (std::uint32_t i = first; i < end; ++i) {
      farthest = std::max(farthest, grid.is_stray(i) ? 0 : square(minor.dot(grid.point(i))));
    }
  });
  return farthest > 0.6 * fit.count * fit.view_spread * minor.squaredNorm();
}

/// Nothing when the window's rays are too few, or lie along one scan line, which fits any plane through it.
///
/// Noise lies along the rays, so the fit regresses depth on the position across them: the normal is adj(C) ray. The
/// least eigenvector of C would lean away from the ray wherever noise is a fair share of the width, and costs more.
inline std::optional<WindowFit> fit_window(const ViewGrid& grid, std::uint32_t code, Window window) {
  const ViewGrid::WindowSum sum = grid.sum(code, window);
  const double count = sum.moments.count();
  if (count < 8 || count < 0.6 * sum.rays) return std::nullopt;
  const Eigen::Vector3d mean = sum.moments.mean();
  const Eigen::Matrix3d c = sum.moments.covariance();
  Eigen::Matrix3d adjugate;
  for (int i = 0; i < 3; ++i) {
    for (int j = i; j < 3; ++j) {
      const int i1 = (i + 1) % 3;
      const int i2 = (i + 2) % 3;
      adjugate(i, j) = adjugate(j, i) =
          c(i1, (j + 1) % 3) * c(i2, (j + 2) % 3) - c(i1, (j + 2) % 3) * c(i2, (j + 1) % 3);
    }
  }
  const double trace = c(0, 0) + c(1, 1) + c(2, 2);
  const double range2 = mean.squaredNorm();
  const double inverse_range2 = 1 / std::max(range2, 1e-200);
  const Eigen::Vector3d away = times(adjugate, mean);
  // Across any unit vector d, C has the trace tr C - d'C d and the determinant d' adj(C) d.
  const double view_trace = trace - bilinear(mean, c, mean) * inverse_range2;
  const double view_determinant = away.dot(mean) * inverse_range2;
  if (view_trace < 1e-7 * range2 || view_determinant <= 0.053 * square(view_trace)) return std::nullopt;

  WindowFit fit{mean, unit(away) * -1.0, count, count / sum.rays, lesser_root(view_trace, view_determinant)};
  fit.surface_spread =
      lesser_root(trace - bilinear(fit.normal, c, fit.normal), bilinear(fit.normal, adjugate, fit.normal));
  fit.depth_spread = std::max(0.0, column(c, 0).dot(column(adjugate, 0)) / view_determinant);
  fit.incidence2 = square(fit.normal.dot(mean)) * inverse_range2;
  const bool suspect = count < 28 && window.angle() < 0.06 && fit.view_spread < 0.25 * view_trace;
  if (suspect && rests_on_one_point(grid, code, window, fit, c)) return std::nullopt;
  return fit;
}

}  // namespace degen::detail
