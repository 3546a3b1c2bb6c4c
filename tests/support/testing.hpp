#pragma once

#include <degen/degen.hpp>
#include <degen/sim/simulate.hpp>
#include <limits>
#include <string>
#include <vector>

#include "catch.hpp"

namespace testing {

using degen::Matrix6d;
using degen::State;
using degen::Status;
using degen::Vector6d;
using degen::detail::degree;
using degen::detail::Random;
using Eigen::Isometry3d;
using Eigen::Matrix3d;
using Eigen::Matrix3Xd;
using Eigen::Vector3d;
namespace sim = degen::sim;

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
inline constexpr double infinity = std::numeric_limits<double>::infinity();

inline std::vector<degen::SimdPath> supported_paths() {
  using degen::SimdPath;
  std::vector<SimdPath> paths;
  for (const SimdPath path : {SimdPath::scalar, SimdPath::sse2, SimdPath::neon, SimdPath::avx2, SimdPath::avx512}) {
    if (degen::is_supported(path)) paths.push_back(path);
  }
  return paths;
}

inline bool contains(const std::string& text, const std::string& part) { return text.find(part) != std::string::npos; }

/// What a caller's mistake is refused with.
template <class Action>
std::string refusal_of(const Action& action) {
  try {
    action();
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
  return "not refused";
}

inline Matrix3Xd random_points(Random& random, Eigen::Index count, double sigma = 1) {
  Matrix3Xd points(3, count);
  for (Eigen::Index i = 0; i < count; ++i) points.col(i) = random.normals<3>(sigma);
  return points;
}

inline Matrix3Xd in_voxels(const Matrix3Xd& points, double size) {
  return degen::select(points, degen::downsample(points, size));
}

inline Isometry3d random_pose(Random& random, double turn, double shift) {
  const Vector3d rotation = random.normals<3>(turn);
  return degen::detail::make_pose(degen::detail::so3_exp(rotation), random.normals<3>(shift));
}

inline Isometry3d pose_at(double x, double y, double yaw = 0) {
  return degen::detail::make_pose(degen::detail::so3_exp({0, 0, yaw}), {x, y, 0});
}

inline Matrix6d random_hessian(Random& random, int rank = 12) {
  Matrix6d hessian = Matrix6d::Zero();
  for (int k = 0; k < rank; ++k) {
    const Vector6d row = random.normals<6>();
    hessian += row * row.transpose();
  }
  return hessian;
}

/// The largest difference between two arrays' entries; NaN when one is.
inline double gap(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) {
  const Eigen::MatrixXd difference = a - b;
  return difference.hasNaN() ? not_a_number : difference.cwiseAbs().maxCoeff();
}
inline double gap(double a, double b) { return std::abs(a - b); }

/// The angle between how a twist moves the points and the nearest combination of the true free motions.
inline double angle_to_truth(const Vector6d& twist, const std::vector<Vector6d>& truth, const Matrix3Xd& points) {
  const auto flow = [&](const Vector6d& v) {
    Eigen::VectorXd motions(3 * (points.cols() / 20));
    for (Eigen::Index i = 0; i < points.cols() / 20; ++i) {
      motions.segment<3>(3 * i) = Vector3d(v.head<3>()).cross(Vector3d(points.col(20 * i + i % 20))) + v.tail<3>();
    }
    return motions;
  };
  std::vector<Eigen::VectorXd> basis;
  Eigen::VectorXd rest = flow(twist).normalized();
  for (const Vector6d& motion : truth) {
    Eigen::VectorXd next = flow(motion);
    for (const Eigen::VectorXd& earlier : basis) next -= earlier * earlier.dot(next);
    basis.emplace_back(next.normalized());
    rest -= basis.back() * basis.back().dot(rest);
  }
  return std::asin(std::min(1.0, rest.norm()));
}

inline void check_verdict(const degen::Report& report, const std::vector<Vector6d>& truth, const Matrix3Xd& points) {
  CHECK(report.status == Status::ok);
  REQUIRE(report.count(State::free) == static_cast<int>(truth.size()));
  for (std::size_t i = 0; i < truth.size(); ++i) {
    CHECK(angle_to_truth(report.directions[i].twist, truth, points) < 5 * degree);
  }
}

}  // namespace testing
