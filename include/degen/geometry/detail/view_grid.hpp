#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "degen/core/point_view.hpp"
#include "degen/core/quantile.hpp"
#include "degen/geometry/detail/cube_window.hpp"
#include "degen/geometry/detail/moments.hpp"

namespace degen::detail {

/// A sweep sorted by direction of view, with running sums of moments: any window's plane costs a few look-ups.
class ViewGrid {
 public:
  struct WindowSum {
    Moments moments;  ///< Of the points that are no strays.
    double rays = 0;  ///< Strays included.
  };

  /// A cell that holds points.
  struct Cell {
    std::uint32_t code;
    std::uint32_t first;    ///< Its first point; the next cell's ends it.
    std::uint32_t nearest;  ///< Its nearest point with a neighbour in range, or `none`.
  };
  static constexpr std::uint32_t none = ~0U;

  /// Coordinates become relative to `origin`.
  void build(const PointView& points, const Eigen::Vector3d& origin, double min_range, SimdPath simd) {
    locate(points, origin, static_cast<float>(min_range), simd);
    sort(points, origin);
    take_statistics();
    dispatch(simd, [&](auto path) {
      count_similar(path, &ranges_[margin], padded(size()), 4, static_cast<float>(0.015 * scale_), 0.035F,
                    scratch_.data());
    });
    sum_cells();
  }

  [[nodiscard]] std::uint32_t size() const { return cells_.back().first; }
  [[nodiscard]] std::size_t cell_count() const { return cells_.size() - 1; }
  [[nodiscard]] const Cell& cell(std::size_t i) const { return cells_[i]; }
  [[nodiscard]] double range(std::uint32_t i) const { return ranges_[margin + i]; }
  [[nodiscard]] Eigen::Vector3d point(std::uint32_t i) const { return {points_[i][0], points_[i][1], points_[i][2]}; }

  /// A stray has fewer than two neighbours in the view that share its range, a lone point none: dust, rain.
  [[nodiscard]] bool is_stray(std::uint32_t i) const { return scratch_[i] < 2; }
  [[nodiscard]] bool is_lone(std::uint32_t i) const { return scratch_[i] < 1; }

  /// The typical range. Sizes are measured against it, so that a pipe and a street need no different settings.
  [[nodiscard]] double scale() const { return scale_; }

  /// The share of the points that lie far in front of or behind others in the same direction. Small in a sweep.
  [[nodiscard]] double layered_share() const { return layered_share_; }

  /// How many times fuller than the average cell a typical point's cell is. A sensor spreads its rays evenly.
  [[nodiscard]] double crowding() const { return crowding_; }

  [[nodiscard]] WindowSum sum(std::uint32_t code, Window window) const {
    WindowSum total;
    for_each_cell_run(code, window, [&](std::uint32_t first, std::uint32_t end) {
      total.moments.add_difference(running_[end], running_[first]);
      total.rays += cells_[end].first - cells_[first].first;
    });
    return total;
  }

  /// Calls visit(first, end) with runs of the points in a window.
  template <class Visit>
  void for_each_run(std::uint32_t code, Window window, const Visit& visit) const {
    for_each_cell_run(code, window, [&](std::uint32_t first, std::uint32_t end) { visit(cells_[first].first, cells_[end].first); });
  }

  /// The same, with runs of its filled cells.
  template <class Visit>
  void for_each_cell_run(std::uint32_t code, Window window, const Visit& visit) const {
    for_each_node(code, window, [&](std::uint32_t first_code, std::uint32_t end_code) {
      if (rank_[first_code] < rank_[end_code]) visit(rank_[first_code], rank_[end_code]);
    });
  }

 private:
  static constexpr std::size_t margin = 2 * max_lanes;
  static constexpr Eigen::Index block = 256;

  /// Calls visit(first, n, xyz) with blocks of floats relative to the origin, zero-padded.
  template <class Visit>
  static void for_each_block(const PointView& points, const Eigen::Vector3d& origin, const Visit& visit) {
    const bool shifted = origin.x() != 0 || origin.y() != 0 || origin.z() != 0;
    float xyz[3 * block];
    for (Eigen::Index first = 0; first < points.size(); first += block) {
      const Eigen::Index n = std::min(block, points.size() - first);
      if (!shifted) memory_of(points).copy(first, n, xyz);
      for (Eigen::Index i = 0; shifted && i < n; ++i) {
        const Eigen::Vector3d point = points[first + i];
        const bool usable = is_usable(point);
        for (int k = 0; k < 3; ++k) xyz[3 * i + k] = usable ? static_cast<float>(point[k] - origin[k]) : 0;
      }
      std::fill(xyz + 3 * n, xyz + 3 * padded(n), 0.0F);
      visit(first, n, xyz);
    }
  }

  void locate(const PointView& points, const Eigen::Vector3d& origin, float min_range, SimdPath simd) {
    codes_.resize(padded(points.size()));
    scratch_.resize(padded(points.size()));
    rank_.assign(cube_cells + 1, 0);
    for_each_block(points, origin, [&](Eigen::Index first, Eigen::Index n, const float* xyz) {
      dispatch(simd, [&](auto path) { locate_on_cube(path, xyz, padded(n), min_range, &codes_[first], &scratch_[first]); });
      for (Eigen::Index i = first; i < first + n; ++i) ++rank_[codes_[i]];
    });
  }

  /// A counting sort. It turns rank_ from each cell's count into the number of filled cells before it.
  void sort(const PointView& points, const Eigen::Vector3d& origin) {
    cells_.resize(std::min<std::size_t>(points.size(), cube_cells) + 1);
    std::uint32_t filled = 0;
    std::uint32_t total = 0;
    for (std::uint32_t code = 0; code <= cube_cells; code += 8) {
      std::uint32_t* const counts = &rank_[code];
      std::uint32_t any = 0;
      for (std::uint32_t k = 0; k < 8 && code < cube_cells; ++k) any |= counts[k];
      if (any == 0) std::fill_n(counts, code < cube_cells ? 8 : 1, filled);
      for (std::uint32_t k = 0; k < 8 && any != 0; ++k) {
        const std::uint32_t count = std::exchange(counts[k], filled);
        cells_[filled] = {code + k, total, total};  // `nearest` serves as the write position for now.
        filled += count > 0 ? 1 : 0;
        total += count;
      }
    }
    cells_.resize(filled + 1);
    cells_.back() = {cube_cells, total, none};
    points_.resize(total);
    ranges_.assign(total + 2 * margin, -1e30F);
    for_each_block(points, origin, [&](Eigen::Index first, Eigen::Index n, const float* xyz) {
      for (Eigen::Index i = 0; i < n; ++i) {
        if (codes_[first + i] == cube_cells) continue;
        const std::uint32_t to = cells_[rank_[codes_[first + i]]].nearest++;
        points_[to] = {xyz[3 * i], xyz[3 * i + 1], xyz[3 * i + 2]};
        ranges_[margin + to] = scratch_[first + i];
      }
    });
  }

  void take_statistics() {
    sample_.clear();
    std::size_t layered = 0;
    double log_counts = 0;
    const std::size_t stride = 1 + size() / 500;
    for (std::size_t i = 0, c = 0; i < size(); i += stride) {
      while (cells_[c + 1].first <= i) ++c;
      // Compare with a point half a cell away in the order: near ones may stem from the same scan of a map.
      const std::uint32_t count = cells_[c + 1].first - cells_[c].first;
      const double own = range(static_cast<std::uint32_t>(i));
      const double other = range(cells_[c].first + (static_cast<std::uint32_t>(i) - cells_[c].first + count / 2) % count);
      layered += std::abs(own - other) > 0.1 * std::max(own, other) ? 1 : 0;
      log_counts += std::log(count);
      sample_.push_back(own);
    }
    const auto samples = static_cast<double>(std::max<std::size_t>(sample_.size(), 1));
    layered_share_ = static_cast<double>(layered) / samples;
    crowding_ = std::exp(log_counts / samples) * static_cast<double>(cell_count()) / std::max<double>(size(), 1);
    scale_ = quantile(sample_, 0.6);
  }

  void sum_cells() {
    running_.resize(cells_.size());
    const double too_far = 1e3 * scale_;  // Beyond it, one point would swamp the running sums.
    Moments total;
    for (std::size_t c = 0; c < cell_count(); ++c) {
      running_[c] = total;
      std::uint32_t nearest = none;
      double least = too_far;
      for (std::uint32_t i = cells_[c].first; i < cells_[c + 1].first; ++i) {
        const double r = is_lone(i) ? too_far : range(i);
        nearest = r < least ? i : nearest;
        least = std::min(least, r);
        if (!is_stray(i) && r < too_far) total.add(points_[i][0], points_[i][1], points_[i][2]);
      }
      cells_[c].nearest = nearest;
    }
    running_.back() = total;
  }

  std::vector<std::uint32_t> codes_;
  std::vector<float> scratch_;  ///< Ranges in input order; then, in sorted order, how many neighbours share the range.
  std::vector<std::uint32_t> rank_;
  std::vector<Cell> cells_;
  std::vector<std::array<float, 3>> points_;
  std::vector<float> ranges_;
  std::vector<Moments> running_;
  std::vector<double> sample_;
  double scale_ = 0;
  double layered_share_ = 0;
  double crowding_ = 0;
};

}  // namespace degen::detail
