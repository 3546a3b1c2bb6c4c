#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "degen/core/quantile.hpp"
#include "degen/geometry/detail/cube_window.hpp"
#include "degen/geometry/detail/moments.hpp"
#include "degen/geometry/detail/view_blocks.hpp"

namespace degen::detail {

/// What tells a sweep, seen from its sensor, from a map, seen from anywhere.
struct ViewStatistics {
  double layered = 0;   ///< The share of the points that lie far in front of or behind others in their cell.
  double edge_on = 0;   ///< The share that do so in overfull cells, as on a map's floor when the origin lies in it.
  double crowding = 0;  ///< How many times fuller than the average a typical point's cell is. Near 1 in a sweep.
};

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
    float depth;            ///< The mean range of its points that are no strays; 0 without any.
  };
  static constexpr std::uint32_t none = ~0U;

  /// Coordinates become relative to `origin`.
  void build(const PointView& points, const Eigen::Vector3d& origin, double min_range, SimdPath simd) {
    const ViewBlocks blocks(points, origin);
    reserve(blocks.size(), std::min<std::size_t>(blocks.size() / 2, cube_cells));
    locate(blocks, static_cast<float>(min_range), simd);
    if (cell_count_ > cell_capacity_) {
      reserve(blocks.size(), cell_count_);
      locate(blocks, static_cast<float>(min_range), simd);
    }
    sort(blocks);
    take_statistics();
    // With a point or two a cell, a point's neighbours along its ring lie farther off in the sorted order.
    const int reach = size() < 2 * cell_count() ? 11 : 4;
    dispatch(simd, [&](auto path) {
      count_similar(path, &ranges_[margin], padded(size()), reach, static_cast<float>(0.015 * scale_), 0.035F,
                    scratch_);
    });
    sum_cells();
  }

  [[nodiscard]] std::uint32_t size() const { return size_; }
  [[nodiscard]] std::size_t cell_count() const { return cell_count_; }
  [[nodiscard]] const Cell& cell(std::size_t i) const { return cells_[i]; }
  [[nodiscard]] double range(std::uint32_t i) const { return ranges_[margin + i]; }
  [[nodiscard]] Eigen::Vector3d point(std::uint32_t i) const { return {points_[i][0], points_[i][1], points_[i][2]}; }

  /// A stray has fewer than two neighbours in the view that share its range, a lone point none: dust, rain.
  [[nodiscard]] bool is_stray(std::uint32_t i) const { return scratch_[i] < 2; }
  [[nodiscard]] bool is_lone(std::uint32_t i) const { return scratch_[i] < 1; }

  /// The typical range. Sizes are measured against it, so that a pipe and a street need no different settings.
  [[nodiscard]] double scale() const { return scale_; }

  [[nodiscard]] const ViewStatistics& statistics() const { return statistics_; }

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
    for_each_cell_run(code, window,
                      [&](std::uint32_t first, std::uint32_t end) { visit(cells_[first].first, cells_[end].first); });
  }

  /// The same, with runs of its filled cells.
  template <class Visit>
  void for_each_cell_run(std::uint32_t code, Window window, const Visit& visit) const {
    const std::uint32_t node_cells = 1U << (2 * window.level);
    for (const std::uint32_t first : WindowNodes(code, window)) visit(rank_[first], rank_[first + node_cells]);
  }

 private:
  static constexpr std::size_t margin = 2 * max_lanes;

  /// All arrays share one block. The allocator keeps a large block for the next scan, but hands many middling ones
  /// back to the system, and the page faults then cost more than the work.
  void reserve(std::size_t points, std::size_t cells) {
    if (points > point_capacity_ || cells > cell_capacity_) {
      point_capacity_ = std::max(point_capacity_, points + points / 16);
      cell_capacity_ = std::max(cell_capacity_, cells + cells / 16);
    }
    const std::size_t rows = padded(static_cast<std::ptrdiff_t>(point_capacity_)) + 2 * margin;
    const std::size_t bytes =
        (cell_capacity_ + 1) * (sizeof(Moments) + sizeof(Cell)) + 24 * rows + 4 * (std::size_t{cube_cells} + 1);
    block_.resize(static_cast<Eigen::Index>(bytes / sizeof(double) + 1));
    running_ = reinterpret_cast<Moments*>(block_.data());
    cells_ = reinterpret_cast<Cell*>(running_ + cell_capacity_ + 1);
    points_ = reinterpret_cast<std::array<float, 3>*>(cells_ + cell_capacity_ + 1);
    ranges_ = reinterpret_cast<float*>(points_ + rows);
    scratch_ = ranges_ + rows;
    codes_ = reinterpret_cast<std::uint32_t*>(scratch_ + rows);
    rank_ = codes_ + rows;
  }

  void locate(const ViewBlocks& blocks, float min_range, SimdPath simd) {
    std::fill_n(rank_, cube_cells + 1, 0U);
    blocks.for_each([&](Eigen::Index first, Eigen::Index n, const float* xyz) {
      dispatch(simd,
               [&](auto path) { locate_on_cube(path, xyz, padded(n), min_range, &codes_[first], &scratch_[first]); });
      for (Eigen::Index i = first; i < first + n; ++i) ++rank_[codes_[i]];
    });
    std::uint32_t filled = 0;
    for (std::uint32_t code = 0; code < cube_cells; ++code) filled += rank_[code] > 0 ? 1 : 0;
    cell_count_ = filled;
  }

  /// A counting sort. It turns rank_ from each cell's count into the number of filled cells before it.
  void sort(const ViewBlocks& blocks) {
    std::uint32_t filled = 0;
    std::uint32_t total = 0;
    for (std::uint32_t code = 0; code <= cube_cells; code += 8) {
      std::uint32_t* const counts = &rank_[code];
      std::uint32_t any = 0;
      for (std::uint32_t k = 0; k < 8 && code < cube_cells; ++k) any |= counts[k];
      if (any == 0) std::fill_n(counts, code < cube_cells ? 8 : 1, filled);
      for (std::uint32_t k = 0; k < 8 && any != 0; ++k) {
        const std::uint32_t count = std::exchange(counts[k], filled);
        cells_[filled] = {code + k, total, total, 0};  // `nearest` serves as the write position for now.
        filled += count > 0 ? 1 : 0;
        total += count;
      }
    }
    cells_[filled] = {cube_cells, total, none, 0};
    size_ = total;
    std::fill_n(ranges_, margin, -1e30F);
    std::fill_n(ranges_ + margin + total, margin, -1e30F);
    blocks.for_each([&](Eigen::Index first, Eigen::Index n, const float* xyz) {
      for (Eigen::Index i = 0; i < n; ++i) {
        if (codes_[first + i] == cube_cells) continue;
        const std::uint32_t to = cells_[rank_[codes_[first + i]]].nearest++;
        points_[to] = {xyz[3 * i], xyz[3 * i + 1], xyz[3 * i + 2]};
        ranges_[margin + to] = scratch_[first + i];
      }
    });
  }

  void take_statistics() {
    // Calls visit(point, cell) on an even sample.
    const auto for_sample = [&](const auto& visit) {
      for (std::uint32_t i = 0, c = 0; i < size(); i += 1 + size() / 500) {
        while (cells_[c + 1].first <= i) ++c;
        visit(i, c);
      }
    };
    sample_.clear();
    for_sample([&](std::uint32_t i, std::uint32_t /*cell*/) { sample_.push_back(range(i)); });
    scale_ = quantile(sample_, 0.6);
    const double average = size() / std::max(static_cast<double>(cell_count()), 1.0);
    double samples = 1e-9;
    ViewStatistics sums;
    for_sample([&](std::uint32_t i, std::uint32_t c) {
      if (range(i) < 0.15 * scale_) return;  // Some drivers pile missing returns up near the origin.
      // Compare with a point half a cell away in the order: near ones may stem from the same scan of a map.
      const std::uint32_t count = cells_[c + 1].first - cells_[c].first;
      const double other = range(cells_[c].first + (i - cells_[c].first + count / 2) % count);
      const bool layered = std::abs(range(i) - other) > 0.1 * std::max(range(i), other);
      sums.layered += layered ? 1 : 0;
      sums.edge_on += layered && count > 4 * average ? 1 : 0;
      sums.crowding += std::log(count / average);
      ++samples;
    });
    statistics_ = {sums.layered / samples, sums.edge_on / samples, std::exp(sums.crowding / samples)};
  }

  void sum_cells() {
    const auto too_far = static_cast<float>(1e3 * scale_);  // Beyond it, one point would swamp the running sums.
    Moments total;
    for (std::size_t c = 0; c < cell_count(); ++c) {
      running_[c] = total;
      std::uint32_t nearest = none;
      float least = too_far;
      float range_sum = 0;
      for (std::uint32_t i = cells_[c].first; i < cells_[c + 1].first; ++i) {
        const float r = is_lone(i) ? too_far : ranges_[margin + i];
        nearest += static_cast<std::uint32_t>(r < least) * (i - nearest);  // A branch here would be a coin toss.
        least = std::min(least, r);
        if (is_stray(i) || r >= too_far) continue;
        total.add(points_[i][0], points_[i][1], points_[i][2]);
        range_sum += r;
      }
      cells_[c].nearest = nearest;
      cells_[c].depth = range_sum / static_cast<float>(std::max(total.count() - running_[c].count(), 1.0));
    }
    running_[cell_count_] = total;
  }

  Eigen::VectorXd block_;  ///< Not initialised, unlike a std::vector.
  std::size_t point_capacity_ = 0;
  std::size_t cell_capacity_ = 0;
  Moments* running_ = nullptr;  ///< For each filled cell, the moments of all those before it.
  Cell* cells_ = nullptr;
  std::array<float, 3>* points_ = nullptr;
  float* ranges_ = nullptr;
  float* scratch_ = nullptr;  ///< Ranges in input order; then, in sorted order, how many neighbours share the range.
  std::uint32_t* codes_ = nullptr;
  std::uint32_t* rank_ = nullptr;
  std::size_t cell_count_ = 0;
  std::uint32_t size_ = 0;
  std::vector<double> sample_;
  double scale_ = 0;
  ViewStatistics statistics_;
};

}  // namespace degen::detail
