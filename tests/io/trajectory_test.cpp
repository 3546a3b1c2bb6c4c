#include <degen/io/trajectory.hpp>

#include "support/files.hpp"

namespace testing {

TEST_CASE("TUM and KITTI lines mean the same pose, and are written back", "[io]") {
  Scratch scratch;
  for (const char* line : {"5 1 2 0 0 0 0.70710678 0.70710678\n", "0 -1 0 1 1 0 0 2 0 0 1 0\n",
                           "qw;qx;qy;qz;time;x;y;z\n0,70710678;0;0;0,70710678;5;1;2;0\n"}) {
    const degen::Trajectory read = degen::read_trajectory(scratch.write("in.txt", line));
    for (const auto format : {degen::TrajectoryFormat::tum, degen::TrajectoryFormat::kitti}) {
      degen::write_trajectory(scratch.folder / "out", read, format);
      const degen::Trajectory again = degen::read_trajectory(scratch.folder / "out");
      CHECK(gap(again.poses.at(0).matrix(), pose_at(1, 2, 90 * degree).matrix()) < 1e-7);
      CHECK(again.times.empty() == (format == degen::TrajectoryFormat::kitti));
    }
  }
}

TEST_CASE("a trajectory is interpolated by time", "[io]") {
  const degen::Trajectory trajectory{{pose_at(0, 0), pose_at(1, 0), pose_at(5, 0)}, {10, 11, 13}};
  CHECK(gap(trajectory.at(12.5).value_or(pose_at(0, 0))(0, 3), 4) < 1e-12);
  CHECK_FALSE(trajectory.at(13.1).has_value());
  CHECK(trajectory.at(13.1, 0.2).has_value());
}

TEST_CASE("a faulty trajectory is refused by line", "[io]") {
  Scratch scratch;
  const auto error = [&](const std::string& text) {
    return error_of([&] { degen::read_trajectory(scratch.write("a.tum", text)); });
  };
  const std::string good = "2 0 0 0 0 0 0 1\n";
  CHECK(contains(error(good + "1 0 0 0 0 0 0 1\n"), "line 2: the time runs backwards"));
  CHECK(contains(error(good + "3 0 0 0 0 0 0 0\n"), "line 2: the quaternion"));
  CHECK(contains(error(good + "3 nan 0 0 0 0 0 1\n"), "line 2: a value"));
  CHECK(contains(error("1 2 3\n"), "line 1: has 3 values"));
  CHECK(contains(error("1 0 0 0 0 1 0 0 0 0 -1 0\n"), "not the rows of a rotation"));
  CHECK(contains(error("# nothing\n"), "no poses"));
}

}  // namespace testing
