#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "degen/core/point_view.hpp"
#include "degen/geometry/detail/voxel_cuts.hpp"
#include "degen/geometry/detail/voxel_table.hpp"
#include "degen/simd/eigen_batch.hpp"

namespace degen {

/// Lengths are in metres. The paper gives none: the voxel is that of its authors' program, and the rest are ours.
struct AdaptiveVoxelOptions {
  double voxel_size = 2;
  double min_voxel_size = 0.125;   ///< A volumetric voxel is not halved below this.
  double gap = 0.25;               ///< An empty stretch this long is a sparse region.
  double overlap_distance = 0.05;  ///< A point this close to a cut is near it.
  int overlap_points = 5;          ///< A cut with more points near it is discarded.
  int min_points = 10;             ///< A voxel with fewer is not split.
  bool adaptive = true;            ///< False gives uniform voxels.
};

/// Adaptive voxel segmentation (AVS): voxels split until each holds one clump of points, fit for a Gaussian.
///
/// Chen et al., "P2d-DO: Degeneracy Optimization for LiDAR SLAM With Point-to-Distribution Detection Factors".
class AdaptiveVoxels {
 public:
  enum class Shape : std::uint8_t { linear, planar, volumetric };

  struct Leaf {
    Eigen::Vector3d mean;
    Eigen::Matrix3d covariance;
    Eigen::Vector3d variances;  ///< The covariance's eigenvalues, ascending.
    Eigen::Matrix3d axes;       ///< Its eigenvectors, as columns.
    Shape shape = Shape::linear;
    std::size_t first = 0;  ///< Its points are indices()[first] and the count - 1 after it.
    std::size_t count = 0;
  };

  AdaptiveVoxels() = default;

  explicit AdaptiveVoxels(const PointView& points, const AdaptiveVoxelOptions& options = {});

  [[nodiscard]] const std::vector<Leaf>& leaves() const { return leaves_; }

  /// The indices of the usable input points, leaf by leaf.
  [[nodiscard]] const std::vector<Eigen::Index>& indices() const { return indices_; }

  /// The leaf whose region holds a point, or null where there were no points.
  [[nodiscard]] const Leaf* find(const Eigen::Vector3d& point) const;

  /// The smallest voxel around a point that holds at least `least_points`: its leaf, or else one that was split, which
  /// is not among leaves(). Null where there is none.
  [[nodiscard]] const Leaf* find(const Eigen::Vector3d& point, std::size_t least_points) const;

 private:
  static constexpr double twice = 1.999;       ///< Less what halving a size loses to rounding.
  static constexpr double along_normal = 0.8;  ///< A cosine. An axis closer to a plane's normal finds no gap in it.

  struct Node {
    detail::Cut cut{{0, 0, 0}};
    std::array<int, 8> children{-1, -1, -1, -1, -1, -1, -1, -1};
    int leaf = -1;
    int parent = -1;  ///< For a voxel that was split: its place among the parents.
  };

  /// A box that waits to be classed.
  struct Cell {
    int node;
    std::size_t first;
    std::size_t count;
    Eigen::Vector3d low;
    Eigen::Vector3d high;
  };

  std::vector<Cell> fill_uniform_voxels(const PointView& points, std::vector<detail::IndexedPoint>& sorted);

  /// One round over all open cells, so that their eigen-problems share a batch. Returns the next round's.
  std::vector<Cell> split_or_keep(const std::vector<Cell>& cells, std::vector<detail::IndexedPoint>& sorted,
                                  std::vector<detail::IndexedPoint>& spare, EigenBatch<double>& batch);

  /// The largest of s3 - s2, s2 - s1 and s1, for ascending standard deviations s.
  static Shape shape_of(const Eigen::Vector3d& variances);

  [[nodiscard]] detail::Cut choose_cut(const Cell& cell, const Leaf& leaf, const detail::IndexedPoint* points) const;

  void split(const Cell& cell, const detail::Cut& cut, detail::IndexedPoint* points,
             std::vector<detail::IndexedPoint>& spare, std::vector<Cell>& next);

  AdaptiveVoxelOptions options_;
  detail::VoxelTable roots_;
  std::vector<Node> nodes_;
  std::vector<Leaf> leaves_;
  std::vector<Leaf> parents_;
  std::vector<Eigen::Index> indices_;
};

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

namespace degen {

DEGEN_INLINE AdaptiveVoxels::AdaptiveVoxels(const PointView& points, const AdaptiveVoxelOptions& options)
    : options_(options) {
  detail::require(detail::is_positive(options.voxel_size) && detail::is_positive(options.min_voxel_size) &&
                      detail::is_positive(options.gap) && detail::is_non_negative(options.overlap_distance),
                  "degen: voxel sizes and the gap must be positive");
  std::vector<detail::IndexedPoint> sorted;
  std::vector<Cell> cells = fill_uniform_voxels(points, sorted);
  std::vector<detail::IndexedPoint> spare;
  EigenBatch<double> batch;
  while (!cells.empty()) cells = split_or_keep(cells, sorted, spare, batch);
  indices_.reserve(sorted.size());
  for (const detail::IndexedPoint& entry : sorted) indices_.push_back(entry.index);
}

DEGEN_INLINE const AdaptiveVoxels::Leaf* AdaptiveVoxels::find(const Eigen::Vector3d& point) const {
  int node = detail::all_finite(point) ? roots_.find(detail::voxel_key(point, 1 / options_.voxel_size)) : -1;
  while (node >= 0 && nodes_[node].leaf < 0) node = nodes_[node].children[nodes_[node].cut.side_of(point)];
  return node < 0 ? nullptr : &leaves_[nodes_[node].leaf];
}

DEGEN_INLINE const AdaptiveVoxels::Leaf* AdaptiveVoxels::find(const Eigen::Vector3d& point,
                                                              std::size_t least_points) const {
  const Leaf* smallest = nullptr;
  int node = detail::all_finite(point) ? roots_.find(detail::voxel_key(point, 1 / options_.voxel_size)) : -1;
  for (; node >= 0; node = nodes_[node].children[nodes_[node].cut.side_of(point)]) {
    const Leaf& voxel = nodes_[node].leaf >= 0 ? leaves_[nodes_[node].leaf] : parents_[nodes_[node].parent];
    if (voxel.count < least_points) break;
    smallest = &voxel;
  }
  return smallest;
}

DEGEN_INLINE std::vector<AdaptiveVoxels::Cell> AdaptiveVoxels::fill_uniform_voxels(
    const PointView& points, std::vector<detail::IndexedPoint>& sorted) {
  const double inverse = 1 / options_.voxel_size;
  std::vector<Cell> cells;
  std::vector<int> voxel_of(points.size());
  detail::for_each_usable(points, [&](Eigen::Index i, const Eigen::Vector3d& point) {
    const int voxel = voxel_of[i] = roots_.insert(detail::voxel_key(point, inverse));
    if (voxel == static_cast<int>(cells.size())) {
      const Eigen::Vector3d low = (point * inverse).array().floor() * options_.voxel_size;
      cells.push_back({voxel, 0, 0, low, low.array() + options_.voxel_size});
    }
    ++cells[voxel].count;
  });
  std::size_t total = 0;
  for (Cell& cell : cells) {
    cell.first = total;
    total += std::exchange(cell.count, 0);
  }
  sorted.resize(total);
  detail::for_each_usable(points, [&](Eigen::Index i, const Eigen::Vector3d& point) {
    Cell& cell = cells[voxel_of[i]];
    sorted[cell.first + cell.count++] = {point, i};
  });
  nodes_.resize(cells.size());
  return cells;
}

DEGEN_INLINE std::vector<AdaptiveVoxels::Cell> AdaptiveVoxels::split_or_keep(const std::vector<Cell>& cells,
                                                                             std::vector<detail::IndexedPoint>& sorted,
                                                                             std::vector<detail::IndexedPoint>& spare,
                                                                             EigenBatch<double>& batch) {
  std::vector<detail::Moments> moments(cells.size());
  batch.clear();
  for (std::size_t c = 0; c < cells.size(); ++c) {
    detail::Moments sum;
    for (std::size_t i = 0; i < cells[c].count; ++i) sum.add(sorted[cells[c].first + i].point - cells[c].low);
    moments[c] = sum;
    batch.push_back(sum.covariance());
  }
  batch.solve();
  std::vector<Cell> next;
  for (Eigen::Index c = 0; c < batch.size(); ++c) {
    const Cell& cell = cells[c];
    Leaf leaf{cell.low + moments[c].mean(),
              moments[c].covariance(),
              batch.values(c),
              Eigen::Matrix3d::Zero(),
              shape_of(batch.values(c)),
              cell.first,
              cell.count};
    for (int k = 0; k < 3; ++k) leaf.axes.col(k) = batch.vector(c, k);
    const detail::Cut cut = choose_cut(cell, leaf, &sorted[cell.first]);
    if (cut.axes != 0) {
      nodes_[cell.node].parent = static_cast<int>(parents_.size());
      parents_.push_back(leaf);
      split(cell, cut, &sorted[cell.first], spare, next);
    } else {
      nodes_[cell.node].leaf = static_cast<int>(leaves_.size());
      leaves_.push_back(leaf);
    }
  }
  return next;
}

DEGEN_INLINE AdaptiveVoxels::Shape AdaptiveVoxels::shape_of(const Eigen::Vector3d& variances) {
  const auto spread = [&](int k) { return std::sqrt(std::max(variances[k], 0.0)); };
  const double linear = spread(2) - spread(1);
  const double planar = spread(1) - spread(0);
  if (linear >= std::max(planar, spread(0))) return Shape::linear;
  return planar >= spread(0) ? Shape::planar : Shape::volumetric;
}

DEGEN_INLINE detail::Cut AdaptiveVoxels::choose_cut(const Cell& cell, const Leaf& leaf,
                                                    const detail::IndexedPoint* points) const {
  detail::Cut none{leaf.mean};
  if (!options_.adaptive || static_cast<std::ptrdiff_t>(cell.count) < options_.min_points) return none;
  const Eigen::Vector3d size = cell.high - cell.low;
  if (leaf.shape == Shape::volumetric) {
    const bool large = size.maxCoeff() > twice * options_.min_voxel_size;
    return large ? detail::Cut{cell.low + 0.5 * size, 7} : none;
  }
  // A gap in a plane is sought along its own axes, and along those of the cuts, which a gap must follow to be cut.
  const Eigen::Vector3d directions[5] = {leaf.axes.col(2), leaf.axes.col(1), {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  for (int d = 0; d < (leaf.shape == Shape::planar ? 5 : 1); ++d) {
    if (d >= 2 && std::abs(leaf.axes(d - 2, 0)) > along_normal) continue;
    const auto centre =
        detail::find_gap(points, points + cell.count, leaf.mean, directions[d], size.norm(), options_.gap);
    if (!centre) continue;
    detail::Cut cut =
        detail::clear_cuts(points, points + cell.count, *centre, options_.overlap_distance, options_.overlap_points);
    if (cut.axes != 0) return cut;
  }
  return none;
}

DEGEN_INLINE void AdaptiveVoxels::split(const Cell& cell, const detail::Cut& cut, detail::IndexedPoint* points,
                                        std::vector<detail::IndexedPoint>& spare, std::vector<Cell>& next) {
  spare.assign(points, points + cell.count);
  std::size_t starts[9] = {};
  for (const detail::IndexedPoint& entry : spare) ++starts[cut.side_of(entry.point) + 1];
  nodes_[cell.node].cut = cut;
  for (unsigned side = 0; side < 8; ++side) {
    Cell child{static_cast<int>(nodes_.size()), cell.first + starts[side], starts[side + 1], cell.low, cell.high};
    starts[side + 1] += starts[side];
    if (child.count == 0) continue;
    for (unsigned k = 0; k < 3; ++k) {
      if ((cut.axes >> k & 1U) != 0) ((side >> k & 1U) != 0 ? child.low : child.high)[k] = cut.through[k];
    }
    nodes_[cell.node].children[side] = child.node;
    nodes_.emplace_back();
    next.push_back(child);
  }
  for (const detail::IndexedPoint& entry : spare) points[starts[cut.side_of(entry.point)]++] = entry;
}

}  // namespace degen

#endif
