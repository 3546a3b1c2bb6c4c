#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "degen/core/point_view.hpp"
#include "degen/core/scalar_view.hpp"
#include "degen/core/system.hpp"
#include "degen/simd/dispatch.hpp"

namespace degen {
namespace detail {

/// Floats are summed over this many points at most, then added to doubles.
inline constexpr Eigen::Index hessian_block = 1024;

/// Hands the kernels blocks of an array: in place when it is packed, else through a small zero-padded buffer.
template <class T>
class TripleBlocks {
 public:
  explicit TripleBlocks(const PointMemory& memory) : memory_(memory) {}

  const T* get(Eigen::Index first, Eigen::Index n) {
    const T* packed = memory_.packed<T>();
    if (packed != nullptr && n == padded(n)) return packed + 3 * first;
    memory_.copy(first, n, buffer_);
    std::fill(buffer_ + 3 * n, buffer_ + 3 * padded(n), T{0});
    return buffer_;
  }

 private:
  PointMemory memory_;
  T buffer_[3 * hessian_block];
};

/// The same for one value a point. An empty view stands for ones.
template <class T>
class ScalarBlocks {
 public:
  explicit ScalarBlocks(const ScalarView& values) : values_(values) {
    if (values.empty()) std::fill(buffer_, buffer_ + hessian_block, T{1});
  }

  const T* get(Eigen::Index first, Eigen::Index n) {
    if (values_.empty()) return buffer_;
    const T* packed = ScalarAccess::packed<T>(values_);
    if (packed != nullptr && n == padded(n)) return packed + first;
    for (Eigen::Index i = 0; i < padded(n); ++i) buffer_[i] = i < n ? static_cast<T>(values_[first + i]) : T{0};
    return buffer_;
  }

 private:
  const ScalarView& values_;
  T buffer_[hessian_block];
};

/// Runs add(first, n, totals) over all blocks.
template <class Add>
System sum_blocks(Eigen::Index count, const Add& add) {
  double totals[29] = {};
  for (Eigen::Index first = 0; first < count; first += hessian_block) {
    add(first, std::min(hessian_block, count - first), totals);
  }
  System system;
  for (int row = 0, k = 0; row < 6; ++row) {
    for (int column = row; column < 6; ++column) system.H(row, column) = system.H(column, row) = totals[k++];
    system.b[row] = totals[21 + row];
  }
  system.squared_error = totals[27];
  system.count = static_cast<Eigen::Index>(totals[28]);
  return system;
}

/// Runs sum(T{}) in float when all inputs are float, unless that overflows; else in double.
template <class Sum>
System in_input_precision(bool all_float, const Sum& sum) {
  if (all_float) {
    System system = sum(float{});
    if (all_finite(system.H) && all_finite(system.b) && is_finite(system.squared_error)) return system;
  }
  return sum(double{});
}

inline void check_correspondences(Eigen::Index count, Eigen::Index residuals, const ScalarView& weights,
                                  SimdPath simd) {
  require(residuals == count, "degen: there must be one residual for each point");
  require(weights.empty() || weights.size() == count, "degen: there must be one weight for each point, or none");
  require_supported(simd);
}

template <bool Identity>
System sum_distributions(const PointView& points, const std::array<PointMemory, 3>& columns, const PointView& residuals,
                         const ScalarView& weights, SimdPath simd) {
  check_correspondences(points.size(), residuals.size(), weights, simd);
  const bool all_float = memory_of(points).holds<float>() && memory_of(residuals).holds<float>() &&
                         columns[0].holds<float>() && ScalarAccess::fits_float(weights);
  return in_input_precision(all_float, [&](auto zero) {
    using T = decltype(zero);
    TripleBlocks<T> p(memory_of(points));
    TripleBlocks<T> e(memory_of(residuals));
    TripleBlocks<T> x(columns[0]);
    TripleBlocks<T> y(columns[1]);
    TripleBlocks<T> z(columns[2]);
    ScalarBlocks<T> w(weights);
    return sum_blocks(points.size(), [&](Eigen::Index first, Eigen::Index n, double* totals) {
      std::array<const T*, 3> information{};
      if (!Identity) information = {x.get(first, n), y.get(first, n), z.get(first, n)};
      dispatch(simd, [&](auto path) {
        add_point_to_distribution(path, std::bool_constant<Identity>{}, p.get(first, n), information.data(),
                                  e.get(first, n), w.get(first, n), padded(n), totals);
      });
    });
  });
}

}  // namespace detail

// In all three, p is the source point in the frame that the twist acts in, q is its match, and no weights means ones.
// Correspondences with a NaN, an infinity, an all-zero point or an all-zero normal are skipped.

/// The system of the residuals e = n . (p - q), whose Jacobian is [p x n, n].
template <class Residuals = ScalarView>
System point_to_plane(const PointView& points, const PointView& normals, const Residuals& residuals,
                      const ScalarView& weights = {}, SimdPath simd = best_simd_path()) {
  const ScalarView errors(residuals);
  detail::require(normals.size() == points.size(), "degen: there must be one normal for each point");
  detail::check_correspondences(points.size(), errors.size(), weights, simd);
  const bool all_float = memory_of(points).holds<float>() && memory_of(normals).holds<float>() &&
                         detail::ScalarAccess::fits_float(errors) && detail::ScalarAccess::fits_float(weights);
  return detail::in_input_precision(all_float, [&](auto zero) {
    using T = decltype(zero);
    detail::TripleBlocks<T> p(memory_of(points));
    detail::TripleBlocks<T> n(memory_of(normals));
    detail::ScalarBlocks<T> e(errors);
    detail::ScalarBlocks<T> w(weights);
    bool all_usable = true;  // So far. After one gap, more are likely.
    return detail::sum_blocks(points.size(), [&](Eigen::Index first, Eigen::Index count, double* totals) {
      const T* const block[] = {p.get(first, count), n.get(first, count), e.get(first, count), w.get(first, count)};
      detail::dispatch(simd, [&](auto path) {
        const auto add_unmasked = [&](auto weighted) {
          return add_usable_point_to_plane(path, weighted, block[0], block[1], block[2], block[3],
                                           detail::padded(count), totals);
        };
        all_usable = all_usable && (weights.empty() ? add_unmasked(std::false_type{}) : add_unmasked(std::true_type{}));
        if (!all_usable)
          add_point_to_plane(path, block[0], block[1], block[2], block[3], detail::padded(count), totals);
      });
    });
  });
}

/// The system of the residuals e = p - q, whose Jacobian is [-skew(p), I].
template <class Residuals = PointView>
System point_to_point(const PointView& points, const Residuals& residuals, const ScalarView& weights = {},
                      SimdPath simd = best_simd_path()) {
  return detail::sum_distributions<true>(points, {}, residuals, weights, simd);
}

/// The system of the costs e' W e, with e = p - q and W the inverse covariance of each match, as in GICP and NDT.
template <class T, class Allocator>
System point_to_distribution(const PointView& points, const std::vector<Eigen::Matrix<T, 3, 3>, Allocator>& information,
                             const PointView& residuals, const ScalarView& weights = {},
                             SimdPath simd = best_simd_path()) {
  detail::require(static_cast<Eigen::Index>(information.size()) == points.size(),
                  "degen: there must be one information matrix for each point");
  std::array<detail::PointMemory, 3> columns;
  for (int k = 0; k < 3 && !information.empty(); ++k) {
    columns[k] = detail::PointMemory::strided(&information[0](0, k), points.size(), 9, 1);
  }
  return detail::sum_distributions<false>(points, columns, residuals, weights, simd);
}

}  // namespace degen
