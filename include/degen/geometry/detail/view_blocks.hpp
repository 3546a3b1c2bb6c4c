#pragma once

#include <algorithm>
#include <cmath>

#include "degen/core/point_view.hpp"
#include "degen/core/scattered_pick.hpp"
#include "degen/simd/dispatch.hpp"

namespace degen::detail {

/// A sweep as blocks of floats relative to the sensor, for the kernels. Unusable points stay unusable.
///
/// Beyond `most_points`, more rays add nothing to the view's cells, so an even sample stands for them.
class ViewBlocks {
 public:
  static constexpr Eigen::Index most_points = 300'000;
  static constexpr Eigen::Index block = 256;

  ViewBlocks(const PointView& points, const Eigen::Vector3d& origin) : points_(points), origin_(origin) {}

  [[nodiscard]] Eigen::Index size() const { return std::min(points_.size(), most_points); }

  /// Zero for an unusable point.
  Eigen::Vector3f operator[](Eigen::Index i) const {
    const Eigen::Vector3d point = points_[size() < points_.size() ? scattered_pick(i, size(), points_.size()) : i];
    return is_usable(point) ? Eigen::Vector3f((point - origin_).cast<float>()) : Eigen::Vector3f::Zero();
  }

  /// Calls visit(n, xyz); the block is padded with zeros, and one number more may be read.
  template <class Visit>
  void for_each(const Visit& visit) const {
    const bool as_stored = size() == points_.size() && origin_.isZero(0);
    const float* const packed = as_stored ? memory_of(points_).packed<float>() : nullptr;
    float xyz[3 * block + 1] = {};
    for (Eigen::Index first = 0; first < size(); first += block) {
      const Eigen::Index n = std::min(block, size() - first);
      const bool in_place = packed != nullptr && first + block < size();
      if (size() < points_.size()) {
        for (Eigen::Index i = 0; i < n; ++i) Eigen::Vector3f::Map(xyz + 3 * i) = (*this)[first + i];
      } else if (!as_stored) {
        copy_shifted(first, n, xyz);
      } else if (!in_place) {
        memory_of(points_).copy(first, n, xyz);
      }
      std::fill(xyz + 3 * n, xyz + 3 * padded(n), 0.0F);
      visit(n, in_place ? packed + 3 * first : xyz);
    }
  }

 private:
  /// What is not finite stays so, and zeros must.
  void copy_shifted(Eigen::Index first, Eigen::Index n, float* xyz) const {
    double stored[3 * block];
    memory_of(points_).copy(first, n, stored);
    for (Eigen::Index i = 0; i < 3 * n; i += 3) {
      const double shifts = std::abs(stored[i]) + std::abs(stored[i + 1]) + std::abs(stored[i + 2]) > 0 ? 1 : 0;
      for (int k = 0; k < 3; ++k) xyz[i + k] = static_cast<float>(stored[i + k] - shifts * origin_[k]);
    }
  }

  const PointView& points_;
  Eigen::Vector3d origin_;
};

}  // namespace degen::detail
