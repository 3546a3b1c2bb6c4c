#include <geometry_msgs/PoseWithCovariance.h>
#include <sensor_msgs/PointCloud2.h>

#include <degen/adapters/ros.hpp>

#include "support/sample_files.hpp"
#include "support/testing.hpp"

namespace testing {

TEST_CASE("a PointCloud2 is read by its offsets, types, byte order and row padding", "[ros]") {
  using Field = sensor_msgs::PointField;
  sensor_msgs::PointCloud2 message;
  CHECK(degen::ros_points(message).size() == 0);
  for (const auto& [name, offset, type] :
       {std::tuple("z", 1, Field::INT16), {"x", 3, Field::FLOAT64}, {"y", 11, Field::FLOAT32}}) {
    Field& field = message.fields.emplace_back();
    std::tie(field.name, field.offset, field.datatype) = std::tuple(name, offset, type);
  }
  std::tie(message.width, message.height, message.point_step, message.row_step) = std::tuple(2, 3, 15, 33);
  for (const bool big : {false, true}) {
    std::string bytes;
    for (std::int16_t i = 0; i < 6; ++i) {
      bytes +=
          (big ? big_endian('?', i, 0.5 * i, -2.F) : little_endian('?', i, 0.5 * i, -2.F)) + (i % 2 == 1 ? "pad" : "");
    }
    message.is_bigendian = big ? 1 : 0;
    message.data.assign(bytes.begin(), bytes.end());
    const degen::PointView view = degen::ros_points(message);
    REQUIRE(view.size() == 6);
    CHECK(static_cast<const void*>(memory_of(view).data) == message.data.data());
    for (int i = 0; i < 6; ++i) CHECK(view[i] == Vector3d(0.5 * i, -2, i));
  }
  message.data.resize(95);
  CHECK_THROWS_AS(degen::ros_points(message), std::invalid_argument);
  message.data.resize(99);
  message.fields[2].offset = 12;
  CHECK_THROWS_AS(degen::ros_points(message), std::invalid_argument);
  message.fields.pop_back();
  CHECK_THROWS_AS(degen::ros_points(message), std::invalid_argument);
}

TEST_CASE("a PointCloud2's integer times and intensities are viewed in place", "[ros]") {
  using Field = sensor_msgs::PointField;
  sensor_msgs::PointCloud2 message;
  for (const auto& [name, offset, type] :
       {std::tuple("reflectivity", 0, Field::UINT8), {"time_sec", 1, Field::UINT32}, {"time_nsec", 5, Field::UINT32}}) {
    Field& field = message.fields.emplace_back();
    std::tie(field.name, field.offset, field.datatype) = std::tuple(name, offset, type);
  }
  const std::string bytes = little_endian('\1', 7U, 0U, '\xC8', 7U, 500'000'000U);
  message.data.assign(bytes.begin(), bytes.end());
  // This row_step covers the whole cloud.
  std::tie(message.width, message.height, message.point_step, message.row_step) = std::tuple(1, 2, 9, 18);
  const degen::ScalarView intensities = degen::ros_intensities(message);
  message.data[0] = 3;
  CHECK((intensities.size() == 2 && intensities[0] == 3 && intensities[1] == 200));
  CHECK(degen::ros_times(message)[1] == 7.5);
  message.fields.resize(1);
  CHECK(degen::ros_times(message).empty());
}

TEST_CASE("a Livox CustomMsg is viewed in place", "[ros]") {
  struct CustomPoint {
    std::uint32_t offset_time;
    float x, y, z;
    std::uint8_t reflectivity, tag, line;
  };
  struct CustomMsg {
    std::uint64_t timebase = 0;
    std::uint32_t point_num = 9;  // Only the array's own length is safe to go by.
    std::vector<CustomPoint> points;
  } message;
  CHECK(degen::ros_points(message).size() == 0);
  CHECK((degen::ros_times(message).empty() && degen::ros_intensities(message).empty()));
  message.points = {{0, 1, 2, 3, 10, 16, 0}, {99'000'001, 4, 5, 6, 200, 16, 3}};
  const degen::PointView points = degen::ros_points(message);
  message.points[1].y = -5;
  REQUIRE(points.size() == 2);
  CHECK((points[0] == Vector3d(1, 2, 3) && points[1] == Vector3d(4, -5, 6)));
  CHECK(degen::ros_times(message)[1] == 99'000'001);
  CHECK(degen::ros_intensities(message)[1] == 200);
}

TEST_CASE("a ROS covariance is translation first, along the fixed axes", "[ros]") {
  geometry_msgs::PoseWithCovariance message;
  degen::to_ros_covariance((Vector6d() << 1, 2, 3, 4, 5, 6).finished().asDiagonal(), pose_at(7, 8, 90 * degree),
                           message.covariance);
  const Matrix6d expected = (Vector6d() << 5, 4, 6, 2, 1, 3).finished().asDiagonal();
  CHECK(gap(Matrix6d(message.covariance.data()), expected) < 1e-12);
}

}  // namespace testing
