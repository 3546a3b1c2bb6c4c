#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "degen/core/quantile.hpp"
#include "degen/core/random.hpp"
#include "degen/core/symmetric_eigen.hpp"
#include "degen/geometry/detail/moments.hpp"
#include "degen/geometry/detail/view_blocks.hpp"

namespace degen::detail {

/// Finds a place from which a cloud of unknown origin can be looked at: near its points, and with few of them behind
/// others. That lies inside a room or a tunnel, and above open ground.
class VantageSearch {
 public:
  Eigen::Vector3d find(const PointView& points, SimdPath simd) {
    Eigen::Vector3d centroid = take_sample(points);
    if (sample_.empty()) return centroid;
    simd_ = simd;
    values_.clear();
    for (const Eigen::Vector3d& point : sample_) values_.push_back(point.norm());
    double step = quantile(values_, 0.5) / 2;
    Eigen::Vector3d best = Eigen::Vector3d::Zero();
    double least = cost_from(best);
    const auto offer = [&](const Eigen::Vector3d& place) {
      const double cost = cost_from(place);
      if (cost >= least) return false;
      least = cost;
      best = place;
      return true;
    };
    // Midway between two points is often free space.
    Random random(0);
    for (int start = 0; start < starts; ++start) {
      const Eigen::Vector3d& first = sample_[random.next() % sample_.size()];
      offer((first + sample_[random.next() % sample_.size()]) / 2);
    }
    for (int round = 0, halvings = 0; round < most_rounds && halvings < most_halvings; ++round) {
      bool moved = false;
      for (const double move : {step, -step}) {
        for (int axis = 0; axis < 3; ++axis) moved |= offer(best + move * Eigen::Vector3d::Unit(axis));
      }
      step *= moved ? 1 : 0.5;
      halvings += moved ? 0 : 1;
    }
    return centroid + on_the_side_of_things(best);
  }

 private:
  static constexpr Eigen::Index sample_size = 512;
  static constexpr int starts = 24;  ///< One of so many lies in the main room.
  static constexpr int most_rounds = 12;
  static constexpr int most_halvings = 4;  ///< A view needs its place to a thirtieth of the scene.
  static constexpr int rows = 18;          ///< Of the view, over 180 degrees: a few of the sample's points to a cell.
  static constexpr double open_skewness = 3;  ///< Ground with a tenth of the points standing on it, or fewer.

  /// Open ground looks as good from below, but then hides what stands on it. Those things skew the cloud to their side.
  [[nodiscard]] Eigen::Vector3d on_the_side_of_things(const Eigen::Vector3d& place) const {
    Moments moments;
    for (const Eigen::Vector3d& point : sample_) moments.add(point);
    const SymmetricEigen<3> shape(moments.covariance());
    const Eigen::Vector3d normal = shape.vectors.col(0);
    double third = 0;
    for (const Eigen::Vector3d& point : sample_) third += std::pow(normal.dot(point), 3) / moments.count();
    const double height = normal.dot(place);
    const bool below = third * height < 0 && square(third / open_skewness) > std::pow(shape.values[0], 3);
    return place - (below ? 2 * height : 0) * normal;
  }

  /// The sample is relative to its centroid, which is returned.
  Eigen::Vector3d take_sample(const PointView& points) {
    sample_.clear();
    const Eigen::Index count = std::min(points.size(), sample_size);
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    for (Eigen::Index i = 0; i < count; ++i) {
      const Eigen::Vector3d point = points[scattered_pick(i, count, points.size())];
      if (is_usable(point)) sum += sample_.emplace_back(point);
    }
    Eigen::Vector3d centroid = sum / std::max(static_cast<double>(sample_.size()), 1.0);
    for (Eigen::Vector3d& point : sample_) point -= centroid;
    return centroid;
  }

  /// The sum of the logarithms of how far apart two points lie that share a cell of the view.
  double cost_from(const Eigen::Vector3d& place) {
    constexpr auto cell_angle = static_cast<float>(pi / rows);
    const ViewProjection view{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                              -(rows + 0.5F) * cell_angle,
                              -(rows + 1) * cell_angle / 2,
                              1 / cell_angle,
                              0,
                              2 * rows + 1,
                              rows + 1,
                              2 * rows + 1};
    seen_.resize(sample_size, Eigen::Vector3f::Zero());
    for (std::size_t i = 0; i < sample_.size(); ++i) seen_[i] = (sample_[i] - place).cast<float>();
    std::int32_t cells[sample_size];
    dispatch(simd_, [&](auto path) { locate_in_view(path, view, seen_.front().data(), sample_size, cells); });
    last_in_cell_.assign(static_cast<std::size_t>(view.columns) * static_cast<std::size_t>(view.rows), -1);
    double cost = 0;
    double product = 1;
    for (int i = 0; i < static_cast<int>(sample_.size()); ++i) {
      const int other = std::exchange(last_in_cell_[std::max(cells[i], 0)], i);
      const double width2 = cell_angle * cell_angle * seen_[i].squaredNorm();
      product *= width2 / 4 + (other < 0 ? width2 : (sample_[i] - sample_[other]).squaredNorm()) + 1e-30;
      if (i % 8 == 7) cost += std::log(std::exchange(product, 1));  // A logarithm costs as much as eight points.
    }
    return cost;
  }

  std::vector<Eigen::Vector3d> sample_;
  std::vector<Eigen::Vector3f> seen_;
  SimdPath simd_ = SimdPath::scalar;
  std::vector<int> last_in_cell_;
  std::vector<double> values_;
};

}  // namespace degen::detail
