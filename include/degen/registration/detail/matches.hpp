#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "degen/core/quantile.hpp"
#include "degen/detect/correspondences.hpp"
#include "degen/registration/detail/map_shapes.hpp"
#include "degen/registration/detail/overlap.hpp"

namespace degen::detail {

/// A scan's features, each with its partner in a map. Distances are in the map's unit.
template <class = void>
class Matches {
 public:
  explicit Matches(bool by_class) : by_class_(by_class) {}

  /// Takes at most `most` of the features, evenly, with no partners yet.
  void choose(const Features<>& source, const LocalMap<>& map, std::size_t most) {
    sure_normals_ = source.are_marks();
    unit_ = map.unit();
    misfit_ = 1;
    partners_.clear();
    const std::size_t count = std::min(source.matched(), most);
    for (std::size_t i = 0; i < count; ++i) {
      const Feature& feature = source.items()[i * source.matched() / count];
      if (feature.point.squaredNorm() <= square(map.radius())) partners_.push_back({&feature, feature.normal});
    }
    const auto planes =
        std::count_if(source.items().begin(), source.items().end(), [](const Feature& f) { return !f.rough; });
    fits_surfaces_ = planes < few_planes;
    has_classes_ = source.kind() == FeatureKind::classes;
    planarity_ = has_classes_ ? 1 : source.kind() == FeatureKind::points ? source.options().planarity : 0;
    plane_reach_ = plane_spacings * source.options().spacing * unit_;
    sparse_plane_reach_ = plane_spacings * source.voxel_size() / 2 * unit_;
    share_ = static_cast<double>(count) / static_cast<double>(std::max<std::size_t>(source.matched(), 1));
  }

  /// How poorly the planes fitted last, from 0 to 1.
  [[nodiscard]] double misfit() const { return misfit_; }

  /// Finds the partners, for a robust kernel of this scale.
  void search(const LocalMap<>& map, const Eigen::Isometry3d& pose, double scale) {
    const Eigen::Matrix3d R = pose.linear();
    const double least_cosine = sure_normals_ ? same_surface_cosine : -2;
    for (Partners& partners : partners_) {
      Feature placed = *partners.own;
      placed.point = pose * placed.point;
      // To find nothing takes longest, and a small move will not change it.
      if (partners.other == nullptr && (placed.point - partners.searched_at).norm() < widest_spacing / 2 * unit_)
        continue;
      partners.searched_at = placed.point;
      placed.normal = R * placed.normal;
      double reach = (widest_spacing + scale) * unit_;
      // Only what is nearer than the last partner can replace it.
      if (partners.other != nullptr) reach = std::min(reach, (partners.other->point - placed.point).norm() + 1e-6);
      const Feature* const before = partners.other;
      partners.other = map.nearest(placed.point, reach, [&](const Feature& other) {
        return (!by_class_ || other.label == placed.label) && LocalMap<>::are_alike(placed, other, least_cosine);
      });
      if (partners.other == before) continue;
      partners.surface = partners.other != nullptr ? shape_for(*partners.own, *partners.other, map) : no_shape();
      partners.normal = partners.own->normal;
    }
  }

  /// The rows at a pose near that of the search, in the scan's frame. Returns how many pairs lie within the kernel.
  std::size_t fill(const Eigen::Isometry3d& pose, double scale, Correspondences& pairs) {
    pairs.clear();
    const Eigen::Isometry3d to_scan = pose.inverse();
    const Eigen::Matrix3d Rt = to_scan.linear();
    std::size_t inliers = 0;
    planes_errors2_.clear();
    for (Partners& partners : partners_) {
      partners.is_inlier = false;
      if (partners.other == nullptr) continue;
      const Feature& other = *partners.other;
      const Eigen::Vector3d error = partners.own->point - to_scan * other.point;
      if (partners.own->on_line) {
        add_edge(partners, to_scan, scale * unit_, pairs);
      } else if (partners.surface.weight == 0 && needs_plane(*partners.own)) {
        partners.error2 = error.squaredNorm();
      } else if (partners.surface.weight == 0) {
        add(partners, Rt * other.normal, error, scale * unit_, pairs);
      } else if (planarity_ > 0) {
        add_on_plane(partners, Rt * partners.surface.normal, error, scale * unit_, pairs);
      } else {
        add_on_surface(partners, to_scan, scale * unit_, pairs);
      }
      inliers += partners.is_inlier ? 1 : 0;
      if (partners.is_inlier && !partners.own->rough && !other.rough) planes_errors2_.push_back(partners.error2);
    }
    measure_misfit();
    return inliers;
  }

  /// What the verdict on the matches rests on: the scan's planes that lie within the kernel, and the witnesses that
  /// the map has something solid for.
  const std::vector<Patch>& evidence(const Features<>& source, const LocalMap<>& map, const Eigen::Isometry3d& pose,
                                     double scale) {
    evidence_.clear();
    for (const Partners& partners : partners_) {
      if (partners.is_inlier && !partners.own->rough && partners.normal.squaredNorm() > 0)
        evidence_.emplace_back(patch_of(partners)).evidence /= share_;
    }
    const double reach = (bush_spacing + std::min(scale, bush_spacing)) * unit_;
    for (const Patch& witness : source.witnesses()) {
      if (map.nearest(pose * witness.point, reach, [](const Feature& /*any*/) { return true; }) != nullptr)
        evidence_.push_back(witness);
    }
    return evidence_;
  }

  /// There must be one pair at least.
  double overlap() {
    evidence_.clear();
    for (const Partners& partners : partners_) evidence_.push_back(*partners.own);
    Overlap<> overlap(motion_space_of(evidence_));
    for (const Partners& partners : partners_) {
      const Patch patch = patch_of(partners);
      // Two scans never sample the same point, so a point that is matched to a point fits from farther off.
      const bool is_to_point = !patch.planar && !partners.own->on_line;
      const double tolerance = (is_to_point ? bush_spacing : fit_tolerance) * unit_ + fit_share * patch.point.norm();
      const bool fits = partners.other != nullptr && partners.error2 < square(tolerance);
      if (!is_to_point) overlap.add(patch, fits);
      for (int k = 0; is_to_point && k < 3; ++k) overlap.add({patch.point, Eigen::Vector3d::Unit(k)}, fits);
    }
    return overlap.share();
  }

 private:
  static constexpr double widest_spacing = 0.6;        ///< Between two samples of one surface.
  static constexpr double bush_spacing = 0.3;          ///< Between two of one bush, even at the right pose.
  static constexpr double rough_error = 0.2;           ///< Of such a pair, along its rough normal.
  static constexpr double same_surface_cosine = 0.85;  ///< Normals that differ by over 32 degrees are two surfaces'.
  static constexpr double bend_share = 0.1;            ///< Of the kernel: a bend that errs this much halves the weight.
  static constexpr double poor_planes = 0.025;   ///< Planes that fit no better than this are no better than leaves,
  static constexpr double angular_error = 0.01;  ///< and then the kernel widens by this much of the range.
  static constexpr double first_error = 0.1;     ///< Counted in once, so that a few planes cannot seem good.
  static constexpr double resisting_worth =
      0.05;  ///< Enough against the noise of a ground, and too little for a person to drag.
  static constexpr std::ptrdiff_t few_planes = 80;  ///< With fewer, as among trees, the loose returns hold the pose.
  static constexpr double middle_range = 10;        ///< A pair at this range has its own weight.
  static constexpr double fit_tolerance = 0.1;      ///< A pair that lies closer fits,
  static constexpr double fit_share = 0.005;        ///< with this much of the range on top.

  static constexpr double line_reach = 1;        ///< To the farthest point of an edge's line, as in LIO-SAM.
  static constexpr double plane_spacings = 2.5;  ///< A ball of this radius holds as much as GenZ-ICP's 27 voxels.

  struct Partners {
    const Feature* own;
    Eigen::Vector3d normal;  ///< The feature's, or for a bare point that of the plane it was last matched to.
    const Feature* other = nullptr;
    double error2 = 0;
    bool is_inlier = false;
    Patch surface = no_shape();  ///< Of the map about the partner.
    Eigen::Vector3d searched_at = Eigen::Vector3d::Constant(no_limit);
  };

  static Patch patch_of(const Partners& partners) {
    Patch patch = *partners.own;
    patch.normal = partners.normal;
    patch.planar = patch.planar || is_usable(patch.normal);
    return patch;
  }

  /// By the median: a misfit widens the kernel, which lets in wrong pairs, and in a mean those would keep it wide.
  void measure_misfit() {
    constexpr double to_variance = 2.2;  // From the median square of a normal error.
    const double typical2 = planes_errors2_.empty() ? 0 : to_variance * quantile(planes_errors2_, 0.5);
    const double unknown2 = square(first_error * unit_) / static_cast<double>(planes_errors2_.size() + 1);
    misfit_ = std::min(std::sqrt(typical2 + unknown2) / (poor_planes * unit_), 1.0);
  }

  /// Far things are sampled thinly, and stay in view longest: they are what keeps the attitude from drifting. A loose
  /// return counts where it faces the sensor, as a crease or a ring does not, and only as the planes leave need for it.
  [[nodiscard]] double worth_of(const Feature& own, const Feature& other, double range) const {
    const double by_range = square((1 + range / (middle_range * unit_)) / 2);
    if (!own.rough && !other.rough) return by_range;
    return by_range * std::max(square(square(misfit_)), own.resists ? resisting_worth : 0) *
           std::abs(own.normal.dot(own.point)) / (range + 1e-9);
  }

  /// DAMM-LOAM matches a point of the ground, a roof or a wall to a plane, or not at all.
  [[nodiscard]] bool needs_plane(const Feature& own) const {
    return has_classes_ && own.label != PointClass::edge && own.label != PointClass::unknown;
  }

  /// What the map shows about a new partner, where the two features do not say enough themselves.
  [[nodiscard]] Patch shape_for(const Feature& own, const Feature& other, const LocalMap<>& map) const {
    if (has_classes_ && !needs_plane(own)) return no_shape();
    if (planarity_ > 0) {
      const Patch plane = plane_about(map, other.point, plane_reach_, planarity_);
      // Where a scan is thinned more than the map, a place that few scans have seen is too sparse for the first ball.
      const bool widens = has_classes_ && plane.weight == 0 && sparse_plane_reach_ > plane_reach_;
      return widens ? plane_about(map, other.point, sparse_plane_reach_, planarity_) : plane;
    }
    if (own.on_line) return line_about(map, other.point, line_reach * unit_);
    return fits_surfaces_ && own.rough && other.rough ? surface_about(map, other.point, widest_spacing * unit_)
                                                      : no_shape();
  }

  static void add_on_plane(Partners& partners, const Eigen::Vector3d& normal, const Eigen::Vector3d& error,
                           double scale, Correspondences& pairs) {
    partners.normal = normal;
    partners.error2 = square(normal.dot(error));
    partners.is_inlier = partners.error2 < 2 * square(scale);
    pairs.add(partners.own->point, normal, normal.dot(error),
              square(square(scale) / (square(scale) + partners.error2)));
  }

  void add_on_surface(Partners& partners, const Eigen::Isometry3d& to_scan, double scale,
                      Correspondences& pairs) const {
    const Feature& own = *partners.own;
    const Eigen::Vector3d normal = to_scan.linear() * partners.surface.normal;
    const double residual = normal.dot(own.point - to_scan * partners.surface.point);
    const double range = own.point.norm();
    const double scale2 = square(std::max(scale, rough_error * unit_)) + square(misfit_ * angular_error * range);
    partners.error2 = square(residual);
    partners.is_inlier = partners.error2 < 2 * scale2;
    const double weight = own.weight * partners.surface.weight * worth_of(own, *partners.other, range);
    pairs.add(own.point, normal, residual, weight * square(scale2 / (scale2 + partners.error2)));
  }

  /// The distance from a line, as two rows across it.
  static void add_edge(Partners& partners, const Eigen::Isometry3d& to_scan, double scale, Correspondences& pairs) {
    if (partners.surface.weight == 0) return;
    const Eigen::Vector3d along = to_scan.linear() * partners.surface.normal;
    const Eigen::Vector3d error = partners.own->point - to_scan * partners.surface.point;
    partners.error2 = error.squaredNorm() - square(along.dot(error));
    partners.is_inlier = partners.error2 < 2 * square(scale);
    const double weight = square(square(scale) / (square(scale) + partners.error2));
    const Eigen::Vector3d across = along.unitOrthogonal();
    for (const Eigen::Vector3d& normal : {across, along.cross(across)})
      pairs.add(partners.own->point, normal, normal.dot(error), weight, false);
  }

  void add(Partners& partners, const Eigen::Vector3d& other_normal, const Eigen::Vector3d& error, double scale,
           Correspondences& pairs) const {
    const Feature& own = *partners.own;
    const Feature& other = *partners.other;
    Eigen::Vector3d normal = other.rough && !own.rough ? own.normal : other_normal;
    double weight = std::min(own.weight, other.weight);
    double scale2 = square(std::max(scale, unit_ * (!own.planar                ? bush_spacing
                                                    : own.rough || other.rough ? rough_error
                                                                               : 0)));
    if (sure_normals_) {
      const double range = own.point.norm();
      weight *= worth_of(own, other, range);
      scale2 += square(misfit_ * angular_error * range);
    }
    if (sure_normals_ && other.rough == own.rough) {
      // On a curved surface, the chord between two points lies across the mean of their normals. Where the two differ,
      // the surface bends or creases between the points, and the residual is unsure.
      const Eigen::Vector3d own_normal = own.normal.dot(other_normal) < 0 ? -own.normal : own.normal;
      const double bend2 = (other_normal - own_normal).squaredNorm() * error.squaredNorm();
      normal = (other_normal + own_normal).normalized();
      weight /= 1 + bend2 / square((own.rough ? 1 : bend_share) * scale);
    }
    partners.error2 = own.planar ? square(normal.dot(error)) : error.squaredNorm();
    partners.is_inlier = partners.error2 < 2 * scale2;
    weight *= square(scale2 / (scale2 + partners.error2));
    if (own.planar) return pairs.add(own.point, normal, normal.dot(error), weight);
    for (int k = 0; k < 3; ++k) pairs.add(own.point, Eigen::Vector3d::Unit(k), error[k], weight, false);
  }

  bool by_class_;
  bool sure_normals_ = false;
  bool fits_surfaces_ = false;
  bool has_classes_ = false;
  double planarity_ = 0;  ///< Above 0 where bare points are matched to the map's planes.
  double plane_reach_ = 0;
  double sparse_plane_reach_ = 0;
  double unit_ = 1;
  double share_ = 1;   ///< Of the scan's features, that were chosen.
  double misfit_ = 1;  ///< The planes' residual as a share of `poor_planes`, up to 1.
  std::vector<Partners> partners_;
  std::vector<Patch> evidence_;
  std::vector<double> planes_errors2_;
};

}  // namespace degen::detail
