#pragma once

#include <degen/degen.hpp>
#include <optional>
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

  /// `scan` and the twists of the verdicts are relative to the sensor. `motion` is its pose in the last one's frame.
  std::vector<Verdict> judge(const Eigen::Matrix3Xd& scan, const Eigen::Isometry3d& motion, const degen::Report& report,
                             const degen::Surfaces& surfaces) {
    const degen::Correspondences pairs = on_patches_ ? degen::Correspondences(surfaces.points, surfaces.normals)
                                                     : degen::neighbour_correspondences(scan);
    std::vector<Verdict> verdicts{{"default", report}};
    for (degen::NamedDetector& detector : published_) verdicts.push_back({detector.name, detector.detect(pairs)});
    p2d_factors_ = frames_.add(scan, motion);
    degen::Detection waiting;
    waiting.status = degen::Status::warming_up;
    waiting.free_count = 0;
    verdicts.push_back({"p2d", p2d_factors_ ? p2d_.update(*p2d_factors_) : waiting});
    return verdicts;
  }

  /// The last scan's, for scaling over a whole run.
  [[nodiscard]] const std::optional<degen::P2dFactors>& p2d_factors() const { return p2d_factors_; }

 private:
  bool on_patches_;
  std::vector<degen::NamedDetector> published_ = degen::published_detectors();
  degen::P2dSequence frames_;
  std::optional<degen::P2dFactors> p2d_factors_;
  degen::P2dDetector p2d_;
};

}  // namespace cli
