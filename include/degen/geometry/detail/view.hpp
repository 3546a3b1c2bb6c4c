#pragma once

#include <algorithm>
#include <vector>

#include "degen/geometry/detail/view_planes.hpp"

namespace degen::detail {

/// A cloud as seen from one place, with the planes that show from there.
class View {
 public:
  void look(const PointView& points, const Eigen::Vector3d& origin, double min_range, SimdPath simd) {
    origin_ = origin;
    simd_ = simd;
    image_.build(points, origin, min_range, simd);
    planes_.find(image_, simd);
    offsets_.clear();
    for (const ViewImage::Sample& sample : image_.samples()) {
      const Patch* const plane = planes_.at(sample.column, sample.row);
      if (plane == nullptr) continue;
      const double offset = std::abs(plane->normal.dot(sample.point.cast<double>() - plane->point));
      if (offset < on_plane) offsets_.push_back(offset);
    }
    const double samples = std::max(static_cast<double>(image_.samples().size()), 1.0);
    explained_ = static_cast<double>(offsets_.size()) / samples;
    roughness_ = offsets_.empty() ? image_.returns().noise() : static_cast<float>(quantile(offsets_, 0.68));
  }

  [[nodiscard]] const Eigen::Vector3d& origin() const { return origin_; }
  [[nodiscard]] SimdPath simd() const { return simd_; }
  [[nodiscard]] const ViewImage& image() const { return image_; }
  [[nodiscard]] const ViewPlanes& planes() const { return planes_; }

  /// The plane, relative to the sensor, that a return lies on; or null.
  [[nodiscard]] const Patch* plane_under(std::size_t i) const {
    const Returns& returns = image_.returns();
    const Patch* const plane = planes_.at(returns.column[i], returns.row[i]);
    if (plane == nullptr) return nullptr;
    return lies_on(*plane, returns.point(i), 3 * roughness_ + beam_jitter * returns.range[i]) ? plane : nullptr;
  }

  /// The same among the planes around it too, for a return in a part of the view that has none: where the ground
  /// meets a rail, or at a sweep's seam. It must lie within `tolerance` metres.
  [[nodiscard]] const Patch* plane_near(std::size_t i, double tolerance) const {
    constexpr int reach = 6;  // Cells: into the next window.
    const Returns& returns = image_.returns();
    const Eigen::Vector3f point = returns.point(i);
    constexpr int steps[][2] = {{0, 0}, {0, -reach}, {0, reach}, {reach, 0}, {-reach, 0}};
    for (const auto& [right, up] : steps) {
      const Patch* const plane = planes_.at(std::clamp(returns.column[i] + right, 0, image_.level().columns - 1),
                                            std::clamp(returns.row[i] + up, 0, image_.level().rows - 1));
      if (plane != nullptr && lies_on(*plane, point, tolerance + beam_jitter * returns.range[i])) return plane;
    }
    return nullptr;
  }

  /// The share of the cloud's points that lie on this view's planes: the measure of how good a view is.
  [[nodiscard]] double explained() const { return explained_; }

  /// Metres by which those points scatter about them: noise, grass and the beams' offsets.
  [[nodiscard]] float roughness() const { return roughness_; }

 private:
  static constexpr double beam_jitter = 2e-3;  ///< Radians.
  static constexpr double on_plane = 0.1;      ///< Metres, beyond any sensor's noise.

  static bool lies_on(const Patch& plane, const Eigen::Vector3f& point, double tolerance) {
    return std::abs(plane.normal.cast<float>().dot(point - plane.point.cast<float>())) < tolerance;
  }

  Eigen::Vector3d origin_ = Eigen::Vector3d::Zero();
  SimdPath simd_ = SimdPath::scalar;
  ViewImage image_;
  ViewPlanes planes_;
  double explained_ = 0;
  float roughness_ = 0;
  std::vector<double> offsets_;
};

}  // namespace degen::detail
