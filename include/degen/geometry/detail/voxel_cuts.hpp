#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>

#include "degen/geometry/detail/moments.hpp"

// Where adaptive voxel segmentation cuts a voxel.

namespace degen::detail {

struct IndexedPoint {
  Eigen::Vector3d point;
  Eigen::Index index;
};

/// Up to three planes through a point, across the axes whose bits are set.
struct Cut {
  Eigen::Vector3d through;
  unsigned axes = 0;

  [[nodiscard]] unsigned side_of(const Eigen::Vector3d& point) const {
    unsigned side = 0;
    for (unsigned k = 0; k < 3; ++k) side |= static_cast<unsigned>(point[k] > through[k]) << k;
    return side & axes;
  }
};

/// The centre of the widest empty stretch among the points' projections on a line through their mean, if it is at
/// least `gap` long. They lie within `reach` of the mean; 256 bins stand in for sorting them.
inline std::optional<Eigen::Vector3d> find_gap(const IndexedPoint* first, const IndexedPoint* end,
                                               const Eigen::Vector3d& mean, const Eigen::Vector3d& direction,
                                               double reach, double gap) {
  constexpr int bins = 256;
  const double bin = 2 * reach / (bins - 2);
  const Eigen::Vector3d scaled = direction * (1 / bin);
  bool filled[bins] = {};
  int low = bins;
  int high = 0;
  for (const IndexedPoint* at = first; at != end; ++at) {
    const int index = std::clamp(static_cast<int>(scaled.dot(at->point - mean) + 0.5 * bins), 0, bins - 1);
    filled[index] = true;
    low = std::min(low, index);
    high = std::max(high, index);
  }
  int widest = 1;
  int widest_end = 0;
  for (int index = low, run = 0; index <= high; ++index) {
    run = (run + 1) * static_cast<int>(!filled[index]);
    if (run < widest) continue;
    widest = run;
    widest_end = index + 1;
  }
  if (widest_end == 0 || (widest + 1) * bin < gap) return std::nullopt;
  return mean + (widest_end - 0.5 * (widest + bins)) * bin * direction;
}

/// The overlap check: keeps the planes through `centre` that part the points, and have at most `most` near them.
inline Cut clear_cuts(const IndexedPoint* first, const IndexedPoint* end, const Eigen::Vector3d& centre, double near,
                      int most) {
  std::ptrdiff_t close[3] = {};
  std::ptrdiff_t above[3] = {};
  for (const IndexedPoint* at = first; at != end; ++at) {
    for (int k = 0; k < 3; ++k) {
      close[k] += std::abs(at->point[k] - centre[k]) < near ? 1 : 0;
      above[k] += at->point[k] > centre[k] ? 1 : 0;
    }
  }
  Cut cut{centre};
  for (unsigned k = 0; k < 3; ++k) cut.axes |= close[k] <= most && above[k] > 0 && above[k] < end - first ? 1U << k : 0;
  return cut;
}

}  // namespace degen::detail
