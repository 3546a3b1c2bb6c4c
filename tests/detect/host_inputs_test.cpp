#include <degen/particle/analyze.hpp>

#include "support/testing.hpp"
#include "testbed/courses.hpp"
#include "testbed/host_matches.hpp"

namespace testing {

TEST_CASE("phantom normals of five neighbours do not hold a bare corridor", "[detect]") {
  const Isometry3d pose = pose_at(0, 0.2, 0.1);
  for (const sim::Scene& scene :
       {sim::corridor(), sim::tunnel(), sim::room(), sim::corridor().add_plane({7, 0, 0}, {1, 0, 0})}) {
    const sim::Scan truth = sim::simulate(scene, sim::spinning16(), pose);
    const hosts::Moment moment(scene, sim::spinning16(), pose, 6);
    const hosts::Matches matches = hosts::five_neighbour_planes(moment, 0.3);
    CAPTURE(truth.points.cols());
    check_verdict(degen::analyze(matches.points, matches.normals), truth.free_motions, truth.points);
    const auto free = static_cast<int>(truth.free_motions.size());
    CHECK(degen::analyze(matches.rows(), degen::Layout()).count(State::free) == free);
    CHECK(degen::analyze(matches.hessian(), degen::Layout()).count(State::free) == free);
    CHECK(degen::analyze(hosts::small_gicp_hessian(moment, true), degen::Layout()).count(State::free) == free);
  }
}

TEST_CASE("what phantoms may hold is at most weak, and a small true face is not free", "[detect]") {
  const hosts::Moment moment(sim::corridor(), sim::spinning(64, 512, -0.39, 0.39), pose_at(0, 0.2, 0.1), 1);
  const hosts::Matches matches = hosts::five_neighbour_planes(moment, 0.2);
  CHECK(degen::analyze(matches.rows(), degen::Layout()).directions[0].state != State::constrained);
  CHECK(degen::analyze(matches.hessian(), degen::Layout()).directions[0].state != State::constrained);

  const sim::Scan scan = sim::simulate(sim::corridor().add_plane({25, 0, 0}, {1, 0, 0}));
  const hosts::Matches exact{{scan.points.colwise().begin(), scan.points.colwise().end()},
                             {scan.normals.colwise().begin(), scan.normals.colwise().end()}};
  CHECK(degen::analyze(exact.points, exact.normals).directions[0].state == State::weak);
  CHECK(degen::analyze(exact.rows(), degen::Layout()).directions[0].state == State::weak);
}

TEST_CASE("the pose may lie anywhere in a filter's state", "[detect]") {
  const sim::Scan scan = sim::simulate(sim::corridor(), sim::spinning(16, 100, -0.4, 0.4), pose_at(0, 0, 0.6));
  Eigen::MatrixXd rows = Eigen::MatrixXd::Ones(scan.points.cols(), 15);
  for (Eigen::Index i = 0; i < rows.rows(); ++i) {
    rows.block<1, 3>(i, 9) = scan.points.col(i).cross(scan.normals.col(i));
    rows.block<1, 3>(i, 3) = scan.normals.col(i);
  }
  check_verdict(degen::analyze(rows, degen::Layout(), {9, 3}), scan.free_motions, scan.points);
  check_verdict(degen::analyze(rows.transpose() * rows, degen::Layout(), {9, 3}), scan.free_motions, scan.points);
  rows.rightCols(3) = rows.middleCols(3, 3);
  check_verdict(degen::analyze(rows, degen::Layout(), {9}), scan.free_motions, scan.points);
  for (const degen::PoseColumns columns : {degen::PoseColumns{10}, {-1}, {3, 5}}) {
    CHECK_THROWS_AS(degen::analyze(rows, degen::Layout(), columns), std::invalid_argument);
  }
}

TEST_CASE("a 3x3 Hessian shows a 2D corridor, a round room and a square one", "[detect]") {
  const double heading = 0.7;
  const auto report_for = [&](const sim::Scene& scene) {
    const sim::Scan scan = sim::simulate(scene, sim::spinning(1, 360, 0, 0), pose_at(0, 0, heading));
    Matrix3d hessian = Matrix3d::Zero();
    for (Eigen::Index i = 0; i < scan.points.cols(); ++i) {
      Vector3d row = pose_at(0, 0, heading) * Vector3d(scan.normals.col(i));
      row.z() = scan.points.col(i).cross(scan.normals.col(i)).z();
      hessian += row * row.transpose();
    }
    const degen::PlanarReport report = degen::analyze_planar(hessian, heading);
    REQUIRE(report.count(State::free) == static_cast<int>(scan.free_motions.size()));
    if (report.degenerate())
      CHECK(angle_to_truth(report.directions[0].twist, scan.free_motions, scan.points) < 1 * degree);
  };
  for (const sim::Scene& scene : {sim::corridor(), sim::tank(), sim::room()}) report_for(scene);
  CHECK(degen::analyze_planar(Matrix3d::Zero()).status == Status::too_few_points);
  CHECK(degen::analyze_planar(Matrix3d::Constant(not_a_number)).status == Status::not_finite);
}

}  // namespace testing
