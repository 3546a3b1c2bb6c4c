#pragma once

#include <algorithm>
#include <vector>

#include "degen/core/point_view.hpp"
#include "degen/core/quantile.hpp"
#include "degen/geometry/detail/view_blocks.hpp"

namespace degen::detail {

/// How far each sweep sees, and so whether it shows the world at all.
template <class = void>
class SweepReach {
 public:
  void look(const PointView& sweep) {
    constexpr Eigen::Index sample_size = 100;
    const Eigen::Index picks = std::min(sweep.size(), sample_size);
    ranges_.clear();
    for (Eigen::Index i = 0; i < picks; ++i) {
      const Eigen::Vector3d point = sweep[scattered_pick(i, picks, sweep.size())];
      if (is_usable(point)) ranges_.push_back(point.norm());
    }
    reach_ = ranges_.empty() ? usual_ : quantile(ranges_, nearly_all);
  }

  /// Call once a sweep, after look().
  void close() { usual_ = is_covered() ? usual_ : reach_; }

  /// A hand or a sheet comes at once. A pipe or a cupboard closes in by and by.
  [[nodiscard]] bool is_covered() const { return reach_ < arms_length && reach_ < sudden * usual_; }

  /// Whether all that it sees could be the inside of a lift.
  [[nodiscard]] bool is_enclosed() const { return reach_ < largest_cabin; }

 private:
  static constexpr double nearly_all = 0.95;
  static constexpr double arms_length = 1.2;  ///< Metres.
  static constexpr double sudden = 0.4;       ///< Of the last sweep's reach.
  static constexpr double largest_cabin = 4;  ///< Metres to the far corner of a goods lift.

  std::vector<double> ranges_;
  double reach_ = 0;
  double usual_ = 0;
};

}  // namespace degen::detail
