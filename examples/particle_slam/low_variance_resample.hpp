#pragma once

#include <degen/geometry/downsample.hpp>
#include <degen/particle/strategy.hpp>
#include <vector>

#include "pose.hpp"

namespace slam {

/// Draws parents at even intervals of the summed shares, from an `offset` between 0 and 1.
inline degen::Resampled low_variance_resample(const std::vector<Pose>& poses, const Eigen::VectorXd& shares,
                                              double offset) {
  std::vector<Eigen::Index> parents(poses.size());
  const auto count = static_cast<double>(poses.size());
  double reached = shares[0];
  for (Eigen::Index i = 0, parent = 0; i < shares.size(); ++i) {
    while (parent + 1 < shares.size() && reached * count < static_cast<double>(i) + offset) reached += shares[++parent];
    parents[i] = parent;
  }
  return {degen::select(poses, parents), parents};
}

}  // namespace slam
