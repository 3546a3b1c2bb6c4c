#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "degen/core/point_view.hpp"
#include "degen/core/quantile.hpp"
#include "degen/core/symmetric_eigen.hpp"
#include "degen/geometry/detail/patch.hpp"
#include "degen/geometry/detail/reusable_tree.hpp"
#include "degen/geometry/detail/voxel_table.hpp"

namespace degen::detail {

/// Finds the planes of a cloud that has no single viewpoint, from neighbours in space.
class SpacePatches {
 public:
  /// Returns the number of seeds.
  std::size_t prepare(const PointView& points) {
    thin_out(points);
    seeds_.clear();
    if (centroids_.size() < first_neighbours) return 0;
    tree_.build(centroids_);
    choose_seeds();
    return seeds_.size();
  }

  /// Replaces the patches with those of every `stride`-th seed. Returns the share of the points whose seed found one.
  double fit(std::size_t stride, std::vector<Patch>& patches) {
    fits_.clear();
    double seen = 0;
    double explained = 0;
    for (std::size_t i = 0; i < seeds_.size(); i += stride) {
      seen += seeds_[i].points;
      explained += grow(centroids_[seeds_[i].voxel]) ? seeds_[i].points : 0;
    }
    patches.clear();
    add_planes(patches);
    return explained / std::max(seen, 1.0);
  }

 private:
  static constexpr std::size_t most_seeds = 8000;      ///< More planes would say nothing new.
  static constexpr std::size_t first_neighbours = 14;  ///< Voxels: about two rings of them around a seed.
  static constexpr std::size_t most_neighbours = 112;  ///< Three doublings, which reach across a sweep's rings.
  static constexpr double points_per_voxel = 4;        ///< Halves the noise.
  static constexpr double least_voxels = 2000;         ///< A small cloud is not thinned further.
  static constexpr double most_voxels = 150'000;       ///< Bounds the tree's time.
  static constexpr double noise_size = 0.1;            ///< Metres. In smaller voxels, a LiDAR's noise is all there is,
  static constexpr double least_across = 30;           ///< unless the cloud would be fewer than this many across.
  static constexpr int size_attempts = 8;              ///< To come within `count_slack` of the wanted number of voxels.
  static constexpr double count_slack = 0.4;
  static constexpr double place_size = 0.25;    ///< Metres: one unit of evidence is this wide.
  static constexpr double flatness = 0.04;      ///< Of variances: a plane is five times as broad as thick,
  static constexpr double breadth = 0.1;        ///< a third as broad as long, and passes that close to its seed.
  static constexpr double off_conic = 0.07;     ///< Mean squared residual, in deviations. A filled disc gives 0.16.
  static constexpr double outlier_medians = 3;  ///< Two standard deviations of normal noise.
  static constexpr double inlier_share = 0.84;
  static constexpr double thickest = 3;              ///< Times the usual thickness. A thicker patch is curved or rough:
  static constexpr double rough_weight = 0.2;        ///< it weighs this much,
  static constexpr double rough_tilt = 10 * degree;  ///< and its normal is this unsure.

  struct Seed {
    std::size_t voxel;
    double points;
  };

  struct Fit {
    Patch patch;
    double thickness;
  };

  /// Voxel centroids, at a size that leaves a few points to each: it evens out the density along and across rings.
  void thin_out(const PointView& points) {
    scratch_.clear();
    usable_ = 0;
    Eigen::Vector3d middle(0, 0, 0);
    for_each_usable(points, [&](Eigen::Index /*i*/, const Eigen::Vector3d& point) {
      if (usable_++ % (1 + points.size() / 1000) != 0) return;
      scratch_.push_back((point - middle).norm());
      if (scratch_.size() % 97 == 1) middle = point;
    });
    const auto usable = static_cast<double>(usable_);
    const double target = std::clamp(usable / points_per_voxel, std::min(usable, least_voxels), most_voxels);
    const double extent = quantile(scratch_, 0.7);
    const double finest = std::clamp(extent / least_across, 1e-9, noise_size);
    size_ = std::max(3 * extent / std::sqrt(target + 1), finest);
    for (int attempt = 1; true; ++attempt) {
      voxelize(points, attempt == size_attempts ? 1 << 20 : static_cast<int>(2 * target));
      const double ratio = voxels_.size() / std::max(target, 1.0);
      if (std::abs(ratio - 1) < count_slack || (ratio < 1 && size_ <= finest) || attempt == size_attempts) break;
      size_ = std::max(finest, size_ * (ratio >= 2 ? 2 : std::max(std::sqrt(ratio), 0.25)));
    }
    for (std::size_t i = 0; i < centroids_.size(); ++i) centroids_[i] /= counts_[i];
  }

  void voxelize(const PointView& points, int most) {
    voxels_.clear();
    centroids_.clear();
    counts_.clear();
    for_each_usable(points, [&](Eigen::Index /*i*/, const Eigen::Vector3d& point) {
      if (voxels_.size() > most) return;
      const auto voxel = static_cast<std::size_t>(voxels_.insert(voxel_key(point, 1 / size_)));
      if (voxel == centroids_.size()) {
        centroids_.emplace_back(0, 0, 0);
        counts_.push_back(0);
      }
      centroids_[voxel] += point;
      ++counts_[voxel];
    });
  }

  /// The fullest voxel of each larger one, so that sparse far surfaces count as much as dense near ones.
  void choose_seeds() {
    for (double spacing = 2 * size_; true; spacing *= 1.3) {
      voxels_.clear();
      seeds_.clear();
      for (std::size_t i = 0; i < centroids_.size() && seeds_.size() <= most_seeds; ++i) {
        const auto index = static_cast<std::size_t>(voxels_.insert(voxel_key(centroids_[i], 1 / spacing)));
        if (index == seeds_.size()) seeds_.push_back({i, 0});
        Seed& seed = seeds_[index];
        seed.voxel = counts_[i] > counts_[seed.voxel] ? i : seed.voxel;
        seed.points += counts_[i];
      }
      evidence_ = std::clamp(square(spacing / place_size), 0.1, 1.0);
      if (seeds_.size() <= most_seeds) return;
    }
  }

  /// Doubles the neighbourhood until it holds a plane.
  bool grow(const Eigen::Vector3d& seed) {
    for (std::size_t k = first_neighbours; k <= most_neighbours; k *= 2) {
      near_.clear();
      for (const ReusableTree::Neighbour& neighbour : tree_.nearest(seed, k))
        near_.emplace_back(*neighbour.second - seed);
      Moments moments = moments_of_near();
      SymmetricEigen<3> shape(moments.covariance());
      drop_outliers(moments.mean(), shape.vectors.col(0));
      moments = moments_of_near();
      shape = SymmetricEigen<3>(moments.covariance());
      const double thickness2 = std::max(shape.values[0], 0.0);
      const bool thin = thickness2 < flatness * shape.values[1] && shape.values[1] > breadth * shape.values[2];
      const double offset = std::abs(moments.mean().dot(shape.vectors.col(0)));
      if (!thin || square(offset) > breadth * shape.values[1] || !fills_plane(moments.mean(), shape)) continue;
      const double variance = thickness2 / shape.values[1] / (moments.count() - 3);
      fits_.push_back({{seed + moments.mean(), shape.vectors.col(0), 1, variance, evidence_}, std::sqrt(thickness2)});
      return true;
    }
    return false;
  }

  [[nodiscard]] Moments moments_of_near() const {
    Moments moments;
    for (const Eigen::Vector3d& point : near_) moments.add(point);
    return moments;
  }

  /// Drops the points, a seventh at most, that lie far off the plane.
  void drop_outliers(const Eigen::Vector3d& mean, const Eigen::Vector3d& normal) {
    scratch_.clear();
    for (const Eigen::Vector3d& point : near_) scratch_.push_back(std::abs(normal.dot(point - mean)));
    const double limit = std::max(outlier_medians * quantile(scratch_, 0.5), quantile(scratch_, inlier_share));
    const auto is_far = [&](const Eigen::Vector3d& point) { return std::abs(normal.dot(point - mean)) > limit; };
    near_.erase(std::remove_if(near_.begin(), near_.end(), is_far), near_.end());
  }

  /// One bent ring, or two crossing lines, are flat without being a surface. They lie on a conic; a surface does not.
  [[nodiscard]] bool fills_plane(const Eigen::Vector3d& mean, const SymmetricEigen<3>& shape) const {
    Matrix6d scatter = Matrix6d::Zero();
    for (const Eigen::Vector3d& point : near_) {
      const double u = shape.vectors.col(1).dot(point - mean) / std::sqrt(shape.values[1]);
      const double v = shape.vectors.col(2).dot(point - mean) / std::sqrt(shape.values[2]);
      Vector6d terms;
      terms << 1, u, v, u * u, std::sqrt(2.0) * u * v, v * v;
      scatter.noalias() += terms * terms.transpose();
    }
    return SymmetricEigen<6>(scatter).values[0] > off_conic * static_cast<double>(near_.size());
  }

  void add_planes(std::vector<Patch>& patches) {
    scratch_.clear();
    for (const Fit& fit : fits_) scratch_.push_back(fit.thickness);
    const double limit = thickest * quantile(scratch_, 0.6) + 0.05 * size_;
    for (const Fit& fit : fits_) {
      const Patch rough{fit.patch.point, fit.patch.normal, rough_weight, square(rough_tilt), evidence_ / 2};
      patches.push_back(fit.thickness <= limit ? fit.patch : rough);
    }
  }

  VoxelTable voxels_;
  ReusableTree tree_;
  std::vector<Eigen::Vector3d> centroids_;
  std::vector<double> counts_;
  std::vector<Eigen::Vector3d> near_;
  std::vector<double> scratch_;
  std::vector<Seed> seeds_;
  std::vector<Fit> fits_;
  double size_ = 0;
  double evidence_ = 1;  ///< Of a seed, by the area that it stands for.
  Eigen::Index usable_ = 0;
};

}  // namespace degen::detail
