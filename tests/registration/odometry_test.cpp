#include "support/testing.hpp"
#include "testbed/courses.hpp"

namespace testing {

TEST_CASE("with a drifting prior, corridor, tunnel and field end within half a metre", "[registration]") {
  const sim::Sensor sensor = courses::with_short_reach(sim::spinning16());
  for (const courses::Course& course : {courses::corridor(), courses::tunnel(), courses::field()}) {
    CAPTURE(course.name);
    const std::vector<Isometry3d> prior = courses::drifting_prior(course.poses);
    degen::Odometry odometry;
    int degenerate = 0;
    for (std::size_t i = 0; i < prior.size(); ++i) {
      degen::SweepInfo info;
      info.prior = prior[i];
      degenerate +=
          odometry.update(sim::simulate(course.scene, sensor, course.poses[i], i).points, info).report.degenerate() ? 1
                                                                                                                    : 0;
    }
    CHECK(degenerate > 100);
    CHECK((prior.back().translation() - course.poses.back().translation()).norm() > 5);
    CHECK(((course.poses.front() * odometry.pose()).translation() - course.poses.back().translation()).norm() < 0.5);
  }
}

TEST_CASE("without a prior, velocity carries the pose through a corridor and over bad scans", "[registration]") {
  const sim::Scene scene = sim::corridor().add_plane({-3, 0, 0}, {1, 0, 0});
  sim::Sensor sensor = sim::spinning(16, 900, -0.26, 0.26);
  sensor.max_range = 10;
  degen::OdometryOptions options;
  options.map_radius = 15;
  degen::Odometry odometry(options);
  std::size_t size_midway = 0;
  double time = 0;
  for (int i = 0; i < 200; ++i) {
    degen::SweepInfo info;
    info.time = time += i == 0 ? 0 : i % 7 == 0 ? 0.2 : 0.1;
    const bool bad = i % 50 == 5;
    const Matrix3Xd scan = bad ? Matrix3Xd(3, 0) : sim::simulate(scene, sensor, pose_at(2 * time, 0), i).points;
    REQUIRE((odometry.update(scan, info).status == Status::ok) == !bad);
    if (i == 100) size_midway = odometry.map_size();
  }
  CHECK(gap(odometry.pose()(0, 3), 2 * time) < 0.02 * 2 * time);
  CHECK(odometry.map_size() < size_midway + size_midway / 5);
  odometry.reset();
  CHECK(odometry.map_size() == 0);
}

TEST_CASE("point times make a fast turning run more exact", "[registration]") {
  const auto pose_when = [](double t) { return pose_at(0.01 * t * t, 0, 0.006 * t * t); };
  const auto error = [&](bool with_times) {
    degen::Odometry odometry;
    for (int i = 0; i < 20; ++i) {
      const sim::Scan scan =
          sim::simulate(sim::room(), sim::spinning(16, 900, -0.3, 0.3), pose_when(i - 0.5), pose_when(i + 0.5), i);
      degen::SweepInfo info;
      if (with_times) info.point_times = scan.times;
      odometry.update(scan.points, info);
    }
    return gap(odometry.pose().matrix(), pose_when(19).matrix());
  };
  CHECK(error(true) < 0.02);
  CHECK(error(false) > 2 * error(true));
}

}  // namespace testing
