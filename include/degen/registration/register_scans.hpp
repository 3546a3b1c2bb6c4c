#pragma once

#include "degen/registration/detail/recovery.hpp"

namespace degen {

/// Finds the pose of `source`, a sweep with its sensor at the origin, in the frame of `target`, a sweep or a map.
/// Along free directions the pose stays at the guess. Scans that cannot be matched give a status: `lost` where
/// no pose near the guess makes them fit.
inline Registration register_scans(const PointView& source, const PointView& target,
                                   const Eigen::Isometry3d& guess = Eigen::Isometry3d::Identity(),
                                   const RegistrationOptions& options = {}) {
  detail::Icp icp(options);
  detail::Features features(options.features, options.extraction);
  detail::LocalMap map(detail::no_limit);
  features.extract(features.within_range(target));
  map.insert(features, Eigen::Isometry3d::Identity(), 0);
  features.extract(features.within_range(source));
  return detail::Recovery(options).align(icp, features, map, {guess, options.max_distance});
}

}  // namespace degen
