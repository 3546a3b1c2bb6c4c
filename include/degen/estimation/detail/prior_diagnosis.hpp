#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "degen/core/symmetric_eigen.hpp"
#include "degen/estimation/health.hpp"

namespace degen::detail {

/// Names what is wrong with a prior that keeps failing the gate, from its steps and the scene's.
class PriorDiagnosis {
 public:
  void add(const Eigen::Vector3d& claimed, const Eigen::Vector3d& seen) {
    claimed_ += claimed;
    seen_ += seen;
    ++in_leg_;
    if (std::max(claimed_.norm(), seen_.norm()) < least_leg) return;
    const double weight = 1.0 / in_leg_;  // At rest, noise alone makes a leg in the end.
    claimed2_ = kept * claimed2_ + weight * claimed_.squaredNorm();
    seen2_ = kept * seen2_ + weight * seen_.squaredNorm();
    products_ = kept * products_ + weight * seen_ * claimed_.transpose();
    steps_ += std::min(std::exchange(in_leg_, 0), most_in_leg);
    claimed_.setZero();
    seen_.setZero();
  }

  /// What its distances must be multiplied by.
  [[nodiscard]] double scale() const { return std::sqrt(seen2_ / std::max(claimed2_, 1e-12)); }

  /// Whether it is wrong in a way that no noise explains: in its unit, its sign or its axes.
  [[nodiscard]] bool is_gross() const { return steps_ >= enough_steps && fault() != Fault::inconsistent; }

  /// One that has mostly been right, as a wheel that slips, only disagrees.
  [[nodiscard]] Fault fault() const {
    const double misfit = claimed2_ + seen2_ - 2 * products_.trace();
    if (misfit < square(plain) * seen2_) return Fault::inconsistent;
    const auto explains = [&](double cosine) {
      return cosine > aligned && (1 - square(cosine)) * seen2_ < unexplained * misfit;
    };
    const Eigen::Matrix3d cosines = products_ / std::sqrt(std::max(claimed2_ * seen2_, 1e-24));
    if (explains(cosines.trace())) return Fault::unit;
    if (explains(-cosines.trace())) return Fault::sign;
    // The sum of the singular values is the cosine that other axes would give.
    const double turned = SymmetricEigen<3>(cosines.transpose() * cosines).values.cwiseAbs().cwiseSqrt().sum();
    return explains(turned) && std::abs(std::log(scale())) < plain ? Fault::mount : Fault::inconsistent;
  }

 private:
  static constexpr double kept = 0.995;        ///< From leg to leg.
  static constexpr double plain = 0.35;        ///< Of the steps, root mean square. No odometry drifts so.
  static constexpr double aligned = 0.94;      ///< A cosine: 20 degrees.
  static constexpr double unexplained = 0.25;  ///< Of the squared misfit: the most that a true cause leaves.
  static constexpr double least_leg =
      0.2;                               ///< Metres that steps are summed to. A shorter way is mostly the fits' noise.
  static constexpr int most_in_leg = 3;  ///< Steps that one leg counts as.
  static constexpr double enough_steps = 15;  ///< More than a few wrong fits make.

  Eigen::Vector3d claimed_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d seen_ = Eigen::Vector3d::Zero();
  int in_leg_ = 0;
  double steps_ = 0;
  double claimed2_ = 0;
  double seen2_ = 0;
  Eigen::Matrix3d products_ = Eigen::Matrix3d::Zero();
};

}  // namespace degen::detail
