#pragma once

#include <algorithm>
#include <vector>
#include "degen/core/se3.hpp"
#include "degen/core/system.hpp"
#include "degen/geometry/detail/voxel_table.hpp"
#include "degen/mitigate/detail/split_system.hpp"
#include "degen/mitigate/detail/uncertainty_records.hpp"

namespace degen::detail {

inline void check(const UncertaintyOptions& options) {
  require(is_positive(options.free_deviation) && is_positive(options.min_noise) && is_positive(options.cluster_size),
          "degen: uncertainty options must be positive");
}

/// Of a pose that nothing holds.
inline Uncertainty no_certainty(const UncertaintyOptions& options) {
  const double variance = square(options.free_deviation);
  return {variance * Matrix6d::Identity(), Matrix6d::Identity() / variance};
}

/// The covariance inv(H) B inv(H) along the held directions, where B is the covariance of the gradient b; wide along
/// the free ones, and along any that H does not hold after all.
inline Uncertainty uncertainty_of(const Matrix6d& hessian, const Matrix6d& gradient_covariance,
                                  const Detection& verdict, const UncertaintyOptions& options) {
  check(options);
  constexpr double rounding = 1e-14;  // Of the widest variance: keeps the covariance regular.
  const bool sound = all_finite(gradient_covariance);
  const SplitSystem system(sound ? hessian : Matrix6d::Zero(), Vector6d::Zero(), verdict);
  const Matrix6d& D = system.directions;
  const Matrix6d B = sound ? Matrix6d(D.transpose() * gradient_covariance * D) : Matrix6d::Zero();
  const Matrix6d inverse = pseudo_inverse(system.H, system.free);
  // What the held directions cannot make up for: the free ones, as this very H sees them.
  const Matrix6d loose = options.free_deviation * (Matrix6d::Identity() - inverse * system.H);
  const SymmetricEigen<6> eigen(inverse * B * inverse + loose * loose.transpose());
  const double widest = 2 * square(options.free_deviation);
  const Vector6d d = eigen.values.cwiseMax(rounding * std::min(eigen.values[5], widest) + 1e-30).cwiseMin(widest);
  const Vector6d inverse_d = d.cwiseInverse();
  const Matrix6d V = D * eigen.vectors;
  const Matrix6d W = Matrix6d(D.inverse()).transpose() * eigen.vectors;
  return {V * d.asDiagonal() * V.transpose(), W * inverse_d.asDiagonal() * W.transpose()};
}

/// Estimates the covariance of b from its parts, summed voxel by voxel. That allows for errors that neighbours share,
/// and for noise that differs from surface to surface, where sigma^2 H would be overconfident.
class GradientClusters {
 public:
  explicit GradientClusters(const UncertaintyOptions& options) : options_(options) { check(options); }

  /// Keeps the memory.
  void clear() {
    voxels_.clear();
    clusters_.clear();
    squared_weights_ = Matrix6d::Zero();
    squared_error_ = weight_sum_ = 0;
  }

  /// One point's distance from its plane.
  void add(const Eigen::Vector3d& point, const Eigen::Vector3d& normal, double residual, double weight) {
    const Vector6d row = plane_row(point, normal);
    const auto cluster = static_cast<std::size_t>(voxels_.insert(voxel_key(point, 1 / options_.cluster_size)));
    if (cluster == clusters_.size()) clusters_.emplace_back();
    clusters_[cluster].b += weight * residual * row;
    add_outer(clusters_[cluster].H, weight, row);
    add_outer(squared_weights_, square(weight), row);
    squared_error_ += square(weight * residual);
    weight_sum_ += weight * weight;
  }

  /// Where the pose is another matcher's, the step to these residuals' own best pose counts as an error too.
  [[nodiscard]] Uncertainty uncertainty(const Detection& verdict, bool of_another = false) const {
    const double noise2 = std::max(squared_error_ / std::max(weight_sum_, 1e-300), square(options_.min_noise));
    Matrix6d covariance = (clusters_.size() > few_clusters ? plain_share : 1) * noise2 * squared_weights_;
    // The fit bends towards each cluster, and so hides a share H_c inv(H) of its error. The series undoes that.
    Matrix6d hessian = Matrix6d::Zero();
    for (const System& cluster : clusters_) hessian += cluster.H;
    const SplitSystem split(hessian, Vector6d::Zero(), verdict);
    const Matrix6d inverse = split.directions * pseudo_inverse(split.H, split.free) * split.directions.transpose();
    Vector6d b = Vector6d::Zero();
    for (const System& cluster : clusters_) {
      b += cluster.b;
      Vector6d unbent = cluster.b;
      for (int term = 0; term < series_terms; ++term) unbent = cluster.b + cluster.H * (inverse * unbent);
      add_outer(covariance, 1, unbent);
    }
    if (!of_another) return uncertainty_of(hessian, covariance, verdict, options_);
    // These residuals are a sample, which knows the free directions less well than the verdict does.
    Vector6d is_held = Vector6d::Ones();
    is_held.head(split.free).setZero();
    const Matrix6d held = split.directions * is_held.asDiagonal() * split.directions.inverse();
    return uncertainty_of(held.transpose() * hessian * held, covariance + b * b.transpose(), verdict, options_);
  }

 private:
  static constexpr std::size_t few_clusters = 12;  ///< So few cannot show their own spread, and get the plain estimate.
  static constexpr double plain_share = 0.4;       ///< Of that estimate: the floor for more, which gives 95 % coverage.
  static constexpr int series_terms = 4;           ///< Bounds what a cluster that holds a direction alone can add.

  UncertaintyOptions options_;
  VoxelTable voxels_;
  std::vector<System> clusters_;
  Matrix6d squared_weights_ = Matrix6d::Zero();
  double squared_error_ = 0;
  double weight_sum_ = 0;
};

}  // namespace degen::detail
