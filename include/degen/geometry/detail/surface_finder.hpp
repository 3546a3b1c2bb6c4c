#pragma once

#include <optional>
#include <vector>

#include "degen/geometry/detail/firing_order.hpp"
#include "degen/geometry/detail/space_patches.hpp"
#include "degen/geometry/detail/vantage.hpp"
#include "degen/geometry/detail/view.hpp"
#include "degen/geometry/surfaces.hpp"

namespace degen::detail {

inline Surfaces as_surfaces(const std::vector<Patch>& patches) {
  const auto count = static_cast<Eigen::Index>(patches.size());
  Surfaces surfaces{Eigen::Matrix3Xd(3, count), Eigen::Matrix3Xd(3, count), Eigen::VectorXd(count)};
  for (Eigen::Index i = 0; i < count; ++i) {
    surfaces.points.col(i) = patches[i].point;
    surfaces.normals.col(i) = patches[i].normal;
    surfaces.weights[i] = patches[i].weight;
  }
  return surfaces;
}

/// Finds a cloud's planes, and a view of it.
///
/// There are four ways to look: from the given origin, from where the firing order puts the sensor, from a vantage
/// point that is searched for, and in space, as for a map. One measure chooses: the share of the points that come to
/// lie on planes. The last two cost more, and are tried only where the view so far leaves them something to gain.
class SurfaceFinder {
 public:
  explicit SurfaceFinder(const AnalyzeOptions& options) : options_(options) {
    require(all_finite(options.origin), "degen: the sensor origin must be finite");
    require(is_non_negative(options.min_range), "degen: min_range must not be negative");
    require_supported(options.simd);
  }

  /// Says whether more planes than these could change nothing.
  using AreEnough = bool (*)(const std::vector<Patch>&);

  /// Replaces `patches` with the planes.
  void find(const PointView& points, std::vector<Patch>& patches, AreEnough are_enough = nullptr) {
    are_enough_ = are_enough;
    patches.clear();
    sensor_.reset();
    viewpoint_ = options_.viewpoint == Viewpoint::none ? Viewpoint::none : Viewpoint::single;
    if (viewpoint_ == Viewpoint::none) {
      views_[chosen_].look(points, vantage_.find(points, options_.simd), 0, options_.simd);
      look_in_space(points, 0, patches);
    } else {
      views_[chosen_ = 0].look(points, options_.origin, options_.min_range, options_.simd);
      if (options_.viewpoint == Viewpoint::automatic && !follow_firing_order(points)) look_elsewhere(points, patches);
    }
    if (patches.empty()) view().planes().append_to(patches, view().origin());
    usable_points_ = points.size() > ViewBlocks::most_points || viewpoint_ == Viewpoint::none ? count_usable(points)
                                                                                              : view().image().usable();
  }

  [[nodiscard]] const AnalyzeOptions& options() const { return options_; }
  [[nodiscard]] const View& view() const { return views_[chosen_]; }
  [[nodiscard]] Eigen::Index usable_points() const { return usable_points_; }
  [[nodiscard]] Viewpoint viewpoint() const { return viewpoint_; }

  /// Where the firing order puts the sensor, if the view from there bears it out.
  [[nodiscard]] const std::optional<Eigen::Vector3d>& sensor() const { return sensor_; }

 private:
  static constexpr double same_place = 0.3;       ///< Metres: the beams of a large sensor start this far apart.
  static constexpr double sampling_error = 0.03;  ///< Of a share of the points, as are all below.
  static constexpr double few_layers = 0.08;      ///< A view that hides less has not that much to gain.
  static constexpr double vantage_gain = 0.08;    ///< What a view must gain to be preferred to the given origin's.
  static constexpr double space_gain = 0.3;       ///< Neighbours in space explain a sweep's rings too, but wrongly.
  static constexpr double many_layers = 0.2;      ///< Edges and leaves give less.
  static constexpr Eigen::Index most_in_a_sweep = 130'000;
  static constexpr std::size_t glance_seeds = 600;  ///< They give a strength within a quarter.
  static constexpr float from_afar = 0.97F;         ///< A narrowness: all rays within some 20 degrees.

  /// Returns whether the firing order vouches for the view that is then chosen.
  bool follow_firing_order(const PointView& points) {
    order_.read(points);
    sensor_ = order_.sensor();
    if (sensor_ && (*sensor_ - options_.origin).norm() > same_place) {
      views_[1].look(points, *sensor_, options_.min_range, options_.simd);
      if (views_[1].explained() > views_[0].explained() - sampling_error) chosen_ = 1;
      if (chosen_ == 0) sensor_.reset();
    }
    return sensor_ || order_.points_to(options_.origin);
  }

  /// Returns whether more than the `needed` share of the points lie on its planes.
  bool look_in_space(const PointView& points, double needed, std::vector<Patch>& patches) {
    const std::size_t stride = space_.prepare(points) / glance_seeds;
    if (are_enough_ != nullptr && stride > 2 && space_.fit(stride, patches) > needed && are_enough_(patches))
      return true;
    return space_.fit(1, patches) > needed;
  }

  /// Leaves `patches` empty unless the cloud is a map.
  void look_elsewhere(const PointView& points, std::vector<Patch>& patches) {
    const View& given = views_[0];
    View& other = views_[1];
    // Few sensors see so little, or give so many points in no order: there the origin is the one to prove itself.
    const bool unlikely = given.image().narrowness() > from_afar || given.image().usable() > most_in_a_sweep;
    const double layered = given.image().layered();
    if (layered < few_layers && !unlikely) return;
    other.look(points, vantage_.find(points, options_.simd), 0, options_.simd);
    const bool is_map = std::min(layered, other.image().layered()) > many_layers &&
                        look_in_space(points, std::max(given.explained(), other.explained()) + space_gain, patches);
    if (!is_map) patches.clear();
    const double needed = !unlikely ? vantage_gain : layered > many_layers ? -1 : -vantage_gain;
    if (!is_map && other.explained() < given.explained() + needed) return;
    chosen_ = 1;
    viewpoint_ = Viewpoint::none;
  }

  AnalyzeOptions options_;
  std::array<View, 2> views_;
  int chosen_ = 0;
  AreEnough are_enough_ = nullptr;
  FiringOrder order_;
  VantageSearch vantage_;
  SpacePatches space_;
  std::optional<Eigen::Vector3d> sensor_;
  Eigen::Index usable_points_ = 0;
  Viewpoint viewpoint_ = Viewpoint::single;
};

}  // namespace degen::detail
