#pragma once

#include <Eigen/Eigenvalues>
#include <degen/degen.hpp>
#include <degen/geometry/detail/kd_tree.hpp>
#include <degen/sim/simulate.hpp>
#include <vector>

// What hosts really hand to analyze(): matches with the phantom normals that nearest neighbours give.

namespace hosts {

inline Eigen::Matrix3Xd voxelised(const Eigen::Matrix3Xd& points, double size) {
  return degen::select(points, degen::downsample(points, size));
}

/// A scan, and a map of the sweeps just before it. Both are in the scan's frame.
struct Moment {
  Eigen::Matrix3Xd scan;
  Eigen::Matrix3Xd map;

  Moment(const degen::sim::Scene& scene, const degen::sim::Sensor& sensor, const Eigen::Isometry3d& pose, int sweeps)
      : scan(degen::sim::simulate(scene, sensor, pose).points), map(3, 0) {
    for (int i = 1; i <= sweeps; ++i) {
      const Eigen::Isometry3d before = Eigen::Translation3d(-0.15 * i, 0, 0) * pose;
      const Eigen::Matrix3Xd points = pose.inverse() * before * degen::sim::simulate(scene, sensor, before, i).points;
      map.conservativeResize(3, map.cols() + points.cols());
      map.rightCols(points.cols()) = points;
    }
  }
};

class Neighbours {
 public:
  explicit Neighbours(const Eigen::Matrix3Xd& points)
      : points_(points.colwise().begin(), points.colwise().end()), tree_(points_) {}

  [[nodiscard]] Eigen::Matrix3Xd of(const Eigen::Vector3d& point, int count) const {
    std::vector<std::uint32_t> indices(count);
    std::vector<double> distances(count);
    tree_.nearest(point, count, indices.data(), distances.data());
    Eigen::Matrix3Xd found(3, count);
    for (int i = 0; i < count; ++i) found.col(i) = points_[indices[i]];
    return found;
  }

 private:
  std::vector<Eigen::Vector3d> points_;
  degen::detail::KdTree<> tree_;
};

inline Eigen::Vector3d normal_of(const Eigen::Matrix3Xd& points) {
  const Eigen::Matrix3Xd centred = points.colwise() - points.rowwise().mean();
  return Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>()
      .computeDirect(centred * centred.transpose())
      .eigenvectors()
      .col(0);
}

struct Matches {
  std::vector<Eigen::Vector3d> points;
  std::vector<Eigen::Vector3d> normals;

  [[nodiscard]] Eigen::MatrixXd rows() const {
    Eigen::MatrixXd result(points.size(), 6);
    for (std::size_t i = 0; i < points.size(); ++i) {
      result.row(static_cast<Eigen::Index>(i)) << points[i].cross(normals[i]).transpose(), normals[i].transpose();
    }
    return result;
  }

  [[nodiscard]] degen::Matrix6d hessian() const { return rows().transpose() * rows(); }
};

/// As LOAM's descendants match: the plane of five map points within a metre, none of them 0.1 m off it.
inline Matches five_neighbour_planes(const Moment& moment, double voxel) {
  const Neighbours map(voxelised(moment.map, voxel));
  const Eigen::Matrix3Xd scan = voxelised(moment.scan, voxel);
  Matches matches;
  for (const Eigen::Vector3d point : scan.colwise()) {
    const Eigen::Matrix3Xd five = map.of(point, 5);
    const Eigen::Vector3d normal = normal_of(five);
    const double thickness = (normal.transpose() * (five.colwise() - five.rowwise().mean())).cwiseAbs().maxCoeff();
    if ((five.col(4) - point).norm() > 1 || thickness > 0.1) continue;
    matches.points.push_back(point);
    matches.normals.push_back(normal);
  }
  return matches;
}

/// As small_gicp's factors weigh, with its 0.25 m voxels and ten neighbours: GICP's two discs, or the plane factor's
/// diag(n).
inline degen::Matrix6d small_gicp_hessian(const Moment& moment, bool gicp) {
  const Eigen::Matrix3Xd scan = voxelised(moment.scan, 0.25);
  const Neighbours source(scan);
  const Neighbours target(voxelised(moment.map, 0.25));
  const auto disc = [](const Eigen::Vector3d& n) -> Eigen::Matrix3d {
    return Eigen::Matrix3d::Identity() - 0.999 * n * n.transpose();
  };
  degen::Matrix6d hessian = degen::Matrix6d::Zero();
  for (const Eigen::Vector3d point : scan.colwise()) {
    const Eigen::Vector3d match = target.of(point, 1);
    if ((match - point).norm() > 1) continue;
    const Eigen::Vector3d normal = normal_of(target.of(match, 10));
    const Eigen::Matrix3d weight =
        gicp ? Eigen::Matrix3d((disc(normal) + disc(normal_of(source.of(point, 10)))).inverse())
             : Eigen::Matrix3d(normal.cwiseAbs2().asDiagonal());
    Eigen::Matrix<double, 3, 6> jacobian;
    jacobian << Eigen::Matrix3d::Identity().colwise().cross(point), Eigen::Matrix3d::Identity();
    hessian += jacobian.transpose() * weight * jacobian;
  }
  return hessian;
}

}  // namespace hosts
