#pragma once

#include <algorithm>
#include <degen/degen.hpp>
#include <vector>

namespace cli {

/// Tells which pieces of surface hold a direction: those that face its motion. Where slanted ones give most of the
/// strength, as in a tapering street, the steepest of them count too, until half of it is accounted for.
class Holders {
 public:
  Holders(const degen::Direction& direction, const degen::Surfaces& surfaces) : twist_(direction.twist) {
    if (direction.state == degen::State::free) return;
    const Eigen::Index count = surfaces.points.cols();
    Eigen::VectorXd cosines(count);
    Eigen::VectorXd shares(count);
    std::vector<Eigen::Index> steepest;
    for (Eigen::Index i = 0; i < count; ++i) {
      const double into = motion_at(surfaces.points.col(i)).dot(surfaces.normals.col(i));
      cosines[i] = cosine(surfaces.points.col(i), surfaces.normals.col(i));
      shares[i] = surfaces.weights[i] * into * into;
      if (cosines[i] >= parallel_cosine) steepest.push_back(i);
    }
    std::stable_sort(steepest.begin(), steepest.end(), [&](auto a, auto b) { return cosines[a] > cosines[b]; });
    double missing = shares.sum() / 2;
    for (const Eigen::Index i : steepest) {
      if (missing <= 0 && cosines[i] < facing_cosine) break;
      least_cosine_ = std::min(least_cosine_, cosines[i]);
      missing -= shares[i];
      patches_.push_back(i);
    }
  }

  [[nodiscard]] bool include(const Eigen::Vector3d& point, const Eigen::Vector3d& normal) const {
    return !normal.isZero(0) && cosine(point, normal) >= least_cosine_;
  }

  /// Columns of the surfaces, the steepest first. A free direction has none.
  [[nodiscard]] const std::vector<Eigen::Index>& patches() const { return patches_; }

 private:
  // Both as the detector counts its evidence: in full from the first, and not at all under the second.
  static constexpr double facing_cosine = 0.6;
  static constexpr double parallel_cosine = 0.1;
  static constexpr double least_motion = 0.1;  ///< Metres. Near a turn's axis, the motion's direction means nothing.

  [[nodiscard]] Eigen::Vector3d motion_at(const Eigen::Vector3d& point) const {
    return twist_.head<3>().cross(point) + twist_.tail<3>();
  }

  [[nodiscard]] double cosine(const Eigen::Vector3d& point, const Eigen::Vector3d& normal) const {
    const Eigen::Vector3d motion = motion_at(point);
    return std::abs(motion.dot(normal)) / std::max(motion.norm(), least_motion);
  }

  degen::Vector6d twist_;
  double least_cosine_ = facing_cosine;
  std::vector<Eigen::Index> patches_;
};

}  // namespace cli
