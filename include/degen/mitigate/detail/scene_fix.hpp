#pragma once

#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "degen/core/se3.hpp"
#include "degen/core/symmetric_eigen.hpp"

namespace degen::detail {

/// What a sweep's pose rests on, along one direction.
enum class Support : std::uint8_t {
  none,         ///< It is free: the other sources decide.
  unconfirmed,  ///< The matcher's answer stands, but teaches little: nothing bears it out.
  matcher,      ///< Its answer stands, and is a measurement.
  votes,        ///< The earlier sweeps' answer is a measurement.
};

inline constexpr double unconfirmed_deviation = 0.1;  ///< Metres, of an answer that nothing bears out.

/// What the scene says of a sweep's pose.
struct SceneFix {
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
  Matrix6d directions = Matrix6d::Identity();  ///< Twists, as columns.
  std::array<Support, 6> support{};
  Vector6d variances = Vector6d::Zero();  ///< Along each.
  bool stays_along_free = false;          ///< The pose is handed out as it is along the free directions too.
  bool slides = false;  ///< A direction is free, and the matcher's answer stands there for want of a better.
  std::optional<Eigen::Vector3d> to_measured =
      std::nullopt;  ///< From a biased matcher's place to the one that is measured.

  [[nodiscard]] int count(Support kind) const {
    return static_cast<int>(std::count(support.begin(), support.end(), kind));
  }

  /// The rows that give a twist's coordinates along the free directions, or along the others; then zeros.
  [[nodiscard]] Matrix6d coordinates(bool of_free) const {
    const Matrix6d all = directions.inverse();
    Matrix6d chosen = Matrix6d::Zero();
    for (int i = 0, row = 0; i < 6; ++i) {
      if ((support[i] == Support::none) == of_free) chosen.row(row++) = all.row(i);
    }
    return chosen;
  }

  /// Keeps of a twist what lies along the directions with this support.
  [[nodiscard]] Matrix6d projector(Support kind) const {
    Vector6d kept;
    for (int i = 0; i < 6; ++i) kept[i] = support[i] == kind ? 1 : 0;
    return directions * kept.asDiagonal() * directions.inverse();
  }
};

/// From a pose that is not to be questioned. It is free where its covariance is wide.
inline SceneFix fix_of(const Eigen::Isometry3d& pose, const Matrix6d& covariance) {
  constexpr double free_shift = 0.3;  // Metres,
  constexpr double lever = 10;        // of which a radian counts as this many.
  const Vector6d scales = make_twist(Eigen::Vector3d::Constant(lever), Eigen::Vector3d::Ones());
  const SymmetricEigen<6> spread(scales.asDiagonal() * covariance * scales.asDiagonal());
  SceneFix fix{pose, scales.cwiseInverse().asDiagonal() * spread.vectors, {}, spread.values.cwiseMax(0), true};
  for (int i = 0; i < 6; ++i) fix.support[i] = spread.values[i] > square(free_shift) ? Support::none : Support::matcher;
  return fix;
}

}  // namespace degen::detail
