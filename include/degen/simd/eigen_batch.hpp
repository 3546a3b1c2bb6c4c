#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <vector>

#include "degen/core/scalar_type.hpp"
#include "degen/simd/dispatch.hpp"

namespace degen {

/// Eigenvalues and eigenvectors of many symmetric 3x3 matrices at once, in float or double: push them, solve, read.
///
/// Each eigenvalue is right to a few roundings of the largest, also where they repeat or vanish, and the vectors are
/// always orthonormal. A matrix that is not finite is taken as zero. A cleared batch keeps its memory.
template <class Scalar>
class EigenBatch {
  static_assert(detail::is_real<Scalar>, "EigenBatch takes float or double");

 public:
  using Vector = Eigen::Matrix<Scalar, 3, 1>;

  void clear() { size_ = 0; }
  [[nodiscard]] Eigen::Index size() const { return size_; }

  /// Reads the upper triangle.
  template <class Derived>
  void push_back(const Eigen::MatrixBase<Derived>& matrix) {
    if (size_ == static_cast<Eigen::Index>(blocks_.size()) * width) blocks_.emplace_back();
    Scalar* entry = blocks_[size_ / width].in + size_ % width;
    for (int row = 0, k = 0; row < 3; ++row) {
      for (int column = row; column < 3; ++column) entry[width * k++] = static_cast<Scalar>(matrix(row, column));
    }
    ++size_;
  }

  void solve(SimdPath simd = best_simd_path()) {
    detail::require_supported(simd);
    for (Eigen::Index first = 0; first < size_; first += width) {
      Block& block = blocks_[first / width];
      const Eigen::Index count = detail::padded(std::min(width, size_ - first));
      detail::dispatch(simd, [&](auto path) { solve_eigen3(path, block.in, block.out, count); });
    }
  }

  /// The eigenvalues of matrix i, ascending.
  [[nodiscard]] Vector values(Eigen::Index i) const { return result(i, 0); }

  /// The unit eigenvector of its k-th eigenvalue. For a covariance, vector(i, 0) is the normal.
  [[nodiscard]] Vector vector(Eigen::Index i, int k) const { return result(i, k + 1); }

 private:
  static constexpr Eigen::Index width = detail::eigen_block;

  struct alignas(64) Block {
    Scalar in[6 * width] = {};
    Scalar out[12 * width] = {};
  };

  [[nodiscard]] Vector result(Eigen::Index i, int triple) const {
    const Scalar* entry = blocks_[i / width].out + 3 * width * triple + i % width;
    return {entry[0], entry[width], entry[2 * width]};
  }

  std::vector<Block> blocks_;
  Eigen::Index size_ = 0;
};

}  // namespace degen
