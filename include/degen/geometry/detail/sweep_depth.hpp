#pragma once

#include <array>
#include <optional>
#include <vector>

#include "degen/core/camera.hpp"
#include "degen/core/point_view.hpp"
#include "degen/geometry/detail/kd_tree.hpp"

namespace degen::detail {

/// How far a camera's rays go, by the sweep's returns around each.
class SweepDepth {
 public:
  SweepDepth(const PointView& sweep, const Eigen::Isometry3d& camera_in_lidar)
      : directions_(take(sweep, camera_in_lidar.inverse())), tree_(directions_) {}

  /// On a plane, inverse range is linear in the direction: 1 / r = a . d. There is no answer where the returns lie on
  /// no plane, as at an outline, or do not surround the ray.
  [[nodiscard]] std::optional<Eigen::Vector3d> along(const Eigen::Vector3d& ray) const {
    const Eigen::Vector3d own = ray.normalized();
    std::array<std::uint32_t, neighbours> indices{};
    std::array<double, neighbours> distances2{};
    if (tree_.nearest(own, neighbours, indices.data(), distances2.data()) < neighbours ||
        distances2[0] > square(widest_gap))
      return std::nullopt;
    Eigen::Matrix3d H = 1e-12 * Eigen::Matrix3d::Identity();
    Eigen::Vector3d b = Eigen::Vector3d::Zero();
    for (const std::uint32_t i : indices) {
      H += directions_[i] * directions_[i].transpose();
      b += directions_[i] / ranges_[i];
    }
    const Eigen::Matrix3d inverse = H.inverse();
    const Eigen::Vector3d a = inverse * b;
    double misfit2 = 0;
    for (const std::uint32_t i : indices) misfit2 += square(ranges_[i] * a.dot(directions_[i]) - 1) / neighbours;
    const double leverage = own.dot(inverse * own);  // The variance at the ray, in those of one return.
    if (misfit2 > square(roughest) || leverage > 1 || a.dot(own) <= 0) return std::nullopt;
    return own / a.dot(own);
  }

 private:
  static constexpr std::size_t neighbours = 32;     ///< Enough to reach a second ring of a sparse sensor.
  static constexpr double widest_gap = 2 * degree;  ///< To the nearest return.
  static constexpr double roughest = 0.02;          ///< Of the range.

  std::vector<Eigen::Vector3d> take(const PointView& sweep, const Eigen::Isometry3d& to_camera) {
    std::vector<Eigen::Vector3d> directions;
    for_each_usable(sweep, [&](Eigen::Index /*i*/, const Eigen::Vector3d& point) {
      const Eigen::Vector3d seen = to_camera * point;
      if (seen.z() <= 0) return;
      ranges_.push_back(seen.norm());
      directions.emplace_back(seen / ranges_.back());
    });
    return directions;
  }

  std::vector<double> ranges_;
  std::vector<Eigen::Vector3d> directions_;
  KdTree<> tree_;
};

}  // namespace degen::detail
