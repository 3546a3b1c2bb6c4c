#pragma once

#include <Eigen/Cholesky>
#include <degen/degen.hpp>
#include <degen/geometry/detail/kd_tree.hpp>
#include <degen/geometry/detail/moments.hpp>
#include <optional>
#include <vector>

// Scan matchers as a competent user writes them, with no thought for degeneracy.

namespace hosts {

/// ICP against the voxel-thinned union of the recent sweeps, under a Geman-McClure kernel.
class PlainIcp {
 public:
  /// The voxel size is in metres.
  PlainIcp(bool to_planes, double voxel) : to_planes_(to_planes), voxel_(voxel) {}

  Eigen::Isometry3d match(const degen::PointView& sweep, Eigen::Isometry3d pose) {
    thinned_ = degen::select(sweep, degen::downsample(sweep, voxel_));
    const Eigen::Matrix3Xd source = degen::select(thinned_, degen::downsample(thinned_, 1.5 * voxel_));
    if (!tree_) return pose;
    for (int iteration = 0; iteration < 30; ++iteration) {
      const double kernel = std::max(voxel_ / 2, std::pow(0.8, iteration));
      degen::Correspondences pairs;
      for (Eigen::Index i = 0; i < source.cols(); ++i) add_pair(source.col(i), pose, kernel, pairs);
      const degen::System system = pairs.system();
      const degen::Vector6d step = (system.H + 1e-6 * degen::Matrix6d::Identity()).ldlt().solve(-system.b);
      pose = degen::detail::orthonormalized(pose * degen::se3_exp(step));
      if (step.norm() < 1e-3 && kernel <= voxel_ / 2) break;
      if (step.norm() < 1e-2 * kernel) iteration += 2;
    }
    return pose;
  }

  /// Adds the sweep that was last matched. The tree is rebuilt each time the sensor has moved by a voxel or turned.
  void add_to_map(const Eigen::Isometry3d& pose) {
    const degen::Vector6d moved = degen::se3_log(last_added_.inverse() * pose);
    if (tree_ && moved.tail<3>().norm() < 2 * voxel_ && moved.head<3>().norm() < 0.2) return;
    last_added_ = pose;
    tree_.reset();
    for (Eigen::Index i = 0; i < thinned_.cols(); ++i) points_.push_back(pose * Eigen::Vector3d(thinned_.col(i)));
    std::vector<Eigen::Vector3d> kept;
    for (const Eigen::Index i : degen::downsample(points_, voxel_)) {
      if ((points_[i] - pose.translation()).norm() < reach_voxels * voxel_) kept.push_back(points_[i]);
    }
    points_ = kept;
    normals_.assign(points_.size(), Eigen::Vector3d::Zero());
    tree_.emplace(points_);
  }

 private:
  static constexpr double reach_voxels = 200;

  void add_pair(const Eigen::Vector3d& point, const Eigen::Isometry3d& pose, double kernel,
                degen::Correspondences& pairs) {
    const Eigen::Vector3d placed = pose * point;
    std::uint32_t nearest = 0;
    double distance2 = 0;
    if (tree_->nearest(placed, 1, &nearest, &distance2) == 0 || std::sqrt(distance2) > 3 * kernel + voxel_) return;
    const Eigen::Matrix3d to_sensor = pose.linear().transpose();
    const Eigen::Vector3d error = to_sensor * (placed - points_[nearest]);
    const auto weight = [&](double error2) { return std::pow(kernel * kernel / (kernel * kernel + error2), 2); };
    if (to_planes_) {
      const Eigen::Vector3d normal = to_sensor * normal_at(nearest);
      pairs.add(point, normal, normal.dot(error), weight(std::pow(normal.dot(error), 2)));
    } else {
      for (int k = 0; k < 3; ++k) pairs.add(point, Eigen::Vector3d::Unit(k), error[k], weight(distance2 / 4));
    }
  }

  const Eigen::Vector3d& normal_at(std::uint32_t i) {
    if (!normals_[i].isZero()) return normals_[i];
    std::uint32_t indices[10];
    double distances[10];
    degen::detail::Moments moments;
    const std::size_t found = tree_->nearest(points_[i], 10, indices, distances);
    for (std::size_t j = 0; j < found; ++j) moments.add(points_[indices[j]] - points_[i]);
    return normals_[i] = degen::detail::SymmetricEigen<3>(moments.covariance()).vectors.col(0);
  }

  bool to_planes_;
  double voxel_;
  Eigen::Matrix3Xd thinned_;
  std::vector<Eigen::Vector3d> points_;
  std::vector<Eigen::Vector3d> normals_;
  std::optional<degen::detail::KdTree<>> tree_;
  Eigen::Isometry3d last_added_ = Eigen::Isometry3d::Identity();
};

/// Tracks a run. The host alone starts each match from the prior's motion, else from its own last; `sweep(i)` gives the
/// sweeps, and `infos` their times and priors.
template <class Host, class Sweeps>
std::vector<Eigen::Isometry3d> track(Host& host, const Sweeps& sweep, const std::vector<degen::SweepInfo>& infos,
                                     bool guarded) {
  degen::Guard guard;
  std::vector<Eigen::Isometry3d> poses;
  for (std::size_t i = 0; i < infos.size(); ++i) {
    const degen::SweepInfo& info = infos[i];
    const Eigen::Isometry3d last = i == 0 ? Eigen::Isometry3d::Identity() : poses[i - 1];
    Eigen::Isometry3d guess = i < 2 ? last : last * poses[i - 2].inverse() * last;
    if (i > 0 && info.prior && infos[i - 1].prior) guess = last * infos[i - 1].prior->inverse() * *info.prior;
    if (guarded) guess = guard.predict({info.prior, info.time, {}});
    const Eigen::Matrix3Xd points =
        info.point_times.empty() ? sweep(i) : degen::deskew(sweep(i), info.point_times, last.inverse() * guess);
    const Eigen::Isometry3d found = host.match(points, degen::detail::orthonormalized(guess));
    poses.push_back(guarded ? guard.correct(points, guess, found).pose : found);
    host.add_to_map(poses.back());
  }
  return poses;
}

}  // namespace hosts
