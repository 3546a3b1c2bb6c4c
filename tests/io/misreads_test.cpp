#include <degen/adapters/ros.hpp>
#include <degen/detect/planar.hpp>
#include <degen/io/read_gnss.hpp>
#include <degen/io/trajectory.hpp>
#include <degen/run/scan_reader.hpp>

#include "support/files.hpp"
#include "support/sample_files.hpp"

namespace testing {
namespace {

struct LaserScan {
  std::vector<float> ranges;
  float angle_min = -2.3F;
  float angle_increment = 0.005F;
  float time_increment = 0;
  float range_min = 0.1F;
  float range_max = 0;
};

/// A corridor that is 2 m wide, by a driver that gives `missed` beyond 5.6 m.
LaserScan corridor_scan(float range_max, float missed, double noise_of_missed) {
  Random random(1);
  LaserScan scan;
  scan.range_max = range_max;
  for (int i = 0; i < 920; ++i) {
    const double range = 1 / std::abs(std::sin(scan.angle_min + scan.angle_increment * static_cast<float>(i)));
    scan.ranges.push_back(range < 5.6 ? static_cast<float>(range + random.normal(0.005))
                                      : std::min(missed, missed + static_cast<float>(random.normal(noise_of_missed))));
  }
  return scan;
}

std::string waypoints(int count, int ticks, double metres) {
  std::string text;
  for (int i = 0; i < count; ++i)
    text += std::to_string(i * ticks) + " " + std::to_string(i * metres) + " 0 0 0 0 0 1\n";
  return text;
}

}  // namespace

TEST_CASE("a beam that meets nothing is no wall, however it is reported", "[io]") {
  for (const LaserScan& message :
       {corridor_scan(5.6F, 5.6F, 0), corridor_scan(5.6F, 5.6F, 0.01), corridor_scan(0, 5.6F, 0),
        corridor_scan(30, 8.19F, 0), corridor_scan(0, static_cast<float>(infinity), 0)}) {
    const degen::PlanarReport report = degen::analyze(degen::ros_scan(message));
    CHECK(report.status == Status::ok);
    CHECK(report.count(State::free) == 1);
    CHECK(report.points == Approx(848).margin(3));
  }
  CHECK(degen::PlanarScan{{1, 70}, 0, 0, 0}.points().row(0).sum() == 71);
}

TEST_CASE("whole numbers are seconds in a typed route, and ticks in a log", "[io]") {
  Scratch scratch;
  const auto read = [&](const std::string& text) { return degen::read_trajectory(scratch.write("a.tum", text)); };
  CHECK(read(waypoints(2, 136, 36)).times.back() == 136);
  CHECK(read(waypoints(4, 1800, 10)).times.back() == 5400);
  CHECK(read(waypoints(21, 10, 5)).times.back() == 200);
  CHECK(read(waypoints(21, 100, 0.1)).times.back() == 2);
  CHECK(read(waypoints(21, 100, 0.1)).warnings.empty());
  CHECK(read(waypoints(3, 100'000, 0.1)).times.back() == Approx(0.2));
  CHECK(contains(read(waypoints(21, 60, 2)).warnings.at(0), "taken for milliseconds"));
  CHECK(degen::read_gnss(scratch.write("a.csv", "0,48.1,11.5,520\n30,48.101,11.5,520\n")).back().time == 30);
}

TEST_CASE("a last row that lacks a number is refused if typed, and named if logged", "[io]") {
  Scratch scratch;
  const std::string cut = "900 39 0 0 0 0 1";
  CHECK(
      contains(error_of([&] { degen::read_trajectory(scratch.write("a.tum", waypoints(2, 9, 1) + cut)); }), "line 3"));
  const degen::Trajectory log = degen::read_trajectory(scratch.write("b.tum", waypoints(20, 1, 1) + cut));
  CHECK(log.poses.size() == 20);
  CHECK(contains(log.warnings.at(0), "line 21"));
  const std::string rounder = "0 0 0 0 0 0 0 1.0\n1 1 0 0 0 0 0 1.0\n2 2 0 0 0 0 0 1.0\n3 3 0 0 0 0 0 1";
  CHECK(degen::read_trajectory(scratch.write("c.tum", rounder)).poses.size() == 4);
}

TEST_CASE("a time that can be a stamp is one", "[io]") {
  const auto range = [](std::optional<double> from, std::optional<double> to, double start) {
    const degen::detail::TimeSelection selection(from, to, start, 29);
    return std::tuple(std::round(selection.range.from - start), std::round(selection.range.to - start),
                      !selection.doubt.empty());
  };
  CHECK(range(10, 20, 5) == std::tuple(5.0, 15.0, true));
  CHECK(range(2, 20, 5) == std::tuple(2.0, 20.0, true));
  CHECK(range(1, 3, 5) == std::tuple(1.0, 3.0, false));
  CHECK(range(10, 20, 0) == std::tuple(10.0, 20.0, false));
  CHECK(range(10, 100, 1.7e9) == std::tuple(10.0, 100.0, false));
  CHECK(range(10, 1.7e9 + 20, 1.7e9) == std::tuple(10.0, 20.0, false));
}

TEST_CASE("UTF-16 that cannot be decoded is refused with its cause", "[io]") {
  for (const std::string& bytes : {as_utf16("1 2 3\n", false), "\xFF\xFE" + as_utf16("1 2 3\n", false) + "x"})
    CHECK(contains(error_of([&] { read_bytes("a.xyz", bytes); }), "UTF-16"));
}

}  // namespace testing
