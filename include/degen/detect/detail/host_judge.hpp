#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "degen/detect/detail/judge.hpp"
#include "degen/detect/detail/spectrum.hpp"

// Verdicts on what a host has. Its normals come from nearest neighbours, and where rings are sparse or two surfaces
// meet, some are phantoms that face along a bare corridor.

namespace degen::detail {

/// A strength that a host's phantoms do not reach. Below it, a held direction is only weak.
inline constexpr double surely_held_by_host = 0.08;

/// The strength that phantoms usually give a free motion. Open ground has few; they grow with the share of the normals
/// that face a second way, since that brings creases. `normals` is their mean n n'.
inline double phantom_strength(const Eigen::Matrix3d& normals) {
  return 0.0045 + 0.075 * SymmetricEigen<3>(normals).values[1];
}

/// How many of a host's correspondences can face a direction by accident.
inline double few_among(std::size_t correspondences) {
  const auto count = static_cast<double>(correspondences);
  return std::max(std::clamp(count / 40, 1.0, 5.0), count / 1000);
}

class HostJudge {
 public:
  HostJudge(const std::vector<Patch>& patches, const MotionSpace& space, double least_motion2)
      : patches_(patches),
        space_(space),
        least_motion2_(least_motion2),
        judge_(patches, few_among(patches.size()), least_motion2),
        hessian_(judge_.hessian_in(space)) {}

  /// The motions that next to no normal faces; and with `discount_phantoms`, those that only phantoms may.
  [[nodiscard]] Motions free_motions(bool discount_phantoms) const {
    const double phantoms = discount_phantoms ? phantom_strength(hessian_.bottomRightCorner<3, 3>()) : 0;
    Motions motions;
    judge_.find_free(space_, hessian_, motions, [&](const Vector6d& twist) {
      return judge_.facing(twist) >= few_among(patches_.size()) && !may_be_phantoms(twist, phantoms);
    });
    return motions;
  }

  /// Whether phantoms may be all that holds some motion besides the free ones.
  [[nodiscard]] bool is_in_doubt(Motions motions) const {
    diagonalize(motions.basis, motions.free, 6, hessian_);
    return motions.free < 6 && motions.strength(motions.free, hessian_) < surely_held_by_host;
  }

  /// A verdict on the points alone replaces `motions` if it frees more, and no true surface of the host's objects.
  void adopt(const Report& by_points, Motions& motions) const {
    Matrix6d twists;
    for (int i = 0; i < 6; ++i) twists.col(i) = by_points.directions[i].twist;
    const Motions proposed{space_.orthonormal(twists), 6, by_points.count(State::free)};
    for (int i = 0; i < proposed.free; ++i) {
      if (!may_be_phantoms(space_.twist(proposed.basis.col(i)), surely_held_by_host)) return;
    }
    if (proposed.free > motions.free) motions = proposed;
  }

  void grade(const Motions& motions, Report& report) const {
    judge_.grade_held(space_, hessian_, motions, report);
    for (Direction& direction : report.directions) {
      if (direction.state == State::constrained && may_be_phantoms(direction.twist, surely_held_by_host))
        direction.state = State::weak;
    }
  }

 private:
  /// Phantoms point every way, so as many slant against a motion as face it squarely. A true surface only faces it.
  [[nodiscard]] bool may_be_phantoms(const Vector6d& twist, double most_strength) const {
    const Vector6d coordinates = space_.coordinates(twist);
    if (coordinates.dot(hessian_ * coordinates) >= most_strength) return false;
    double excess = 0;
    for (const Patch& patch : patches_) {
      const Eigen::Vector3d motion = motion_at(twist, patch.point);
      const double cosine =
          std::abs(patch.normal.dot(motion)) / std::sqrt(std::max(motion.squaredNorm(), least_motion2_));
      excess += cosine > 0.9 ? 1 : cosine > 0.35 && cosine < 0.7 ? -2 : 0;  // Ranges of equal angle.
    }
    return excess < few_among(patches_.size());
  }

  const std::vector<Patch>& patches_;
  MotionSpace space_;
  double least_motion2_;
  Judge judge_;
  Matrix6d hessian_;
};

/// Guesses the points' centroid and spread from a Hessian whose translation block N has a trace of 1.
///
/// The centroid is taken where turns cost least. About it, along N's axes, a turn about x costs S_y N_z + S_z N_y if
/// points and normals are independent. So each share N_z that is not small and half the cost give a variance S_y. Of
/// two, one is too large in a long street and one near zero in a round tank, so their geometric mean is taken.
inline MotionSpace guessed_motion_space(const Matrix6d& hessian) {
  constexpr double telling_share = 0.15;
  constexpr double least_variance = 0.5;  // Square metres, for what stays open, such as the height of a field.
  const Eigen::Matrix3d normals = hessian.bottomRightCorner<3, 3>();
  const Eigen::Matrix3d mixed = hessian.topRightCorner<3, 3>();
  const Eigen::Vector3d feet(mixed(2, 1) - mixed(1, 2), mixed(0, 2) - mixed(2, 0), mixed(1, 0) - mixed(0, 1));
  const Eigen::Vector3d centroid = (1.01 * Eigen::Matrix3d::Identity() - normals).inverse() * feet;
  const SymmetricEigen<3> shares(normals);
  Eigen::Vector3d variances = Eigen::Vector3d::Zero();
  for (int k = 0; k < 3; ++k) {
    const Vector6d turn = make_twist(shares.vectors.col(k), centroid.cross(shares.vectors.col(k)));
    for (const int i : {(k + 1) % 3, (k + 2) % 3}) {
      const double share = shares.values[3 - k - i];
      if (share < telling_share) continue;
      const double bound = std::max(turn.dot(hessian * turn) / 2 / share, least_variance);
      variances[i] = variances[i] > 0 ? std::sqrt(variances[i] * bound) : bound;
    }
  }
  variances = variances.cwiseMax(least_variance);
  return {centroid, shares.vectors * variances.asDiagonal() * shares.vectors.transpose()};
}

/// With no normals to count, the states rest on the strengths alone. `hessian` is for twists about the origin.
inline void judge_by_strength(const MotionSpace& space, const Matrix6d& hessian, double free_below, Motions motions,
                              Report& report) {
  Matrix6d twists;
  for (int k = 0; k < 6; ++k) twists.col(k) = space.twist(Vector6d::Unit(k));
  const Matrix6d whitened = twists.transpose() * hessian * twists;
  diagonalize(motions.basis, 0, motions.size, whitened);
  for (int i = 0; i < motions.size; ++i) {
    const double strength = motions.strength(i, whitened);
    motions.states[i] = strength < free_below            ? State::free
                        : strength < surely_held_by_host ? State::weak
                                                         : State::constrained;
    motions.free += motions.states[i] == State::free ? 1 : 0;
  }
  present(space, whitened, motions, report);
}

/// Scales a Hessian to one unit normal's worth.
inline Status normalize(Matrix6d& hessian) {
  const Status status = CheckedHessian(hessian).status;
  if (status != Status::ok) return status;
  const double total = hessian.bottomRightCorner<3, 3>().trace();
  if (total < 1e-100) return Status::no_surfaces;
  hessian /= total;
  return CheckedHessian(hessian).status;
}

}  // namespace degen::detail
