#pragma once

#include <memory>
#include <vector>

#include "degen/survey/detail/ghosts.hpp"

namespace degen {
namespace detail {
struct SiteAccess;
}  // namespace detail

/// A map as a scene to cast rays into, in metres with z up. It never changes, so threads may share one, and a copy is
/// cheap. A map that is empty, or plainly not in metres, throws std::invalid_argument.
class Site {
 public:
  /// From a point cloud. One whose points all have the same z is a floor plan.
  explicit Site(const PointView& map, const ForEach& for_each = {})
      : model_(std::make_shared<detail::SiteModel>(map, for_each)) {}

  explicit Site(const OccupancyGrid& map, const ForEach& for_each = {})
      : model_(std::make_shared<detail::SiteModel>(map, for_each)) {}

  /// Whether it is a floor plan, which serves a 2D laser only.
  [[nodiscard]] bool is_planar() const { return model_->is_planar; }

  [[nodiscard]] const Eigen::AlignedBox3d& bounds() const { return model_->bounds; }

  /// Metres between the map's neighbouring points, typically.
  [[nodiscard]] double spacing() const { return model_->spacing; }

  /// The map's upright things from above, to draw: x and y of one point in each square of `spacing` metres.
  [[nodiscard]] std::vector<Eigen::Vector2d> walls(double spacing) const {
    constexpr float upright = 0.5F;  // A normal's cosine with the vertical: walls lean by less than 30 degrees.
    detail::require(detail::is_positive(spacing), "degen: the spacing must be positive");
    std::vector<Eigen::Vector2d> points;
    detail::VoxelTable taken;
    for (const detail::Surfel& surfel : model_->tree.surfels()) {
      const Eigen::Vector3d point(model_->anchor.x() + surfel.centre.x(), model_->anchor.y() + surfel.centre.y(), 1);
      if (std::abs(surfel.normal.z()) < upright && taken.insert_new(detail::voxel_key(point, 1 / spacing)))
        points.emplace_back(point.head<2>());
    }
    return points;
  }

 private:
  friend struct detail::SiteAccess;

  std::shared_ptr<const detail::SiteModel> model_;
  std::shared_ptr<const std::vector<bool>> is_ghost_ = std::make_shared<std::vector<bool>>();
};

struct detail::SiteAccess {
  static const SiteModel& model(const Site& site) { return *site.model_; }
  static const std::vector<bool>& ghosts(const Site& site) { return *site.is_ghost_; }

  /// The site without what stands in the way of these poses of the sensor.
  static Site cleared_along(Site site, const std::vector<Eigen::Isometry3d>& poses) {
    site.is_ghost_ = std::make_shared<std::vector<bool>>(ghosts_along(*site.model_, poses));
    return site;
  }
};

}  // namespace degen
