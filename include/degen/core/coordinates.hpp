#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "degen/core/point_view.hpp"
#include "degen/core/scattered_pick.hpp"

// Whether a cloud's numbers can describe a scene at all.

namespace degen::detail {

/// A few usable points from all over a cloud.
struct PointSample {
  static constexpr int most = 32;

  std::array<Eigen::Vector3d, most> points;
  std::array<Eigen::Index, most> indices{};
  int size = 0;

  explicit PointSample(const PointView& cloud) {
    const Eigen::Index picks = std::min<Eigen::Index>(most, cloud.size());
    for (Eigen::Index k = 0; k < picks; ++k) {
      const Eigen::Index end = (k + 1) * cloud.size() / picks;
      Eigen::Index i = scattered_pick(k, picks, cloud.size());
      while (i + 1 < end && !is_usable(cloud[i])) ++i;
      indices[size] = i;
      points[size] = cloud[i];
      size += is_usable(points[size]) ? 1 : 0;
    }
  }

  /// Whether holds(k) for more than half of them.
  template <class Test>
  [[nodiscard]] bool mostly(const Test& holds) const {
    int count = 0;
    for (int k = 0; k < size; ++k) count += holds(k) ? 1 : 0;
    return 2 * count > size;
  }
};

/// A town's map is as wide in metres as a room is in millimetres, but its points lie closer together.
inline bool is_in_millimetres(const PointView& cloud, const PointSample& sample) {
  constexpr double widest_sweep = 300;  // Metres between two returns, typically, of the LiDARs that reach farthest.
  constexpr double widest_spacing = 2;  // Metres between neighbours. No map is so sparse.
  const auto is_far_from_other = [&](int k) {
    return (sample.points[k] - sample.points[(k + sample.size / 3) % sample.size]).norm() > widest_sweep;
  };
  const auto stands_alone = [&](int k) {
    const Eigen::Vector3d& point = sample.points[k];
    for (Eigen::Index i = 1; i < cloud.size(); ++i) {  // A neighbour is mostly among the next in order.
      const Eigen::Vector3d next = cloud[(sample.indices[k] + i) % cloud.size()];
      if (is_usable(next) && next != point && (next - point).norm() < widest_spacing) return false;
    }
    return true;
  };
  return sample.mostly(is_far_from_other) && sample.mostly(stands_alone);
}

/// Rounding cuts a slanting wall into steps, which pass for structure.
inline bool is_rounded_off(const PointSample& sample) {
  constexpr double coarsest_step = 0.05;  // Metres: above any LiDAR's own noise.
  constexpr int float_digits = std::numeric_limits<float>::digits;
  for (int axis = 0; axis < 3; ++axis) {
    const auto is_coarse_float = [&](int k) {
      const double value = sample.points[k][axis];
      const double step = std::ldexp(1.0, std::ilogb(std::abs(value) + 1) + 1 - float_digits);
      return step > coarsest_step && std::fmod(value, step) == 0;
    };
    if (sample.mostly(is_coarse_float)) return true;
  }
  return false;
}

/// `ok`, `not_in_metres` or `rounded_off`.
inline Status check_coordinates(const PointView& cloud) {
  constexpr int least_sample = 10;  // Points. Fewer say nothing of a scene's size.
  const PointSample sample(cloud);
  if (sample.size < least_sample) return Status::ok;
  if (is_in_millimetres(cloud, sample)) return Status::not_in_metres;
  return is_rounded_off(sample) ? Status::rounded_off : Status::ok;
}

/// Of a status from check_coordinates(), with its remedy.
inline const char* coordinate_fault(Status status) {
  return status == Status::not_in_metres
             ? "the points lie so far apart that they seem to be in millimetres; degen expects metres"
             : "the points were rounded to floats far from the origin, as in UTM, which has cut their surfaces into "
               "steps; export them again as doubles, or with an offset taken off";
}

}  // namespace degen::detail
