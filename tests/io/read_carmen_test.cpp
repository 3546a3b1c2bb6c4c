#include <degen/io/read_carmen.hpp>

#include "support/files.hpp"
#include "support/sample_files.hpp"

namespace testing {

TEST_CASE("both forms of CARMEN scan are read", "[io]") {
  Scratch scratch;
  for (const char* name : {"front.clf", "robot.clf"}) {
    const degen::LaserRecord record = degen::read_carmen(scratch.write(name, fuzz_seeds().at(name))).at(0);
    CHECK(gap(record.scan.points().rightCols(2), Eigen::Vector2d(2, 0).asDiagonal().toDenseMatrix()) < 1e-12);
    CHECK((record.pose == Vector3d(1, 2, 0.5) && record.odometry == Vector3d(3, 4, 0.25) && record.time == 77.5));
  }
  const auto error = [&](const char* text) {
    return error_of([&] { degen::read_carmen(scratch.write("a.clf", text)); });
  };
  CHECK(contains(error("ODOM 0\nFLASER 4000000000 1 2\n"), "a.clf: line 2: truncated"));
  CHECK(contains(error("hello\n"), "not a CARMEN log"));
}

}  // namespace testing
