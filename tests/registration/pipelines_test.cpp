#include "support/recordings.hpp"
#include "support/testing.hpp"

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

TEST_CASE("on open ground with wheels, the pipelines that hold a direction beat their control", "[registration]") {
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

TEST_CASE("in a glance at a bare wall, DBSCAN fusion beats its control", "[registration]") {
  const recordings::Recording run = recordings::glances(4, 10);
  degen::OdometryOptions options = degen::odometry_options(Method::plain);
  const double control = error_of_method(run, Aid::imu, options);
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
