#pragma once

#include <Eigen/Core>
#include <memory>
#include <type_traits>
#include <vector>

#include "degen/core/finite.hpp"
#include "degen/core/point_memory.hpp"
#include "degen/core/types.hpp"

namespace degen {
namespace detail {

constexpr bool may_count_axes(int size) { return size == 3 || size == 4; }

template <class Derived>
inline constexpr bool may_hold_points = is_real<typename Derived::Scalar> &&
                                        (may_count_axes(Derived::RowsAtCompileTime) ||
                                         may_count_axes(Derived::ColsAtCompileTime) ||
                                         (int{Derived::RowsAtCompileTime} == Eigen::Dynamic &&
                                          int{Derived::ColsAtCompileTime} == Eigen::Dynamic));

/// The array itself when it lies in memory; an expression is evaluated into `storage`.
template <class Derived>
const auto& in_memory(const Eigen::DenseBase<Derived>& array, [[maybe_unused]] std::shared_ptr<const void>& storage) {
  if constexpr ((Derived::Flags & Eigen::DirectAccessBit) != 0) {
    return array.derived();
  } else {
    const auto evaluated = std::make_shared<const typename Derived::PlainObject>(array.derived());
    storage = evaluated;
    return *evaluated;
  }
}

}  // namespace detail

/// The caller's points, seen without a copy. Like std::string_view, it must not outlive them.
///
/// Converts from float or double 3xN, 4xN, Nx3 and Nx4 Eigen arrays, blocks and strided maps, and from a std::vector of
/// Eigen 3- or 4-vectors. Where both readings fit, a fixed size beats a dynamic one, 3 beats 4, and columns beat rows.
class PointView {
 public:
  PointView() = default;
  explicit PointView(const detail::PointMemory& memory) : memory_(memory) {}

  template <class Derived, std::enable_if_t<detail::may_hold_points<Derived>, int> = 0>
  PointView(const Eigen::DenseBase<Derived>& points) {
    if (points.size() == 0) return;
    const auto fit = [](int fixed, Eigen::Index size) {
      return size != 3 && size != 4 ? 0 : (fixed == Eigen::Dynamic ? 1 : 3) + (size == 3 ? 1 : 0);
    };
    const int columns_fit = fit(Derived::RowsAtCompileTime, points.rows());
    const int rows_fit = fit(Derived::ColsAtCompileTime, points.cols());
    detail::require(columns_fit + rows_fit > 0, "degen: points must be 3xN, 4xN, Nx3 or Nx4");
    const auto& array = detail::in_memory(points, storage_);
    memory_ = columns_fit >= rows_fit
                  ? detail::PointMemory::strided(array.data(), array.cols(), array.colStride(), array.rowStride())
                  : detail::PointMemory::strided(array.data(), array.rows(), array.rowStride(), array.colStride());
  }

  template <class T, int Size, int Layout, class Allocator,
            std::enable_if_t<detail::is_real<T> && detail::may_count_axes(Size), int> = 0>
  PointView(const std::vector<Eigen::Matrix<T, Size, 1, Layout, Size, 1>, Allocator>& points) {
    if (points.empty()) return;
    memory_ = detail::PointMemory::strided(points[0].data(), static_cast<Eigen::Index>(points.size()), Size, 1);
  }

  [[nodiscard]] Eigen::Index size() const { return memory_.count; }

  Eigen::Vector3d operator[](Eigen::Index i) const {
    Eigen::Vector3d point;
    memory_.copy(i, 1, point.data());
    return point;
  }

  friend const detail::PointMemory& memory_of(const PointView& view) { return view.memory_; }

 private:
  detail::PointMemory memory_;
  std::shared_ptr<const void> storage_;
};

namespace detail {

/// Calls visit(index, point) for every usable point.
template <class Visit>
void for_each_usable(const PointView& points, const Visit& visit) {
  constexpr Eigen::Index block = 128;
  double xyz[3 * block];
  for (Eigen::Index first = 0; first < points.size(); first += block) {
    const Eigen::Index n = std::min(block, points.size() - first);
    memory_of(points).copy(first, n, xyz);
    for (Eigen::Index i = 0; i < n; ++i) {
      const Eigen::Vector3d point(xyz[3 * i], xyz[3 * i + 1], xyz[3 * i + 2]);
      if (is_usable(point)) visit(first + i, point);
    }
  }
}

inline Eigen::Index count_usable(const PointView& points) {
  Eigen::Index count = 0;
  for_each_usable(points, [&](Eigen::Index /*i*/, const Eigen::Vector3d& /*point*/) { ++count; });
  return count;
}

}  // namespace detail
}  // namespace degen
