#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "degen/core/coordinates.hpp"
#include "degen/core/number_text.hpp"
#include "degen/core/point_view.hpp"
#include "degen/survey/detail/grid_cells.hpp"
#include "degen/survey/detail/mapped_area.hpp"
#include "degen/survey/detail/surfel_fit.hpp"
#include "degen/survey/detail/wall_ridges.hpp"

namespace degen::detail {

inline void require_that(bool holds, const std::string& otherwise) { require(holds, otherwise.c_str()); }

inline std::string extent_in_words(const Eigen::AlignedBox3d& box) {
  return in_brackets(box.min()) + " to " + in_brackets(box.max());
}

/// What a Site holds. Its surfels count from an anchor, so that floats serve a map in UTM coordinates too.
struct SiteModel {
  Eigen::AlignedBox3d bounds;
  Eigen::Vector3d anchor = Eigen::Vector3d::Zero();
  bool is_planar = false;
  double spacing = 0;  ///< Metres between neighbours, typically.
  SurfelTree tree;
  MappedArea area;

  SiteModel(const PointView& map, const ForEach& for_each) {
    constexpr double flat = 1e-3;  // Metres of height.
    for_each_usable(map, [&](Eigen::Index /*i*/, const Eigen::Vector3d& point) { bounds.extend(point); });
    require(!bounds.isEmpty(), "degen: the map is empty: it has no usable point");
    require_that(!is_rounded_off(PointSample(map)), std::string("degen: ") + coordinate_fault(Status::rounded_off));
    is_planar = bounds.sizes().z() < flat;
    anchor = median_of(map);
    const std::vector<Eigen::Vector3f> points = voxel_means(map);
    area = MappedArea(points, is_planar);
    fit(points, is_planar ? Neighbourhood::of_plan() : Neighbourhood::of_cloud(), for_each);
  }

  SiteModel(const OccupancyGrid& grid, const ForEach& for_each) : is_planar(true) {
    constexpr double coarsest = 2;  // Metres.
    require(is_positive(grid.resolution) && all_finite(grid.origin.matrix()),
            "degen: the map needs a positive resolution and a finite origin");
    require_that(grid.resolution < coarsest, "degen: the map's cells are " + two_decimals(grid.resolution) +
                                                 " m wide: is its resolution in millimetres or centimetres?");
    anchor << grid.origin.translation(), 0;
    std::vector<Eigen::Vector3f> points;
    for_each_cell(grid, [&](Eigen::Index i, Eigen::Index j, const Eigen::Vector3d& middle) {
      if (grid.cells(i, j) >= 0) bounds.extend(middle);
      if (is_wall_face(grid, i, j)) points.push_back(local(middle));
    });
    require(!points.empty(), "degen: the map is empty: no occupied cell borders on a free one");
    area = MappedArea(grid, anchor.head<2>());
    fit(points, Neighbourhood::of_grid(grid.resolution), for_each);
  }

  /// The range to the first surface along a unit direction, or else `far`. A plan's walls are endlessly high.
  [[nodiscard]] double cast(const Eigen::Vector3d& origin, const Eigen::Vector3d& direction, double near, double far,
                            const std::vector<bool>& is_gone = {}) const {
    const float range =
        tree.cast(local(origin), direction.cast<float>(), static_cast<float>(near), static_cast<float>(far), is_gone);
    return range < static_cast<float>(far) ? range : far;
  }

  [[nodiscard]] bool is_mapped(const Eigen::Vector3d& point) const { return area.contains(point - anchor); }

  /// From the anchor; on a plan, in its plane.
  [[nodiscard]] Eigen::Vector3f local(const Eigen::Vector3d& point) const {
    Eigen::Vector3f offset = (point - anchor).cast<float>();
    if (is_planar) offset.z() = 0;
    return offset;
  }

 private:
  static constexpr double widest = 1e5;  ///< Metres from the middle. Farther off, floats lose centimetres.

  /// Of a sample, so that a wild point does not move it.
  static Eigen::Vector3d median_of(const PointView& map) {
    constexpr Eigen::Index samples = 1000;
    std::array<std::vector<double>, 3> values;
    Eigen::Index next = 0;
    for_each_usable(map, [&](Eigen::Index i, const Eigen::Vector3d& point) {
      if (i < next) return;
      next = i + map.size() / samples;
      for (int k = 0; k < 3; ++k) values[k].push_back(point[k]);
    });
    return {quantile(values[0], 0.5), quantile(values[1], 0.5), quantile(values[2], 0.5)};
  }

  /// One point a voxel, which evens out the density and averages the noise.
  [[nodiscard]] std::vector<Eigen::Vector3f> voxel_means(const PointView& map) const {
    const double inverse_side = 1 / (is_planar ? 0.05 : 0.1);  // Metres: a door frame still shows.
    std::vector<std::pair<std::uint64_t, Eigen::Index>> sorted;
    sorted.reserve(map.size());
    for_each_usable(map, [&](Eigen::Index i, const Eigen::Vector3d& point) {
      // Half a voxel up, so that a plan's points, which lie at the anchor's height, share a layer.
      const Eigen::Vector3d offset = point - anchor;
      if (offset.norm() < widest) sorted.emplace_back(voxel_key(offset.array() + 0.5 / inverse_side, inverse_side), i);
    });
    std::sort(sorted.begin(), sorted.end());
    std::vector<Eigen::Vector3f> means;
    std::vector<float> counts;
    for (std::size_t first = 0, end = 0; first < sorted.size(); first = end) {
      Eigen::Vector3d sum = Eigen::Vector3d::Zero();
      for (; end < sorted.size() && sorted[end].first == sorted[first].first; ++end)
        sum += map[sorted[end].second] - anchor;
      if (is_planar) sum.z() = 0;
      if (is_planar) counts.push_back(static_cast<float>(end - first));
      means.emplace_back((sum / static_cast<double>(end - first)).cast<float>());
    }
    if (is_planar) return wall_ridges(means, counts);
    means.shrink_to_fit();
    return means;
  }

  void fit(const std::vector<Eigen::Vector3f>& points, const Neighbourhood& sizes, const ForEach& for_each) {
    constexpr std::size_t least_points = 30;
    constexpr double widest_spacing = 2;  // Metres. No LiDAR's map is so sparse.
    require_that(points.size() >= least_points, "degen: the map is as good as empty: it has " +
                                                    std::to_string(points.size()) + " distinct points, from " +
                                                    extent_in_words(bounds) + "; it must be in metres");
    std::vector<Surfel> surfels;
    {
      SurfelFit<> fitter(points, is_planar, sizes);
      spacing = fitter.spacing();
      require_that(spacing < widest_spacing, "degen: the map's points lie " + two_decimals(spacing) +
                                                 " m apart, from " + extent_in_words(bounds) +
                                                 ": is it in millimetres or centimetres? It must be in metres");
      surfels = fitter.fit(for_each);
    }
    tree = SurfelTree(std::move(surfels));
  }
};

}  // namespace degen::detail
