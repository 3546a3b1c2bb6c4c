#pragma once

#include <algorithm>

#include "degen/core/finite.hpp"
#include "degen/core/symmetric_eigen.hpp"
#include "degen/detect/detection.hpp"

// What the detectors that look at a Hessian have in common.

namespace degen::detail {

/// Eigenvalues under this share of the largest are rounding, and count as equal to it.
inline constexpr double eigenvalue_floor = 1e-12;

/// A host's Hessian, checked. An asymmetric one stands for its symmetric part.
struct CheckedHessian {
  Matrix6d matrix = Matrix6d::Zero();
  Status status = Status::too_few_points;

  template <class Derived>
  explicit CheckedHessian(const Eigen::MatrixBase<Derived>& hessian) {
    require(hessian.rows() == 6 && hessian.cols() == 6, "degen: a Hessian must be 6x6");
    const auto& values = hessian.derived().eval();
    bool finite = true;
    for (int k = 0; k < 36; ++k) {
      const double entry = (static_cast<double>(values(k % 6, k / 6)) + static_cast<double>(values(k / 6, k % 6))) / 2;
      finite = finite && is_finite(entry) && std::abs(entry) < 1e100;
      matrix(k % 6, k / 6) = entry;
      if (k % 7 == 0 && finite && entry > 1e-100) status = Status::ok;
    }
    if (!finite) status = Status::not_finite;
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
      for (int k = 0; k < 6; ++k) detection.directions(k, next) = directions(k, i);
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

inline Eigen::Matrix3d block_of(const Matrix6d& matrix, int row, int column) {
  Eigen::Matrix3d block;
  for (int k = 0; k < 9; ++k) block(k % 3, k / 3) = matrix(row + k % 3, column + k / 3);
  return block;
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
      for (int i = 0; i < 3; ++i) {
        conditions[first + i] =
            1 / (largest > nothing ? std::max(eigen.values[i] / largest, eigenvalue_floor) : eigenvalue_floor);
        for (int k = 0; k < 3; ++k) directions(first + k, first + i) = eigen.vectors(k, i);
      }
    }
  }

  explicit BlockSpectrum(const Matrix6d& hessian) : BlockSpectrum(block_of(hessian, 0, 0), block_of(hessian, 3, 3)) {}

  [[nodiscard]] Detection flag_above(double threshold) const {
    Vector6d held;
    for (int i = 0; i < 6; ++i) held[i] = conditions[i] > threshold ? 0 : 1;
    return make_detection(directions, held, std::max(conditions[0], conditions[3]));
  }
};

}  // namespace degen::detail
