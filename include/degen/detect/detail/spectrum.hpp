#pragma once

#include <algorithm>

#include "degen/core/finite.hpp"
#include "degen/core/symmetric_eigen.hpp"
#include "degen/detect/detection.hpp"

// What the detectors that look at a Hessian have in common.

namespace degen::detail {

/// Eigenvalues under this share of the largest are rounding, and count as equal to it.
inline constexpr double eigenvalue_floor = 1e-12;

/// Information under this is none, and its inverse as good as infinite. The squares of both fit a double.
inline constexpr double negligible = 1e-100;

/// A host's Hessian, checked. An asymmetric one stands for its symmetric part.
struct CheckedHessian {
  Matrix6d matrix = Matrix6d::Zero();
  Status status = Status::too_few_points;

  template <class Derived>
  explicit CheckedHessian(const Eigen::MatrixBase<Derived>& hessian) {
    require(hessian.rows() == 6 && hessian.cols() == 6, "degen: a Hessian must be 6x6");
    matrix = hessian.template cast<double>();
    matrix = (matrix + matrix.transpose()).eval() / 2;
    if (!all_finite(matrix) || matrix.cwiseAbs().maxCoeff() >= 1 / negligible) {
      status = Status::not_finite;
    } else if (matrix.diagonal().maxCoeff() > negligible) {
      status = Status::ok;
    }
  }
};

inline Detection failed(Status status) {
  Detection detection;
  detection.status = status;
  return detection;
}

/// Flags the directions whose probability of being held is under one half, and moves them to the front.
inline Detection make_detection(const Matrix6d& directions, const Vector6d& probabilities, double score) {
  Detection detection;
  detection.status = Status::ok;
  detection.score = score;
  int next = 0;
  for (const bool flagged : {true, false}) {
    for (int i = 0; i < 6; ++i) {
      if ((probabilities[i] < 0.5) != flagged) continue;
      detection.directions.col(next) = directions.col(i);
      detection.probabilities[next++] = probabilities[i];
    }
    if (flagged) detection.free_count = next;
  }
  return detection;
}

inline Detection still_warming_up(const Matrix6d& directions, double score) {
  Detection detection = make_detection(directions, Vector6d::Constant(1), score);
  detection.status = Status::warming_up;
  return detection;
}

/// The inverse of a symmetric matrix on its trailing coordinates from `first` on, zero elsewhere. Eigenvalues that
/// are rounding, and the `dropped` smallest, are left out.
template <int Size>
Eigen::Matrix<double, Size, Size> pseudo_inverse(const Eigen::Matrix<double, Size, Size>& matrix, int first = 0,
                                                 int dropped = 0) {
  using Matrix = Eigen::Matrix<double, Size, Size>;
  const int n = Size - first;
  Matrix block = Matrix::Zero();
  block.topLeftCorner(n, n) = matrix.bottomRightCorner(n, n);
  const SymmetricEigen<Size> eigen(block, n);
  Eigen::Matrix<double, Size, 1> d = Eigen::Matrix<double, Size, 1>::Zero();
  for (int i = dropped; i < n; ++i) {
    if (eigen.values[i] > std::max(eigenvalue_floor * eigen.values[n - 1], negligible)) d[i] = 1 / eigen.values[i];
  }
  Matrix V = Matrix::Zero();
  V.bottomRows(n) = eigen.vectors.topRows(n);
  return V * d.asDiagonal() * V.transpose();
}

/// A rotation block and a translation block, each decomposed alone: three pure turns, then three pure translations.
struct BlockSpectrum {
  Matrix6d directions = Matrix6d::Zero();
  Vector6d conditions;  ///< The block's largest eigenvalue over each one's, at most 1 / eigenvalue_floor.

  /// A block whose eigenvalues all lie under `nothing` holds no direction.
  BlockSpectrum(const Eigen::Matrix3d& rotation, const Eigen::Matrix3d& translation, double nothing = 0) {
    for (const int first : {0, 3}) {
      const SymmetricEigen<3> eigen(first == 0 ? rotation : translation);
      const double largest = eigen.values[2];
      conditions.segment<3>(first).setConstant(1 / eigenvalue_floor);
      if (largest > nothing)
        conditions.segment<3>(first) = (eigen.values / largest).cwiseMax(eigenvalue_floor).cwiseInverse();
      directions.block<3, 3>(first, first) = eigen.vectors;
    }
  }

  explicit BlockSpectrum(const Matrix6d& hessian)
      : BlockSpectrum(hessian.topLeftCorner<3, 3>(), hessian.bottomRightCorner<3, 3>()) {}

  [[nodiscard]] Detection flag_above(double threshold) const {
    const Vector6d held = (conditions.array() <= threshold).cast<double>();
    return make_detection(directions, held, std::max(conditions[0], conditions[3]));
  }
};

}  // namespace degen::detail
