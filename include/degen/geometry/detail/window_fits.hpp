#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "degen/geometry/detail/view_grid.hpp"
#include "degen/simd/eigen_batch.hpp"

namespace degen::detail {

/// The plane through the points of one window of the view. Spreads are variances.
struct WindowFit {
  std::size_t id = 0;
  Eigen::Vector3d mean;
  Eigen::Vector3d normal;      ///< Facing the sensor.
  double count = 0;            ///< Points, strays excluded.
  double kept_share = 0;       ///< Of the window's rays.
  double view_spread = 0;      ///< The lesser one across the rays.
  double surface_spread = 0;   ///< The lesser one along the plane.
  double depth_spread = 0;     ///< About the plane, along the rays.
  double incidence = 0;        ///< The cosine between normal and ray: 0 is edge-on.

  [[nodiscard]] double thickness2() const { return depth_spread * square(incidence); }

  /// Noise widens the spread along the plane too, which must not pass for leverage.
  [[nodiscard]] double normal_variance() const {
    return thickness2() / std::max(view_spread, surface_spread - depth_spread) / (count - 3);
  }

  [[nodiscard]] bool passes_through(const Eigen::Vector3d& point) const {
    return square(normal.dot(point - mean)) < 16 * thickness2() + 0.01 * surface_spread;
  }
};

/// Fits planes to many windows at once.
class WindowFits {
 public:
  void clear() {
    fits_.clear();
    batch_.clear();
  }

  /// Queues a window, unless its rays are too few, or lie along one scan line, which fits any plane through it.
  void add(std::size_t id, const ViewGrid& grid, std::uint32_t code, Window window) {
    const ViewGrid::WindowSum sum = grid.sum(code, window);
    const double count = sum.moments.count();
    if (count < 8 || count < 0.6 * sum.rays) return;
    const Eigen::Vector3d mean = sum.moments.mean();
    const Eigen::Matrix3d covariance = sum.moments.covariance();
    const Eigen::Vector3d ray = unit(mean);
    const Eigen::Vector3d u = across(ray);
    const Eigen::Vector3d v = ray.cross(u);
    const double uu = bilinear(u, covariance, u);
    const double vv = bilinear(v, covariance, v);
    const double uv = bilinear(u, covariance, v);
    const double half_gap = std::sqrt(square((uu - vv) / 2) + square(uv));
    const double narrow = (uu + vv) / 2 - half_gap;
    if (narrow <= 0.06 * (narrow + 2 * half_gap) + 1e-8 * mean.squaredNorm()) return;
    if (count < 32 && narrow < 0.5 * (narrow + 2 * half_gap)) {
      // Nor may one point, off a line of others, decide the plane: it could be a stray that lies at their range.
      const Eigen::Vector3d minor = unit(uu < vv ? (vv - narrow) * u - uv * v : (uu - narrow) * v - uv * u);
      double farthest = 0;
      grid.for_each_run(code, window, [&](std::uint32_t first, std::uint32_t end) {
        for (std::uint32_t i = first; i < end; ++i) {
          farthest = std::max(farthest, grid.is_stray(i) ? 0 : square(minor.dot(grid.point(i))));
        }
      });
      if (farthest > 0.6 * count * narrow) return;
    }
    fits_.push_back({id, mean, ray, count, count / sum.rays, narrow});
    batch_.push_back(covariance);
  }

  /// Noise lies along the rays, so the fit regresses depth on the position across them: the normal is inv(C) ray.
  /// The least eigenvector would lean away from the ray wherever noise is a fair share of the width.
  const std::vector<WindowFit>& solve(SimdPath simd) {
    batch_.solve(simd);
    for (Eigen::Index i = 0; i < batch_.size(); ++i) {
      WindowFit& fit = fits_[i];
      const Eigen::Vector3d ray = fit.normal;
      const Eigen::Vector3d values = batch_.values(i);
      Eigen::Vector3d normal(0, 0, 0);
      for (int k = 0; k < 3; ++k) {
        const Eigen::Vector3d axis = batch_.vector(i, k);
        normal = normal - axis.dot(ray) / std::max(values[k], 1e-12 * values[2]) * axis;
      }
      fit.depth_spread = -1 / normal.dot(ray);
      fit.normal = unit(normal);
      fit.incidence = -fit.normal.dot(ray);
      fit.surface_spread = values[1];
    }
    return fits_;
  }

 private:
  std::vector<WindowFit> fits_;
  EigenBatch<double> batch_;
};

}  // namespace degen::detail
