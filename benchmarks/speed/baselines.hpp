#pragma once

#include <Eigen/Eigenvalues>
#include <degen/degen.hpp>
#include <degen/geometry/detail/kd_tree.hpp>
#include <degen/geometry/detail/voxel_table.hpp>
#include <vector>

// What a competent user would write with Eigen and nanoflann.

namespace speed {

inline std::vector<Eigen::Vector3f> as_vector(const Eigen::Matrix3Xf& points) {
  std::vector<Eigen::Vector3f> copy(points.cols());
  for (Eigen::Index i = 0; i < points.cols(); ++i) copy[i] = points.col(i);
  return copy;
}

/// The first point of each voxel, through a flat hash table.
inline std::vector<Eigen::Vector3f> voxel_filter(const Eigen::Matrix3Xf& points, double size) {
  degen::detail::VoxelTable voxels;
  std::vector<Eigen::Vector3f> kept;
  for (Eigen::Index i = 0; i < points.cols(); ++i) {
    if (voxels.insert_new(degen::detail::voxel_key(points.col(i).cast<double>(), 1 / size)))
      kept.emplace_back(points.col(i));
  }
  return kept;
}

inline std::vector<Eigen::Vector3f> neighbour_normals(const std::vector<Eigen::Vector3f>& points) {
  constexpr std::size_t neighbours = 20;
  const degen::detail::KdTree<Eigen::Vector3f> tree(points);
  std::vector<Eigen::Vector3f> normals(points.size());
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3f> solver;
  for (std::size_t i = 0; i < points.size(); ++i) {
    std::uint32_t indices[neighbours];
    float distances[neighbours];
    const std::size_t found = tree.nearest(points[i], neighbours, indices, distances);
    Eigen::Vector3f sum = Eigen::Vector3f::Zero();
    Eigen::Matrix3f squares = Eigen::Matrix3f::Zero();
    for (std::size_t j = 0; j < found; ++j) {
      const Eigen::Vector3f offset = points[indices[j]] - points[i];
      sum += offset;
      squares.noalias() += offset * offset.transpose();
    }
    normals[i] =
        solver.computeDirect(squares - sum * sum.transpose() / static_cast<float>(found)).eigenvectors().col(0);
  }
  return normals;
}

/// 0.2 m voxels, 20-neighbour normals, the Hessian, and its smallest eigenvalue.
inline double neighbour_analysis(const Eigen::Matrix3Xf& scan) {
  const std::vector<Eigen::Vector3f> points = voxel_filter(scan, 0.2);
  const std::vector<Eigen::Vector3f> normals = neighbour_normals(points);
  degen::Matrix6d hessian = degen::Matrix6d::Zero();
  for (std::size_t i = 0; i < points.size(); ++i) {
    degen::Vector6d row;
    row << points[i].cross(normals[i]).cast<double>(), normals[i].cast<double>();
    hessian.noalias() += row * row.transpose();
  }
  return Eigen::SelfAdjointEigenSolver<degen::Matrix6d>(hessian).eigenvalues()[0];
}

}  // namespace speed
