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

  /// A scan as far as it can be judged without those before it.
  struct Prepared {
    Eigen::Matrix3Xd thinned;
    degen::Correspondences pairs;
    std::vector<Verdict> verdicts;
  };

  explicit Panel(bool on_patches) : on_patches_(on_patches) {}

  /// Any thread may call this. `scan` and the twists of the verdicts are relative to the sensor.
  [[nodiscard]] Prepared prepare(const Eigen::Matrix3Xd& scan, const degen::Report& report,
                                 const degen::Surfaces& surfaces) const {
    Prepared prepared{degen::select(scan, degen::downsample(scan, spacing)), {}, {{"default", report}}};
    prepared.pairs = on_patches_ ? degen::Correspondences(surfaces.points, surfaces.normals)
                                 : degen::Correspondences(prepared.thinned, degen::neighbour_normals(prepared.thinned));
    for (const degen::NamedDetector& detector : published_)
      prepared.verdicts.push_back(
          {detector.name, detector.has_history ? degen::Detection() : detector.detect(prepared.pairs)});
    return prepared;
  }

  /// In the scans' order. `motion` is this one's pose in the last one's frame.
  std::vector<Verdict> judge(const Prepared& scan, const Eigen::Isometry3d& motion) {
    std::vector<Verdict> verdicts = scan.verdicts;
    for (std::size_t i = 0; i < published_.size(); ++i) {
      if (published_[i].has_history) verdicts[i + 1].detection = published_[i].detect(scan.pairs);
    }
    p2d_factors_ = frames_.add(scan.thinned, motion);
    degen::Detection waiting;
    waiting.status = degen::Status::warming_up;
    waiting.free_count = 0;
    verdicts.push_back({"p2d", p2d_factors_ ? p2d_.update(*p2d_factors_) : waiting});
    return verdicts;
  }

  /// The last scan's, for scaling over a whole run.
  [[nodiscard]] const std::optional<degen::P2dFactors>& p2d_factors() const { return p2d_factors_; }

 private:
  static constexpr double spacing = degen::P2dOptions().spacing;  ///< As a typical host thins a scan.

  bool on_patches_;
  std::vector<degen::NamedDetector> published_ = degen::published_detectors();
  degen::P2dSequence frames_;
  std::optional<degen::P2dFactors> p2d_factors_;
  degen::P2dDetector p2d_;
};

}  // namespace cli
