#include <degen/registration/detail/scan_features.hpp>

#include "support/testing.hpp"
#include "testbed/recordings.hpp"

namespace testing {
namespace {

using degen::Method;
using recordings::Aid;

sim::Sensor sparse_rings() { return courses::with_short_reach(sim::spinning(16, 900, -0.26, 0.26)); }

double error_of_method(const recordings::Recording& run, Aid aid, const degen::OdometryOptions& options) {
  return recordings::worst_error(recordings::track(run, aid, options), run.truth);
}

sim::Scene door_frames() {
  sim::Scene scene = sim::corridor();
  for (int i = -3; i < 8; ++i) scene.add_box({3.3 * i + 1.9, 1.1, -2}, {3.3 * i + 2, 1.3, 2});
  return scene;
}

}  // namespace

TEST_CASE("on open ground with wheels, the pipelines that hold a direction beat a plain ICP", "[registration]") {
  const recordings::Recording run = recordings::record(sim::field(), sparse_rings(), recordings::stroll(2.5), 3);
  const double control = error_of_method(run, Aid::prior, degen::odometry_options(Method::plain));
  for (const Method method : {Method::zhang, Method::xicp, Method::drpm, Method::p2d_do, Method::switch_slam}) {
    CAPTURE(method);
    CHECK(error_of_method(run, Aid::prior, degen::odometry_options(method)) < control / 3);
  }
}

TEST_CASE("door frames hold the pipelines that match edges, and our own, from a standing start", "[registration]") {
  const recordings::Recording run = recordings::record(door_frames(), sparse_rings(), recordings::stroll(1.6), 6);
  const double control = error_of_method(run, Aid::none, degen::odometry_options(Method::plain));
  for (const Method method : {Method::damm_loam, Method::switch_slam}) {
    CAPTURE(method);
    CHECK(error_of_method(run, Aid::none, degen::odometry_options(method)) < control / 3);
  }
  CHECK(error_of_method(run, Aid::none, {}) < 0.1);
}

TEST_CASE("Switch-SLAM beats its control on open ground, and is that control without a second odometry",
          "[registration]") {
  const recordings::Recording run = recordings::record(sim::field(), sparse_rings(), recordings::stroll(2.5), 3);
  const degen::OdometryOptions pipeline = degen::odometry_options(Method::switch_slam);
  const degen::OdometryOptions control = degen::control_options(Method::switch_slam);
  CHECK(error_of_method(run, Aid::prior, pipeline) < error_of_method(run, Aid::prior, control) / 3);
  CHECK(error_of_method(run, Aid::imu, pipeline) == error_of_method(run, Aid::imu, control));
}

TEST_CASE("GenZ-ICP follows a corridor in which its point-to-point control sticks", "[registration]") {
  const recordings::Recording run = recordings::record(courses::piers(0.1), sparse_rings(), recordings::stroll(1.6), 4);
  const double error = error_of_method(run, Aid::none, degen::odometry_options(Method::genz_icp));
  CHECK(error < 0.3);
  CHECK(error < error_of_method(run, Aid::none, degen::control_options(Method::genz_icp)) / 3);
}

TEST_CASE("DAMM-LOAM follows door frames that are too shallow for it without its weights", "[registration]") {
  const recordings::Recording run =
      recordings::record(courses::piers(0.045), sparse_rings(), recordings::stroll(1.6), 4);
  CHECK(error_of_method(run, Aid::none, degen::odometry_options(Method::damm_loam)) < 0.3);
  CHECK(error_of_method(run, Aid::none, degen::control_options(Method::damm_loam)) > 1);
}

TEST_CASE("DAMM-LOAM's weights count the point pairs in, and have a floor", "[registration]") {
  degen::Iteration now;
  for (int i = 0; i < 39; ++i) now.pairs.add({1, 2, 3}, Vector3d::Unit(i < 30 ? 0 : i < 38 ? 1 : 2));
  for (int k = 0; k < 3; ++k) now.pairs.add({1, 2, 3}, Vector3d::Unit(k), 0, 39, false);
  // The planes are 39 of 40 pairs, so the point counts as one more plane along each axis.
  const Eigen::VectorXd weights = degen::damm_loam_weighting(now);
  CHECK(gap(Vector3d(weights[0], weights[30], weights[38]), 0.975 * Vector3d(1, 9.0 / 31, 0.1)) < 1e-12);
  CHECK(weights[39] == Approx(0.025));
}

TEST_CASE("P2d-DO beats its host along a bare corridor with wheels", "[registration]") {
  const recordings::Recording run = recordings::record(sim::corridor(), sparse_rings(), recordings::stroll(2.5), 3);
  CHECK(error_of_method(run, Aid::prior, degen::odometry_options(Method::p2d_do)) <
        error_of_method(run, Aid::prior, degen::control_options(Method::p2d_do)) / 3);
}

TEST_CASE("where no robust kernel does so, P2d-DO's weights suppress a thing that moved", "[registration]") {
  const auto room_with_box_at = [](double x, int seed) {
    return sim::simulate(sim::room().add_box({x, -1, -2}, {x + 0.5, 0.5, 1}), sparse_rings(), pose_at(0, 0), seed)
        .points;
  };
  const auto error = [&](degen::WeightKind weights) {
    degen::RegistrationOptions options = degen::odometry_options(Method::p2d_do).registration;
    options.kernel_scale = options.max_distance;
    options.weights = weights;
    return degen::register_scans(room_with_box_at(3.3, 1), room_with_box_at(3, 0), pose_at(0, 0), options)
        .pose.translation()
        .norm();
  };
  CHECK(error(degen::WeightKind::p2d) < 0.9 * error(degen::WeightKind::none));
}

TEST_CASE("P2d-DO weighs a pair by its residual, in the last scan's voxels", "[registration]") {
  degen::Iteration now;
  now.last_scan = [] {
    std::vector<Vector3d> floor;
    floor.reserve(100);
    for (int i = 0; i < 100; ++i) floor.emplace_back(0.1 * (i % 10) + 0.5, 0.01 * i + 0.5, 1);
    return floor;
  };
  for (const double residual : {0.0, 0.1, -0.2}) now.pairs.add({0.6, 0.6, 1}, Vector3d::UnitZ(), residual);
  CHECK(gap(degen::P2dDoWeighting()(now), Vector3d(1, 0.75 * 0.75, 0)) < 1e-12);
}

TEST_CASE("an odometry's parts see its last scan, where relocating has moved it", "[registration]") {
  const Matrix3Xd room = sim::simulate(sim::room(), sparse_rings()).points;
  std::vector<Vector3d> seen;
  degen::OdometryOptions options = degen::odometry_options(Method::plain);
  options.registration.parts.weights = [&](const degen::Iteration& now) {
    seen = now.last_scan();
    return Eigen::VectorXd::Ones(static_cast<Eigen::Index>(now.pairs.size())).eval();
  };
  degen::Odometry odometry(options);
  odometry.update(room);
  odometry.relocate(pose_at(5, 0));
  odometry.update(room);
  REQUIRE(seen.size() == degen::downsample(room, 0.2).size());
  CHECK(gap(seen[0], room.col(0) + Vector3d(5, 0, 0)) < 1e-9);
}

TEST_CASE("Switch-SLAM's buffer decides a free direction, and the LiDAR the others", "[registration]") {
  // The LiDAR predicts 1 m, and holds y at 0. The second odometry says 2 m, and 0.5 m aside.
  const auto found = [](int buffer_size) {
    degen::SwitchingOptions options;
    options.detector.buffer_size = buffer_size;
    degen::SwitchSlamFusion fusion(options);
    degen::Prediction prediction;
    prediction.by_velocity = pose_at(1, 0);
    prediction.by_prior = pose_at(2, 0.5);
    const auto match = [](const Isometry3d& guess, const degen::StepRule& step) {
      degen::Iteration now;
      now.system.H = (Vector6d() << 9, 9, 9, 0.1, 1, 1).finished().asDiagonal();
      for (now.pose = guess; now.number < 40; ++now.number) {
        now.system.b = now.system.H * degen::se3_log(now.pose);
        now.pose = now.pose * degen::se3_exp(step(now, {}));
      }
      degen::Registration result;
      result.status = Status::ok;
      result.pose = now.pose;
      result.system = now.system;
      return result;
    };
    fusion(prediction, match);
    return Vector3d(fusion(prediction, match).pose.translation());
  };
  const double lidar_share = std::sqrt(3) * 0.1 / std::sqrt(2.01);
  CHECK(gap(found(1), Vector3d(2, 0, 0)) < 1e-9);
  CHECK(gap(found(10), Vector3d(2 - lidar_share / 2, 0, 0)) < 1e-9);
}

TEST_CASE("GenZ-ICP weighs planes by their share of the pairs, and points by the rest", "[registration]") {
  degen::Iteration now;
  for (int i = 0; i < 6; ++i) now.pairs.add({1, 2, 3}, Vector3d::Unit(i % 3), 0, 1, i < 3);
  CHECK(gap(degen::genz_icp_weighting(now), degen::detail::make_twist({0.75, 0.75, 0.75}, {0.25, 0.25, 0.25})) == 0);
}

TEST_CASE("adaptive downsampling leaves as many points in a small room as in a street", "[registration]") {
  degen::detail::Features<> points(degen::FeatureKind::points);
  degen::detail::Features<> classes(degen::FeatureKind::classes);
  for (const sim::Scene& scene : {sim::room(6, 5, 2.6), sim::street()}) {
    const Matrix3Xd scan = sim::simulate(scene, sim::spinning(32, 900, -0.4, 0.2)).points;
    points.extract(scan);
    CHECK(static_cast<double>(points.matched()) == Approx(2000).epsilon(0.15));
    CHECK(points.items().size() > 1.5 * static_cast<double>(points.matched()));

    classes.extract(scan);
    CHECK(classes.voxel_size() == points.voxel_size());
    std::vector<Vector3d> edges;
    for (std::size_t i = 0; i < classes.matched(); ++i) {
      if (classes.items()[i].label == degen::PointClass::edge) edges.push_back(classes.items()[i].point);
    }
    CHECK(edges.size() > 10);
    CHECK(degen::downsample(edges, 0.7).size() == edges.size());
  }
}

TEST_CASE("most_points thins a street, and leaves a room at its spacing", "[registration]") {
  degen::FeatureOptions options;
  options.most_points = 3000;
  degen::detail::Features<> features(degen::FeatureKind::neighbours, options);
  const sim::Sensor sensor = sim::spinning(32, 900, -0.4, 0.2);
  features.extract(sim::simulate(sim::street(), sensor).points);
  CHECK(static_cast<double>(features.matched()) == Approx(3000).epsilon(0.15));
  const Matrix3Xd room = sim::simulate(sim::room(6, 5, 2.6), sensor).points;
  features.extract(room);
  CHECK(features.matched() == degen::downsample(room, 0.2).size());
  options.most_points = -1;
  CHECK_THROWS_AS(degen::detail::Features<>(degen::FeatureKind::neighbours, options), std::invalid_argument);
}

TEST_CASE("every paper's pipeline gets a second try after a sudden turn", "[registration]") {
  const sim::Sensor sensor = sim::spinning(16, 450, -0.26, 0.26);
  for (const Method method :
       {Method::p2d_do, Method::switch_slam, Method::dbscan_fusion, Method::damm_loam, Method::genz_icp}) {
    CAPTURE(method);
    degen::Odometry odometry(degen::odometry_options(method));
    for (int i = 0; i < 6; ++i) {
      degen::SweepInfo info;
      info.time = 0.5 * i;
      odometry.update(sim::simulate(sim::room(), sensor, pose_at(0, 0, i < 5 ? 0 : 40 * degree), i).points, info);
    }
    CHECK(gap(odometry.pose().matrix(), pose_at(0, 0, 40 * degree).matrix()) < 0.05);
  }
}

TEST_CASE("the rough points of a grazed wall do not hide a bare corridor from Switch-SLAM", "[registration]") {
  degen::Odometry odometry(degen::odometry_options(Method::switch_slam));
  int flagged = 0;
  for (int i = 0; i < 30; ++i) {
    degen::SweepInfo info;
    info.prior = pose_at(0.25 * i, 0);
    const degen::Registration result =
        odometry.update(sim::simulate(sim::corridor(), sparse_rings(), *info.prior, i).points, info);
    flagged += i >= 5 && degen::detect_chi_squared(result.system.H).degenerate() ? 1 : 0;
  }
  CHECK(flagged >= 23);
}

TEST_CASE("DBSCAN fusion blends in an IMU's motion, and nothing else", "[registration]") {
  for (const bool has_imu : {false, true}) {
    degen::DbscanFusion fusion({3, 1000, 10});
    degen::Prediction prediction;
    prediction.motion = pose_at(5, 0);
    if (has_imu) prediction.by_imu = pose_at(1, 0);
    degen::Registration result;
    for (int i = 0; i <= 20; ++i) {
      degen::Registration matched;
      matched.status = Status::ok;
      matched.system.H = Vector6d(1, 1, 1, i < 20 ? 1 : 0.01, 1, 1).asDiagonal();
      result =
          fusion(prediction, [&](const Isometry3d& /*guess*/, const degen::StepRule& /*step*/) { return matched; });
    }
    CHECK(result.detection.degenerate());
    CHECK(result.pose(0, 3) == Approx(has_imu ? 0.99 : 0));
  }
}

TEST_CASE("in a glance at a bare wall, DBSCAN fusion beats its control", "[registration]") {
  const recordings::Recording run = recordings::glances(4, 10);
  const double control = error_of_method(run, Aid::imu, degen::control_options(Method::dbscan_fusion));
  degen::OdometryOptions options = degen::odometry_options(Method::dbscan_fusion);
  options.own_fusion = degen::DbscanFusion({3, 1000, 40});
  CHECK(error_of_method(run, Aid::imu, options) < 0.75 * control);
}

TEST_CASE("LOAM's edges lie on the outline of a post, and none at the end of the sensor's reach", "[geometry]") {
  for (const auto& edge : degen::detail::edge_points(sim::simulate(sim::corridor(), sparse_rings()).points, {}))
    CHECK(edge.point.norm() < 10);
  const sim::Scene post = sim::room().add_box({2, 1, -2}, {2.4, 1.4, 2});
  const auto edges = degen::detail::edge_points(sim::simulate(post, sparse_rings()).points, {});
  const auto on_post = std::count_if(edges.begin(), edges.end(), [](const auto& edge) {
    return std::hypot(edge.point.x() - 2.2, edge.point.y() - 1.2) < 0.35 && std::abs(edge.along.z()) > 0.9;
  });
  CHECK(on_post >= 24);
}

TEST_CASE("weights that are not finite make a registration lost", "[registration]") {
  degen::RegistrationOptions options;
  options.parts.weights = [](const degen::Iteration& now) {
    return Eigen::VectorXd::Constant(static_cast<Eigen::Index>(now.pairs.size()), not_a_number).eval();
  };
  const Matrix3Xd room = sim::simulate(sim::room(), sparse_rings()).points;
  CHECK(degen::register_scans(room, room, pose_at(0.1, 0), options).status == Status::lost);
}

TEST_CASE("a published pipeline keeps its prior, however its matcher slides", "[registration]") {
  degen::Odometry odometry(degen::odometry_options(degen::Method::plain));
  for (int i = 0; i < 15; ++i) {
    degen::SweepInfo info;
    info.prior = pose_at(0.3 * i, 0);
    odometry.update(sim::simulate(sim::field(), sim::spinning(16, 450, -0.26, 0.26), *info.prior, i).points, info);
  }
  CHECK(odometry.pose().translation().x() < 2);
  CHECK(odometry.prediction().motion.translation().x() == Approx(0.3));
}

}  // namespace testing
