#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "degen/core/point_view.hpp"
#include "degen/core/scattered_pick.hpp"

namespace degen::detail {

/// Some drivers put a ray that meets nothing at the greatest range, which makes a wall that keeps its distance. No real
/// surface gives many rays one and the same range at the far end of all.
class MissedRays {
 public:
  /// The sweep, with zeros for those rays. Valid until the next call.
  PointView without(const PointView& sweep) {
    constexpr double least_share = 0.004;       // Of the points. A far corner's ranges agree over fewer.
    constexpr int least_rays = 6;               // Likewise, for a 2D scan.
    constexpr Eigen::Index sample_size = 3000;  // A dozen of these are missed rays, if the sweep has enough of them.
    constexpr int least_in_sample = 3;          // Of that dozen. Chance leaves fewer once in two thousand.
    if (sweep.size() > 4 * sample_size) {
      kept_.resize(sample_size);
      for (Eigen::Index k = 0; k < sample_size; ++k) kept_[k] = sweep[scattered_pick(k, sample_size, sweep.size())];
      if (far_end_of(kept_).rays < least_in_sample) return sweep;
    }
    const FarEnd end = far_end_of(sweep);
    if (end.rays < std::max<double>(least_rays, least_share * end.all) || end.rays == end.all) return sweep;
    kept_.assign(sweep.size(), Eigen::Vector3d::Zero());
    for_each_usable(sweep, [&](Eigen::Index i, const Eigen::Vector3d& point) {
      if (point.squaredNorm() <= end.from2) kept_[i] = point;
    });
    return kept_;
  }

 private:
  struct FarEnd {
    double from2 = 0;  ///< The squared range beyond which a ray has the greatest one.
    int rays = 0;
    int all = 0;
  };

  static FarEnd far_end_of(const PointView& sweep) {
    constexpr double rounding = 0.002;  // Metres: files keep millimetres.
    double greatest2 = 0;
    for_each_usable(sweep, [&](Eigen::Index /*i*/, const Eigen::Vector3d& point) {
      greatest2 = std::max(greatest2, point.squaredNorm());
    });
    FarEnd end{square(std::sqrt(greatest2) - rounding)};
    for_each_usable(sweep, [&](Eigen::Index /*i*/, const Eigen::Vector3d& point) {
      end.rays += point.squaredNorm() > end.from2 ? 1 : 0;
      ++end.all;
    });
    return end;
  }

  std::vector<Eigen::Vector3d> kept_;
};

}  // namespace degen::detail
