#pragma once

#include <algorithm>

#include "degen/core/point_view.hpp"
#include "degen/simd/dispatch.hpp"

namespace degen::detail {

/// A sweep as blocks of floats relative to the sensor, for the kernels. Unusable points stay unusable.
///
/// Beyond `most_points`, more rays add nothing to the view's cells, so an even sample stands for them.
class ViewBlocks {
 public:
  static constexpr Eigen::Index most_points = 500'000;

  ViewBlocks(const PointView& points, const Eigen::Vector3d& origin)
      : points_(points), origin_(origin), stride_(1 + std::max<Eigen::Index>(points.size() - 1, 0) / most_points) {}

  [[nodiscard]] Eigen::Index size() const { return points_.size() / stride_; }

  /// Calls visit(first, n, xyz); the block is padded with zeros.
  template <class Visit>
  void for_each(const Visit& visit) const {
    constexpr Eigen::Index block = 256;
    const bool as_stored = stride_ == 1 && origin_.x() == 0 && origin_.y() == 0 && origin_.z() == 0;
    const float* const packed = as_stored ? memory_of(points_).packed<float>() : nullptr;
    float xyz[3 * block];
    for (Eigen::Index first = 0; first < size(); first += block) {
      const Eigen::Index n = std::min(block, size() - first);
      const bool in_place = packed != nullptr && n == block;
      if (as_stored && !in_place) memory_of(points_).copy(first, n, xyz);
      for (Eigen::Index i = 0; !as_stored && i < n; ++i) {
        const Eigen::Vector3d point = points_[pick(first + i)];
        const bool usable = is_usable(point);
        for (int k = 0; k < 3; ++k) xyz[3 * i + k] = usable ? static_cast<float>(point[k] - origin_[k]) : 0;
      }
      std::fill(xyz + 3 * n, xyz + 3 * padded(n), 0.0F);
      visit(first, n, in_place ? packed + 3 * first : xyz);
    }
  }

 private:
  /// One point of each stride, at a place that varies: a fixed one would pick the same beams every time.
  [[nodiscard]] Eigen::Index pick(Eigen::Index i) const {
    const auto scrambled = static_cast<Eigen::Index>(static_cast<std::uint64_t>(i) * 0x9E3779B97F4A7C15ULL >> 48U);
    return i * stride_ + scrambled * stride_ / 65536;
  }

  const PointView& points_;
  Eigen::Vector3d origin_;
  Eigen::Index stride_;
};

}  // namespace degen::detail
