#pragma once

#include <algorithm>
#include <iterator>
#include <vector>

#include "degen/localization/detail/map_matcher.hpp"
#include "degen/survey/detail/surveyor.hpp"

namespace degen::detail {

/// Where along a route another pose fits as well, as one bay on between like racks. Loads change, so a pose counts if
/// most of what holds the place repeats there. Landmarks stay, so a few of them that do not repeat rule it out.
template <class = void>
class LookAlikes {
 public:
  /// The places are without landmarks, and have their distances and bounds.
  LookAlikes(const Site& site, const SurveyOptions& options, const std::vector<SurveyedPlace>& places)
      : spots_(places.size()) {
    constexpr double step = 2;       // Metres between two searches.
    constexpr double farthest = 20;  // Metres. It bounds the time of one.
    std::vector<std::size_t> searched;
    for (std::size_t i = 0; i < places.size(); ++i) {
      const double bound = options.is_odometry ? 0 : places[i > 0 ? i - 1 : 0].error_bound;
      spots_[i] = {std::max(options.look_alike, std::min(bound, farthest)), places[i].degenerate(), {}};
      if (spots_[i].is_bare || spots_[i].reach < least_shift) continue;
      if (searched.empty() || spots_[i - 1].is_bare || places[i].distance >= places[searched.back()].distance + step)
        searched.push_back(i);
    }
    const Surveyor<> surveyor(site, options);
    std::vector<Shifts> found(searched.size());
    run_stage(options, "seeking look-alikes, place", searched.size(), [&](std::size_t k) {
      const Eigen::Isometry3d& pose = places[searched[k]].pose;
      found[k] = search(site, surveyor.sweep(pose), is_2d_laser(options.sensor), pose, spots_[searched[k]].reach);
    });
    for (std::size_t k = 0; k < searched.size(); ++k) {
      const std::size_t end = k + 1 < searched.size() ? searched[k + 1] : places.size();
      for (std::size_t i = searched[k]; i < end && !spots_[i].is_bare; ++i) spots_[i].shifts = lasting(found, k);
    }
  }

  /// Metres from a place to its nearest look-alike, or 0. `seen` are those of the landmarks that the sensor sees there.
  [[nodiscard]] double distance_at(std::size_t place, const std::vector<Landmark>& seen,
                                   const std::vector<Landmark>& all) const {
    constexpr std::ptrdiff_t decisive = 3;  // Landmarks: a Localizer takes that many objects to drop a rival.
    const Spot& spot = spots_[place];
    std::vector<Eigen::Vector3d> shifts = spot.shifts;
    for (std::size_t k = 0; spot.is_bare && !seen.empty() && k < all.size(); ++k)
      shifts.emplace_back(all[k].centre - seen[0].centre);
    double nearest = 0;
    for (const Eigen::Vector3d& shift : shifts) {
      const double distance = shift.norm();
      if (distance < least_shift || distance > spot.reach + same_place || (nearest > 0 && distance > nearest)) continue;
      const auto tells = [&](const Landmark& one) {
        return std::none_of(all.begin(), all.end(), [&](const Landmark& other) {
          return (other.centre - one.centre - shift).norm() < same_place;
        });
      };
      // Where landmarks alone hold the pose, the walls still keep it from going across.
      const double across = spot.is_bare ? (so3_exp({0, 0, -seen[0].yaw}) * shift).y() : 0;
      if (std::abs(across) < same_place &&
          std::count_if(seen.begin(), seen.end(), tells) < (spot.is_bare ? 1 : decisive))
        nearest = distance;
    }
    return nearest;
  }

 private:
  static constexpr double least_shift = 0.8;  ///< Metres. A nearer minimum is the same place's.
  static constexpr double same_place = 0.2;   ///< Metres within which one pillar passes for another.

  using Shifts = std::vector<Eigen::Vector3d>;

  struct Spot {
    double reach;  ///< Metres.
    bool is_bare;  ///< Blind without landmarks.
    Shifts shifts;
  };

  /// Those of one search that the last or the next has too. What fits from one spot only does so by chance.
  static Shifts lasting(const std::vector<Shifts>& found, std::size_t k) {
    const auto is_in = [&](std::size_t other, const Eigen::Vector3d& shift) {
      return other < found.size() &&
             std::any_of(found[other].begin(), found[other].end(),
                         [&](const Eigen::Vector3d& one) { return (one - shift).norm() < same_place; });
    };
    Shifts kept;
    std::copy_if(found[k].begin(), found[k].end(), std::back_inserter(kept), [&](const Eigen::Vector3d& shift) {
      return found.size() == 1 || is_in(k - 1, shift) || is_in(k + 1, shift);
    });
    return kept;
  }

  static Shifts search(const Site& site, const Eigen::Matrix3Xd& sweep, bool is_2d, const Eigen::Isometry3d& pose,
                       double reach) {
    MapMatcher<> matcher(site, {Eigen::Vector3d::Zero(), Viewpoint::single}, is_2d);
    matcher.look(sweep);
    if (matcher.own_verdict().status != Status::ok) return {};
    const SearchRegion region{reach * pose.linear().row(0), reach * pose.linear().row(1)};
    const PosePrior prior(pose, variances_of(0.01, 0.05));
    matcher.search(prior, region, std::nullopt, false);
    std::vector<Eigen::Vector3d> shifts;
    for (const Eigen::Isometry3d& other : matcher.poses_that_fit(prior, least_shift))
      shifts.emplace_back(other.translation() - pose.translation());
    return shifts;
  }

  std::vector<Spot> spots_;
};

/// A look-alike that lies within the bound stays a rival for as long as the places look alike, or are blind.
inline void widen_by_look_alikes(std::vector<SurveyedPlace>& places) {
  double rival = 0;
  double before = 0;
  for (SurveyedPlace& place : places) {
    if (!place.degenerate()) rival = rival > 0 || place.look_alike <= before ? place.look_alike : 0;
    before = place.error_bound;
    place.error_bound += rival;
  }
}

}  // namespace degen::detail
