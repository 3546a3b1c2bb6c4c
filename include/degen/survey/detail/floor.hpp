#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "degen/survey/detail/site_model.hpp"

// Where a vehicle can stand on a site. Places are in the map.

namespace degen::detail {

/// Points in squares, as seen from above.
class Squares {
 public:
  explicit Squares(double side) : side_(side) {}

  void add(const Eigen::Vector3d& point) {
    const int square = table_.insert(key_of(point));
    points_.resize(table_.size());
    points_[square].push_back(point);
  }

  [[nodiscard]] std::vector<std::vector<Eigen::Vector3d>>& all() { return points_; }

  /// The index of the square that lies some squares from a point's, or -1.
  [[nodiscard]] int beside(const Eigen::Vector3d& point, int x, int y) const {
    return table_.find(key_beside(key_of(point), x, y, 0));
  }

 private:
  [[nodiscard]] std::uint64_t key_of(const Eigen::Vector3d& point) const {
    return voxel_key({point.x(), point.y(), 0}, 1 / side_);
  }

  double side_;
  VoxelTable table_;
  std::vector<std::vector<Eigen::Vector3d>> points_;
};

inline bool is_lower(const Eigen::Vector3d& a, const Eigen::Vector3d& b) { return a.z() < b.z(); }

/// The lowest level surface in each square of `step` metres, within a metre of the height `storey` if that is given.
inline std::vector<Eigen::Vector3d> lowest_levels(const SiteModel& site, double step,
                                                  const std::optional<double>& storey) {
  constexpr float level = 0.9F;       // A cosine: ramps of 25 degrees.
  constexpr double thickness = 0.15;  // Metres.
  Squares squares(step);
  for (const Surfel& surfel : site.tree.surfels()) {
    const Eigen::Vector3d point = site.anchor + surfel.centre.cast<double>();
    if (std::abs(surfel.normal.z()) > level && std::abs(point.z() - storey.value_or(point.z())) < 1) squares.add(point);
  }
  std::vector<Eigen::Vector3d> levels;
  for (const std::vector<Eigen::Vector3d>& points : squares.all()) {
    const Eigen::Vector3d lowest = *std::min_element(points.begin(), points.end(), is_lower);
    Moments layer;
    for (const Eigen::Vector3d& point : points) {
      if (point.z() < lowest.z() + thickness) layer.add(point - lowest);
    }
    levels.emplace_back(lowest + layer.mean());
  }
  return levels;
}

/// Of those, the ones that no slope leads far down from: not the tables and ceilings over unseen floor. This is
/// Vosselman's "Slope based filtering of laser altimetry data".
inline std::vector<Eigen::Vector3d> floor_of_cloud(const SiteModel& site, double step,
                                                   const std::optional<double>& storey) {
  constexpr double side = 2;         // Metres.
  constexpr int window = 4;          // Squares to each side.
  constexpr double kerb = 0.3;       // Metres.
  constexpr double steepest = 0.25;  // Rise over run.
  const std::vector<Eigen::Vector3d> levels = lowest_levels(site, step, storey);
  Squares squares(side);
  for (const Eigen::Vector3d& level : levels) squares.add(level);
  // The lower quartile, and only of several: a wet floor's mirror image lies lower still.
  std::vector<std::optional<Eigen::Vector3d>> lows;
  for (std::vector<Eigen::Vector3d>& points : squares.all()) {
    std::sort(points.begin(), points.end(), is_lower);
    lows.push_back(points.size() >= 4 ? std::optional(points[points.size() / 4]) : std::nullopt);
  }
  std::vector<Eigen::Vector3d> floor;
  for (const Eigen::Vector3d& level : levels) {
    bool is_raised = false;
    for (int k = 0; k < (2 * window + 1) * (2 * window + 1) && !is_raised; ++k) {
      const int square = squares.beside(level, k / (2 * window + 1) - window, k % (2 * window + 1) - window);
      if (square < 0) continue;
      const Eigen::Vector3d down = level - lows[square].value_or(level);
      is_raised = down.z() > kerb + steepest * down.head<2>().norm();
    }
    if (!is_raised) floor.push_back(level);
  }
  return floor;
}

/// A grid's empty cells. A flat cloud has no floor, so there it is what walls stand around.
inline std::vector<Eigen::Vector3d> floor_of_plan(const SiteModel& site, double step) {
  constexpr int rays = 32;
  constexpr int least_hits = 26;  // Outside a building, half of them miss.
  constexpr double reach = 30;    // Metres.
  std::vector<Eigen::Vector3d> floor;
  site.area.for_each_place(step, [&](const Eigen::Vector2d& offset) {
    const Eigen::Vector3d place = site.anchor + Eigen::Vector3d(offset.x(), offset.y(), 0);
    int hits = site.area.is_stated() ? rays : 0;
    for (int i = 0; i < rays && hits < least_hits; ++i) {
      const double angle = 2 * pi * (i + 0.5) / rays;
      hits += site.cast(place, {std::cos(angle), std::sin(angle), 0}, 0, reach) < reach ? 1 : 0;
    }
    if (hits >= least_hits) floor.push_back(place);
  });
  return floor;
}

}  // namespace degen::detail
