#include <degen/io/read_carmen.hpp>
#include <degen/io/scan_times.hpp>

#include "support/files.hpp"

namespace testing {
namespace {

std::vector<double> times_of_names(const std::vector<std::string>& names) {
  const Scratch scratch;
  std::vector<std::filesystem::path> files(names.size());
  for (std::size_t i = 0; i < names.size(); ++i) files[i] = scratch.folder / "scans" / (names[i] + ".pcd");
  return degen::read_scan_times(files).times;
}

degen::Cloud cloud_timed(double first, double last) {
  return {Matrix3Xd::Ones(3, 500), Eigen::VectorXd::LinSpaced(500, first, last), Isometry3d::Identity(), {}};
}

}  // namespace

TEST_CASE("scans' names are times in any unit, from any start", "[io]") {
  CHECK(gap(times_of_names({"1500000000", "1500100000"}).at(1), 1500.1) < 1e-9);
  CHECK(gap(times_of_names({"1500000000000", "1500100000000"}).at(1), 1500.1) < 1e-9);
  CHECK(gap(times_of_names({"1700000000000", "1700000000100"}).at(1), 1700000000.1) < 1e-6);
  CHECK(gap(times_of_names({"1700000000", "1700000060"}).at(1), 1700000060) == 0);
  CHECK(gap(times_of_names({"3599.8", "3599.9", "0.0", "0.1"}).at(3), 3600.1) < 1e-9);
  CHECK(times_of_names({"100", "200", "300"}).empty());
}

TEST_CASE("a repeated or a wild stamp costs only itself", "[io]") {
  const std::vector<double> times =
      times_of_names({"5.0", "5.1", "5.1", "5.3", "9.9", "5.5", "5.6", "5.7", "5.8", "5.9", "6.0", "0.0"});
  REQUIRE(times.size() == 12);
  for (int i = 0; i < 12; ++i) CHECK(gap(times[i], 5 + 0.1 * i) < 1e-9);
  CHECK(times_of_names({"3.0", "2.0", "1.0"}).empty());
}

TEST_CASE("a sweep's middle follows from any driver's point times", "[io]") {
  const double stamp = 1700000000;
  const double in_hour = std::fmod(stamp, 3600);
  CHECK(gap(degen::middle_of_sweep(cloud_timed(0, 1e8), stamp), stamp + 0.05) < 1e-5);
  CHECK(gap(degen::middle_of_sweep(cloud_timed(-0.1, 0), stamp), stamp - 0.05) < 1e-5);
  CHECK(gap(degen::middle_of_sweep(cloud_timed((stamp - 0.1) * 1e9, stamp * 1e9), stamp), stamp - 0.05) < 1e-5);
  CHECK(gap(degen::middle_of_sweep(cloud_timed((in_hour - 0.1) * 1e6, in_hour * 1e6), stamp), stamp - 0.05) < 1e-5);
  CHECK(gap(degen::middle_of_sweep(cloud_timed(77, 77.1), stamp), stamp + 0.05) < 1e-5);
  CHECK(gap(degen::middle_of_sweep(cloud_timed(0, 1), stamp, 0.1), stamp + 0.05) < 1e-5);
  CHECK(degen::middle_of_sweep({}, stamp) == stamp);
}

TEST_CASE("a few wild point times cost only their own points", "[io]") {
  degen::Cloud cloud = cloud_timed(0, 0.1);
  Matrix3Xd expected = degen::deskew(cloud.points, cloud.times, pose_at(1, 0));
  for (const int i : {5, 200, 333}) {
    cloud.times[i] = i == 5 ? -3 : 4e9;
    expected.col(i).setOnes();
  }
  CHECK(gap(degen::sweep_timing(cloud).duration.value_or(0), 0.1) < 1e-9);
  CHECK(gap(degen::deskew(cloud.points, cloud.times, pose_at(1, 0)), expected) < 1e-9);
}

TEST_CASE("times are read from a curvature that is none, and from seconds with nanoseconds", "[io]") {
  const auto times = [](const std::string& fields, const std::string& values) {
    return read_bytes("a.pcd", "FIELDS x y z " + fields + "\nPOINTS 1\nDATA ascii\n1 2 3 " + values + "\n").times;
  };
  CHECK(times("curvature", "0.2").size() == 0);
  CHECK(times("curvature", "99.5").sum() == 99.5);
  CHECK(times("curvature time", "99.5 7").sum() == 7);
  CHECK(times("time_nsec time_sec", "250000000 12").sum() == 12.25);
}

TEST_CASE("EuRoC's poses have w first, and CARMEN states its field of view", "[io]") {
  Scratch scratch;
  const std::string row = "1700000000000000000,1,2,0,0.70710678,0,0,0.70710678";
  for (const std::string& text :
       {"#timestamp [ns],p_RS_R_x [m],p_RS_R_y [m],p_RS_R_z [m],q_RS_w [],q_RS_x [],q_RS_y [],q_RS_z []\n" + row,
        row + ",0,0,0,0,0,0,0,0,0"}) {
    const degen::Trajectory read = degen::read_trajectory(scratch.write("a.csv", text));
    CHECK(gap(read.poses.at(0).matrix(), pose_at(1, 2, 90 * degree).matrix()) < 1e-7);
    CHECK(read.times.at(0) == 1.7e9);
  }
  const degen::PlanarScan scan =
      degen::read_carmen(
          scratch.write("a.clf", "PARAM laser_front_laser_fov 100 0 host 0\nFLASER 3 1 1 1 0 0 0 0 0 0 7 host 0\n"))
          .at(0)
          .scan;
  CHECK(gap(scan.first_angle, -50 * degree) < 1e-12);
  CHECK(gap(scan.angle_step, 50 * degree) < 1e-12);
}

}  // namespace testing
