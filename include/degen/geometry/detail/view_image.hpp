#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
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
    returns_.take_from(level_, is_filled_, usable_, scale_, simd);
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

  /// Whether the sensor looks as high, or as low, as a point that is relative to it.
  [[nodiscard]] bool reaches_elevation_of(const Eigen::Vector3f& point) const {
    const float elevation =
        std::asin(std::clamp(Eigen::Vector3f::Map(view_.axes[2]).dot(point.normalized()), -1.0F, 1.0F));
    const float row = (elevation - view_.first_elevation) * view_.cells_per_radian;
    return row >= 0 && row <= static_cast<float>(view_.rows);
  }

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
    Eigen::Matrix3d moments = Eigen::Matrix3d::Zero();
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    for (const Sample& sample : samples_) {
      const Eigen::Vector3d ray = Eigen::Vector3d(sample.point.cast<double>()).normalized();
      moments += ray * ray.transpose();
      sum += ray;
    }
    narrowness_ = static_cast<float>(sum.norm() / std::max(moments.trace(), 1.0));
    Eigen::Matrix3d axes = SymmetricEigen<3>(moments).vectors;
    const Eigen::Vector3d pole = axes.col(0);
    // The seam goes where the rays are fewest.
    Eigen::Vector3d ahead = sum - sum.dot(pole) * pole;
    if (ahead.norm() <= 1) ahead = axes.col(2);
    ahead.normalize();
    axes << ahead, pole.cross(ahead), pole;
    Eigen::Matrix3f::Map(view_.axes[0]) = axes.cast<float>();
  }

  /// Where a grid that covers some angles starts, and its length.
  static std::pair<float, float> span_of(const float* angles, Eigen::Index count) {
    const auto all = Eigen::ArrayXf::Map(angles, count);
    const float span = all.maxCoeff() - all.minCoeff();
    const float margin = missed_share * span + 1e-6F;
    return {all.minCoeff() - margin, span + 2 * margin};
  }

  /// Around the samples, and the points that an earlier grid has missed.
  void fit_grid(double usable, SimdPath simd) {
    const auto count = static_cast<Eigen::Index>(samples_.size());
    const auto missed = std::min(static_cast<Eigen::Index>(missed_.size()), sample_size);
    const Eigen::Index all = std::max<Eigen::Index>(count + missed, 1);
    Eigen::Vector3f points[2 * sample_size];
    float azimuths[2 * sample_size];
    float elevations[2 * sample_size];
    std::fill_n(points, padded(all), Eigen::Vector3f::Zero());
    for (Eigen::Index i = 0; i < count; ++i) points[i] = samples_[i].point;
    for (Eigen::Index i = 0; i < missed; ++i) points[count + i] = missed_[i * missed_.size() / missed];
    dispatch(simd,
             [&](auto path) { find_view_angles(path, view_, points[0].data(), padded(all), azimuths, elevations); });
    const auto [left, width] = span_of(azimuths, all);
    const auto [bottom, height] = span_of(elevations, all);
    const auto cells = static_cast<float>(std::clamp(cells_per_point * usable, 16.0, most_cells));
    const float cell_angle = std::max(std::sqrt(width * height / cells), std::max(width, height) / most_columns);
    level_.reset(static_cast<int>(width / cell_angle) + 1, static_cast<int>(height / cell_angle) + 1, cell_angle);
    view_.first_azimuth = left;
    view_.first_elevation = bottom;
    view_.cells_per_radian = 1 / cell_angle;
    view_.columns = level_.columns;
    view_.rows = level_.rows;
    view_.stride = level_.stride();
    for (Eigen::Index i = 0; i < count; ++i) {
      samples_[i].column = static_cast<int>((azimuths[i] - left) / cell_angle);
      samples_[i].row = static_cast<int>((elevations[i] - bottom) / cell_angle);
    }
  }

  /// The fourth number that is loaded is the next point's, and gives way to the weight.
  static void scatter(const float* xyz, const std::int32_t* cells, Eigen::Index count, Eigen::Vector4f* first_cell,
                      std::uint8_t* is_filled) {
    for (Eigen::Index i = 0; i < count; ++i) {
      const std::int32_t index = cells[i];
      float* const cell = first_cell[index].data();
      is_filled[index] = 1;
      std::memcpy(cell, xyz + 3 * i, 4 * sizeof(float));
      cell[3] = 1;
    }
  }

  /// Of the points that share a cell, the last one stays.
  void fill(const ViewBlocks& blocks, SimdPath simd) {
    usable_ = 0;
    is_filled_.assign(level_.cells.size(), 0);
    Eigen::Vector4f* const first_cell = &level_.cells[level_.index(0, 0)];
    blocks.for_each([&](Eigen::Index n, const float* xyz) {
      std::int32_t cells[ViewBlocks::block];
      PointCounts counts;
      dispatch(simd, [&](auto path) { counts = locate_in_view(path, view_, xyz, padded(n), cells); });
      scatter(xyz, cells, n, first_cell, &is_filled_[level_.index(0, 0)]);
      usable_ += counts.usable;
      for (Eigen::Index i = 0; counts.off_the_grid > 0 && i < n; ++i) {
        if (cells[i] == off_the_grid) missed_.emplace_back(xyz + 3 * i);
      }
    });
    first_cell[off_the_grid] = first_cell[not_usable] = Eigen::Vector4f::Zero();  // Both lie in the frame.
  }

  ViewProjection view_;
  ViewLevel level_;
  std::vector<std::uint8_t> is_filled_;  ///< For each cell; quicker to search than the cells themselves.
  Returns returns_;
  Eigen::Index usable_ = 0;
  float scale_ = 0;
  float narrowness_ = 0;
  std::vector<Sample> samples_;
  std::vector<Eigen::Vector3f> missed_;
  std::vector<double> ranges_;
};

}  // namespace degen::detail
