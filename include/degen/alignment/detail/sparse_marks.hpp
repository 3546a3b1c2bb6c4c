#pragma once

#include <algorithm>
#include <vector>

#include "degen/alignment/detail/mark.hpp"
#include "degen/detect/detail/host_judge.hpp"
#include "degen/geometry/detail/neighbourhoods.hpp"
#include "degen/geometry/detail/voxel_table.hpp"
#include "degen/simd/eigen_batch.hpp"

namespace degen::detail {

/// The marks of a sweep whose returns are too few to have neighbours in the view: each takes its normal from its
/// neighbours in space.
template <class = void>
class SparseMarks {
 public:
  explicit SparseMarks(SimdPath simd) : simd_(simd) {}

  /// Appends to `marks`. Returns within `min_range` metres are left out.
  void look(const PointView& sweep, double min_range, std::vector<Mark>& marks) {
    points_.clear();
    voxels_.clear();
    patches_.clear();
    for_each_usable(sweep, [&](Eigen::Index /*i*/, const Eigen::Vector3d& point) {
      if (point.norm() > min_range && voxels_.insert_new(voxel_key(point, 1 / voxel))) points_.push_back(point);
    });
    const auto size = static_cast<Eigen::Index>(points_.size());
    if (size < least_points) return;
    neighbourhoods_.build(points_);
    shapes_.clear();
    picks_.clear();
    Eigen::Index visited = 0;
    neighbourhoods_.for_each(neighbours, simd_, [&](Eigen::Index i, const Eigen::Matrix3d& covariance) {
      if (++visited * most_marks <= shapes_.size() * size) return;
      shapes_.push_back(covariance);
      picks_.push_back(i);
    });
    shapes_.solve(simd_);
    Eigen::Index planes = 0;
    for (Eigen::Index k = 0; k < shapes_.size(); ++k) planes += is_flat(shapes_.values(k)) ? 1 : 0;
    // Points pull towards where the map is densest, so they are the last resort.
    const bool needs_leaves = size < few_points && 2 * planes < shapes_.size();
    for (Eigen::Index k = 0; k < shapes_.size(); ++k) {
      const Eigen::Vector3d& point = points_[picks_[k]];
      const Mark mark{point, facing_sensor(shapes_.vector(k, 0), point),
                      is_flat(shapes_.values(k)) ? Texture::plane : Texture::rough};
      patches_.push_back(patch_of(mark));
      if (needs_leaves && is_round(shapes_.values(k))) {
        for (int axis = 0; axis < 3; ++axis)
          marks.push_back({point, facing_sensor(Eigen::Vector3d::Unit(axis), point), Texture::scatter});
      } else {
        marks.push_back(mark);
      }
    }
  }

  [[nodiscard]] const std::vector<Patch>& patches() const { return patches_; }

  /// Fills in the directions, if the surfaces span more than a line.
  void judge(Report& report) const {
    constexpr double few = 2.5;  // Patches: as many may resist a free motion by accident.
    if (patches_.empty()) return;
    const MotionSpace space = motion_space_of(patches_);
    if (space.spans_a_plane()) Judge(patches_, few).judge(space, report);
  }

 private:
  static constexpr double voxel = 0.1;              ///< Metres. Closer returns add only noise to a normal.
  static constexpr Eigen::Index least_points = 50;  ///< Fewer share all their neighbours.
  static constexpr Eigen::Index few_points = 1000;  ///< With more, the normals of leaves repeat from sweep to sweep.
  static constexpr Eigen::Index most_marks = 2500;  ///< About as many as a dense sweep has.
  static constexpr int neighbours = 12;             ///< They reach the next ring, and seldom the next wall.

  /// By the variances of a point's neighbours, which rise.
  static bool is_flat(const Eigen::Vector3d& variances) {
    constexpr double flatness = 0.1;  // Of the middle variance: the most that a plane has along its normal.
    constexpr double breadth = 0.03;  // Of the greatest variance: the least that a plane has across. Less is a line.
    return variances[0] < flatness * variances[1] && variances[1] > breadth * variances[2];
  }

  static bool is_round(const Eigen::Vector3d& variances) {
    constexpr double depth = 0.35;    // Of the middle variance: the least that leaves have along any axis.
    constexpr double breadth = 0.45;  // Of the greatest variance: the least that they have across. A corner has less.
    return variances[0] > depth * variances[1] && variances[1] > breadth * variances[2];
  }

  static Patch patch_of(const Mark& mark) {
    constexpr double rough_weight = 0.3;  // Of a plane's, in the verdict.
    if (mark.texture == Texture::plane) return {mark.point, mark.normal, 1, host_normal_variance};
    return {mark.point, mark.normal, rough_weight, square(15 * degree)};
  }

  SimdPath simd_;
  std::vector<Eigen::Vector3d> points_;
  std::vector<Patch> patches_;
  VoxelTable voxels_;
  Neighbourhoods<> neighbourhoods_;
  EigenBatch<double> shapes_;
  std::vector<Eigen::Index> picks_;  ///< The point of each shape.
};

}  // namespace degen::detail
