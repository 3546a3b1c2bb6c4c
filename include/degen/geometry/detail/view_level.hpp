#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <vector>

#include "degen/simd/dispatch.hpp"

namespace degen::detail {

/// Cells of the sensor's view, row by row, inside a frame of empty ones so that a window never leaves the array.
struct ViewLevel {
  static constexpr int frame = 2;

  int columns = 0;
  int rows = 0;
  float cell_angle = 0;                ///< Radians.
  std::vector<Eigen::Vector4f> cells;  ///< A point, and how many solid returns it stands for.

  [[nodiscard]] int stride() const { return columns + frame; }
  [[nodiscard]] int index(int column, int row) const { return (row + frame) * stride() + column + frame; }
  [[nodiscard]] std::size_t area() const { return index(frame, rows + frame); }

  void reset(int new_columns, int new_rows, float new_cell_angle) {
    columns = new_columns;
    rows = new_rows;
    cell_angle = new_cell_angle;
    cells.resize(area() + 2 * max_lanes);  // The kernels run past the end.
    std::fill_n(cells.front().data(), 4 * cells.size(), 0.0F);
  }

  /// Becomes `fine` at half the resolution. `noise` is that of a range, in metres.
  void halve(const ViewLevel& fine, float noise, SimdPath simd) {
    reset((fine.columns + 1) / 2, (fine.rows + 1) / 2, 2 * fine.cell_angle);
    for (int row = 0; row < rows; ++row) {
      const Eigen::Vector4f* const low = &fine.cells[fine.index(0, 2 * row)];
      Eigen::Vector4f* const merged = &cells[index(0, row)];
      dispatch(simd, [&](auto path) {
        halve_rows(path, low->data(), low[fine.stride()].data(), columns, joining_cells * fine.cell_angle, 5 * noise,
                   merged->data());
      });
      std::fill(merged + columns, merged + padded(columns), Eigen::Vector4f::Zero());
    }
  }

 private:
  /// Neighbours up to this many cell widths apart lie on one surface, which then slants by 75 degrees.
  static constexpr float joining_cells = 4;
};

}  // namespace degen::detail
