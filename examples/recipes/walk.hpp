#pragma once

#include <Eigen/Eigenvalues>
#include <degen/degen.hpp>
#include <degen/sim/imu.hpp>
#include <degen/sim/simulate.hpp>
#include <nanoflann.hpp>

// A whole walk for the recipes, and the map of a host that knows nothing of degen.

namespace host {

/// Starts at the closed end of a bare corridor, and goes down it at an uneven pace, at 10 sweeps a second.
struct Walk {
  static constexpr int sweeps = 190;
  static constexpr double period = 0.1;

  degen::sim::Scene scene = degen::sim::corridor(2.4);
  degen::sim::Sensor sensor = degen::sim::spinning(32, 450, -0.39, 0.39);

  Walk() {
    sensor.max_range = 15;
    scene.add_box({-3, -2, -2}, {-2, 2, 3}).add_box({1, 0.8, -2}, {1.5, 2, 3});
  }

  static Eigen::Isometry3d pose(double time) {
    const double t = std::pow(std::max(time - 0.5, 0.0), 3) / (1 + time * time);  // Starts smoothly.
    const double gone = 3.5 * std::log1p(std::exp(t - 7));                        // Lingers for some seconds.
    return Eigen::Translation3d(gone - 3.5 * std::log1p(std::exp(-7)) + 1.5 * std::sin(0.8 * t),
                                0.2 * std::sin(0.5 * t), 0) *
           Eigen::AngleAxisd(0.25 * std::sin(1.1 * t), Eigen::Vector3d::UnitZ()) *
           Eigen::AngleAxisd(0.04 * std::sin(1.7 * t), Eigen::Vector3d::UnitY());
  }

  /// As the host has deskewed it.
  [[nodiscard]] Eigen::Matrix3Xd sweep(int i) const {
    return degen::sim::simulate(scene, sensor, pose(period * i), i).points;
  }

  /// They count 2 % too far.
  static Eigen::Isometry3d wheels(double time) {
    Eigen::Isometry3d counted = pose(time);
    counted.translation() *= 1.02;
    return counted;
  }
};

/// One point a voxel, and planes through the five nearest, as in FAST-LIO and LIO-SAM.
class PlaneMap {
 public:
  /// The rows of a sweep's points against their planes, in the sensor's frame.
  [[nodiscard]] degen::Correspondences match(const Eigen::Matrix3Xd& sweep, const Eigen::Isometry3d& pose) const {
    degen::Correspondences pairs;
    if (points_.rows() < 5) return pairs;
    const nanoflann::KDTreeEigenMatrixAdaptor<Rows> tree(3, std::cref(points_));
    for (const Eigen::Index i : degen::downsample(sweep, voxel)) {
      const Eigen::Vector3d point = sweep.col(i);
      const Eigen::Vector3d placed = pose * point;
      Eigen::Index nearest[5];
      double distances2[5];
      tree.query(placed.data(), 5, nearest, distances2);
      Eigen::Matrix<double, 5, 3> near;
      for (int k = 0; k < 5; ++k) near.row(k) = points_.row(nearest[k]);
      const Eigen::RowVector3d mean = near.colwise().mean();
      near.rowwise() -= mean;
      Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> shape;
      const Eigen::Vector3d normal = shape.computeDirect(near.transpose() * near).eigenvectors().col(0);
      const double distance = normal.dot(placed - mean.transpose());
      if (distances2[4] < 2 && (near * normal).cwiseAbs().maxCoeff() < 0.1 && std::abs(distance) < 0.3)
        pairs.add(point, pose.linear().transpose() * normal, distance);
    }
    return pairs;
  }

  void add(const Eigen::Matrix3Xd& sweep, const Eigen::Isometry3d& pose) {
    Eigen::Matrix3Xd all(3, points_.rows() + sweep.cols());
    all << points_.transpose(), pose * sweep;
    points_ = degen::select(all, degen::downsample(all, voxel)).transpose();
  }

 private:
  using Rows = Eigen::Matrix<double, Eigen::Dynamic, 3>;
  static constexpr double voxel = 0.4;  ///< Metres.

  Rows points_;
};

}  // namespace host
