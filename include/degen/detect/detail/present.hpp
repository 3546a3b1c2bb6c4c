#pragma once

#include <algorithm>
#include <array>

#include "degen/detect/detail/motion_space.hpp"
#include "degen/detect/report.hpp"

namespace degen::detail {

/// Orthonormal coordinates in a MotionSpace, as columns: the free motions first, then the held ones up to `size`.
struct Motions {
  Matrix6d basis = Matrix6d::Identity();
  int size = 6;
  int free = 0;
  std::array<State, 6> states{};

  /// Heading, x and y.
  static Motions planar() {
    Motions motions{Matrix6d::Zero(), 3};
    motions.basis.block<3, 3>(2, 0).setIdentity();
    return motions;
  }

  [[nodiscard]] double strength(int i, const Matrix6d& hessian) const {
    return basis.col(i).dot(hessian * basis.col(i));
  }
};

/// Any basis of the free motions is as true as another. This picks a person's: translations first, near the axes.
inline void choose_readable_basis(Motions& motions) {
  constexpr double noise_turn = 1.5 * degree;  // A translation that turns no more is made pure.
  const Matrix6d turning = make_twist({1, 1, 1}, {0, 0, 0}).asDiagonal();
  diagonalize(motions.basis, 0, motions.free, turning);
  int slides = 0;
  while (slides < motions.free && motions.strength(slides, turning) < 0.5) ++slides;
  diagonalize(motions.basis, 0, slides, make_twist({0, 0, 0}, {0, 1, 2}).asDiagonal());
  for (int i = 0; i < slides; ++i) {
    if (motions.strength(i, turning) > square(noise_turn)) continue;
    motions.basis.col(i) = make_twist({0, 0, 0}, motions.basis.col(i).tail<3>().normalized());
  }
}

/// Makes the largest entry of a turn's axis, or of a translation, positive.
inline Vector6d with_readable_sign(Vector6d twist, bool is_turn) {
  const Eigen::Vector3d axis = twist.segment<3>(is_turn ? 0 : 3);
  if (-axis.minCoeff() > axis.maxCoeff()) twist = -twist;
  for (int k = 0; k < 6; ++k) twist[k] = twist[k] == 0 ? 0 : twist[k];  // No negative zero.
  return twist;
}

/// Fills in the directions. The held motions must diagonalise `hessian`. Since their basis is a choice, the free ones
/// share one strength.
inline void present(const MotionSpace& space, const Matrix6d& hessian, Motions motions, Report& report) {
  std::array<double, 6> strengths{};
  double shared = 0;
  for (int i = 0; i < motions.size; ++i) {
    strengths[i] = std::clamp(motions.strength(i, hessian), 0.0, 1.0);
    if (i > motions.free) strengths[i] = std::max(strengths[i], strengths[i - 1]);
    if (i < motions.free) shared += strengths[i] / motions.free;
  }
  if (motions.free < motions.size) shared = std::min(shared, strengths[motions.free]);
  choose_readable_basis(motions);
  for (int i = 0; i < motions.size; ++i) {
    const Vector6d coordinates = motions.basis.col(i);
    const bool is_turn = coordinates.head<3>().squaredNorm() > 0.5;
    report.directions[i] = {with_readable_sign(space.twist(coordinates), is_turn),
                            i < motions.free ? shared : strengths[i], motions.states[i]};
  }
  report.centroid = space.centroid();
  report.status = Status::ok;
}

}  // namespace degen::detail
