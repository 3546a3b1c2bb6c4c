#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "degen/core/symmetric_eigen.hpp"
#include "degen/geometry/detail/returns.hpp"
#include "degen/geometry/detail/view_blocks.hpp"

namespace degen::detail {

/// A cloud as seen from one place: one return for each cell of azimuth and elevation.
///
/// The grid is fitted to the scan. Its pole is the axis that the rays keep farthest from, so rings lie along its rows;
/// it covers only the field of view, and has as many cells as the rays can fill.
class ViewImage {
 public:
  /// One of a few hundred points spread evenly over the input, whether or not the image kept it.
  struct Sample {
    Eigen::Vector3f point;
    int column;
    int row;
  };

  /// Coordinates become relative to `origin`.
  void build(const PointView& points, const Eigen::Vector3d& origin, double min_range, SimdPath simd) {
    const ViewBlocks blocks(points, origin);
    view_.min_range = static_cast<float>(min_range);
    const double usable_share = take_samples(blocks);
    choose_axes();
    const double usable = usable_share * static_cast<double>(blocks.size());
    missed_.clear();
    fit_grid(usable, simd);
    fill(blocks, simd);
    if (missed_.size() > most_missed) {
      fit_grid(usable, simd);
      fill(blocks, simd);
    }
    returns_.take_from(level_, usable_, scale_);
  }

  [[nodiscard]] const ViewLevel& level() const { return level_; }
  [[nodiscard]] const Returns& returns() const { return returns_; }
  [[nodiscard]] const std::vector<Sample>& samples() const { return samples_; }

  /// The usable points among those that were looked at.
  [[nodiscard]] Eigen::Index usable() const { return usable_; }

  /// The typical range. Sizes are measured against it, so that a pipe and a street need no different settings.
  [[nodiscard]] float scale() const { return scale_; }

  /// The length of the mean ray: near 0 for a sensor that looks all around, near 1 for a cloud seen from afar.
  [[nodiscard]] float narrowness() const { return narrowness_; }

  /// The share of neighbouring rays that end on different layers. A sensor sees one layer, and edges; from any other
  /// place, and in a map, near and far things mingle.
  [[nodiscard]] double layered() const {
    double mingled = 0;
    double judged = 0;
    for (const Sample& sample : samples_) {
      const float range = sample.point.norm();
      const float step = 4 * returns_.noise() + layer_step * level_.cell_angle * range;
      int neighbours = 0;
      int apart = 0;
      for (int row = sample.row - ViewLevel::frame; row <= sample.row + ViewLevel::frame; ++row) {
        for (int column = sample.column - ViewLevel::frame; column <= sample.column + ViewLevel::frame; ++column) {
          const Eigen::Vector4f& cell = level_.cells[level_.index(column, row)];
          if (cell.w() == 0 || cell.head<3>() == sample.point) continue;
          ++neighbours;
          apart += std::abs(cell.head<3>().norm() - range) > step ? 1 : 0;
        }
      }
      mingled += apart / std::max<double>(neighbours, 1);
      judged += neighbours > 0 ? 1 : 0;
    }
    return mingled / std::max(judged, 1.0);
  }

 private:
  static constexpr Eigen::Index sample_size = 512;
  static constexpr double cells_per_point = 2;   ///< Rings leave most rows empty, so this about matches their spacing.
  static constexpr double most_cells = 48'000;   ///< A finer view changes no verdict.
  static constexpr float most_columns = 4096;    ///< For a view that is all but a line.
  static constexpr float missed_share = 0.03F;   ///< Of the field of view, on each side: rays that the samples missed.
  static constexpr std::size_t most_missed = 8;  ///< More may be all that shows of a pole above open ground.
  static constexpr float layer_step = 20;        ///< Cell widths of depth, more than even far ground puts between rays.

  /// Returns the share of the points that are usable.
  double take_samples(const ViewBlocks& blocks) {
    samples_.clear();
    ranges_.clear();
    const Eigen::Index count = std::min(blocks.size(), sample_size);
    for (Eigen::Index i = 0; i < count; ++i) {
      const Eigen::Vector3f point = blocks[scattered_pick(i, count, blocks.size())];
      if (point.norm() <= view_.min_range + 1e-14F) continue;
      samples_.push_back({point, 0, 0});
      ranges_.push_back(point.norm());
    }
    scale_ = static_cast<float>(quantile(ranges_, 0.6));
    return static_cast<double>(samples_.size()) / static_cast<double>(std::max<Eigen::Index>(count, 1));
  }

  void choose_axes() {
    Eigen::Matrix3f moments = Eigen::Matrix3f::Zero();
    Eigen::Vector3f sum = Eigen::Vector3f::Zero();
    for (const Sample& sample : samples_) {
      const Eigen::Vector3f ray = sample.point.normalized();
      moments += ray * ray.transpose();
      sum += ray;
    }
    narrowness_ = sum.norm() / std::max(moments.trace(), 1.0F);
    Eigen::Map<Eigen::Matrix3f> axes(view_.axes[0]);
    axes = SymmetricEigen<3>(moments.cast<double>()).vectors.rowwise().reverse().cast<float>();
    // The seam goes where the rays are fewest.
    const Eigen::Vector3f ahead = sum - sum.dot(axes.col(2)) * axes.col(2);
    if (ahead.norm() > 1) axes.col(0) = ahead.normalized();
    axes.col(1) = axes.col(2).cross(axes.col(0));
  }

  /// Around the samples, and the points that an earlier grid has missed.
  void fit_grid(double usable, SimdPath simd) {
    const auto count = static_cast<Eigen::Index>(samples_.size());
    const auto missed = std::min(static_cast<Eigen::Index>(missed_.size()), sample_size);
    Eigen::Matrix<float, 3, 2 * sample_size> points;
    Eigen::Array<float, 2 * sample_size, 2> angles;
    const Eigen::Index all = std::max<Eigen::Index>(count + missed, 1);
    points.leftCols(padded(all)).setZero();
    for (Eigen::Index i = 0; i < count; ++i) points.col(i) = samples_[i].point;
    for (Eigen::Index i = 0; i < missed; ++i) points.col(count + i) = missed_[i * missed_.size() / missed];
    dispatch(simd, [&](auto path) {
      find_view_angles(path, view_, points.data(), padded(all), &angles(0, 0), &angles(0, 1));
    });
    const auto seen = angles.topRows(all);
    const Eigen::Array2f span = seen.colwise().maxCoeff() - seen.colwise().minCoeff();
    const Eigen::Array2f margin = missed_share * span + 1e-6F;
    const Eigen::Array2f corner = seen.colwise().minCoeff().transpose() - margin;
    const Eigen::Array2f size = span + 2 * margin;
    const auto cells = static_cast<float>(std::clamp(cells_per_point * usable, 16.0, most_cells));
    const float cell_angle = std::max(std::sqrt(size.prod() / cells), size.maxCoeff() / most_columns);
    level_.reset(static_cast<int>(size.x() / cell_angle) + 1, static_cast<int>(size.y() / cell_angle) + 1, cell_angle);
    view_.first_azimuth = corner.x();
    view_.first_elevation = corner.y();
    view_.cells_per_radian = 1 / cell_angle;
    view_.columns = level_.columns;
    view_.rows = level_.rows;
    view_.stride = level_.stride();
    for (Eigen::Index i = 0; i < count; ++i) {
      samples_[i].column = static_cast<int>((angles(i, 0) - corner.x()) / cell_angle);
      samples_[i].row = static_cast<int>((angles(i, 1) - corner.y()) / cell_angle);
    }
  }

  /// Of the points that share a cell, the last one stays.
  void fill(const ViewBlocks& blocks, SimdPath simd) {
    usable_ = 0;
    Eigen::Vector4f* const first_cell = &level_.cells[level_.index(0, 0)];
    blocks.for_each([&](Eigen::Index n, const float* xyz) {
      std::int32_t cells[ViewBlocks::block];
      dispatch(simd, [&](auto path) { locate_in_view(path, view_, xyz, padded(n), cells); });
      Eigen::Index usable = 0;
      for (Eigen::Index i = 0; i < n; ++i) {
        first_cell[cells[i]] << xyz[3 * i], xyz[3 * i + 1], xyz[3 * i + 2], 1;
        usable += cells[i] != not_usable ? 1 : 0;
        if (cells[i] == off_the_grid) missed_.emplace_back(xyz + 3 * i);
      }
      usable_ += usable;
    });
    first_cell[off_the_grid] = first_cell[not_usable] = Eigen::Vector4f::Zero();  // Both lie in the frame.
  }

  ViewProjection view_;
  ViewLevel level_;
  Returns returns_;
  Eigen::Index usable_ = 0;
  float scale_ = 0;
  float narrowness_ = 0;
  std::vector<Sample> samples_;
  std::vector<Eigen::Vector3f> missed_;
  std::vector<double> ranges_;
};

}  // namespace degen::detail
