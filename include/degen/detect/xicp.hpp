#pragma once

#include <algorithm>
#include <cmath>

#include "degen/core/point_view.hpp"
#include "degen/detect/detection.hpp"

// Tuna et al., "X-ICP: Localizability-Aware LiDAR Registration for Robust Localization in Extreme Environments".

namespace degen {

/// The sums count points, so they suit some thousands of correspondences.
struct XicpOptions {
  double loose_angle = 80 * detail::degree;  ///< Radians.
  double loose_sum = 300;
  double strong_angle = 45 * detail::degree;  ///< Radians.
  double strong_sum = 150;
  double partial_sum =
      40;  ///< Within the strong angle: holds a direction partly. So does `strong_sum` within the loose.
};

/// For each eigenvector of either block of H, about the points' centroid, sums the points' absolute cosines with it.
/// It is held when those within either angle reach that angle's sum. The score is the least share of its sum that a
/// direction reaches. A direction that is partly held is flagged too.
Detection detect_xicp(const PointView& points, const PointView& normals, const XicpOptions& options = {});

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

#include "degen/detect/detail/pairs.hpp"

namespace degen {
namespace detail {

/// The eigenvectors of either block of H about the points' centroid, and how much the pairs contribute to each.
class Localizability {
 public:
  Localizability(const PointView& points, const PointView& normals, const XicpOptions& options) : options_(options) {
    require(options.loose_sum > 0 && options.strong_sum > 0 && options.partial_sum > 0,
            "degen: X-ICP's sums must be positive");
    double count = 0;
    for_each_pair(points, normals, [&](Eigen::Index /*i*/, const Eigen::Vector3d& p, const Eigen::Vector3d& /*n*/) {
      centroid_ += (p - centroid_) / ++count;
    });
    Matrix6d sum = Matrix6d::Zero();
    for_each_pair(points, normals, [&](Eigen::Index /*i*/, const Eigen::Vector3d& p, const Eigen::Vector3d& n) {
      const Vector6d centred = row(p, n);
      sum.noalias() += centred * centred.transpose();
    });
    const CheckedHessian hessian(sum);
    status_ = hessian.status;
    if (status_ != Status::ok) return;
    axes_ = BlockSpectrum(hessian.matrix).directions;
    for_each_pair(points, normals, [&](Eigen::Index /*i*/, const Eigen::Vector3d& p, const Eigen::Vector3d& n) {
      const Vector6d all = cosines(p, n);
      loose_ += (all.array() > loose_cosine_).select(all, 0);
      strong_ += (all.array() > strong_cosine_).select(all, 0);
    });
  }

  [[nodiscard]] Vector6d row(const Eigen::Vector3d& p, const Eigen::Vector3d& n) const {
    return plane_row(p - centroid_, n);
  }

  /// Of a pair with each axis.
  [[nodiscard]] Vector6d cosines(const Eigen::Vector3d& p, const Eigen::Vector3d& n) const {
    const Eigen::Vector3d arm = Eigen::Vector3d(p - centroid_).cross(n);
    return (axes_.transpose() * make_twist(arm / std::max(arm.norm(), 1.0), n)).cwiseAbs();
  }

  /// Three turns about the centroid, then three translations.
  [[nodiscard]] Vector6d axis(int i) const { return axes_.col(i); }
  [[nodiscard]] Vector6d twist(int i) const { return twist_about(axis(i), -centroid_); }

  [[nodiscard]] bool is_partial(int i) const {
    return reached(i) < 1 && (loose_[i] >= options_.strong_sum || strong_[i] >= options_.partial_sum);
  }

  /// The cosine above which a pair is one of those that hold a partial direction.
  [[nodiscard]] double least_cosine(int i) const {
    return loose_[i] >= options_.strong_sum ? loose_cosine_ : strong_cosine_;
  }

  [[nodiscard]] Detection verdict() const {
    if (status_ != Status::ok) return failed(status_);
    Matrix6d twists;
    Vector6d held;
    double score = reached(0);
    int next = 0;
    int partial = 0;
    for (const bool partly : {false, true}) {
      for (int i = 0; i < 6; ++i) {
        if (is_partial(i) != partly) continue;
        twists.col(next) = twist(i);
        held[next++] = reached(i) >= 1 ? 1 : 0;
        score = std::min(score, reached(i));
        partial += partly ? 1 : 0;
      }
    }
    Detection detection = make_detection(twists, held, score);
    detection.partly_held = partial;
    return detection;
  }

 private:
  [[nodiscard]] double reached(int i) const {
    return std::max(loose_[i] / options_.loose_sum, strong_[i] / options_.strong_sum);
  }

  XicpOptions options_;
  double loose_cosine_ = std::cos(options_.loose_angle);
  double strong_cosine_ = std::cos(options_.strong_angle);
  Status status_ = Status::too_few_points;
  Eigen::Vector3d centroid_ = Eigen::Vector3d::Zero();
  Matrix6d axes_ = Matrix6d::Identity();
  Vector6d loose_ = Vector6d::Zero();
  Vector6d strong_ = Vector6d::Zero();
};

}  // namespace detail

DEGEN_INLINE Detection detect_xicp(const PointView& points, const PointView& normals, const XicpOptions& options) {
  return detail::Localizability(points, normals, options).verdict();
}

}  // namespace degen

#endif
