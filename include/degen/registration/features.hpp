#pragma once

#include <cstdint>
#include <vector>

#include "degen/detect/detail/host_judge.hpp"
#include "degen/detect/detail/scan_judge.hpp"
#include "degen/geometry/classify.hpp"
#include "degen/geometry/downsample.hpp"
#include "degen/geometry/neighbour_normals.hpp"

namespace degen {

/// What a scan is reduced to before it is matched.
enum class FeatureKind : std::uint8_t {
  patches,     ///< The default detector's surface patches, which have no phantom normals. Foliage is not planar.
  neighbours,  ///< 0.2 m voxels with normals from 20 neighbours, as in most hosts.
  classes,     ///< DAMM-LOAM's classes, each downsampled alone. Edges and unknown points are not planar.
};

namespace detail {

struct Feature : Patch {
  PointClass label = PointClass::unknown;
  bool two_sided = false;  ///< Its normal does not say which side it was seen from.
};

inline PointClass class_of_normal(const Eigen::Vector3d& normal) {
  return normal.z() > 0.7071 ? PointClass::ground : normal.z() < -0.7071 ? PointClass::roof : PointClass::wall;
}

/// The features of one scan, relative to its sensor.
class Features {
 public:
  explicit Features(FeatureKind kind) : kind_(kind), judge_({}) {}

  void extract(const PointView& scan) {
    items_.clear();
    if (kind_ == FeatureKind::patches) return add_patches(scan);
    usable_points_ = count_usable(scan);
    kind_ == FeatureKind::neighbours ? add_neighbour_normals(scan) : add_classes(scan);
  }

  [[nodiscard]] FeatureKind kind() const { return kind_; }
  [[nodiscard]] const std::vector<Feature>& items() const { return items_; }
  [[nodiscard]] Eigen::Index usable_points() const { return usable_points_; }

  /// The evidence that can speak against a free motion by accident, among some matches.
  [[nodiscard]] double few(std::size_t matches) const {
    return kind_ == FeatureKind::patches ? judge_.few() : few_among(matches);
  }

 private:
  void add_patches(const PointView& scan) {
    const Report report = judge_.judge(scan);
    usable_points_ = report.points;
    for (const Patch& patch : judge_.patches()) {
      items_.push_back({patch, class_of_normal(patch.normal), report.viewpoint == Viewpoint::none});
    }
  }

  void add_neighbour_normals(const PointView& scan) {
    const Eigen::Matrix3Xd thinned = select(scan, downsample(scan, 0.2));
    const Eigen::Matrix3Xd normals = neighbour_normals(thinned);
    for (Eigen::Index i = 0; i < thinned.cols(); ++i) {
      const Eigen::Vector3d normal = PointView(normals)[i];
      if (is_usable(normal))
        items_.push_back({{PointView(thinned)[i], normal, 1, host_normal_variance}, class_of_normal(normal)});
    }
  }

  void add_classes(const PointView& scan) {
    const Classification result = classify(scan);
    for (const Eigen::Index i : downsample(scan, result.classes)) {
      const PointClass label = result.classes[i];
      const Eigen::Vector3d normal = PointView(result.normals)[i];
      const bool planar = label != PointClass::edge && label != PointClass::unknown && is_usable(normal);
      items_.push_back(
          {{scan[i], planar ? normal : Eigen::Vector3d(0, 0, 0), 1, host_normal_variance, 1, planar}, label});
    }
  }

  FeatureKind kind_;
  ScanJudge judge_;
  std::vector<Feature> items_;
  Eigen::Index usable_points_ = 0;
};

}  // namespace detail
}  // namespace degen
