#include <degen/particle/analyze.hpp>
#include <sstream>

#include "support/testing.hpp"
#include "testbed/floor_plans.hpp"

namespace testing {
namespace {

degen::PlanarScan planar_scan(const sim::Scene& scene, double heading = 0) {
  Random random(70);
  return floor_plans::observe(scene, {0, 0, heading}, random).scan;
}

std::string planar_words(const degen::PlanarReport& report) {
  std::ostringstream text;
  text << report;
  return text.str();
}

}  // namespace

TEST_CASE("a 2D scan's free motions are found, in the words of 3D", "[particle]") {
  CHECK(planar_words(degen::analyze(planar_scan(sim::corridor(), -std::atan2(0.6, 0.8)))) ==
        "free: translation along (0.80, 0.60, 0.00)\n");
  CHECK(planar_words(degen::analyze(planar_scan(sim::room(8, 6)))) == "all three motions are constrained\n");
  const degen::PlanarReport tank = degen::analyze(planar_scan(sim::tank(4)));
  REQUIRE(tank.count(State::free) == 1);
  CHECK(gap(degen::axis_of(tank.directions[0], tank.centroid).through, Vector3d(-1.2, 0.8, 0)) < 0.05);
  CHECK(degen::analyze(planar_scan(sim::corridor().add_plane({7, 0, 0}, {1, 0, 0}))).count(State::free) == 0);
  CHECK(degen::analyze(planar_scan(sim::corridor(5).add_cylinder({3, 1, -1}, {3, 1, 1}, 0.12))).count(State::free) ==
        0);
}

TEST_CASE("2D points come in any order and layout, and bad ones give a status", "[particle]") {
  const Eigen::Matrix2Xd points = planar_scan(sim::corridor()).points();
  const Eigen::MatrixX2f reversed = points.rowwise().reverse().transpose().cast<float>();
  CHECK(gap(degen::analyze(reversed).directions[0].twist, degen::analyze(points).directions[0].twist) < 1e-4);
  CHECK(degen::analyze(degen::PlanarScan{{not_a_number, -1, 0, 81.83, 2}, 0, 0.1}).points == 1);
  CHECK(degen::analyze(degen::PlanarScan{}).status == Status::too_few_points);
  CHECK(degen::analyze(Eigen::Matrix2Xd::Ones(2, 100)).status == Status::no_surfaces);
}

TEST_CASE("the 2D verdict agrees with exact normals along whole runs", "[particle]") {
  for (const auto make :
       {floor_plans::ring_corridor, floor_plans::open_place, floor_plans::pillared_hall, floor_plans::bend}) {
    const std::vector<floor_plans::Step> steps = floor_plans::drive(make, 7);
    const auto is_wrong = [](const floor_plans::Step& step) {
      return step.degenerate == !degen::analyze(step.scan).degenerate();
    };
    CHECK(std::count_if(steps.begin(), steps.end(), is_wrong) <= 3);
  }
}

}  // namespace testing
