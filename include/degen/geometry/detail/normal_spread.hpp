#pragma once

#include <algorithm>
#include <cmath>

#include "degen/geometry/detail/normal_map.hpp"

namespace degen::detail {

/// Whether the mean angle between all pairs of unit normals exceeds a limit.
inline bool diverge(const NormalMap::Vector* normals, int count, float limit) {
  NormalMap::Vector sum(0, 0, 0);
  for (int i = 0; i < count; ++i) sum += normals[i];
  const auto n = static_cast<float>(count);
  // The mean squared chord follows from the sum alone, and settles all but the close calls.
  const float chord2 = 2 * (n * n - sum.squaredNorm()) / (n * (n - 1));
  if (chord2 < 0.4F * limit * limit) return false;
  if (chord2 > 2 * limit) return true;
  float total = 0;
  for (int i = 1; i < count; ++i) {
    for (int j = 0; j < i; ++j) {
      const float c = normals[i].dot(normals[j]);
      const float a = std::min(std::abs(c), 1.F);
      // Abramowitz and Stegun, 4.4.45: the arc cosine, to 1e-4.
      const float acute = std::sqrt(1 - a) * (1.5707288F + a * (-0.2121144F + a * (0.074261F - 0.0187293F * a)));
      total += c < 0 ? 3.14159265F - acute : acute;
    }
  }
  return total > limit * n * (n - 1) / 2;
}

}  // namespace degen::detail
