#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "degen/geometry/downsample.hpp"

// Reinke et al., "LOCUS 2.0": the voxels grow or shrink until a set number of points is left, indoors as on a road.

namespace degen::detail {

/// The size is carried from scan to scan, so most scans are thinned once.
class AdaptiveDownsampler {
 public:
  /// Sizes in metres. With a `wanted` of 0 the voxels keep the first.
  AdaptiveDownsampler(int wanted, double first_size, double least_size, double most_size)
      : wanted_(wanted), size_(first_size), next_size_(first_size), least_size_(least_size), most_size_(most_size) {}

  /// thin(size) gives the indices of one point a voxel. Returns what its last call gave.
  template <class Thin>
  std::vector<Eigen::Index> settle(const Thin& thin) {
    for (int round = 1;; ++round) {
      size_ = next_size_;
      std::vector<Eigen::Index> kept = thin(size_);
      if (wanted_ == 0 || kept.empty()) return kept;
      // Points lie on surfaces, so their count goes with the inverse square of the size.
      const double excess = static_cast<double>(kept.size()) / wanted_;
      next_size_ = std::clamp(size_ * std::sqrt(excess), least_size_, most_size_);
      if (std::abs(next_size_ / size_ - 1) < tolerance || round == most_rounds) return kept;
    }
  }

  /// Metres, for the last scan.
  [[nodiscard]] double size() const { return size_; }

 private:
  static constexpr double tolerance = 0.06;  ///< Of the size, which leaves the count within an eighth.
  static constexpr int most_rounds = 5;      ///< Each more than halves the error in the count.

  int wanted_;
  double size_;
  double next_size_;
  double least_size_;
  double most_size_;
};

}  // namespace degen::detail
