#pragma once

#include <algorithm>
#include <array>

#include "degen/detect/detail/motion_space.hpp"
#include "degen/detect/report.hpp"

namespace degen::detail {

/// Any basis of the free motions is as true as another. This picks a person's: translations first, near the axes.
inline void choose_readable_basis(Basis& basis, int free) {
  Matrix6d turning = Matrix6d::Zero();
  for (int k = 0; k < 3; ++k) turning(k, k) = 1;
  diagonalize(basis, 0, free, turning);
  int slides = 0;
  while (slides < free && bilinear(basis[slides], turning, basis[slides]) < 0.5) ++slides;
  Matrix6d by_axis = Matrix6d::Zero();
  for (int k = 0; k < 3; ++k) by_axis(3 + k, 3 + k) = k;
  diagonalize(basis, 0, slides, by_axis);
  // What is left of a turn in a translation is noise when it is this small.
  for (int i = 0; i < slides; ++i) {
    if (bilinear(basis[i], turning, basis[i]) > square(1.5 * degree)) continue;
    basis[i] = make_twist({0, 0, 0}, unit(translation_part(basis[i])));
  }
}

/// Makes the largest entry of a turn's axis, or of a translation, positive.
inline Vector6d with_readable_sign(Vector6d twist, bool is_turn) {
  int largest = is_turn ? 0 : 3;
  for (int k = largest, end = largest + 3; k < end; ++k)
    largest = std::abs(twist[k]) > std::abs(twist[largest]) ? k : largest;
  const double sign = twist[largest] < 0 ? -1 : 1;
  for (int k = 0; k < 6; ++k) twist[k] = twist[k] == 0 ? 0 : sign * twist[k];
  return twist;
}

/// Fills in the directions. `basis` is orthonormal in `space`, its first `free` vectors are free, and the others
/// diagonalise `hessian`. Since their basis is a choice, the free ones share one strength.
inline void present(const MotionSpace& space, const Matrix6d& hessian, Basis basis, const std::array<State, 6>& states,
                    int free, Report& report, int size = 6) {
  std::array<double, 6> strengths{};
  double shared = 0;
  for (int i = 0; i < size; ++i) {
    strengths[i] = std::clamp(bilinear(basis[i], hessian, basis[i]), 0.0, 1.0);
    if (i > free) strengths[i] = std::max(strengths[i], strengths[i - 1]);
    if (i < free) shared += strengths[i] / free;
  }
  if (free < size) shared = std::min(shared, strengths[free]);
  choose_readable_basis(basis, free);
  for (int i = 0; i < size; ++i) {
    const bool is_turn = rotation_part(basis[i]).squaredNorm() > 0.5;
    report.directions[i] = {with_readable_sign(space.twist(basis[i]), is_turn), i < free ? shared : strengths[i],
                            states[i]};
  }
  report.centroid = space.centroid();
  report.status = Status::ok;
}

}  // namespace degen::detail
