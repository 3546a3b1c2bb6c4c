#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "degen/core/quantile.hpp"
#include "degen/core/random.hpp"
#include "degen/core/symmetric_eigen.hpp"
#include "degen/geometry/detail/view_blocks.hpp"

namespace degen::detail {

/// Finds a place from which a cloud of unknown origin can be looked at: near its points, and with few of them behind
/// others. That lies inside a room or a tunnel, and above open ground.
class VantageSearch {
 public:
  Eigen::Vector3d find(const PointView& points, SimdPath simd) {
    const Eigen::Vector3d anchor = take_sample(points);
    if (size_ == 0) return anchor;
    simd_ = simd;
    values_.clear();
    for (Eigen::Index i = 0; i < size_; ++i) values_.push_back(sample_.col(i).norm());
    auto step = static_cast<float>(quantile(values_, 0.5) / 2);
    Eigen::Vector3f best = Eigen::Vector3f::Zero();
    float least = cost_from(best);
    const auto offer = [&](const Eigen::Vector3f& place) {
      const float cost = cost_from(place);
      if (cost >= least) return false;
      least = cost;
      best = place;
      return true;
    };
    // Midway between two points is often free space.
    Random random(0);
    const auto any_point = [&] { return sample_.col(static_cast<Eigen::Index>(random.next() % size_)); };
    for (int start = 0; start < starts; ++start) {
      const Eigen::Vector3f first = any_point();
      offer((first + any_point()) / 2);
    }
    for (int round = 0, halvings = 0; round < most_rounds && halvings < 4; ++round) {
      bool moved = false;
      for (const float move : {step, -step}) {
        for (int axis = 0; axis < 3; ++axis) moved |= offer(best + move * Eigen::Vector3f::Unit(axis));
      }
      step *= moved ? 1 : 0.5F;
      halvings += moved ? 0 : 1;
    }
    const Eigen::Vector3f mirrored = on_the_side_of_things(best);
    return anchor +
           (cost_from(mirrored) < least + equal_cost * static_cast<float>(size_) ? mirrored : best).cast<double>();
  }

 private:
  static constexpr Eigen::Index sample_size = 512;
  static constexpr int starts = 24;
  static constexpr int most_rounds = 12;
  static constexpr float equal_cost = 0.1F;  ///< For each point of the sample: what chance alone gives.
  static constexpr int rows = 18;            ///< Of the view, over 180 degrees: a few of the sample's points to a cell.

  /// Open ground looks as good from below, but hides what stands on it. Those things skew the cloud to their side.
  [[nodiscard]] Eigen::Vector3f on_the_side_of_things(const Eigen::Vector3f& place) const {
    const Eigen::Matrix3f spread = sample_.lazyProduct(sample_.transpose());
    const Eigen::Vector3f normal = SymmetricEigen<3>(spread.cast<double>()).vectors.col(0).cast<float>();
    const float skew = (normal.transpose().lazyProduct(sample_)).array().cube().sum();
    return place + (std::copysign(normal.dot(place), skew) - normal.dot(place)) * normal;
  }

  /// The sample is relative to its centroid, which is returned.
  Eigen::Vector3d take_sample(const PointView& points) {
    Eigen::Matrix<double, 3, sample_size> picked;
    size_ = 0;
    const Eigen::Index count = std::min(points.size(), sample_size);
    for (Eigen::Index i = 0; i < count; ++i) {
      picked.col(size_) = points[scattered_pick(i, count, points.size())];
      size_ += is_usable(picked.col(size_)) ? 1 : 0;
    }
    if (size_ == 0) return Eigen::Vector3d::Zero();
    Eigen::Vector3d centroid = picked.leftCols(size_).rowwise().mean();
    sample_.setZero(3, sample_size);
    sample_.leftCols(size_) = (picked.leftCols(size_).colwise() - centroid).cast<float>();
    return centroid;
  }

  /// The sum of the logarithms of how far apart two points lie that share a cell of the view.
  float cost_from(const Eigen::Vector3f& place) {
    constexpr auto cell_angle = static_cast<float>(pi / rows);
    const ViewProjection view{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                              -(rows + 0.5F) * cell_angle,
                              -(rows + 1) * cell_angle / 2,
                              1 / cell_angle,
                              0,
                              2 * rows + 1,
                              rows + 1,
                              2 * rows + 1};
    seen_ = sample_.colwise() - place;
    std::int32_t cells[sample_size];
    dispatch(simd_, [&](auto path) { locate_in_view(path, view, seen_.data(), sample_size, cells); });
    last_in_cell_.assign((2 * rows + 1) * (rows + 1), -1);
    double cost = 0;
    double product = 1;
    for (int i = 0; i < size_; ++i) {
      const int other = std::exchange(last_in_cell_[std::max(cells[i], 0)], i);
      const float width2 = cell_angle * cell_angle * seen_.col(i).squaredNorm();
      product *= width2 / 4 + (other < 0 ? width2 : (seen_.col(i) - seen_.col(other)).squaredNorm()) + 1e-30F;
      if (i % 8 == 7) cost += std::log(std::exchange(product, 1));  // A logarithm costs as much as eight points.
    }
    return static_cast<float>(cost);
  }

  Eigen::Matrix3Xf sample_;
  Eigen::Matrix3Xf seen_;
  Eigen::Index size_ = 0;
  SimdPath simd_ = SimdPath::scalar;
  std::vector<int> last_in_cell_;
  std::vector<double> values_;
};

}  // namespace degen::detail
