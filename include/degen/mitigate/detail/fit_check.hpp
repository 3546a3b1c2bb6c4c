#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "degen/mitigate/detail/free_space.hpp"
#include "degen/mitigate/detail/gradient_clusters.hpp"
#include "degen/mitigate/detail/overlap.hpp"
#include "degen/mitigate/detail/recent_sweeps.hpp"

namespace degen::detail {

/// Holds a sample of a sweep's marks against the recent sweeps, at some pose: how much fits, and how well.
template <class = void>
class FitCheck {
 public:
  explicit FitCheck(const UncertaintyOptions& options) : clusters_(options) {}

  void check(const SweepMarks<>& sweep, const RecentSweeps<>& recent, const Eigen::Isometry3d& pose) {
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
    Overlap<> overlap(motion_space_of(sample_), verdict);
    for (std::size_t i = 0; i < sample_.size(); ++i) overlap.add(sample_[i], fits_[i] > 0);
    return overlap.share();
  }

  /// The sampled marks that lie where two earlier sweeps saw them: what stands still.
  [[nodiscard]] const std::vector<Patch>& steady() const { return steady_; }

  [[nodiscard]] Uncertainty uncertainty(const Detection& verdict) const { return clusters_.uncertainty(verdict, true); }

  /// Like overlap(), but a mark that merely finds no partner hardly counts: it may be new in the view, or the sweeps
  /// sparse. What speaks against a pose is a mark of one sweep in space that the other has seen to be empty.
  double consistency(const SweepMarks<>& sweep, const RecentSweeps<>& recent, const Eigen::Isometry3d& pose,
                     const Detection& verdict) {
    Overlap<> overlap(motion_space_of(sample_), verdict);
    const KeySweep<>& key = recent[0];
    const Eigen::Isometry3d to_key = key.pose.inverse() * pose;
    free_space_.take(key.marks());
    for (std::size_t i = 0; i < sample_.size(); ++i) {
      Patch mark = sample_[i];
      const std::optional<double> depth = free_space_.depth_of(to_key * mark.point);
      if (fits_[i] == 0) mark.weight *= !depth ? unseen_weight : *depth < 2 * tolerance_ ? hidden_weight : 1;
      overlap.add(mark, fits_[i] > 0);
    }
    const Eigen::Isometry3d from_key = to_key.inverse();
    const auto count = static_cast<Eigen::Index>(key.marks().size());
    const Eigen::Index picks = std::min(count, sample_size);
    free_space_.take(sweep.marks());
    for (Eigen::Index i = 0; i < picks; ++i) {
      Patch mark = key.marks()[scattered_pick(i, picks, count)];
      mark.point = from_key * mark.point;
      mark.normal = from_key.linear() * mark.normal;
      if (free_space_.depth_of(mark.point).value_or(0) > 2 * tolerance_) overlap.add(mark, false);
    }
    return overlap.share();
  }

 private:
  static constexpr Eigen::Index sample_size = 200;  ///< Gives a share to a few hundredths.
  static constexpr double least_tolerance = 0.05;   ///< Metres that a sound host may be off by,
  static constexpr double tolerance_share = 0.01;   ///< and this much of the range.
  static constexpr double hidden_weight = 0.2;      ///< Of a miss behind what the other sweep saw,
  static constexpr double unseen_weight = 0.03;     ///< and of one outside its view.
  static constexpr double loose_weight = 0.1;       ///< The noise in rough normals must not pass for strength.

  void take_sample(const SweepMarks<>& sweep) {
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
  [[nodiscard]] std::optional<double> residual_of(const Patch& mark, const KeySweep<>& key,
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
  FreeSpace<> free_space_;
  double tolerance_ = 0;
};

}  // namespace degen::detail
