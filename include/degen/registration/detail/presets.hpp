#pragma once

#include "degen/mitigate/xicp_step.hpp"
#include "degen/registration/damm_loam.hpp"
#include "degen/registration/options.hpp"
#include "degen/registration/p2d_do.hpp"

// The parts that the enums of RegistrationOptions stand for.

namespace degen::detail {

/// Empty for `standard`, which needs more than correspondences.
inline Detector preset(DetectorKind kind) {
  if (kind == DetectorKind::none) {
    return [](const Correspondences& /*pairs*/) { return make_detection(Matrix6d::Identity(), Vector6d::Ones(), 0); };
  }
  constexpr const char* names[] = {"", "", "zhang", "condition_number", "chi_squared", "schur", "xicp", "drpm"};
  for (NamedDetector& published : published_detectors()) {
    if (published.name == names[static_cast<int>(kind)]) return std::move(published.detect);
  }
  return {};
}

inline Weighting preset(WeightKind kind) {
  if (kind == WeightKind::p2d) return P2dDoWeighting();
  if (kind == WeightKind::damm) return damm_loam_weighting;
  if (kind == WeightKind::genz) return genz_icp_weighting;
  return {};
}

inline StepRule preset(StepKind kind) {
  return [kind](const Iteration& now, const Detection& verdict) {
    const System& system = now.system;
    if (kind == StepKind::remapped) return remapped_step(system.H, system.b, verdict);
    if (kind == StepKind::truncated) return truncated_step(system.H, system.b, verdict);
    if (kind == StepKind::regularized) return regularized_step(system.H, system.b, verdict, now.to_guess);
    if (kind == StepKind::probability_scaled) return probability_scaled_step(system.H, system.b, verdict);
    if (kind == StepKind::xicp) return xicp_step(now.pairs);
    return constrained_step(system.H, system.b, verdict, now.to_guess);
  };
}

/// The user's own parts, and presets for the rest.
inline Parts parts_of(const RegistrationOptions& options) {
  const Parts& own = options.parts;
  return {own.detector ? own.detector : preset(options.detector), own.weights ? own.weights : preset(options.weights),
          own.step ? own.step : preset(options.step)};
}

}  // namespace degen::detail
