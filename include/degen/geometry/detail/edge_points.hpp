#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "degen/core/symmetric_eigen.hpp"
#include "degen/geometry/detail/kd_tree.hpp"
#include "degen/geometry/detail/moments.hpp"
#include "degen/geometry/range_image.hpp"

// Zhang and Singh, "LOAM: Lidar Odometry and Mapping in Real-time".

namespace degen::detail {

struct EdgePoint {
  Eigen::Vector3d point;
  Eigen::Vector3d along;  ///< Unit.
};

/// Appends the roughest points of one scan line, kept apart. The far side of an occlusion is no edge: it moves with
/// the viewpoint. Nor is a surface that the beam grazes, or the end of the sensor's reach.
inline void add_rough_points(const std::vector<Eigen::Vector3d>& line, const std::vector<int>& columns,
                             std::vector<Eigen::Vector3d>& rough) {
  constexpr int side = 5;                // Neighbours to each side.
  constexpr double least_roughness = 1;  // Metres: their summed differences in range. As in LIO-SAM, like the rest.
  constexpr double occlusion = 0.3;      // Metres of range between two neighbours.
  constexpr double grazing = 0.02;       // Of the range, to both neighbours.
  constexpr int most_missing = 10;       // Columns among the neighbours.
  constexpr int sectors = 6;
  constexpr int most_in_a_sector = 20;
  const int count = static_cast<int>(line.size());
  const auto range = [&](int i) { return line[i].norm(); };
  std::vector<std::pair<double, int>> candidates;
  for (int i = side; i + side < count; ++i) {
    if (columns[i + side] - columns[i - side] > 2 * side + most_missing) continue;
    double roughness = 0;
    bool is_hidden = false;
    for (int k = -side; k <= side; ++k) {
      roughness += range(i + k) - range(i);
      is_hidden = is_hidden || (k != 0 && range(i + k - (k > 0 ? 1 : -1)) - range(i + k) > occlusion);
    }
    const bool grazes =
        std::min(std::abs(range(i - 1) - range(i)), std::abs(range(i + 1) - range(i))) > grazing * range(i);
    if (std::abs(roughness) > least_roughness && !is_hidden && !grazes)
      candidates.emplace_back(-std::abs(roughness), i);
  }
  std::sort(candidates.begin(), candidates.end());
  std::vector<bool> is_taken(line.size());
  std::array<int, sectors> taken{};
  for (const auto& [roughness, i] : candidates) {
    if (is_taken[i] || ++taken[i * sectors / count] > most_in_a_sector) continue;
    std::fill_n(is_taken.begin() + i - side, 2 * side + 1, true);
    rough.push_back(line[i]);
  }
}

/// LOAM's edge features: the rough points of each scan line that, with their neighbours, form a line.
template <class = void>
std::vector<EdgePoint> edge_points(const PointView& scan, const SensorModel& model) {
  constexpr std::size_t neighbours = 5;
  constexpr double reach = 1;       // Metres to the farthest of them.
  constexpr double elongation = 3;  // The largest variance over the next.
  const RangeImage image(scan, model);
  std::vector<Eigen::Vector3d> rough;
  std::vector<Eigen::Vector3d> line;
  std::vector<int> columns;
  for (int row = 0; row < image.rows(); ++row) {
    line.clear();
    columns.clear();
    for (int pixel = row * image.columns(); pixel < (row + 1) * image.columns(); ++pixel) {
      if (image.index_at(pixel) < 0) continue;
      line.push_back(scan[image.index_at(pixel)]);
      columns.push_back(pixel);
    }
    add_rough_points(line, columns, rough);
  }
  std::vector<EdgePoint> edges;
  if (rough.size() < neighbours) return edges;
  const KdTree<> tree(rough);
  for (const Eigen::Vector3d& point : rough) {
    std::array<std::uint32_t, neighbours> indices{};
    std::array<double, neighbours> distances2{};
    tree.nearest(point, neighbours, indices.data(), distances2.data());
    Moments moments;
    for (const std::uint32_t i : indices) moments.add(rough[i] - point);
    const SymmetricEigen<3> shape(moments.covariance());
    if (distances2.back() < square(reach) && shape.values[2] > elongation * shape.values[1])
      edges.push_back({point, shape.vectors.col(2)});
  }
  return edges;
}

}  // namespace degen::detail
