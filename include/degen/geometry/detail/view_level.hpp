#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <vector>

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

  void reset(int new_columns, int new_rows, float new_cell_angle) {
    columns = new_columns;
    rows = new_rows;
    cell_angle = new_cell_angle;
    cells.resize(index(frame, rows + frame));
    std::fill_n(cells.front().data(), 4 * cells.size(), 0.0F);
  }

  /// Becomes `fine` at half the resolution. `noise` is that of a range, in metres.
  void halve(const ViewLevel& fine, float noise) {
    reset((fine.columns + 1) / 2, (fine.rows + 1) / 2, 2 * fine.cell_angle);
    for (int row = 0; row < rows; ++row) {
      const Eigen::Vector4f* low = &fine.cells[fine.index(0, 2 * row)];
      const Eigen::Vector4f* high = low + fine.stride();
      Eigen::Vector4f* const merged = &cells[index(0, row)];
      for (int column = 0; column < columns; ++column, low += 2, high += 2) {
        if (low[0].w() + low[1].w() + high[0].w() + high[1].w() == 0) continue;
        merged[column] = majority({low[0], low[1], high[0], high[1]}, joining_cells * fine.cell_angle, 5 * noise);
      }
    }
  }

 private:
  /// Neighbours up to this many cell widths apart lie on one surface, which then slants by 75 degrees.
  static constexpr float joining_cells = 4;

  /// The mean of the largest group among four cells that lies on one surface; of equal ones, the nearest. So noise
  /// averages out, while dust and mirror images lose the vote.
  static Eigen::Vector4f majority(const std::array<Eigen::Vector4f, 4>& parts, float share_of_range, float slack) {
    const Eigen::Vector4f spatial(1, 1, 1, 0);
    const float total = parts[0].w() + parts[1].w() + parts[2].w() + parts[3].w();
    Eigen::Vector4f best = Eigen::Vector4f::Zero();
    for (const Eigen::Vector4f& anchor : parts) {
      if (anchor.w() == 0) continue;
      const float reach2 = slack * slack + share_of_range * share_of_range * anchor.cwiseProduct(spatial).squaredNorm();
      Eigen::Vector4f mean = Eigen::Vector4f::Zero();
      float weights = 0;
      for (const Eigen::Vector4f& part : parts) {
        const float weight =
            part.w() * static_cast<float>((part - anchor).cwiseProduct(spatial).squaredNorm() < reach2);
        mean += weight * part;
        weights += weight;
      }
      mean = mean.cwiseProduct(spatial) / weights + weights * Eigen::Vector4f::UnitW();
      if (2 * weights > total) return mean;
      if (weights > best.w() || (weights == best.w() && mean.squaredNorm() < best.squaredNorm())) best = mean;
    }
    return best;
  }
};

}  // namespace degen::detail
