#pragma once

#include <algorithm>

#include "degen/detect/detail/motion_space.hpp"

namespace degen::detail {

/// The share of a scan's surfaces that found their place, for the motion where that share is least.
///
/// A plain count would hide a wrong pose: after a slide, the ground and the walls along it still fit.
template <class = void>
class Overlap {
 public:
  explicit Overlap(const MotionSpace& space) : space_(space) {}

  /// The patch is relative to the sensor. Rings lie far apart on what is seen edge-on, so a miss there says little.
  void add(const Patch& patch, bool fits) {
    const Vector6d row = space_.row(patch);
    const double weight = patch.weight * (square(patch.normal.dot(patch.point.normalized())) + least_incidence2);
    add_outer(fits ? fitting_ : rest_, weight, row);
    (fits ? fitting_weight_ : rest_weight_) += weight;
  }

  /// The least s of (F + f) v = s (F + R + f + r) v, where f and r let a motion that little resists take the plain
  /// share.
  [[nodiscard]] double share() const {
    if (fitting_weight_ <= 0) return 0;
    const Matrix6d fitting = fitting_ + slight * fitting_weight_ * Matrix6d::Identity();
    const SymmetricEigen<6> all(fitting + rest_ + slight * rest_weight_ * Matrix6d::Identity());
    const Vector6d scales = all.values.cwiseSqrt().cwiseInverse();
    const Matrix6d whiten = all.vectors * scales.asDiagonal();
    return std::clamp(SymmetricEigen<6>(whiten.transpose() * fitting * whiten).values[0], 0.0, 1.0);
  }

 private:
  static constexpr double slight = 0.03;            ///< A strength: a few people or cars give less.
  static constexpr double least_incidence2 = 1e-3;  ///< A squared cosine, for what has no normal.

  MotionSpace space_;
  Matrix6d fitting_ = Matrix6d::Zero();
  Matrix6d rest_ = Matrix6d::Zero();
  double fitting_weight_ = 0;
  double rest_weight_ = 0;
};

/// The overlap of right poses, which is less for sparse sensors: what a scan's is held against.
class UsualOverlap {
 public:
  explicit UsualOverlap(double at_first) : usual_(at_first) {}

  [[nodiscard]] bool is_suspect(double overlap) const { return overlap < suspect_share * usual_; }
  [[nodiscard]] bool is_lost(double overlap) const { return overlap < lost_share * usual_; }

  void add(double overlap) { usual_ += gain * (std::max(overlap, least_usual) - usual_); }

 private:
  static constexpr double suspect_share = 0.75;  ///< Right poses seldom fall this far from one scan to the next,
  static constexpr double lost_share = 0.3;      ///< and wrong ones seldom reach this.
  static constexpr double gain = 0.1;            ///< From scan to scan.
  static constexpr double least_usual = 0.25;    ///< That of a sweep of two thousand points.

  double usual_;
};

}  // namespace degen::detail
