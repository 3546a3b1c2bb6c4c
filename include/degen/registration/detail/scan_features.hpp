#pragma once

#include <vector>

#include "degen/detect/detail/host_judge.hpp"
#include "degen/detect/detail/sweep_marks.hpp"
#include "degen/geometry/detail/adaptive_downsampling.hpp"
#include "degen/geometry/detail/edge_points.hpp"
#include "degen/geometry/neighbour_normals.hpp"
#include "degen/registration/detail/range_limits.hpp"

namespace degen::detail {

struct Feature : Patch {
  PointClass label = PointClass::unknown;
  bool two_sided = false;  ///< Its normal does not say which side it was seen from.
  bool rough = false;      ///< A loose return, whose normal is good to some 15 degrees.
  bool resists = false;    ///< It lies where a motion that the planes leave free is resisted.
  bool on_line = false;    ///< An edge, which is matched to a line.
};

inline void check(const FeatureOptions& options) {
  require(is_positive(options.spacing), "degen: the features' spacing must be positive");
  require(is_non_negative(options.min_range) && options.max_range > options.min_range,
          "degen: min_range must not be negative, and max_range must lie above it");
  require(is_usable(options.up), "degen: the up vector must be finite and not zero");
  require(options.wanted_points >= 0 && options.most_points >= 0 && is_non_negative(options.planarity),
          "degen: wanted_points, most_points and planarity must not be negative");
  require(is_positive(options.edge_spacing), "degen: edge_spacing must be positive");
}

/// The features of one scan, relative to its sensor.
template <class = void>
class Features {
 public:
  explicit Features(FeatureKind kind, const FeatureOptions& options = {})
      : kind_(kind),
        options_(options),
        marks_(analysis_for(options)),
        limits_(options),
        voxels_(voxels_for(kind, options)) {
    check(options);
  }

  /// The scan, with zeros for the points outside the options' ranges. Valid until the next call.
  PointView within_range(const PointView& scan) { return limits_.within(scan); }

  void extract(const PointView& scan) {
    if (are_marks()) {
      marks_.look(scan);
      take(marks_);
      if (kind_ == FeatureKind::edges) add_edges(scan);
      return;
    }
    items_.clear();
    usable_points_ = count_usable(scan);
    if (are_bare(kind_)) return add_bare_points(scan);
    add_neighbour_normals(scan);
    if (kind_ == FeatureKind::loam) add_edges(scan);
  }

  /// What `patches` and `edges` were taken from.
  [[nodiscard]] const SweepMarks<>& marks() const { return marks_; }

  [[nodiscard]] FeatureKind kind() const { return kind_; }
  [[nodiscard]] bool are_marks() const { return kind_ == FeatureKind::patches || kind_ == FeatureKind::edges; }
  [[nodiscard]] const std::vector<Feature>& items() const { return items_; }

  /// How many steps do the work of one between planes. A point that is matched to a point resists sliding on its
  /// surface.
  [[nodiscard]] int patience() const { return are_bare(kind_) ? 5 : 1; }

  /// How many of the items, from the first, are to be matched. The rest are for the map alone.
  [[nodiscard]] std::size_t matched() const { return items_.size() - unmatched_; }

  /// Metres between the bare points that are matched.
  [[nodiscard]] double voxel_size() const { return voxels_.size(); }

  [[nodiscard]] const FeatureOptions& options() const { return options_; }
  [[nodiscard]] Eigen::Index usable_points() const { return usable_points_; }

  /// The places where the default detector found loose returns to resist a motion. Rough normals cannot show that.
  [[nodiscard]] const std::vector<Patch>& witnesses() const { return witnesses_; }

  [[nodiscard]] double unit() const { return matching_unit(scale_); }

  /// The evidence that can speak against a free motion by accident, among some matches.
  [[nodiscard]] double few(std::size_t matches) const { return are_marks() ? few_ : few_among(matches); }

 private:
  static constexpr double thing_size = 1;  ///< Metres: a bush, or a length of a pole.

  static constexpr double least_voxel = 0.2;  ///< Of the spacing: finer voxels are the size of the noise.
  static constexpr double most_voxel = 8;     ///< Of the spacing: coarser voxels are the size of a car.

  /// Whether the features have no normals of their own.
  static bool are_bare(FeatureKind kind) { return kind == FeatureKind::classes || kind == FeatureKind::points; }

  static AdaptiveDownsampler voxels_for(FeatureKind kind, const FeatureOptions& options) {
    const double spacing = options.spacing;
    if (are_bare(kind)) return {options.wanted_points, spacing, least_voxel * spacing, most_voxel * spacing};
    return {options.most_points, spacing, spacing, most_voxel * spacing};
  }

  [[nodiscard]] PointClass class_of(const Eigen::Vector3d& normal) const {
    const double rise = normal.dot(options_.up.normalized());
    return rise > level_cosine ? PointClass::ground : rise < -level_cosine ? PointClass::roof : PointClass::wall;
  }

  void take(const SweepMarks<>& sweep) {
    items_.clear();
    witnesses_.clear();
    usable_points_ = sweep.report().points;
    few_ = sweep.judge().few();
    scale_ = sweep.report().viewpoint == Viewpoint::none ? 0 : sweep.scale();
    resisting_.clear();
    const double inverse_size = 1 / (thing_size * unit());
    for (const Patch& patch : sweep.judge().patches()) {
      if (!patch.planar) resisting_.insert(voxel_key(witnesses_.emplace_back(patch).point, inverse_size));
    }
    for (const Patch& mark : sweep.marks()) {
      const bool resists = !mark.planar && resisting_.find(voxel_key(mark.point, inverse_size)) >= 0;
      items_.push_back(
          {mark, class_of(mark.normal), sweep.report().viewpoint == Viewpoint::none, !mark.planar, resists});
      items_.back().planar = true;
    }
  }

  void add_neighbour_normals(const PointView& scan) {
    const Eigen::Matrix3Xd thinned = select(scan, voxels_.settle([&](double size) { return downsample(scan, size); }));
    const Correspondences own(thinned, neighbour_normals(thinned));
    for (std::size_t i = 0; i < own.size(); ++i) {
      items_.push_back({{own.points[i], own.normals[i], 1, host_normal_variance}, class_of(own.normals[i])});
    }
  }

  void add_edges(const PointView& scan) {
    for (const EdgePoint& edge : edge_points(scan, options_.sensor)) {
      items_.push_back({{edge.point, Eigen::Vector3d::Zero(), 1, 0, 1, false}, PointClass::edge});
      items_.back().on_line = true;
    }
  }

  /// The map gets voxels of half the size, as in KISS-ICP, and the points to match are taken from among those.
  void add_bare_points(const PointView& scan) {
    std::vector<Eigen::Index> for_map;
    Eigen::Matrix3Xd points;
    std::vector<Eigen::Index> to_match = voxels_.settle([&](double size) {
      for_map = downsample(scan, size / 2);
      points = select(scan, for_map);
      return downsample(points, size);
    });
    std::vector<PointClass> classes(for_map.size());
    if (kind_ == FeatureKind::classes) {
      classes = classes_at(scan, for_map, {options_.sensor, options_.up});
      const double size = voxels_.size();
      to_match = downsample(points, classes, {options_.edge_spacing, size, size, size, options_.edge_spacing});
    }
    for (Eigen::Index i = 0; i < points.cols(); ++i)
      items_.push_back({{points.col(i), Eigen::Vector3d::Zero(), 1, host_normal_variance, 1, false}, classes[i]});
    for (std::size_t i = 0; i < to_match.size(); ++i) std::swap(items_[i], items_[to_match[i]]);
    unmatched_ = items_.size() - to_match.size();
  }

  FeatureKind kind_;
  FeatureOptions options_;
  SweepMarks<> marks_;
  RangeLimits limits_;
  AdaptiveDownsampler voxels_;
  std::vector<Feature> items_;
  std::vector<Patch> witnesses_;
  VoxelTable resisting_;
  Eigen::Index usable_points_ = 0;
  std::size_t unmatched_ = 0;
  double few_ = 0;
  double scale_ = 0;
};

}  // namespace degen::detail
