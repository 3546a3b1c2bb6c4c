#pragma once

#include <cstdint>
#include <vector>

#include "degen/geometry/detail/space_patches.hpp"
#include "degen/geometry/detail/view_patches.hpp"
#include "degen/geometry/viewpoint.hpp"

namespace degen {

struct AnalyzeOptions {
  Eigen::Vector3d origin = Eigen::Vector3d(0, 0, 0);  ///< The sensor's position in the frame of the points, metres.
  Viewpoint viewpoint = Viewpoint::automatic;
  double min_range = 0;  ///< Metres. Points of a sweep this close to the sensor, such as the robot's own, are ignored.
  SimdPath simd = best_simd_path();
};

/// Pieces of surface, spread evenly over a scan, in the frame of its points.
struct Surfaces {
  Eigen::Matrix3Xd points;
  Eigen::Matrix3Xd normals;  ///< Unit. A piece of a pole appears twice, once for each direction across it.
  Eigen::VectorXd weights;   ///< 1 for a plane, less for a pole or a rough surface.
};

namespace detail {

inline Surfaces as_surfaces(const std::vector<Patch>& patches) {
  const auto count = static_cast<Eigen::Index>(patches.size());
  Surfaces surfaces{Eigen::Matrix3Xd(3, count), Eigen::Matrix3Xd(3, count), Eigen::VectorXd(count)};
  for (Eigen::Index i = 0; i < count; ++i) {
    for (int k = 0; k < 3; ++k) {
      surfaces.points(k, i) = patches[i].point[k];
      surfaces.normals(k, i) = patches[i].normal[k];
    }
    surfaces.weights[i] = patches[i].weight;
  }
  return surfaces;
}

/// Chooses between neighbours in the view and in space, and keeps the memory of both.
class SurfaceFinder {
 public:
  explicit SurfaceFinder(const AnalyzeOptions& options) : options_(options) {
    require(all_finite(options.origin), "degen: the sensor origin must be finite");
    require(is_non_negative(options.min_range), "degen: min_range must not be negative");
    require_supported(options.simd);
  }

  void find(const PointView& points) {
    patches_.clear();
    viewpoint_ = Viewpoint::single;
    double explained = 0;
    if (options_.viewpoint != Viewpoint::none) {
      grid_.build(points, options_.origin, options_.min_range, options_.simd);
      usable_points_ = points.size() > ViewBlocks::most_points ? count_usable(points) : grid_.size();
      explained = view_.find(grid_, patches_);
      for (Patch& patch : patches_) patch.point = patch.point + options_.origin;
      if (options_.viewpoint == Viewpoint::single || is_one_sweep(explained)) return;
    }
    spatial_.clear();
    const double explained_in_space = space_.find(points, spatial_);
    if (options_.viewpoint == Viewpoint::automatic && view_is_better(explained, explained_in_space)) return;
    patches_.swap(spatial_);
    usable_points_ = space_.usable_points();
    viewpoint_ = Viewpoint::none;
  }

  [[nodiscard]] const AnalyzeOptions& options() const { return options_; }
  [[nodiscard]] const std::vector<Patch>& patches() const { return patches_; }
  [[nodiscard]] Eigen::Index usable_points() const { return usable_points_; }
  [[nodiscard]] Viewpoint viewpoint() const { return viewpoint_; }

 private:
  /// From its own sensor, a sweep shows one layer of surface. A map shows layers, or little that makes sense.
  [[nodiscard]] bool is_one_sweep(double explained) const {
    if (grid_.size() == 0) return true;
    const ViewStatistics& view = grid_.statistics();
    const double needed = view.crowding < 1.5 ? 0.3 : 0.85;
    if (is_distant()) return false;
    return patches_.size() >= 30 && view.layered < 0.3 && view.edge_on < 0.06 && explained > needed;
  }

  /// A map far from the origin fills a speck of the view, in which it can pass for one thick plane.
  [[nodiscard]] bool is_distant() const { return grid_.cell_count() < 1000 && grid_.size() > 8 * grid_.cell_count(); }

  [[nodiscard]] bool view_is_better(double explained, double explained_in_space) const {
    const ViewStatistics& view = grid_.statistics();
    if (spatial_.size() >= 30 && (patches_.size() < 30 || is_distant())) return false;
    const double handicap = view.crowding < 1.5 ? 0.7 : 1.1;
    return view.layered < 0.5 && explained > (view.edge_on < 0.06 ? handicap : 1.3) * explained_in_space;
  }

  AnalyzeOptions options_;
  ViewGrid grid_;
  ViewPatches view_;
  SpacePatches space_;
  std::vector<Patch> patches_;
  std::vector<Patch> spatial_;
  Eigen::Index usable_points_ = 0;
  Viewpoint viewpoint_ = Viewpoint::single;
};

}  // namespace detail
}  // namespace degen
