#pragma once

#include "degen/detect/correspondences.hpp"
#include "degen/detect/xicp.hpp"
#include "degen/mitigate/steps.hpp"

namespace degen {

/// X-ICP's constrained step: none along a direction that is not localizable, and along a partly localizable one what
/// the few pairs that hold it ask for.
Vector6d xicp_step(const Correspondences& pairs, const XicpOptions& options = {});

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

namespace degen {

DEGEN_INLINE Vector6d xicp_step(const Correspondences& pairs, const XicpOptions& options) {
  const detail::Localizability found(pairs.points, pairs.normals, options);
  Vector6d fixed = Vector6d::Zero();
  for (int axis = 0; axis < 6; ++axis) {
    if (!found.is_partial(axis)) continue;
    System own;  // Of those pairs, for the turns alone or for the translations.
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      if (!(found.cosines(pairs.points[i], pairs.normals[i])[axis] > found.least_cosine(axis))) continue;
      Vector6d row = found.row(pairs.points[i], pairs.normals[i]);
      row.segment<3>(axis < 3 ? 3 : 0).setZero();
      own.H.noalias() += pairs.weights[i] * row * row.transpose();
      own.b += pairs.weights[i] * pairs.residuals[i] * row;
    }
    fixed += found.axis(axis).dot(plain_step(own.H, own.b)) * found.twist(axis);
  }
  const System system = pairs.system();
  return constrained_step(system.H, system.b, found.verdict(), fixed);
}

}  // namespace degen

#endif
