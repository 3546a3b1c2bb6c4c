#pragma once

#include <algorithm>
#include <cmath>

#include "degen/core/system.hpp"
#include "degen/mitigate/detail/recent_sweeps.hpp"

namespace degen::detail {

/// A sweep's planes, each paired with the same surface in an earlier sweep.
///
/// With a and b the rows of a pair by its two normals, the sum of a b' holds only the slopes that both sweeps see: the
/// noise in the normals, which fills the usual sum of a a', averages out of it.
template <class = void>
struct PlanePairs {
  Matrix6d shared = Matrix6d::Zero();
  System system;  ///< By the mean normals, across which the chord of a curved surface lies.
  double count = 0;
  double weight = 0;
  double squared_error = 0;

  /// `open` has the directions that nothing else holds as columns, and else zeros.
  PlanePairs(const SweepMarks<>& sweep, const RecentSweeps<>& recent, const Eigen::Isometry3d& pose,
             const Matrix6d& open, int most_keys = RecentSweeps<>::most_keys) {
    constexpr double steepest = 0.3;          // A plane that faces an open direction more has its vote with the shapes.
    constexpr double least_tolerance = 0.05;  // Metres.
    constexpr std::size_t most_planes = 400;
    const double tolerance = 3 * sweep.judge().view().roughness() + least_tolerance;
    const std::size_t stride = 1 + sweep.marks().size() / most_planes;
    for (int age = 0; age < std::min(recent.size(), most_keys); ++age) {
      const Eigen::Isometry3d to_key = recent[age].pose.inverse() * pose;
      const Eigen::Isometry3d from_key = to_key.inverse();
      for (std::size_t i = age % stride; i < sweep.marks().size() && sweep.marks()[i].planar; i += stride) {
        const Patch& own = sweep.marks()[i];
        const double slope2 = Vector6d(open.transpose() * plane_row(own.point, own.normal)).squaredNorm();
        if (slope2 > square(steepest)) continue;
        slopes2_ += slope2;
        slopes4_ += square(slope2);
        ++planes_;
        const Patch* const other = recent[age].nearest(to_key * own.point, to_key.linear() * own.normal, true);
        if (other != nullptr) add(own, from_key * other->point, from_key.linear() * other->normal, tolerance);
      }
    }
  }

  /// The share of the planes that their slopes would fill if all were alike. Relief is everywhere; a car's corner is
  /// not.
  [[nodiscard]] double sloping_share() const { return square(slopes2_) / (slopes4_ * planes_ + 1e-300); }

 private:
  double slopes2_ = 0;
  double slopes4_ = 0;
  double planes_ = 0;

  void add(const Patch& own, const Eigen::Vector3d& point, Eigen::Vector3d normal, double tolerance) {
    constexpr double same_surface = 0.95;  // A cosine: 18 degrees.
    normal *= std::copysign(1.0, normal.dot(own.normal));
    const Eigen::Vector3d mean = (own.normal + normal).normalized();
    const double residual = mean.dot(own.point - point);
    if (normal.dot(own.normal) < same_surface || std::abs(residual) > tolerance) return;
    const double w = own.weight * square(1 - square(residual / tolerance));
    const Vector6d row = plane_row(own.point, mean);
    const Vector6d apart = plane_row(own.point, (own.normal - normal) / 2);
    add_outer(system.H, w, row);
    system.b += w * residual * row;
    add_outer(shared, w, row);
    add_outer(shared, -w, apart);
    ++count;
    weight += w;
    squared_error += w * square(residual);
  }
};

}  // namespace degen::detail
