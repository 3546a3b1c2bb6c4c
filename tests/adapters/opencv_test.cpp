#include "support/guarded_walk.hpp"
#include "testbed/filmed_runs.hpp"

namespace testing {

TEST_CASE("a picture shows a poster where the pinhole puts it", "[opencv]") {
  const sim::Scene wall = sim::Scene().add_plane({4, 0, 0}, {1, 0, 0}).add_paint({3, 1, 0.5}, {5, 2, 1}, 1);
  const degen::GreyImage picture = sim::simulate_image(wall, {}, Isometry3d::Identity());
  // Its rim lies at the columns 159.5 - 200 y / 4 and the rows 119.5 - 200 z / 4.
  CHECK(picture.block(70, 60, 25, 50).minCoeff() > 240);
  CHECK((picture.array() > 150).count() == Eigen::Index{25} * 50);
}

TEST_CASE("a ray's depth comes from the plane of the returns around it, and none from an outline", "[opencv]") {
  const sim::Scene scene = sim::room().add_box({2, -3, -2}, {2.2, 0, 2});
  const degen::Camera camera;
  const degen::detail::SweepDepth depth(sim::simulate(scene).points, camera.pose_in_lidar);
  CHECK(gap(depth.along({0.3, 0.05, 1}).value(), Vector3d(0.6, 0.1, 2)) < 0.02);
  CHECK_FALSE(depth.along({0, 0.05, 1}));
  CHECK_FALSE(depth.along({0.3, 0.5, 1}));
}

TEST_CASE("a camera that is mounted askew gives the LiDAR's motion", "[opencv]") {
  const sim::Scene scene = filmed_runs::with_posters(sim::corridor(), 20);
  degen::Camera camera;
  camera.pose_in_lidar = pose_at(0.2, -0.1, 0.3) * camera.pose_in_lidar;
  degen::VisualOdometry visual(camera);
  const auto see = [&](const Isometry3d& pose) {
    return visual.update(sim::simulate_image(scene, camera, pose),
                         sim::simulate(scene, sim::spinning32(), pose).points);
  };
  CHECK(see(Isometry3d::Identity()).tracked_features == 0);
  const degen::SecondOdometry seen = see(pose_at(0.2, 0.05, 0.03));
  CHECK(seen.tracked_features >= 10);
  CHECK(gap(seen.motion.matrix(), pose_at(0.2, 0.05, 0.03).matrix()) < 0.015);
  CHECK_THROWS_AS(visual.update(degen::GreyImage(10, 10), Matrix3Xd()), std::invalid_argument);
}

TEST_CASE("Switch-SLAM follows the camera along a corridor, and does not jump in the dark", "[opencv]") {
  const sim::Scene scene = filmed_runs::with_posters(dead_end(), 35);
  recordings::Recording run = recordings::record(scene, short_sighted(), recordings::stroll(2.5), 10);
  run.seen = filmed_runs::film(run, scene, 4.45, 5.25);
  const recordings::Poses poses = filmed_runs::switch_slam(run, recordings::Aid::none);
  CHECK(recordings::worst_error(poses, run.truth) < 0.4);
  CHECK(filmed_runs::worst_step(poses, run.truth) < 0.06);
  for (std::size_t i = 20; i < run.scans.size(); ++i)
    CHECK((run.seen[i].tracked_features < 10) == (i >= 45 && i <= 53));
  const auto blind = recordings::track(run, recordings::Aid::none, degen::odometry_options(degen::Method::switch_slam));
  CHECK(recordings::worst_error(blind, run.truth) > 1);
}

}  // namespace testing
