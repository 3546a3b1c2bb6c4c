#pragma once

#include <Eigen/Core>

#include "degen/particle/detail/poses.hpp"

namespace degen::detail {

inline void require_level(double level) {
  require(is_non_negative(level) && level <= 1, "degen: a degeneracy level runs from 0 to 1");
}

inline constexpr double level_per_round = 0.25;
inline constexpr double diagonal_step = 0.70710678;

/// Eight shifts and two turns, of unit length.
inline constexpr double planar_moves[][3] = {{1, 0, 0},
                                             {-1, 0, 0},
                                             {0, 1, 0},
                                             {0, -1, 0},
                                             {0, 0, 1},
                                             {diagonal_step, diagonal_step, 0},
                                             {-diagonal_step, diagonal_step, 0},
                                             {diagonal_step, -diagonal_step, 0},
                                             {-diagonal_step, -diagonal_step, 0},
                                             {0, 0, -1}};

/// Makes the best move if it beats `value`, and says whether one did.
template <class Score>
bool take_best_move(const Score& score, double shift, double turn, Eigen::Vector3d& pose, double& value) {
  const Eigen::Vector3d from = pose;
  for (const auto& move : planar_moves) {
    const Eigen::Vector3d tried = from + Eigen::Vector3d(shift * move[0], shift * move[1], turn * move[2]);
    const double tried_value = score(tried);
    if (tried_value <= value) continue;
    pose = tried;
    value = tried_value;
  }
  return pose != from;
}

inline double finite_or_worst(double score) { return is_finite(score) ? score : -1e300; }

}  // namespace degen::detail
