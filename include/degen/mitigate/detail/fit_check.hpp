#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "degen/mitigate/detail/overlap.hpp"
#include "degen/mitigate/detail/recent_sweeps.hpp"

#include "degen/mitigate/steps.hpp"
#include "degen/mitigate/uncertainty.hpp"

namespace degen::detail {

/// Holds a sample of a sweep's marks against the recent sweeps, at some pose: how much fits, and how well.
class FitCheck {
 public:
  explicit FitCheck(const UncertaintyOptions& options) : clusters_(options) {}

  void check(const SweepMarks& sweep, const RecentSweeps& recent, const Eigen::Isometry3d& pose) {
    take_sample(sweep);
    fits_.assign(sample_.size(), 0);
    clusters_.clear();
    steady_.clear();
    const int enough = std::min(recent.size(), 2);
    for (int age = 0; age < recent.size(); ++age) {
      const Eigen::Isometry3d to_key = recent[age].pose.inverse() * pose;
      for (std::size_t i = 0; i < sample_.size(); ++i) {
        const Patch& mark = sample_[i];
        const std::optional<double> residual =
            fits_[i] < enough ? residual_of(mark, recent[age], to_key) : std::nullopt;
        if (!residual) continue;
        const double weight = mark.weight * (mark.planar ? 1 : loose_weight);
        if (++fits_[i] == 1) clusters_.add(mark.point, mark.normal, *residual, weight);
        if (fits_[i] == enough) steady_.emplace_back(mark).weight = weight;
      }
    }
  }

  [[nodiscard]] double overlap(const Detection& verdict) const {
    Overlap overlap(motion_space_of(sample_), verdict);
    for (std::size_t i = 0; i < sample_.size(); ++i) overlap.add(sample_[i], fits_[i] > 0);
    return overlap.share();
  }

  /// The sampled marks that lie where two earlier sweeps saw them: what stands still.
  [[nodiscard]] const std::vector<Patch>& steady() const { return steady_; }

  [[nodiscard]] Uncertainty uncertainty(const Detection& verdict) const { return clusters_.uncertainty(verdict, true); }

  /// The step that lays all the sweep's planes onto one earlier sweep's. It owes nothing to the host's matcher.
  [[nodiscard]] Vector6d step_onto(const KeySweep& key, const SweepMarks& sweep, const Eigen::Isometry3d& pose) const {
    const Eigen::Isometry3d to_key = key.pose.inverse() * pose;
    System system{damping * Matrix6d::Identity()};
    for (const Patch& mark : sweep.marks()) {
      const std::optional<double> residual = mark.planar ? residual_of(mark, key, to_key) : std::nullopt;
      if (!residual) continue;
      const Vector6d row = plane_row(mark.point, mark.normal);
      const double weight = mark.weight * square(1 - square(*residual / tolerance_at(mark)));
      system.H.noalias() += weight * row * row.transpose();
      system.b += weight * *residual * row;
    }
    return plain_step(system.H, system.b);
  }

 private:
  static constexpr Eigen::Index sample_size = 200;  ///< Gives a share to a few hundredths.
  static constexpr double least_tolerance = 0.05;   ///< Metres that a sound host may be off by,
  static constexpr double tolerance_share = 0.01;   ///< and this much of the range.
  static constexpr double damping = 0.1;            ///< Of one plane. Along what less holds, the pose stays.
  static constexpr double loose_weight = 0.1;       ///< The noise in rough normals must not pass for strength.

  void take_sample(const SweepMarks& sweep) {
    const auto count = static_cast<Eigen::Index>(sweep.marks().size());
    const Eigen::Index picks = std::min(count, sample_size);
    sample_.clear();
    for (Eigen::Index i = 0; i < picks; ++i) sample_.push_back(sweep.marks()[scattered_pick(i, picks, count)]);
    tolerance_ = 3 * sweep.judge().view().roughness() + least_tolerance;
  }

  [[nodiscard]] double tolerance_at(const Patch& mark) const {
    return tolerance_ + tolerance_share * mark.point.norm();
  }

  /// Nothing unless the mark fits. A plane is held only against a plane.
  [[nodiscard]] std::optional<double> residual_of(const Patch& mark, const KeySweep& key,
                                                  const Eigen::Isometry3d& to_key) const {
    const Eigen::Vector3d point = to_key * mark.point;
    const Eigen::Vector3d normal = to_key.linear() * mark.normal;
    const Patch* const other = key.nearest(point, normal, mark.planar);
    if (other == nullptr) return std::nullopt;
    const double residual = normal.dot(point - other->point);
    return std::abs(residual) < tolerance_at(mark) ? std::optional(residual) : std::nullopt;
  }

  std::vector<Patch> sample_;
  std::vector<int> fits_;  ///< With how many of the recent sweeps.
  std::vector<Patch> steady_;
  GradientClusters clusters_;
  double tolerance_ = 0;
};

}  // namespace degen::detail
