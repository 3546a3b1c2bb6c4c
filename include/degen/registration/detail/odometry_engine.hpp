#pragma once

#include "degen/registration/detail/own_odometry.hpp"
#include "degen/registration/detail/pipeline_odometry.hpp"

namespace degen::detail {

/// Whether any part is another's: a paper's, or the user's.
inline bool is_pipeline(const OdometryOptions& options) {
  const RegistrationOptions& matcher = options.registration;
  return matcher.features != FeatureKind::patches || matcher.detector != DetectorKind::standard ||
         matcher.weights != WeightKind::none || matcher.step != StepKind::constrained || matcher.match_by_class ||
         matcher.parts.detector || matcher.parts.weights || matcher.parts.step || options.fusion != FusionKind::guess ||
         options.own_fusion;
}

template <class Lazy>
Boxed<OdometryInterface> make_odometry(const OdometryOptions& options) {
  check(options.registration);
  require(is_positive(options.map_radius), "degen: the map's radius must be positive");
  return is_pipeline(options) ? Boxed<OdometryInterface>::make<PipelineOdometry<Lazy>>(options)
                              : Boxed<OdometryInterface>::make<OwnOdometry<Lazy>>(options);
}

}  // namespace degen::detail
