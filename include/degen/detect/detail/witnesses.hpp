#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

#include "degen/detect/detail/cross_section.hpp"
#include "degen/geometry/detail/voxel_table.hpp"

namespace degen::detail {

/// Finds what speaks against a motion being free, whatever it is made of: the solid returns that clash along it.
class Witnesses {
 public:
  /// Call before each scan.
  void forget() { thin_.clear(); }

  /// Appends a patch for each place where some clash, and returns their number. The twist moves the surfaces, whose
  /// centroid is given, by 1 m.
  double find(const View& view, const Vector6d& twist, const Eigen::Vector3d& centroid, std::vector<Patch>& patches) {
    const Vector6d local = twist_about(twist, view.origin());
    collect(view, local, centroid, std::numeric_limits<double>::max());
    places_.clear();
    const double place = place_size(view);
    // A thing dead ahead has no outline to clash with. But if another motion has shown it to be thin, it resists.
    for (const Eigen::Vector3d& point : thin_) {
      const Eigen::Vector3d motion = motion_at(local, point);
      if (std::abs(motion.dot(point.normalized())) > ahead_cosine * std::max(motion.norm(), least_motion))
        places_.insert(voxel_key(point, 1 / place));
    }
    for (const Witness& witness : witnesses_) {
      const Region& region = regions_[witness.region];
      if (region.balance <= 0 || !places_.insert_new(voxel_key(witness.point, 1 / place))) continue;
      // A pole or a rail does not resist along itself: with C the witnesses' spread, n = m - C m / tr C.
      const Eigen::Matrix3d spread = region.moments.covariance();
      const double size2 = spread.trace() + square(place / 2);
      const double linearity = std::max(2 * spread.squaredNorm() / square(size2) - 1, 0.0);
      const double weight = blob_weight + line_weight * linearity;
      const auto resist = [&](const Eigen::Vector3d& m) {
        const Eigen::Vector3d normal = m - spread * m / size2;
        patches.push_back({witness.point + view.origin(), normal.normalized(), weight, square(tilt), 1, false});
      };
      resist(motion_at(local, witness.point));
      const Eigen::Vector3d ray = witness.point.normalized();
      if (ray.dot(spread * ray) >= thin_share * spread.trace()) continue;
      resist(ray);
      thin_.push_back(witness.point);
    }
    return places_.size();
  }

  /// Whether they clash in `needed` places. This search ends as soon as they do.
  bool are_at_least(double needed, const View& view, const Vector6d& twist, const Eigen::Vector3d& centroid) {
    collect(view, twist_about(twist, view.origin()), centroid, needed);
    for (const Witness& witness : witnesses_) count_place_of(witness, view);
    return places_.size() >= needed;
  }

 private:
  static constexpr double place_share = 0.11;   ///< Of the typical range: one unit of evidence is this wide,
  static constexpr double largest_place = 0.2;  ///< but no more than these metres.
  static constexpr double parallel_cosine =
      0.1;                                     ///< A plane that faces the motion less holds nothing, even at its end.
  static constexpr double least_motion = 0.1;  ///< Of the surfaces' mean motion.

  static constexpr float region_angle = 0.35F;  ///< Radians; a region is as deep as it is far.
  static constexpr double blob_weight = 0.03;   ///< Against a plane's, which stands for more returns.
  static constexpr double line_weight = 0.2;  ///< A rail shows just which way it runs, and so steers the next nominee.
  static constexpr double tilt = 6 * degree;
  static constexpr double ahead_cosine = 0.9;  ///< Within 26 degrees of a motion.
  static constexpr double thin_share = 0.1;    ///< Of a thing's variance, along the ray: a pole, but no rail.

  struct Witness {
    Eigen::Vector3d point;
    int region;
  };

  struct Region {
    int balance = 0;  ///< Clashing returns, less the strays among them.
    Moments moments;
  };

  static double place_size(const View& view) { return std::min(place_share * view.image().scale(), largest_place); }

  /// The twist is relative to the sensor.
  void collect(const View& view, const Vector6d& twist, const Eigen::Vector3d& centroid, double enough_places) {
    section_.build(view, twist, centroid - view.origin());
    region_shift_ =
        std::max(0, static_cast<int>(std::lround(std::log2(region_angle / view.image().level().cell_angle))));
    witnesses_.clear();
    places_.clear();
    const Returns& returns = view.image().returns();
    const Eigen::Vector3f turn = twist.head<3>().cast<float>();
    const Eigen::Vector3f shift = twist.tail<3>().cast<float>();
    section_.visit_cells([&](const CrossSection::Cell& cell, int band, int slot) {
      const auto i = static_cast<std::size_t>(cell.nearest);
      if (returns.links[i] < 2 || stays_on_its_surface(view, i, turn, shift) ||
          !section_.clashes(band, slot, returns.range[i], returns.stacked[i] != 0 && stays_in_view(view, i, twist)))
        return false;
      if (witnesses_.empty()) count_strays(returns);
      const Witness& witness = witnesses_.emplace_back(Witness{returns.point(i).cast<double>(), region_of(returns, i)});
      regions_[witness.region].balance += cell.rays;
      regions_[witness.region].moments.add(witness.point);
      count_place_of(witness, view);
      return places_.size() >= enough_places;
    });
  }

  void count_place_of(const Witness& witness, const View& view) {
    if (regions_[witness.region].balance > 0) places_.insert(voxel_key(witness.point, 1 / place_size(view)));
  }

  /// Whether a return hardly moves, as on a turn's axis, or slides within its plane.
  static bool stays_on_its_surface(const View& view, std::size_t i, const Eigen::Vector3f& turn,
                                   const Eigen::Vector3f& shift) {
    const Eigen::Vector3f motion = turn.cross(view.image().returns().point(i)) + shift;
    if (motion.squaredNorm() < square(least_motion)) return true;
    const Patch* const plane = view.plane_near(i, CrossSection::scatter_of(view));
    return plane != nullptr &&
           square(plane->normal.cast<float>().dot(motion)) < square(parallel_cosine) * motion.squaredNorm();
  }

  /// Whether rays were fired to both sides of a return, along the motion. Where none were, nothing is seen there
  /// either, and the outer rings on a far ceiling would seem to stand alone.
  static bool stays_in_view(const View& view, std::size_t i, const Vector6d& twist) {
    constexpr float aside = 0.2F;  // Of the range.
    const Returns& returns = view.image().returns();
    const Eigen::Vector3f point = returns.point(i);
    const Eigen::Vector3f step =
        aside * returns.range[i] * motion_at(twist, point.cast<double>()).normalized().cast<float>();
    return view.image().reaches_elevation_of(point + step) && view.image().reaches_elevation_of(point - step);
  }

  /// In dust some returns line up by chance, and clash. But many more around them are strays, unlike among leaves.
  void count_strays(const Returns& returns) {
    region_keys_.clear();
    regions_.clear();
    for (std::size_t i = 0; i < returns.size(); ++i) {
      if (returns.links[i] != 0) continue;
      const int region = region_of(returns, i);
      --regions_[region].balance;
    }
  }

  /// Adds the region if it is new.
  int region_of(const Returns& returns, std::size_t i) {
    const auto octave = static_cast<std::uint16_t>(std::ilogb(returns.range[i]));
    const int region = region_keys_.insert((std::uint64_t{returns.column[i]} >> region_shift_ << 32U) |
                                           (std::uint64_t{returns.row[i]} >> region_shift_ << 16U) | octave);
    regions_.resize(region_keys_.size());
    return region;
  }

  CrossSection section_;
  std::vector<Witness> witnesses_;
  std::vector<Region> regions_;
  std::vector<Eigen::Vector3d> thin_;  ///< Witnesses against earlier motions.
  VoxelTable region_keys_;
  VoxelTable places_;
  int region_shift_ = 0;
};

}  // namespace degen::detail
