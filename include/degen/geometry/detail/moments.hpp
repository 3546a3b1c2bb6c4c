#pragma once

#include <Eigen/Core>

#include "degen/core/types.hpp"

namespace degen::detail {

/// Weighted sums of 1, p and p p' over some points, which should lie near the origin.
class Moments {
 public:
  void add(const Eigen::Vector3d& point, double weight = 1) {
    const Eigen::Vector3d weighted = weight * point;
    count_ += weight;
    sum_ += weighted;
    squares_ += weighted.cwiseProduct(point);
    products_ += weighted.cwiseProduct(Eigen::Vector3d(point.y(), point.z(), point.x()));
  }

  [[nodiscard]] double count() const { return count_; }
  [[nodiscard]] Eigen::Vector3d mean() const { return sum_ / count_; }

  [[nodiscard]] Eigen::Matrix3d covariance() const {
    Eigen::Matrix3d second;
    second << squares_[0], products_[0], products_[2],  //
        products_[0], squares_[1], products_[1],        //
        products_[2], products_[1], squares_[2];
    const Eigen::Vector3d m = mean();
    return second / count_ - m * m.transpose();
  }

 private:
  double count_ = 0;
  Eigen::Vector3d sum_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d squares_ = Eigen::Vector3d::Zero();   ///< xx, yy, zz.
  Eigen::Vector3d products_ = Eigen::Vector3d::Zero();  ///< xy, yz, zx.
};

}  // namespace degen::detail
