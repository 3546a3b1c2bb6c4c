#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "degen/detect/detail/present.hpp"
#include "degen/geometry/detail/patch.hpp"

namespace degen::detail {

inline MotionSpace motion_space_of(const std::vector<Patch>& patches) {
  const Eigen::Vector3d anchor = patches.front().point;
  Moments moments;
  for (const Patch& patch : patches) moments.add(patch.point - anchor, patch.weight);
  return {anchor + moments.mean(), moments.covariance()};
}

/// Turns patches into six directions and their states.
class Judge {
 public:
  static constexpr double surely_held = 0.06;  ///< A strength that noise in the normals does not reach.

  Judge() = default;

  /// Takes every patch to move by at least this share of the mean squared motion.
  explicit Judge(double least_motion2) : least_motion2_(least_motion2) {}

  /// A direction that fewer than `few` patches face can be free.
  void judge(const std::vector<Patch>& patches, const MotionSpace& space, double few, Report& report) {
    judge_within(standard_basis(), 6, patches, space, few, report);
  }

  /// For upright patches in the plane z = 0: fills in the first three directions, from x, y and heading alone.
  void judge_planar(const std::vector<Patch>& patches, double few, Report& report) {
    const MotionSpace space = motion_space_of(patches).in_plane();
    const Basis all = standard_basis();
    judge_within({all[2], all[3], all[4], all[0], all[1], all[5]}, 3, patches, space, few, report);
  }

 private:
  void judge_within(Basis basis, int size, const std::vector<Patch>& patches, const MotionSpace& space, double few,
                    Report& report) {
    rows_.clear();
    rows_.reserve(patches.size());
    Matrix6d hessian = Matrix6d::Zero();
    total_weight_ = 0;
    for (const Patch& patch : patches) total_weight_ += patch.weight;
    for (const Patch& patch : patches) {
      rows_.push_back(space.row(patch.point, patch.normal));
      add_outer(hessian, rows_.back(), patch.weight / total_weight_);
    }
    diagonalize(basis, 0, size, hessian);
    // Gentle slopes and tapering walls hold a pose although no patch faces the motion.
    int doubtful = 0;
    double facing[6] = {};
    for (int i = 0; i < size && bilinear(basis[i], hessian, basis[i]) < surely_held; ++i) {
      const Support found = support(patches, space, basis[i]);
      if (found.glancing >= 0.004) continue;
      facing[doubtful] = found.facing;
      std::swap(basis[doubtful++], basis[i]);
    }
    if (doubtful > 1 && *std::max_element(facing, facing + doubtful) >= few) {
      diagonalize(basis, 0, doubtful, resisting_form(patches, space, basis, doubtful));
      for (int i = 0; i < doubtful; ++i) facing[i] = support(patches, space, basis[i]).facing;
    }
    int free = 0;
    for (int i = 0; i < doubtful; ++i) {
      if (facing[i] < few) std::swap(basis[free++], basis[i]);
    }
    diagonalize(basis, free, size, hessian);
    std::array<State, 6> states{};
    for (int i = free; i < size; ++i) {
      const double strength = bilinear(basis[i], hessian, basis[i]);
      const bool firm =
          strength >= surely_held || (strength >= 0.015 && support(patches, space, basis[i]).facing >= 5 * few);
      states[i] = firm ? State::constrained : State::weak;
    }
    present(space, hessian, basis, states, free, report, size);
  }

  static constexpr double facing_cosine = 0.6;

  static constexpr double slanting_cosine = 0.25;  ///< From here on, a sure plane counts as partly facing.

  struct Support {
    double facing = 0;    ///< Patches that the motion runs into.
    double glancing = 0;  ///< The strength that planes give it, beyond what their noise would.
  };

  [[nodiscard]] Support support(const std::vector<Patch>& patches, const MotionSpace& space,
                                const Vector6d& coordinates) const {
    const Vector6d twist = space.twist(coordinates);
    Support found;
    for (std::size_t i = 0; i < patches.size(); ++i) {
      const Patch& patch = patches[i];
      const double into2 = square(rows_[i].dot(coordinates));
      const double moved2 = std::max(motion_at(twist, patch.point).squaredNorm(), least_motion2_);
      if (into2 > (square(facing_cosine) + 6 * patch.normal_variance) * moved2) {
        found.facing += patch.evidence;
      } else if (patch.kind == PatchKind::foliage) {
        found.facing += 0.15 * patch.evidence;  // Leaves and twigs face every way.
      } else if (patch.kind == PatchKind::plane) {
        const double excess = into2 / moved2 - 9 * patch.normal_variance;
        found.facing += 2 * patch.evidence * std::max(0.0, excess - square(slanting_cosine));
        found.glancing += patch.weight * (into2 - 2 * patch.normal_variance * moved2) / total_weight_;
      }
    }
    return found;
  }

  /// Among weak directions, the noise of a thousand ground patches outweighs ten on a pole, and would decide the
  /// eigenvectors. This form counts fully only the patches that truly resist some motion in their span.
  [[nodiscard]] Matrix6d resisting_form(const std::vector<Patch>& patches, const MotionSpace& space, const Basis& basis,
                                        int count) const {
    Basis twists;
    for (int k = 0; k < count; ++k) twists[k] = space.twist(basis[k]);
    Matrix6d form = Matrix6d::Zero();
    for (std::size_t i = 0; i < patches.size(); ++i) {
      // The unit motion in the span that this patch resists most, and how it moves the patch.
      double into2 = 0;
      Eigen::Vector3d motion(0, 0, 0);
      for (int k = 0; k < count; ++k) {
        const double into = rows_[i].dot(basis[k]);
        into2 += into * into;
        motion = motion + into * motion_at(twists[k], patches[i].point);
      }
      const bool resists = into2 * into2 > square(facing_cosine) * motion.squaredNorm();
      add_outer(form, rows_[i], patches[i].weight * (resists ? 1 : 0.02));
    }
    return form;
  }

  std::vector<Vector6d> rows_;
  double total_weight_ = 0;
  double least_motion2_ =
      0.01;  ///< Near a turn's axis a patch hardly moves, and that motion's direction means nothing.
};

/// How many of our own patches can face a direction by accident.
inline constexpr double few_patches = 5;

/// How many of a host's correspondences can face a direction by accident.
inline double few_among(std::size_t correspondences) {
  const auto count = static_cast<double>(correspondences);
  return std::max(std::clamp(count / 40, 1.0, 5.0), count / 1000);
}

}  // namespace degen::detail
