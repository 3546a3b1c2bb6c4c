#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <vector>

#include "degen/geometry/detail/nanoflann.hpp"

namespace degen::detail {

/// nanoflann over a vector of points, through the calls that all its releases share. The points must outlive it.
template <class Point = Eigen::Vector3d>
class KdTree {
 public:
  using Scalar = typename Point::Scalar;

  explicit KdTree(const std::vector<Point>& points) : source_{points}, index_(size, source_) {}

  /// Fills in up to k neighbours, nearest first, and returns how many there are.
  std::size_t nearest(const Point& query, std::size_t k, std::uint32_t* indices, Scalar* squared_distances) const {
    return source_.points.empty() ? 0 : index_.knnSearch(query.data(), k, indices, squared_distances);
  }

 private:
  static constexpr int size = Point::SizeAtCompileTime;

  struct Source {
    const std::vector<Point>& points;
    [[nodiscard]] std::size_t kdtree_get_point_count() const { return points.size(); }
    [[nodiscard]] Scalar kdtree_get_pt(std::size_t i, std::size_t axis) const { return points[i].data()[axis]; }
    template <class Box>
    bool kdtree_get_bbox(Box& /*box*/) const {
      return false;
    }
  };

  Source source_;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<Scalar, Source>, Source, size, std::uint32_t> index_;
};

}  // namespace degen::detail
