#pragma once

#include <Eigen/Core>
#include <memory>
#include <vector>

#include "degen/core/point_view.hpp"
#include "degen/core/scalar_memory.hpp"

namespace degen {

namespace detail {
struct ScalarAccess;
}  // namespace detail

/// One value a point (residuals, weights, times), seen without a copy: an Eigen vector of float or double, a
/// std::vector of those or of integers, or a field that an adapter has found.
class ScalarView {
 public:
  ScalarView() = default;
  explicit ScalarView(const detail::ScalarMemory& memory) : size_(memory.count), other_(memory) {}

  template <class T, class Allocator, std::enable_if_t<std::is_integral_v<T> && !std::is_same_v<T, bool>, int> = 0>
  ScalarView(const std::vector<T, Allocator>& values)
      : ScalarView(detail::ScalarMemory{reinterpret_cast<const char*>(values.data()),
                                        static_cast<Eigen::Index>(values.size()),
                                        sizeof(T),
                                        {0, detail::scalar_type_of<T>}}) {}

  template <class Derived, std::enable_if_t<detail::is_real<typename Derived::Scalar>, int> = 0>
  ScalarView(const Eigen::DenseBase<Derived>& values) {
    detail::require(values.rows() <= 1 || values.cols() <= 1, "degen: expected a vector, one value a point");
    const auto& array = detail::in_memory(values, storage_);
    point_at(array.data(), array.size(), array.rows() == 1 ? array.colStride() : array.rowStride());
  }

  template <class T, class Allocator, std::enable_if_t<detail::is_real<T>, int> = 0>
  ScalarView(const std::vector<T, Allocator>& values) {
    point_at(values.data(), static_cast<Eigen::Index>(values.size()), 1);
  }

  [[nodiscard]] Eigen::Index size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  double operator[](Eigen::Index i) const {
    return floats_ != nullptr ? floats_[i * stride_] : doubles_ != nullptr ? doubles_[i * stride_] : other_.at(i);
  }

 private:
  friend struct detail::ScalarAccess;

  template <class T>
  void point_at(const T* data, Eigen::Index size, Eigen::Index stride) {
    if constexpr (std::is_same_v<T, float>) {
      floats_ = data;
    } else {
      doubles_ = data;
    }
    size_ = size;
    stride_ = stride;
  }

  const float* floats_ = nullptr;
  const double* doubles_ = nullptr;
  Eigen::Index size_ = 0;
  Eigen::Index stride_ = 1;
  detail::ScalarMemory other_;
  std::shared_ptr<const void> storage_;
};

struct detail::ScalarAccess {
  static bool fits_float(const ScalarView& view) { return view.empty() || view.floats_ != nullptr; }

  /// The values as consecutive T, or null when they lie otherwise.
  template <class T>
  static const T* packed(const ScalarView& view) {
    if (view.stride_ != 1 || view.empty()) return nullptr;
    if constexpr (std::is_same_v<T, float>) {
      return view.floats_;
    } else {
      return view.doubles_;
    }
  }
};

}  // namespace degen
