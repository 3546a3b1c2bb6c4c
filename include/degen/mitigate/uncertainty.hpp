#pragma once

#include <algorithm>
#include <vector>

#include "degen/core/scalar_view.hpp"
#include "degen/core/system.hpp"
#include "degen/detect/detail/correspondences.hpp"
#include "degen/geometry/detail/voxel_table.hpp"
#include "degen/mitigate/detail/split_system.hpp"

namespace degen {

struct UncertaintyOptions {
  double free_deviation = 10;  ///< Metres of motion: the standard deviation along a free direction.
  double min_noise = 0.001;    ///< Metres: residuals count as at least this large, root mean square.
  double cluster_size = 1.5;   ///< Metres: errors of correspondences this close together may be correlated.
};

/// Of the twist e in: true pose = estimate * se3_exp(e). Both are finite and positive definite, and each other's
/// inverse.
struct Uncertainty {
  Matrix6d covariance = Matrix6d::Identity();
  Matrix6d information = Matrix6d::Identity();
};

namespace detail {

/// The covariance inv(H) B inv(H) along the held directions, where B is the covariance of the gradient b; wide along
/// the free ones, and along any that H does not hold after all.
inline Uncertainty uncertainty_of(const Matrix6d& hessian, const Matrix6d& gradient_covariance,
                                  const Detection& verdict, const UncertaintyOptions& options) {
  require(is_positive(options.free_deviation) && is_positive(options.min_noise) && is_positive(options.cluster_size),
          "degen: uncertainty options must be positive");
  const bool sound = all_finite(gradient_covariance);
  const SplitSystem system(sound ? hessian : Matrix6d::Zero(), Vector6d::Zero(), verdict);
  const Matrix6d inverse = pseudo_inverse(system.H, system.free);
  Matrix6d held = sound ? congruent(congruent(gradient_covariance, system.directions), inverse) : Matrix6d::Zero();
  // I - inv(H) H keeps what the held directions cannot make up for: the free ones, as this very H sees them.
  Matrix6d loose;
  for (int i = 0; i < 6; ++i) {
    Vector6d rest = -times(inverse, column(system.H, i));
    rest[i] += 1;
    set_column(loose, i, rest);
  }
  for (int i = 0; i < 6; ++i) add_outer(held, column(loose, i), square(options.free_deviation));
  const SymmetricEigen<6> eigen(held);
  Uncertainty result{Matrix6d::Zero(), Matrix6d::Zero()};
  const Matrix6d to_coordinates = inverted(system.directions);
  for (int i = 0; i < 6; ++i) {
    const double widest = 2 * square(options.free_deviation);
    const double variance = std::clamp(eigen.values[i], 1e-14 * std::min(eigen.values[5], widest) + 1e-30, widest);
    add_outer(result.covariance, times(system.directions, column(eigen.vectors, i)), variance);
    add_outer(result.information, transposed_times(to_coordinates, column(eigen.vectors, i)), 1 / variance);
  }
  return result;
}

/// Estimates the covariance of b from its parts, summed voxel by voxel. That allows for errors that neighbours share,
/// and for noise that differs from surface to surface, where sigma^2 H would be overconfident.
class GradientClusters {
 public:
  explicit GradientClusters(const UncertaintyOptions& options) : options_(options) {}

  /// One scalar residual, and its Jacobian row.
  void add(const Eigen::Vector3d& point, const Vector6d& row, double residual, double weight) {
    const auto cluster = static_cast<std::size_t>(voxels_.insert(voxel_key(point, 1 / options_.cluster_size)));
    if (cluster == clusters_.size()) clusters_.emplace_back();
    clusters_[cluster].b += weight * residual * row;
    add_outer(clusters_[cluster].H, row, weight);
    add_outer(hessian_, row, weight);
    add_outer(squared_weights_, row, weight * weight);
    squared_error_ += square(weight * residual);
    weight_sum_ += weight * weight;
  }

  [[nodiscard]] Uncertainty uncertainty(const Detection& verdict) const {
    // A few clusters cannot show their own spread, so a share of the plain estimate is the floor.
    const double noise2 = std::max(squared_error_ / std::max(weight_sum_, 1e-300), square(options_.min_noise));
    Matrix6d covariance = squared_weights_;
    for (int k = 0; k < 36; ++k) covariance(k % 6, k / 6) *= (clusters_.size() > 12 ? 0.4 : 1) * noise2;
    // The fit bends towards each cluster, and so hides a share H_c inv(H) of its error. The series undoes that.
    const SplitSystem split(hessian_, Vector6d::Zero(), verdict);
    const Matrix6d inverse = congruent(pseudo_inverse(split.H, split.free), transposed(split.directions));
    for (const System& cluster : clusters_) {
      Vector6d unbent = cluster.b;
      for (int term = 0; term < 4; ++term) unbent = cluster.b + times(cluster.H, times(inverse, unbent));
      add_outer(covariance, unbent, 1);
    }
    return uncertainty_of(hessian_, covariance, verdict, options_);
  }

 private:
  UncertaintyOptions options_;
  VoxelTable voxels_;
  std::vector<System> clusters_;
  Matrix6d hessian_ = Matrix6d::Zero();
  Matrix6d squared_weights_ = Matrix6d::Zero();
  double squared_error_ = 0;
  double weight_sum_ = 0;
};

}  // namespace detail

/// From a converged point-to-plane registration's correspondences, as for point_to_plane(). The one to choose.
inline Uncertainty pose_uncertainty(const PointView& points, const PointView& normals, const ScalarView& residuals,
                                    const Detection& verdict, const UncertaintyOptions& options = {}) {
  detail::require(residuals.size() == points.size(), "degen: there must be one residual for each point");
  detail::GradientClusters clusters(options);
  detail::for_each_pair(points, normals, [&](Eigen::Index i, const Eigen::Vector3d& p, const Eigen::Vector3d& n) {
    if (detail::is_finite(residuals[i])) clusters.add(p, detail::make_twist(p.cross(n), n), residuals[i], 1);
  });
  return clusters.uncertainty(verdict);
}

/// From H alone, as noise^2 inv(H), with the noise of one residual in metres. It takes errors to be independent, and
/// is overconfident where they are not.
inline Uncertainty pose_uncertainty(const Matrix6d& H, double noise, const Detection& verdict,
                                    const UncertaintyOptions& options = {}) {
  detail::require(detail::is_non_negative(noise), "degen: the noise must not be negative");
  Matrix6d gradient_covariance = detail::CheckedHessian(H).matrix;
  for (int k = 0; k < 36; ++k) gradient_covariance(k % 6, k / 6) *= detail::square(std::max(noise, options.min_noise));
  return detail::uncertainty_of(H, gradient_covariance, verdict, options);
}

}  // namespace degen
