#pragma once

#include <pcl/point_cloud.h>

#include "degen/core/scalar_view.hpp"

// Views of PCL's clouds, which copy nothing. The cloud must outlive its view.

namespace degen {
namespace detail {

/// The arguments are members of the first record.
template <class Records, class T>
PointView view_of_members(const Records& records, const T& x, const T& y, const T& z) {
  static_assert(is_real<T>, "degen: coordinates must be float or double");
  PointMemory memory = PointMemory::strided(&x, static_cast<Eigen::Index>(records.size()), 0, 0);
  memory.step = sizeof(records[0]);
  memory.offsets = {0, reinterpret_cast<const char*>(&y) - memory.data,
                    reinterpret_cast<const char*>(&z) - memory.data};
  return PointView(memory);
}

}  // namespace detail

/// The x, y and z of any point type that has them, a custom one too.
template <class PointT>
PointView pcl_points(const pcl::PointCloud<PointT>& cloud) {
  return cloud.empty() ? PointView()
                       : detail::view_of_members(cloud.points, cloud.points[0].x, cloud.points[0].y, cloud.points[0].z);
}

template <class PointT>
PointView pcl_normals(const pcl::PointCloud<PointT>& cloud) {
  return cloud.empty() ? PointView()
                       : detail::view_of_members(cloud.points, cloud.points[0].normal_x, cloud.points[0].normal_y,
                                                 cloud.points[0].normal_z);
}

/// One member of each point, of any number type: pcl_values(cloud, &PointT::intensity), or its time.
template <class PointT, class Value, class Owner>
ScalarView pcl_values(const pcl::PointCloud<PointT>& cloud, Value Owner::*member) {
  static_assert(std::is_arithmetic_v<Value> && sizeof(Value) <= 8, "degen: the member must be a number");
  if (cloud.empty()) return {};
  return ScalarView(detail::ScalarMemory{reinterpret_cast<const char*>(&(cloud.points[0].*member)),
                                         static_cast<Eigen::Index>(cloud.size()),
                                         sizeof(PointT),
                                         {0, detail::scalar_type_of<Value>}});
}

}  // namespace degen
