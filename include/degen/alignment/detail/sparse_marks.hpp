#pragma once

#include <algorithm>
#include <vector>

#include "degen/alignment/detail/mark.hpp"
#include "degen/core/scattered_pick.hpp"
#include "degen/detect/detail/host_judge.hpp"
#include "degen/geometry/detail/reusable_tree.hpp"
#include "degen/geometry/detail/voxel_table.hpp"

namespace degen::detail {

/// The marks of a sweep whose returns are too few to have neighbours in the view: each takes its normal from its
/// neighbours in space.
template <class = void>
class SparseMarks {
 public:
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
    tree_.build(points_);
    const Eigen::Index count = std::min(size, most_marks);
    for (Eigen::Index k = 0; k < count; ++k) marks.push_back(mark_at(points_[scattered_pick(k, count, size)]));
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
  static constexpr Eigen::Index most_marks = 2500;  ///< About as many as a dense sweep has.
  static constexpr std::size_t neighbours = 12;     ///< They reach the next ring, and seldom the next wall.

  Mark mark_at(const Eigen::Vector3d& point) {
    constexpr double flatness = 0.1;  // Of the middle variance: the most that a plane has along its normal.
    constexpr double breadth = 0.03;  // Of the greatest variance: the least that a plane has across. Less is a line.
    constexpr double rough_weight = 0.3;  // Of a plane's, in the verdict.
    Moments moments;
    for (const auto& neighbour : tree_.nearest(point, neighbours)) moments.add(*neighbour.second - point);
    const SymmetricEigen<3> shape(moments.covariance());
    const bool is_flat = shape.values[0] < flatness * shape.values[1] && shape.values[1] > breadth * shape.values[2];
    const Eigen::Vector3d normal = facing_sensor(shape.vectors.col(0), point);
    patches_.push_back(
        {point, normal, is_flat ? 1 : rough_weight, is_flat ? host_normal_variance : square(15 * degree)});
    return {point, normal, is_flat ? Texture::plane : Texture::rough};
  }

  std::vector<Eigen::Vector3d> points_;
  std::vector<Patch> patches_;
  VoxelTable voxels_;
  ReusableTree tree_;
};

}  // namespace degen::detail
