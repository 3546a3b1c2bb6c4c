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
    seed_of_cell_.assign(grid.cell_count(), -1);
    const double base = std::min(0.11 * grid.scale(), 0.45);
    for (std::uint32_t c = 0; c < grid.cell_count(); ++c) {
      const ViewGrid::Cell& cell = grid.cell(c);
      if (cell.nearest == ViewGrid::none || !wanted(c)) continue;
      double size = base;
      std::uint64_t doublings = 0;
      for (; size < 0.02 * grid.range(cell.nearest); ++doublings) size *= 2;
      size *= shrink;
      const Eigen::Vector3d point = grid.point(cell.nearest);
      const int index = voxels_.insert(voxel_key(point, 1 / size) + (doublings << 59U));
      if (index == static_cast<int>(seeds_.size())) {
        seeds_.push_back({c, size, 0});
        middles_.push_back({{0, 0, 0}, 0, 1e300});
      }
      seed_of_cell_[c] = index;
      seeds_[index].points += grid.cell(c + 1).first - cell.first;
      middles_[index].sum = middles_[index].sum + point;
      ++middles_[index].cells;
    }
    for (std::uint32_t c = 0; c < grid.cell_count(); ++c) {
      if (seed_of_cell_[c] < 0) continue;
      Middle& middle = middles_[seed_of_cell_[c]];
      const double distance = (grid.point(grid.cell(c).nearest) * middle.cells - middle.sum).squaredNorm();
      std::uint32_t& best = seeds_[seed_of_cell_[c]].cell;
      best = distance < middle.least_distance ? c : best;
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

  VoxelTable voxels_;
  std::vector<Seed> seeds_;
  std::vector<Middle> middles_;
  std::vector<int> seed_of_cell_;
};

}  // namespace degen::detail
