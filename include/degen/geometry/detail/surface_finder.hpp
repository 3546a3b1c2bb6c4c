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
/// The cloud may not be in the sensor's frame, so there are several places to look from. One test chooses: a view takes
/// the place of the best so far if it leaves clearly fewer of the points off its planes. Views cost time, so other
/// places are tried only where near and far things mingle in this one, as they do from anywhere but the sensor.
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
      if (options_.viewpoint == Viewpoint::automatic) look_elsewhere(points, patches);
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
  static constexpr double same_place = 0.3;  ///< Metres: the beams of a large sensor start this far apart.
  static constexpr double usual_height = 1;  ///< Metres of a sensor above a robot's base frame, whose z is up.
  static constexpr double space_gain = 0.3;  ///< Of the points: neighbours in space explain rings too, but wrongly.
  static constexpr Eigen::Index most_in_a_sweep = 130'000;
  static constexpr std::size_t glance_seeds = 600;  ///< They give a strength within a quarter.
  static constexpr float from_afar = 0.97F;         ///< A narrowness: all rays within some 20 degrees.
  static constexpr float farthest_range = 250;      ///< Metres. No sensor's typical range is longer.

  // Shares of mingled rays, from which one more view is worth its time, and so is a search. Edges and leaves give less
  // than the last.
  static constexpr double some_layers = 0.04;
  static constexpr double more_layers = 0.08;
  static constexpr double many_layers = 0.2;

  /// A view wins if `factor` times the share that it leaves unexplained, plus `offset`, is under the best one's.
  struct Handicap {
    double factor;
    double offset;
  };
  static constexpr Handicap if_better{1.5, 0.01};   ///< Beyond what chance gains on real sweeps.
  static constexpr Handicap if_no_worse{1, -0.03};  ///< Within the sampling error.

  /// Returns whether the view from `place` has won. The loser stays as the other view.
  bool offer(const PointView& points, const Eigen::Vector3d& place, double min_range, const Handicap& handicap) {
    View& other = views_[1 - chosen_];
    other.look(points, place, min_range, options_.simd);
    const bool wins = handicap.factor * (1 - other.explained()) + handicap.offset < 1 - view().explained();
    if (wins) chosen_ = 1 - chosen_;
    return wins;
  }

  /// Returns whether more than the `needed` share of the points lie on its planes.
  bool look_in_space(const PointView& points, double needed, std::vector<Patch>& patches) {
    const std::size_t stride = space_.prepare(points) / glance_seeds;
    if (are_enough_ != nullptr && stride > 2 && space_.fit(stride, patches) > needed && are_enough_(patches))
      return true;
    return space_.fit(1, patches) > needed;
  }

  void look_elsewhere(const PointView& points, std::vector<Patch>& patches) {
    order_.read(points);
    sensor_ = order_.sensor();
    if (sensor_ && (*sensor_ - options_.origin).norm() <= same_place) return;
    if (sensor_ && !offer(points, *sensor_, options_.min_range, if_no_worse)) sensor_.reset();
    if (!guess_place(points, patches)) return;
    viewpoint_ = Viewpoint::none;
    sensor_.reset();
  }

  /// Returns whether a guess has won. Leaves `patches` empty unless the cloud is a map.
  bool guess_place(const PointView& points, std::vector<Patch>& patches) {
    const ViewImage& image = view().image();
    const double layered = image.layered();
    // Any three points of a floor lie in one plane with a base frame's origin, so the order alone proves nothing.
    const bool is_vouched = sensor_ || order_.points_to(options_.origin);
    const bool is_like_no_sensor = !is_vouched && (image.narrowness() > from_afar || image.usable() > most_in_a_sweep);
    if (layered < (is_vouched ? many_layers : some_layers) && !is_like_no_sensor) return false;
    const Eigen::Vector3d above = options_.origin + usual_height * Eigen::Vector3d::UnitZ();
    const bool above_wins = offer(points, above, options_.min_range, if_better);
    if (layered < more_layers && !is_like_no_sensor) return above_wins;

    const int searched = 1 - chosen_;
    const Handicap& handicap = view().image().scale() > farthest_range ? if_no_worse : if_better;
    const bool search_wins = offer(points, vantage_.find(points, options_.simd), 0, handicap);
    const double needed = std::max(views_[0].explained(), views_[1].explained()) + space_gain;
    const bool is_map =
        std::min(layered, views_[searched].image().layered()) > many_layers && look_in_space(points, needed, patches);
    if (is_map) chosen_ = searched;
    if (!is_map) patches.clear();
    return above_wins || search_wins || is_map;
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
