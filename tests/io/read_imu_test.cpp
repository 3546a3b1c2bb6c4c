#include <degen/io/read_imu.hpp>

#include "support/files.hpp"

namespace testing {

TEST_CASE("an IMU's file is read in any unit of time, and by its header's order", "[io]") {
  Scratch scratch;
  const std::string euroc =
      "#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],"
      "a_RS_S_x [m s^-2],a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]\n";
  for (const std::string& text :
       {euroc + "2000000000,1,2,3,4,5,6\n2005000000,0,0,0,0,0,9\n2010000000,nan,0,0,0,0,9\n",
        std::string("2005 0 0 0 0 0 9\n2000 1 2 3 4 5 6\n"),
        std::string("ax;ay;az;temp;gx;gy;gz;Time\n4;5;6;20;1;2;3;2,000\n0;0;9;20;0;0;0;2,005\n"),
        std::string("#t,acc_x,acc_y,acc_z,gyro_x,gyro_y,gyro_z\n2000000,4,5,6,1,2,3\n2005000,0,0,9,0,0,0\n")}) {
    CAPTURE(text);
    const std::vector<degen::ImuSample> samples = degen::read_imu(scratch.write("imu.csv", text));
    REQUIRE(samples.size() == 2);
    CHECK(gap(samples[1].time, 2.005) < 1e-12);
    CHECK(gap(samples[0].angular_velocity, Vector3d(1, 2, 3)) == 0);
    CHECK(gap(samples[0].acceleration, Vector3d(4, 5, 6)) == 0);
  }
  CHECK(contains(error_of([&] { degen::read_imu(scratch.write("a.tum", "2 0 0 0 0 0 0 1\n")); }),
                 "line 1: has 8 values"));
  CHECK(contains(error_of([&] { degen::read_imu(scratch.write("a.csv", euroc)); }), "no IMU samples"));
}

}  // namespace testing
