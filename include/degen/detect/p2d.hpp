#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "degen/core/scalar_view.hpp"
#include "degen/detect/detection.hpp"
#include "degen/geometry/adaptive_voxels.hpp"

// Chen et al., "P2d-DO: Degeneracy Optimization for LiDAR SLAM With Point-to-Distribution Detection Factors".

namespace degen {

/// What a frame is scored by.
enum class P2dScore : std::uint8_t {
  least_eigenvalue,  ///< Of the summed Hessian, as in the authors' program.
  factor_sum,        ///< The negated sum of the points' factors, as printed. It does not detect degeneracy.
};

struct P2dOptions {
  double min_deviation = 0.02;  ///< Metres: the floor under a leaf's standard deviations.
  int min_points = 5;           ///< A leaf with fewer has no distribution, and its parent's is taken.
  double threshold = 0.2;       ///< On the frame's score, scaled to [0, 1].
  int window = 1000;            ///< Scans that P2dDetector scales over. Ours: the paper scales over a whole run.
  int warm_up = 10;             ///< P2dDetector gives no verdict before this many. Ours.
  P2dScore score = P2dScore::least_eigenvalue;
  double spacing = 0.2;  ///< Metres that P2dSequence thins each scan to.
};

/// One scan's degeneracy factors. Larger means more degenerate.
struct P2dFactors {
  Eigen::VectorXd points;               ///< One an input point; the mean for one that met no distribution.
  double frame = 0;                     ///< The sum of those that met one.
  Matrix6d hessian = Matrix6d::Zero();  ///< The sum of J' inv(S) J, whose eigenvectors are the frame's directions.
};

/// A point's factor is its squared registration error times the largest eigenvalue of J' inv(S) J, for the leaf of
/// `target` that it falls in. `pose` takes the points into the target's frame; J = [-skew(p), I] is in their own.
/// `errors` are a matcher's residuals, in metres. Without them, a point's error is its distance from the leaf's plane.
P2dFactors p2d_factors(const PointView& points, const AdaptiveVoxels& target,
                       const Eigen::Isometry3d& pose = Eigen::Isometry3d::Identity(), const P2dOptions& options = {},
                       const ScalarView& errors = {});

/// The factors of a run's scans, each thinned and held against the one before it.
class P2dSequence {
 public:
  explicit P2dSequence(const P2dOptions& options = {}, const AdaptiveVoxelOptions& voxel_options = {})
      : options_(options), voxel_options_(voxel_options) {}

  /// `motion` is the scan's pose in the frame of the last. The first scan gives nothing. `points` is left empty.
  std::optional<P2dFactors> add(const PointView& scan, const Eigen::Isometry3d& motion);

 private:
  P2dOptions options_;
  AdaptiveVoxelOptions voxel_options_;
  std::optional<AdaptiveVoxels> last_;
};

/// The paper's rule, after the fact: scales the frames' scores over a whole run. It reads only `frame` and `hessian`.
/// Some scan of any run has the lowest score, so some scan is always flagged.
std::vector<Detection> detect_p2d(const std::vector<P2dFactors>& run, const P2dOptions& options = {});

/// The same rule as scans arrive, scaled over the latest ones.
class P2dDetector {
 public:
  explicit P2dDetector(const P2dOptions& options = {});

  Detection update(const P2dFactors& factors);

  void reset() { frames_.clear(); }

 private:
  P2dOptions options_;
  std::vector<double> frames_;
};

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

#include "degen/detect/detail/motion_space.hpp"
#include "degen/detect/detail/spectrum.hpp"
#include "degen/geometry/downsample.hpp"

namespace degen {
namespace detail {

inline Status status_of(const P2dFactors& factors) {
  return is_finite(factors.frame) ? CheckedHessian(factors.hessian).status : Status::not_finite;
}

/// Lower means more degenerate.
inline double frame_score(const P2dFactors& factors, const P2dOptions& options) {
  return options.score == P2dScore::factor_sum ? -factors.frame : SymmetricEigen<6>(factors.hessian).values[0];
}

/// Scales it from 0 at the lowest to 1 at the highest, or where all are equal.
inline Detection scale_p2d(const P2dFactors& factors, double lowest, double highest, const P2dOptions& options) {
  const double score = highest > lowest ? (frame_score(factors, options) - lowest) / (highest - lowest) : 1;
  Vector6d held = Vector6d::Constant(1);
  held[0] = score < options.threshold ? 0 : 1;
  return make_detection(SymmetricEigen<6>(factors.hessian).vectors, held, score);
}

}  // namespace detail

DEGEN_INLINE P2dFactors p2d_factors(const PointView& points, const AdaptiveVoxels& target,
                                    const Eigen::Isometry3d& pose, const P2dOptions& options,
                                    const ScalarView& errors) {
  detail::require(errors.empty() || errors.size() == points.size(),
                  "degen: there must be one error for each point, or none");
  detail::require(detail::is_positive(options.min_deviation), "degen: min_deviation must be positive");
  constexpr Eigen::Index batch_size = 256;  // Eigen-problems that stay in the cache.
  P2dFactors factors{Eigen::VectorXd::Constant(points.size(), -1)};
  EigenBatch<double> batch;
  std::vector<Eigen::Index> batched;
  std::vector<Eigen::Index> unmatched;
  const auto finish_batch = [&] {
    batch.solve();
    for (Eigen::Index k = 0; k < batch.size(); ++k) factors.frame += factors.points[batched[k]] *= batch.values(k)[2];
    batch.clear();
    batched.clear();
  };
  detail::for_each_usable(points, [&](Eigen::Index i, const Eigen::Vector3d& point) {
    if (!errors.empty() && !detail::is_finite(errors[i])) return;
    const Eigen::Vector3d moved = pose * point;
    const AdaptiveVoxels::Leaf* leaf = target.find(moved, std::max(options.min_points, 0));
    if (leaf == nullptr) return unmatched.push_back(i);
    // With inv(S) = L L', the 6x6 matrix is A'A for A = L'J, and shares its eigenvalues with the 3x3 A A'.
    const Eigen::Vector3d deviations = leaf->variances.cwiseMax(detail::square(options.min_deviation)).cwiseSqrt();
    const Eigen::Matrix3d L = pose.linear().transpose() * leaf->axes * deviations.cwiseInverse().asDiagonal();
    Eigen::Matrix<double, 6, 3> At;
    At << detail::skew(point) * L, L;
    factors.hessian.noalias() += At * At.transpose();
    batch.push_back(Eigen::Matrix3d(At.transpose() * At));
    batched.push_back(i);
    factors.points[i] = detail::square(errors.empty() ? leaf->axes.col(0).dot(moved - leaf->mean) : errors[i]);
    if (batch.size() == batch_size) finish_batch();
  });
  finish_batch();
  // A point that meets no distribution, as on a far or thin thing, says nothing either way.
  const auto matched = static_cast<double>((factors.points.array() >= 0).count());
  for (const Eigen::Index i : unmatched) factors.points[i] = factors.frame / std::max(matched, 1.0);
  double largest = 0;
  for (Eigen::Index i = 0; i < points.size(); ++i) largest = std::max(largest, factors.points[i]);
  // Above the largest where all the others are equal, so that an unusable point still weighs nothing.
  std::replace(factors.points.data(), factors.points.data() + points.size(), -1.0, std::nextafter(largest, 1e300));
  return factors;
}

DEGEN_INLINE std::optional<P2dFactors> P2dSequence::add(const PointView& scan, const Eigen::Isometry3d& motion) {
  const Eigen::Matrix3Xd thinned = select(scan, downsample(scan, options_.spacing));
  std::optional<P2dFactors> factors;
  if (last_) factors.emplace(p2d_factors(thinned, *last_, motion, options_)).points.resize(0);
  last_.emplace(thinned, voxel_options_);
  return factors;
}

DEGEN_INLINE std::vector<Detection> detect_p2d(const std::vector<P2dFactors>& run, const P2dOptions& options) {
  double lowest = 1e300;
  double highest = -1e300;
  for (const P2dFactors& factors : run) {
    if (detail::status_of(factors) != Status::ok) continue;
    const double score = detail::frame_score(factors, options);
    lowest = std::min(lowest, score);
    highest = std::max(highest, score);
  }
  std::vector<Detection> detections;
  detections.reserve(run.size());
  for (const P2dFactors& factors : run) {
    const Status status = detail::status_of(factors);
    detections.push_back(status == Status::ok ? detail::scale_p2d(factors, lowest, highest, options)
                                              : detail::failed(status));
  }
  return detections;
}

DEGEN_INLINE P2dDetector::P2dDetector(const P2dOptions& options) : options_(options) {
  detail::require(options.window >= std::max(options.warm_up, 2),
                  "degen: the window must hold the warm-up, and two scans");
}

DEGEN_INLINE Detection P2dDetector::update(const P2dFactors& factors) {
  const Status status = detail::status_of(factors);
  if (status != Status::ok) return detail::failed(status);
  if (static_cast<int>(frames_.size()) == options_.window) frames_.erase(frames_.begin());
  frames_.push_back(detail::frame_score(factors, options_));
  const auto range = std::minmax_element(frames_.begin(), frames_.end());
  const Detection detection = detail::scale_p2d(factors, *range.first, *range.second, options_);
  const bool ready = static_cast<int>(frames_.size()) >= options_.warm_up;
  return ready ? detection : detail::still_warming_up(detection.directions, detection.score);
}

}  // namespace degen

#endif
