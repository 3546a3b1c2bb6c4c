#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "degen/geometry/detail/view.hpp"
#include "degen/geometry/detail/voxel_table.hpp"

namespace degen::detail {

/// Samples the solid returns that lie on none of a view's planes: leaves, poles, door frames, far and sparse things.
/// Each gets a rough normal from its neighbours in the view.
template <class = void>
class LooseReturns {
 public:
  void append(const View& view, std::vector<Patch>& patches) {
    const Returns& returns = view.image().returns();
    const double spacing = std::min(spacing_share * view.image().scale(), widest_spacing) + 1e-6;
    const double evidence = std::min(spacing / place_size, 1.0);
    const std::size_t stride = 1 + returns.size() / most_visits;
    voxels_.clear();
    for (std::size_t i = 0; i < returns.size(); i += stride) {
      if (returns.links[i] == 0) continue;
      const Eigen::Vector3d point(returns.x[i], returns.y[i], returns.z[i]);
      if (view.plane_under(i) != nullptr || !voxels_.insert_new(voxel_key(point, 1 / spacing))) continue;
      const Eigen::Vector3d normal = tangent(view, i, 1, 0).cross(tangent(view, i, 0, 1)).normalized();
      if (normal.squaredNorm() == 0) continue;
      const double facing = normal.dot(point) > 0 ? -1 : 1;
      patches.push_back({point + view.origin(), facing * normal, weight, square(tilt), evidence, false});
    }
  }

 private:
  static constexpr double spacing_share = 0.045;  ///< Of the typical range: a door frame in a corridor keeps a sample.
  static constexpr double widest_spacing = 0.5;   ///< Metres: outdoors, things are still the size of a car.
  static constexpr double weight = 0.7;           ///< Against a full plane, which stands for more area.
  static constexpr double place_size = 0.2;       ///< Metres: one unit of evidence is this wide.
  static constexpr std::size_t most_visits = 16'000;  ///< More returns fall into the same voxels.
  static constexpr double tilt = 15 * degree;         ///< Of a normal from two tangents.
  static constexpr float noise_baseline = 2.5F;       ///< Times the noise: a nearer neighbour shows no direction.
  static constexpr int widest_gap = 10;               ///< Cells between two rings.
  static constexpr double straight_cosine = 0.8;      ///< Two sides within 37 degrees continue one surface.

  /// From a return to its next neighbour that way in the view; zero where there is none.
  static Eigen::Vector3d offset_to_next(const View& view, std::size_t i, int right, int up) {
    const Returns& returns = view.image().returns();
    const ViewLevel& level = view.image().level();
    const float cells = noise_baseline * returns.noise() / (level.cell_angle * returns.range[i]);
    const int first = 1 + static_cast<int>(std::min(cells, static_cast<float>(widest_gap)));
    for (int k = first; k < first + widest_gap; ++k) {
      const int column = returns.column[i] + k * right;
      const int row = returns.row[i] + k * up;
      if (column < 0 || column >= level.columns || row < 0 || row >= level.rows) break;
      const Eigen::Vector4f& cell = level.cells[level.index(column, row)];
      if (cell.w() > 0) return {cell.x() - returns.x[i], cell.y() - returns.y[i], cell.z() - returns.z[i]};
    }
    return Eigen::Vector3d::Zero();
  }

  /// Where the two sides disagree, the farther one lies on another thing.
  static Eigen::Vector3d tangent(const View& view, std::size_t i, int right, int up) {
    const Eigen::Vector3d ahead = offset_to_next(view, i, right, up);
    const Eigen::Vector3d behind = -offset_to_next(view, i, -right, -up);
    const double ahead2 = ahead.squaredNorm();
    const double behind2 = behind.squaredNorm();
    if (ahead.dot(behind) >= straight_cosine * std::sqrt(ahead2 * behind2)) return ahead + behind;
    return ahead2 < behind2 ? ahead : behind;
  }

  VoxelTable voxels_;
};

}  // namespace degen::detail
