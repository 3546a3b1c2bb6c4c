// The DBSCAN paper's own experiment (Table II): its fusion in place of LIO-SAM's remapping, where the LiDAR is blinded
// for moments. Prints a table of docs/results.md.

#include "benchmarks/papers/harness.hpp"

namespace papers::dbscan {

degen::OdometryOptions with_warm_up(int scans) {
  degen::OdometryOptions options = degen::odometry_options(degen::Method::dbscan_fusion);
  degen::DbscanOptions detector;
  detector.warm_up = scans;
  options.own_fusion = degen::DbscanFusion(detector);
  return options;
}

void experiments(const Settings& settings) {
  const degen::OdometryOptions control = degen::control_options(degen::Method::dbscan_fusion);
  degen::OdometryOptions lio_sam = control;
  lio_sam.registration.detector = degen::DetectorKind::zhang;
  lio_sam.registration.step = degen::StepKind::remapped;
  // The real run has 220 scans, so only a shorter warm-up can act in it.
  print_errors(settings,
               {{"one glance at a wall", Aid::imu, [](int draw) { return recordings::glances(42, 49, draw); }},
                {"three glances", Aid::imu, [](int draw) { return recordings::glances(42, 60, draw); }},
                real(settings, "KITTI, road alone for 1 s", "street-imu-hdl64", Aid::imu, {{"blind", {20, 21}}}),
                real(settings, "KITTI, road alone for 10 s", "street-imu-hdl64", Aid::imu, {{"blind", {16, 26}}})},
               {{"DBSCAN fusion", degen::odometry_options(degen::Method::dbscan_fusion)},
                {"after 40 scans", with_warm_up(40)},
                {"control", control},
                {"LIO-SAM's rule", lio_sam}});
  std::printf("The paper: 0.31 and 0.26 m where a narrow sensor nears a wall, against LIO-SAM's 1.04 and 3.78.\n");
}

}  // namespace papers::dbscan

int main(int argc, char** argv) { return papers::run(argc, argv, papers::dbscan::experiments); }
