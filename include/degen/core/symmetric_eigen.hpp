#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>

#include "degen/core/types.hpp"

namespace degen::detail {

/// Eigenvalues, ascending, and eigenvectors, as columns, of the leading n x n block of a small symmetric matrix.
///
/// Householder reduction and implicit QL, as in Eigen's solver. It stays because it measures faster: see the speed
/// table.
template <int Size>
class SymmetricEigen {
 public:
  using Matrix = Eigen::Matrix<double, Size, Size>;

  Eigen::Matrix<double, Size, 1> values = Eigen::Matrix<double, Size, 1>::Zero();
  Matrix vectors = Matrix::Identity();

  /// The matrix must be finite. An asymmetric one stands for its symmetric part.
  explicit SymmetricEigen(const Matrix& matrix, int n = Size) {
    double scale = 0;
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) scale = std::max(scale, std::abs(matrix(i, j)));
    }
    if (scale < 1e-300) return;
    const double half_inverse = 0.5 / scale;
    double a[Size][Size] = {};
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) a[i][j] = matrix(i, j) * half_inverse + matrix(j, i) * half_inverse;
    }
    double off_diagonal[Size] = {};
    for (int k = 0; k < n; ++k) {
      if (k + 2 < n) reflect(a, k, n);
      values[k] = a[k][k];
      if (k + 1 < n) off_diagonal[k] = a[k][k + 1];
    }
    diagonalize(off_diagonal, n);
    for (int i = 0; i < n; ++i) {
      const auto least = static_cast<int>(std::min_element(&values[i], values.data() + n) - values.data());
      std::swap(values[i], values[least]);
      for (int k = 0; k < Size; ++k) std::swap(vectors(k, i), vectors(k, least));
      values[i] *= scale;
    }
  }

 private:
  static constexpr double negligible = 1e-30;  // Against a largest entry of 1.

  /// Clears row k beyond its first off-diagonal entry with the reflection I - u u'.
  void reflect(double (&a)[Size][Size], int k, int n) {
    double tail = 0;
    for (int j = k + 2; j < n; ++j) tail += square(a[k][j]);
    if (tail < square(negligible)) return;
    const double head = a[k][k + 1];
    const double length = std::copysign(std::sqrt(tail + head * head), head);
    const double scale = 1 / std::sqrt(length * (length + head));
    double u[Size] = {};
    double w[Size] = {};
    double turned[Size] = {};
    for (int j = k + 1; j < n; ++j) u[j] = (j == k + 1 ? head + length : a[k][j]) * scale;
    for (int j = k + 1; j < n; ++j) {
      for (int i = 0; i < Size; ++i) w[i] += a[j][i] * u[j];
      for (int i = 0; i < Size; ++i) turned[i] += vectors(i, j) * u[j];
    }
    double half = 0;
    for (int i = 0; i < Size; ++i) half += 0.5 * u[i] * w[i];
    for (int i = 0; i < Size; ++i) w[i] -= half * u[i];
    for (int j = k + 1; j < n; ++j) {
      for (int i = 0; i < Size; ++i) a[j][i] -= u[j] * w[i] + w[j] * u[i];
      for (int i = 0; i < Size; ++i) vectors(i, j) -= turned[i] * u[j];
    }
    a[k][k + 1] = -length;
  }

  void diagonalize(double (&e)[Size], int n) {
    for (int first = 0, sweeps = 0; first + 1 < n && sweeps < 60 * Size;) {
      int last = first;
      while (last + 1 < n &&
             std::abs(e[last]) > 2e-16 * (std::abs(values[last]) + std::abs(values[last + 1])) + negligible) {
        ++last;
      }
      if (last == first) {
        ++first;
      } else {
        sweep(e, first, last);
        ++sweeps;
      }
    }
  }

  /// One QL step with Wilkinson's shift on the unreduced block [first, last].
  void sweep(double (&e)[Size], int first, int last) {
    const double gap = (values[first + 1] - values[first]) / 2;
    const double coupling = square(e[first]);
    double g = values[last] - values[first] + coupling / (gap + std::copysign(std::sqrt(gap * gap + coupling), gap));
    double sine = 1;
    double cosine = 1;
    double moved = 0;
    for (int i = last - 1; i >= first; --i) {
      const double f = sine * e[i];
      const double b = cosine * e[i];
      const double radius2 = f * f + g * g;
      if (radius2 < 1e-280) {  // Underflow: the block has split here.
        values[i + 1] -= moved;
        e[i + 1] = e[last] = 0;
        return;
      }
      // Dividing by the square keeps the root off the chain that each rotation waits for.
      const double inverse2 = 1 / radius2;
      const double radius = std::sqrt(radius2);
      const double below = values[i + 1] - moved;
      const double mixed = ((values[i] - below) * f + 2 * g * b) * inverse2;
      e[i + 1] = radius;
      sine = f * inverse2 * radius;
      cosine = g * inverse2 * radius;
      moved = f * mixed;
      values[i + 1] = below + moved;
      g = g * mixed - b;
      double* const left = &vectors(0, i);
      for (int k = 0; k < Size; ++k) {
        const double right = left[Size + k];
        left[Size + k] = sine * left[k] + cosine * right;
        left[k] = cosine * left[k] - sine * right;
      }
    }
    values[first] -= moved;
    e[first] = g;
    e[last] = 0;
  }
};

}  // namespace degen::detail
