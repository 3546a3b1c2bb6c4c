#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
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
  void take_from(ViewLevel& level, const std::vector<std::uint8_t>& is_filled, Eigen::Index most, float typical_range,
                 SimdPath simd) {
    list(level, is_filled, most);
    dispatch(simd, [&](auto path) { find_ranges(path, x.data(), y.data(), z.data(), padded(count()), range.data()); });
    measure_noise(typical_range);
    link_neighbours(level, simd);
    for (std::size_t i = 0; i < size(); ++i) {
      if (links[i] == 0) level.cells[level.index(column[i], row[i])].w() = 0;
    }
  }

 private:
  static constexpr int block = 256;

  [[nodiscard]] int count() const { return static_cast<int>(size()); }

  /// Writes the filled columns, and one more, and returns their number. Between rings, long runs are empty.
  static std::size_t list_row(const std::uint8_t* is_filled, int columns, std::uint16_t* listed) {
    constexpr int run = 2 * sizeof(std::uint64_t);
    std::size_t filled = 0;
    for (int first = 0; first < columns; first += run) {
      std::uint64_t words[2];
      std::memcpy(words, is_filled + first, run);
      if ((words[0] | words[1]) == 0) continue;
      for (int u = first; u < std::min(first + run, columns); ++u) {
        listed[filled] = static_cast<std::uint16_t>(u);
        filled += is_filled[u];  // A branch here would be a coin toss.
      }
    }
    return filled;
  }

  void list(const ViewLevel& level, const std::vector<std::uint8_t>& is_filled, Eigen::Index most) {
    const auto capacity =
        static_cast<std::size_t>(padded(std::min(most, Eigen::Index{level.columns} * level.rows) + 1));
    for (std::vector<float>* values : {&x, &y, &z, &range}) values->resize(capacity);
    column.resize(capacity);
    row.resize(capacity);
    std::size_t filled = 0;
    for (int v = 0; v < level.rows; ++v) {
      const Eigen::Vector4f* const cells = &level.cells[level.index(0, v)];
      const std::size_t first = filled;
      filled += list_row(&is_filled[level.index(0, v)], level.columns, &column[first]);
      for (std::size_t i = first; i < filled; ++i) {
        const Eigen::Vector4f& cell = cells[column[i]];
        x[i] = cell.x();
        y[i] = cell.y();
        z[i] = cell.z();
      }
      std::fill(&row[first], &row[filled], static_cast<std::uint16_t>(v));
    }
    links.resize(filled);
    stacked.resize(filled);
  }

  /// From second differences along the rows, which no slope enters, and a low quantile of them, which edges do not.
  /// Where even that is all dust, the noise is no more than any sensor's.
  void measure_noise(float typical_range) {
    constexpr double quintile = 0.62;  // Of |a - 2 b + c|, for normal noise of deviation 1.
    values_.clear();
    for (std::size_t i = 1; i + 1 < size(); i += 1 + size() / 300) {
      values_.push_back(std::abs(range[i - 1] - 2 * range[i] + range[i + 1]));
    }
    noise_ = std::min(static_cast<float>(quantile(values_, 0.2) / quintile),
                      RangeSlack().shared_range * (typical_range + 1));
  }

  /// Holds each return against the one before it in its row, and in its column, however sparse they are.
  void link_neighbours(const ViewLevel& level, SimdPath simd) {
    last_in_column_.assign(level.columns, -1);
    flags_.resize(size() + 1);
    for (int first = 0; first < count(); first += block)
      link_block({noise_, level.cell_angle}, first, std::min(block, count() - first), simd);
    std::transform(flags_.begin() + 1, flags_.end(), links.data(), [](std::uint8_t sum) { return sum % upright_flag; });
    std::transform(flags_.begin() + 1, flags_.end(), stacked.data(),
                   [](std::uint8_t sum) { return sum >= upright_flag; });
  }

  void link_block(const RangeSlack& slack, int first, int n, SimdPath simd) {
    const float* const ranges = &range[first];
    const std::uint16_t* const columns = &column[first];
    const std::uint16_t* const rows = &row[first];
    float partners[block] = {};
    float apart[block] = {};
    std::int32_t beside[block];
    std::int32_t over[block];
    int below[block];
    const auto compare = [&](std::int32_t* flags) {
      dispatch(simd, [&](auto path) { compare_ranges(path, slack, ranges, partners, apart, padded(n), flags); });
    };
    for (int i = first == 0 ? 1 : 0; i < n; ++i) {
      partners[i] = ranges[i - 1];
      apart[i] = static_cast<float>((rows[i] == rows[i - 1] ? 1 : 0) * (columns[i] - columns[i - 1]));
    }
    compare(beside);
    for (int i = 0; i < n; ++i) {
      const int last = std::exchange(last_in_column_[columns[i]], first + i);
      below[i] = last < 0 ? i : last - first;
      partners[i] = ranges[below[i]];
      apart[i] = static_cast<float>(rows[i] - rows[below[i]]);
    }
    compare(over);
    std::uint8_t* const sums = &flags_[first + 1];
    for (int i = 0; i < n; ++i) sums[i] = static_cast<std::uint8_t>((beside[i] & linked_flag) + over[i]);
    for (int i = 0; i < n; ++i) sums[i - 1] += static_cast<std::uint8_t>(beside[i] & linked_flag);
    for (int i = 0; i < n; ++i) sums[below[i]] += static_cast<std::uint8_t>(over[i]);
  }

  float noise_ = 0;
  std::vector<double> values_;
  std::vector<std::uint8_t> flags_;  ///< Summed over each return's neighbours, after one spare.
  std::vector<int> last_in_column_;
};

}  // namespace degen::detail
