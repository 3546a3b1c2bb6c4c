#pragma once

#include <degen/degen.hpp>
#include <functional>
#include <string>
#include <vector>

namespace cli {

/// What the published detectors are given: correspondences in the sensor's frame, and their Hessian.
struct Evidence {
  Eigen::Matrix3Xd points;
  Eigen::Matrix3Xd normals;
  degen::Matrix6d hessian;

  Evidence(Eigen::Matrix3Xd given_points, Eigen::Matrix3Xd given_normals)
      : points(std::move(given_points)),
        normals(std::move(given_normals)),
        hessian(degen::point_to_plane(points, normals, Eigen::VectorXd::Zero(points.cols())).H) {}

  /// As a typical host would have them: 0.2 m voxels, and normals from 20 neighbours.
  static Evidence from_neighbours(const Eigen::Matrix3Xd& scan) {
    const Eigen::Matrix3Xd thinned = degen::select(scan, degen::downsample(scan, 0.2));
    return {thinned, degen::neighbour_normals(thinned)};
  }
};

struct NamedDetector {
  std::string name;
  std::function<degen::Detection(const Evidence&)> detect;
};

/// The published detectors that work on correspondences, each with its own defaults and its own history.
inline std::vector<NamedDetector> published_detectors() {
  return {{"zhang", [](const Evidence& e) { return degen::detect_zhang(e.hessian); }},
          {"condition_number", [](const Evidence& e) { return degen::detect_condition_number(e.hessian); }},
          {"chi_squared", [d = degen::ChiSquaredDetector()](const Evidence& e) mutable { return d.update(e.hessian); }},
          {"dbscan", [d = degen::DbscanDetector()](const Evidence& e) mutable { return d.update(e.hessian); }},
          {"drpm", [](const Evidence& e) { return degen::detect_drpm(e.points, e.normals); }},
          {"xicp", [](const Evidence& e) { return degen::detect_xicp(e.points, e.normals); }},
          {"schur", [](const Evidence& e) { return degen::detect_schur(e.hessian); }}};
}

/// Every detector on one scan after another.
class Panel {
 public:
  struct Verdict {
    std::string name;
    degen::Detection detection;
  };

  explicit Panel(bool on_patches) : on_patches_(on_patches) {}

  /// `scan` and the twists of the verdicts are relative to the sensor.
  std::vector<Verdict> judge(const Eigen::Matrix3Xd& scan, const degen::Report& report,
                             const degen::Surfaces& surfaces) {
    const Evidence evidence =
        on_patches_ ? Evidence(surfaces.points, surfaces.normals) : Evidence::from_neighbours(scan);
    std::vector<Verdict> verdicts{{"default", report}};
    for (NamedDetector& detector : published_) verdicts.push_back({detector.name, detector.detect(evidence)});
    // Without poses between the scans, each is held against its own voxels, as after a perfect registration.
    verdicts.push_back({"p2d", p2d_.update(degen::p2d_factors(scan, degen::AdaptiveVoxels(scan)))});
    return verdicts;
  }

 private:
  bool on_patches_;
  std::vector<NamedDetector> published_ = published_detectors();
  degen::P2dDetector p2d_;
};

}  // namespace cli
