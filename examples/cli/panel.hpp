#pragma once

#include <degen/degen.hpp>
#include <string>
#include <vector>

namespace cli {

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
    const degen::Correspondences pairs = on_patches_ ? degen::Correspondences(surfaces.points, surfaces.normals)
                                                     : degen::neighbour_correspondences(scan);
    std::vector<Verdict> verdicts{{"default", report}};
    for (degen::NamedDetector& detector : published_) verdicts.push_back({detector.name, detector.detect(pairs)});
    // Without poses between the scans, each is held against its own voxels, as after a perfect registration.
    verdicts.push_back({"p2d", p2d_.update(degen::p2d_factors(scan, degen::AdaptiveVoxels(scan)))});
    return verdicts;
  }

 private:
  bool on_patches_;
  std::vector<degen::NamedDetector> published_ = degen::published_detectors();
  degen::P2dDetector p2d_;
};

}  // namespace cli
