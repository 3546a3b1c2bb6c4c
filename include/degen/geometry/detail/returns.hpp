#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "degen/core/quantile.hpp"
#include "degen/geometry/detail/view_level.hpp"
#include "degen/simd/dispatch.hpp"

namespace degen::detail {

/// The filled cells of a view, row by row, as one array for each coordinate; and which of them are solid.
///
/// A solid thing, even a bush, stops the rays next to each other at about one range. Dust, rain and snow stop them
/// anywhere.
class Returns {
 public:
  std::vector<float> x, y, z;  ///< Relative to the sensor, and padded for the kernels.
  std::vector<float> range;
  std::vector<std::uint16_t> column, row;
  std::vector<std::uint8_t> links;    ///< How many of its four neighbours share its range. A stray has none.
  std::vector<std::uint8_t> stacked;  ///< Whether it is right above or below one on another ring, as on a pole.

  [[nodiscard]] std::size_t size() const { return links.size(); }
  [[nodiscard]] Eigen::Vector3f point(std::size_t i) const { return {x[i], y[i], z[i]}; }

  /// Metres by which ranges scatter on one smooth surface.
  [[nodiscard]] float noise() const { return noise_; }

  /// Lists the cells, of which at most `most` are filled, and takes the strays' weight away.
  void take_from(ViewLevel& level, Eigen::Index most, float typical_range) {
    list(level, most);
    measure_noise(typical_range);
    link_neighbours(level);
    for (std::size_t i = 0; i < size(); ++i) {
      if (links[i] == 0) level.cells[level.index(column[i], row[i])].w() = 0;
    }
  }

 private:
  static constexpr float shared_range = 0.03F;  ///< Of the range: about how deep rays go into leaves.
  static constexpr float widest_gap = 0.1F;     ///< Radians. Rays farther apart get no more slack for a slope.
  static constexpr float upright_slope = 0.7F;  ///< Between two rings, of a surface that faces the sensor.

  void list(const ViewLevel& level, Eigen::Index most) {
    const auto capacity =
        static_cast<std::size_t>(padded(std::min(most, Eigen::Index{level.columns} * level.rows) + 1));
    for (std::vector<float>* values : {&x, &y, &z, &range}) values->resize(capacity);
    column.resize(capacity);
    row.resize(capacity);
    std::size_t count = 0;
    for (int v = 0; v < level.rows; ++v) {
      const Eigen::Vector4f* const cells = &level.cells[level.index(0, v)];
      const std::size_t first = count;
      for (int u = 0; u < level.columns; ++u) {
        column[count] = static_cast<std::uint16_t>(u);
        count += static_cast<std::size_t>(cells[u].w() > 0);  // A branch here would be a coin toss.
      }
      for (std::size_t i = first; i < count; ++i) {
        const Eigen::Vector4f& cell = cells[column[i]];
        x[i] = cell.x();
        y[i] = cell.y();
        z[i] = cell.z();
        row[i] = static_cast<std::uint16_t>(v);
      }
    }
    const auto all = [&](std::vector<float>& values) {
      return Eigen::ArrayXf::Map(values.data(), static_cast<Eigen::Index>(count));
    };
    all(range) = (all(x).square() + all(y).square() + all(z).square()).sqrt();
    links.assign(count, 0);
    stacked.assign(count, 0);
  }

  /// From second differences along the rows, which no slope enters, and a low quantile of them, which edges do not.
  /// Where even that is all dust, the noise is no more than any sensor's.
  void measure_noise(float typical_range) {
    constexpr double quintile = 0.62;  // Of |a - 2 b + c|, for normal noise of deviation 1.
    values_.clear();
    for (std::size_t i = 1; i + 1 < size(); i += 1 + size() / 300) {
      values_.push_back(std::abs(range[i - 1] - 2 * range[i] + range[i + 1]));
    }
    noise_ = std::min(static_cast<float>(quantile(values_, 0.2) / quintile), shared_range * (typical_range + 1));
  }

  /// Holds each return against the one before it in its row, and in its column, however sparse they are.
  void link_neighbours(const ViewLevel& level) {
    last_in_column_.assign(level.columns, -1);
    const float noise = noise_;
    const float cell_angle = level.cell_angle;
    const float* const ranges = range.data();
    const std::uint16_t* const columns = column.data();
    const std::uint16_t* const rows = row.data();
    std::uint8_t* const counts = links.data();
    std::uint8_t* const in_stack = stacked.data();
    int* const last = last_in_column_.data();
    const auto link = [&](int i, int j, int cells_apart) {
      const float gap = std::min(cell_angle * static_cast<float>(cells_apart), widest_gap);
      const auto agree =
          static_cast<std::uint8_t>(std::abs(ranges[i] - ranges[j]) < 3 * noise + ranges[i] * (shared_range + gap));
      counts[i] += agree;
      counts[j] += agree;
    };
    for (int i = 0, end = static_cast<int>(size()); i < end; ++i) {
      if (i > 0 && rows[i - 1] == rows[i]) link(i, i - 1, columns[i] - columns[i - 1]);
      const int below = std::exchange(last[columns[i]], i);
      if (below < 0) continue;
      link(i, below, rows[i] - rows[below]);
      const float gap = std::min(cell_angle * static_cast<float>(rows[i] - rows[below]), widest_gap);
      in_stack[i] =
          static_cast<std::uint8_t>(std::abs(ranges[i] - ranges[below]) < 2 * noise + upright_slope * ranges[i] * gap);
      in_stack[below] |= in_stack[i];
    }
  }

  float noise_ = 0;
  std::vector<double> values_;
  std::vector<int> last_in_column_;
};

}  // namespace degen::detail
