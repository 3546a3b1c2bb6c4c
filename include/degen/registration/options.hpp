#pragma once

#include <cstdint>

#include "degen/core/system.hpp"
#include "degen/detect/detection.hpp"
#include "degen/mitigate/uncertainty.hpp"
#include "degen/registration/features.hpp"
#include "degen/registration/parts.hpp"

namespace degen {

/// Presets of the Parts. `standard` is the detector of analyze(); the others run with their own defaults.
enum class DetectorKind : std::uint8_t { none, standard, zhang, condition_number, chi_squared, schur, xicp, drpm };
enum class WeightKind : std::uint8_t { none, p2d, damm, genz };
enum class StepKind : std::uint8_t { constrained, remapped, truncated, regularized, probability_scaled, xicp };

struct RegistrationOptions {
  FeatureKind features = FeatureKind::patches;
  DetectorKind detector = DetectorKind::standard;
  WeightKind weights = WeightKind::none;
  StepKind step = StepKind::constrained;
  bool match_by_class = false;  ///< Pair only features of one class: ground with ground, edge with edge.
  double max_distance = 1.5;    ///< Metres that the guess may be off by; at most 10.
  double kernel_scale = 0.05;   ///< Metres: the Geman-McClure kernel shrinks from max_distance to this.
  int max_iterations = 60;
  UncertaintyOptions uncertainty;
  FeatureOptions extraction = FeatureOptions();
  Parts parts = {};
  /// A scan that fits badly is tried again from other starts, unless you have set a step or weights of your own, which
  /// those starts would not obey. True tries again even then, as the papers' pipelines do.
  bool retry_with_own_parts = false;
};

struct Registration {
  Status status = Status::too_few_points;                  ///< Unless ok, the pose is the guess.
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();  ///< Takes the source's points into the target's frame.
  Report report;            ///< The default detector on the matches, in the source's frame.
  Detection detection;      ///< The verdict that the steps obeyed.
  Uncertainty uncertainty;  ///< Wide along what is free, by whichever of those two flags more.
  System system;            ///< At the last iteration, in the source's frame.
  int iterations = 0;
  bool converged = false;
  double overlap = 0;      ///< The share of the source that fits the target, for the motion where that share is least.
  double error_bound = 0;  ///< Only from Odometry: as in Correction.
};

}  // namespace degen
