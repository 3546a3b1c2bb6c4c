#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "degen/geometry/detail/view_grid.hpp"
#include "degen/geometry/detail/voxel_table.hpp"

namespace degen::detail {

/// Spreads seeds evenly in space over the cells of a view: one a voxel, in the cell nearest to the voxel's middle.
/// Voxels double in size with range, where rays are too sparse to fill small ones.
class ViewSeeds {
 public:
  struct Seed {
    std::uint32_t cell = 0;
    double size = 0;    ///< Of its voxel.
    double points = 0;  ///< In its cells.
  };

  /// Covers the cells for which wanted(cell) holds, with voxels `shrink` times the usual size.
  template <class Wanted>
  void choose(const ViewGrid& grid, double shrink, const Wanted& wanted) {
    voxels_.clear();
    seeds_.clear();
    middles_.clear();
    entered_.clear();
    entered_.reserve(grid.cell_count());
    seed_of_cell_.assign(grid.cell_count(), -1);
    const double base = std::min(0.11 * grid.scale(), 0.5);
    const double least_angle = std::max(0.02, 0.06 * base);
    Eigen::Vector3d last(0, 0, 0);
    int index = -1;
    for (std::uint32_t c = 0; c < grid.cell_count(); ++c) {
      const ViewGrid::Cell& cell = grid.cell(c);
      if (cell.nearest == ViewGrid::none || !wanted(c)) continue;
      const Eigen::Vector3d point = grid.point(cell.nearest);
      // Near the sensor, many cells in a row fall into one voxel, and need no look-up each.
      if (index < 0 || (point - last).squaredNorm() > square(0.5 * seeds_[index].size)) {
        index = enter(c, point, least_angle * grid.range(cell.nearest), base, shrink);
        last = point;
      }
      seed_of_cell_[c] = index;
      seeds_[index].points += grid.cell(c + 1).first - cell.first;
    }
    for (const std::uint32_t c : entered_) {
      Middle& middle = middles_[seed_of_cell_[c]];
      const double distance = (grid.point(grid.cell(c).nearest) * middle.cells - middle.sum).squaredNorm();
      std::uint32_t& best = seeds_[seed_of_cell_[c]].cell;
      best += static_cast<std::uint32_t>(distance < middle.least_distance) * (c - best);
      middle.least_distance = std::min(distance, middle.least_distance);
    }
  }

  [[nodiscard]] std::size_t size() const { return seeds_.size(); }
  const Seed& operator[](std::size_t i) const { return seeds_[i]; }

  /// The seed that stands for a cell, or -1.
  [[nodiscard]] int of_cell(std::size_t cell) const { return seed_of_cell_[cell]; }

 private:
  struct Middle {
    Eigen::Vector3d sum;
    double cells;
    double least_distance;
  };

  int enter(std::uint32_t cell, const Eigen::Vector3d& point, double least_size, double base, double shrink) {
    std::uint64_t doublings = 0;
    for (unsigned k = 0; k < 6; ++k) doublings += base * (1U << k) < least_size ? 1 : 0;
    const double size = base * (1U << doublings);
    const int index = voxels_.insert(voxel_key(point, 1 / (size * shrink)) + (doublings << 59U));
    if (index == static_cast<int>(seeds_.size())) {
      seeds_.push_back({cell, size * shrink, 0});
      middles_.push_back({{0, 0, 0}, 0, 1e300});
    }
    middles_[index].sum = middles_[index].sum + point;
    ++middles_[index].cells;
    entered_.push_back(cell);
    return index;
  }

  VoxelTable voxels_;
  std::vector<std::uint32_t> entered_;
  std::vector<Seed> seeds_;
  std::vector<Middle> middles_;
  std::vector<int> seed_of_cell_;
};

}  // namespace degen::detail
