#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "degen/mitigate/imu_filter.hpp"
#include "degen/registration/dbscan_fusion.hpp"
#include "degen/registration/p2d_do.hpp"
#include "degen/registration/switch_slam.hpp"

namespace degen {

/// Presets of the Fusion: how the prediction, from the prior, the IMU or constant velocity, enters the pose.
enum class FusionKind : std::uint8_t {
  guess,             ///< It is where matching starts, and where the pose stays along free directions.
  kalman,            ///< P2dDoFusion.
  switching,         ///< SwitchSlamFusion.
  condition_number,  ///< DbscanFusion.
};

struct OdometryOptions {
  RegistrationOptions registration;
  FusionKind fusion = FusionKind::guess;
  bool calibrate_prior = true;  ///< Learn the prior's scale and rotation drift while the scene holds the pose.
  double map_radius = 120;      ///< Metres about the sensor that the map keeps; more where the whole scene is far away.
  Fusion own_fusion = {};       ///< When set, takes the place of `fusion`.
  ImuOptions imu = {};
  bool planar = false;       ///< As in GuardOptions.
  double prior_slip = 0.05;  ///< As in GuardOptions.
  /// Step back onto older parts of the map. Turn it off for a pose graph, from which that step would hide the drift.
  bool returns_to_map = true;
};

struct NamedMethod {
  std::string name;
  OdometryOptions options;
};

namespace detail {
Fusion fusion_of(const OdometryOptions& options);
}  // namespace detail

/// Ours, the same without any handling, one pipeline for each paper, and `plain`, a textbook point-to-plane ICP; by the
/// names that `degen odometry` takes.
std::vector<NamedMethod> odometry_methods();

/// The rows of odometry_methods(), in order.
enum class Method : std::uint8_t {
  standard,
  none,
  zhang,
  xicp,
  drpm,
  p2d_do,
  switch_slam,
  dbscan_fusion,
  damm_loam,
  plain,
  genz_icp
};

OdometryOptions odometry_options(Method method);

/// The same pipeline with its paper's contribution switched off, and nothing else changed: the same features, retries,
/// gates and aids. That of `standard` is `none`; `none` and `plain` are their own.
OdometryOptions control_options(Method method);

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

namespace degen {
namespace detail {

DEGEN_INLINE Fusion fusion_of(const OdometryOptions& options) {
  if (options.own_fusion) return options.own_fusion;
  if (options.fusion == FusionKind::kalman) return P2dDoFusion();
  if (options.fusion == FusionKind::switching) return SwitchSlamFusion();
  if (options.fusion == FusionKind::condition_number) return DbscanFusion();
  return [](const Prediction& prediction, const Matcher& match) { return match(prediction.pose(), {}); };
}

/// Metres: where the adaptive kernel of KISS-ICP, and so of GenZ-ICP and DAMM-LOAM, settles at a walking pace.
inline constexpr double kiss_icp_kernel = 0.3;
inline constexpr int genz_icp_iterations = 150;  ///< At most, in its authors' program.

inline constexpr int p2d_do_points = 4000;  ///< About what FAST-LIO2, one of its hosts, keeps of a sweep.

/// A paper's pipeline takes its prior as it comes.
inline OdometryOptions pipeline(FeatureKind features, DetectorKind detector, WeightKind weights, StepKind step,
                                FusionKind fusion) {
  OdometryOptions options;
  options.registration.features = features;
  options.registration.detector = detector;
  options.registration.weights = weights;
  options.registration.step = step;
  options.registration.retry_with_own_parts = fusion != FusionKind::guess;
  if (features == FeatureKind::points || features == FeatureKind::classes) {
    options.registration.kernel_scale = kiss_icp_kernel;
    options.registration.max_iterations = genz_icp_iterations;
  }
  if (weights == WeightKind::p2d) options.registration.extraction.most_points = p2d_do_points;
  options.fusion = fusion;
  options.calibrate_prior = false;
  return options;
}

}  // namespace detail

DEGEN_INLINE std::vector<NamedMethod> odometry_methods() {
  using detail::pipeline;
  using D = DetectorKind;
  using F = FeatureKind;
  using S = StepKind;
  using U = FusionKind;
  using W = WeightKind;
  return {{"default", {}},
          {"none", pipeline(F::patches, D::none, W::none, S::constrained, U::guess)},
          {"zhang", pipeline(F::neighbours, D::zhang, W::none, S::remapped, U::guess)},
          {"xicp", pipeline(F::neighbours, D::xicp, W::none, S::xicp, U::guess)},
          {"drpm", pipeline(F::neighbours, D::drpm, W::none, S::probability_scaled, U::guess)},
          {"p2d-do", pipeline(F::neighbours, D::none, W::p2d, S::constrained, U::kalman)},
          {"switch-slam", pipeline(F::edges, D::chi_squared, W::none, S::constrained, U::switching)},
          {"dbscan-fusion", pipeline(F::loam, D::none, W::none, S::constrained, U::condition_number)},
          {"damm-loam", pipeline(F::classes, D::none, W::damm, S::constrained, U::guess)},
          {"plain", pipeline(F::neighbours, D::none, W::none, S::constrained, U::guess)},
          {"genz-icp", pipeline(F::points, D::none, W::genz, S::constrained, U::guess)}};
}

DEGEN_INLINE OdometryOptions odometry_options(Method method) {
  return odometry_methods().at(static_cast<std::size_t>(method)).options;
}

DEGEN_INLINE OdometryOptions control_options(Method method) {
  if (method == Method::standard) return odometry_options(Method::none);
  OdometryOptions options = odometry_options(method);
  RegistrationOptions& icp = options.registration;
  icp.detector = DetectorKind::none;
  icp.step = StepKind::constrained;
  // DAMM-LOAM takes its blend from GenZ-ICP.
  icp.weights = method == Method::damm_loam ? WeightKind::genz : WeightKind::none;
  options.fusion = FusionKind::guess;
  if (method == Method::genz_icp) icp.extraction.planarity = 0;  // That leaves KISS-ICP, which it builds on.
  return options;
}

}  // namespace degen

#endif
