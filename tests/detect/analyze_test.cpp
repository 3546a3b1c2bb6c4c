#include <Eigen/Eigenvalues>
#include <map>
#include <sstream>

#include "support/testing.hpp"

namespace testing {
namespace {

std::map<std::string, sim::Scene> known_scenes() {
  return {{"corridor", sim::corridor()}, {"tunnel", sim::tunnel()}, {"pipe", sim::pipe()},
          {"field", sim::field()},       {"tank", sim::tank()},     {"room", sim::room()},
          {"poles", sim::poles(20)},     {"street", sim::street()}};
}

std::string words_for(const degen::Report& report) {
  std::ostringstream text;
  text << report;
  return text.str();
}

Matrix3Xd accumulate(const sim::Scene& scene, const Vector3d& offset) {
  Random random(8);
  Matrix3Xd map(3, 0);
  for (int i = 0; i < 5; ++i) {
    const Isometry3d pose = pose_at(i - 2, 0) * random_pose(random, 0.15, 0.1);
    const Matrix3Xd points = (pose * sim::simulate(scene, sim::spinning16(), pose, i).points).colwise() + offset;
    map.conservativeResize(3, map.cols() + points.cols());
    map.rightCols(points.cols()) = points;
  }
  return map;
}

}  // namespace

TEST_CASE("each scene's free motions are found with each sensor", "[detect]") {
  Random random(9);
  degen::Analyzer analyzer;
  for (const auto& entry : known_scenes()) {
    for (const sim::Sensor& sensor : {sim::spinning16(), sim::spinning(64, 600, -0.4, 0.4), sim::rosette()}) {
      CAPTURE(entry.first, sensor.rays.cols());
      const sim::Scan scan = sim::simulate(entry.second, sensor, random_pose(random, 0.1, 0.15), random.next());
      const degen::Report report = analyzer.analyze(scan.points);
      check_verdict(report, scan.free_motions, scan.points);
      CHECK(report.viewpoint == degen::Viewpoint::single);
      for (int i = 1; i < 6; ++i) CHECK(report.directions[i - 1].strength <= report.directions[i].strength);
      check_verdict(degen::analyze(scan.points, scan.normals), scan.free_motions, scan.points);
    }
  }
}

TEST_CASE("the verdict survives turning, shuffling, halving, floats, strays and any path", "[detect]") {
  Random random(10);
  for (const auto& entry : known_scenes()) {
    CAPTURE(entry.first);
    const sim::Scan scan = sim::simulate(entry.second, sim::spinning16(), random_pose(random, 0.1, 0.15));
    const auto check = [&](const degen::Report& report) { check_verdict(report, scan.free_motions, scan.points); };

    const Isometry3d turn = random_pose(random, 2, 0);
    degen::Report turned = degen::analyze(turn * scan.points);
    for (degen::Direction& direction : turned.directions)
      direction.twist = degen::adjoint(turn.inverse()) * direction.twist;
    check(turned);

    Matrix3Xd points = scan.points;
    for (Eigen::Index i = points.cols() - 1; i > 0; --i) {
      const Vector3d kept = points.col(i);
      const auto other = static_cast<Eigen::Index>(random.next() % (i + 1));
      points.col(i) = points.col(other);
      points.col(other) = kept;
    }
    check(degen::analyze(points));
    check(degen::analyze(points.leftCols(points.cols() / 2)));
    check(degen::analyze(Eigen::Matrix3Xf(points.cast<float>())));
    for (Eigen::Index i = 0; i < points.cols() / 50; ++i) points.col(i) *= random.uniform();
    for (const degen::SimdPath path : supported_paths()) {
      degen::AnalyzeOptions options;
      options.simd = path;
      const degen::Report report = degen::analyze(points, options);
      check(report);
      CHECK(report.simd == path);
    }
  }
}

TEST_CASE("strengths solve H v = s M v", "[detect]") {
  const sim::Scan scan = sim::simulate(sim::room());
  const Matrix6d hessian = degen::point_to_plane(scan.points, scan.normals, scan.times).H;
  const Matrix6d metric = degen::point_to_point(scan.points, scan.points).H;
  const Vector6d expected = Eigen::GeneralizedSelfAdjointEigenSolver<Matrix6d>(hessian, metric).eigenvalues();
  const degen::Report report = degen::analyze(scan.points, scan.normals);
  for (int i = 0; i < 6; ++i) {
    const Vector6d v = report.directions[i].twist;
    CHECK(gap(report.directions[i].strength, expected[i]) < 1e-9);
    CHECK(gap(v.dot(metric * v) / static_cast<double>(scan.points.cols()), 1) < 1e-9);
  }
}

TEST_CASE("poles hold a pose, and dust does not", "[detect]") {
  const sim::Scan one = sim::simulate(sim::poles(1), sim::spinning32());
  check_verdict(degen::analyze(one.points), one.free_motions, one.points);
  CHECK_FALSE(degen::analyze(sim::simulate(sim::poles(5, 0.08)).points).degenerate());
  sim::Sensor dusty = sim::spinning16();
  dusty.stray_share = 0.1;
  for (const sim::Scene& scene : {sim::field(), sim::corridor(), sim::tank()}) {
    for (std::uint64_t seed = 0; seed < 3; ++seed) {
      const sim::Scan scan = sim::simulate(scene, dusty, Isometry3d::Identity(), seed);
      check_verdict(degen::analyze(scan.points), scan.free_motions, scan.points);
    }
  }
}

TEST_CASE("a far end wall is weak, and tapering walls hold although nothing faces the motion", "[detect]") {
  const degen::Report dead_end = degen::analyze(sim::simulate(sim::corridor().add_plane({16, 0, 0}, {1, 0, 0})).points);
  CHECK(dead_end.directions[0].state == State::weak);
  sim::Scene taper = sim::corridor(99);
  taper.add_plane({0, 3, 0}, {0.15, 1, 0}).add_plane({0, -3, 0}, {-0.15, 1, 0});
  sim::Sensor short_reach = sim::spinning16();
  short_reach.max_range = 15;
  CHECK_FALSE(degen::analyze(sim::simulate(taper, short_reach).points).degenerate());
}

TEST_CASE("a sweep in a map frame is judged from its origin", "[detect]") {
  const sim::Scan scan = sim::simulate(sim::tank());
  degen::AnalyzeOptions options;
  options.origin = {5e5, 4e6, 300};
  degen::Report report = degen::analyze(scan.points.colwise() + options.origin, options);
  CHECK(report.viewpoint == degen::Viewpoint::single);
  report.directions[0].twist = degen::detail::twist_about(report.directions[0].twist, options.origin);
  check_verdict(report, scan.free_motions, scan.points);
}

TEST_CASE("maps are recognised, near their origin and at UTM coordinates", "[detect]") {
  for (const auto& entry : known_scenes()) {
    for (const Vector3d& offset : {Vector3d(0, 0, 1.2), Vector3d(900, 300, 50), Vector3d(5e5, 4e6, 300)}) {
      CAPTURE(entry.first, offset.x());
      const Matrix3Xd map = accumulate(entry.second, offset);
      degen::Report report = degen::analyze(map);
      if (offset.x() > 0) CHECK(report.viewpoint == degen::Viewpoint::none);
      for (degen::Direction& direction : report.directions)
        direction.twist = degen::detail::twist_about(direction.twist, offset);
      check_verdict(report, entry.second.free_motions, map.colwise() - offset);
    }
  }
}

TEST_CASE("a sparse sweep far from the origin is no speck in the view", "[detect]") {
  const Matrix3Xd sweep = sim::simulate(sim::corridor(), sim::spinning(16, 600, -0.3, 0.3)).points;
  for (const double offset : {30.0, 100.0, 1000.0})
    CHECK(degen::analyze(sweep.array() + offset).count(State::free) == 1);
}

TEST_CASE("a huge sweep is sampled, and all its points are counted", "[detect]") {
  const sim::Scan scan = sim::simulate(sim::corridor(), sim::spinning(16, 40'000, -0.26, 0.26));
  const degen::Report report = degen::analyze(scan.points);
  check_verdict(report, scan.free_motions, scan.points);
  CHECK(report.points == scan.points.cols());
}

TEST_CASE("min_range hides the robot's own body", "[detect]") {
  const Matrix3Xd scan = sim::simulate(sim::corridor().add_box({-0.9, -0.6, -1}, {-0.7, 0.6, 1})).points;
  degen::AnalyzeOptions options;
  CHECK_FALSE(degen::analyze(scan, options).degenerate());
  options.min_range = 1;
  CHECK(degen::analyze(scan, options).count(State::free) == 1);
}

TEST_CASE("bad clouds give a status and count as degenerate", "[detect]") {
  Random random(11);
  const Matrix3Xd line =
      (Vector3d(1, 2, 0.5) * Eigen::RowVectorXd::LinSpaced(5000, 1, 9)).colwise() + Vector3d(0, 1, 0);
  const std::vector<std::pair<Matrix3Xd, Status>> cases = {
      {Matrix3Xd(3, 0), Status::too_few_points},
      {Matrix3Xd::Ones(3, 1), Status::too_few_points},
      {Matrix3Xd::Constant(3, 5000, not_a_number), Status::too_few_points},
      {Matrix3Xd::Constant(3, 5000, 1e300), Status::too_few_points},
      {Matrix3Xd::Zero(3, 5000), Status::too_few_points},
      {sim::simulate(sim::room(), sim::spinning(4, 12, -0.3, 0.3)).points, Status::too_few_points},
      {Matrix3Xd::Ones(3, 5000), Status::no_surfaces},
      {line, Status::no_surfaces},
      {random_points(random, 5000, 5), Status::no_surfaces}};
  for (const auto& entry : cases) {
    CAPTURE(&entry - cases.data());
    const degen::Report report = degen::analyze(entry.first);
    CHECK(report.status == entry.second);
    CHECK(report.count(State::free) == 6);
    CHECK(contains(words_for(report), "cannot tell"));
    for (const degen::Direction& direction : report.directions) CHECK(direction.twist.norm() == 1);
  }
  CHECK(degen::analyze(line, line).status == Status::no_surfaces);
  CHECK(degen::analyze(line.leftCols(3), line.leftCols(3)).status == Status::too_few_points);
  CHECK_THROWS_AS(degen::analyze(line, line.leftCols(9)), std::invalid_argument);
}

TEST_CASE("a report says in words what is free, translations first", "[detect]") {
  CHECK(words_for(degen::analyze(sim::simulate(sim::corridor()).points)) ==
        "free: translation along (1.00, 0.00, 0.00)\n");
  CHECK(words_for(degen::analyze(sim::simulate(sim::room()).points)) == "all six motions are constrained\n");
  CHECK(contains(words_for(degen::analyze(sim::simulate(sim::field()).points)),
                 "free: translation along (1.00, 0.00, 0.00)\nfree: translation along (0.00, 1.00, 0.00)\nfree: turn"));
  CHECK(degen::describe(degen::detail::turn({0, 0, 2}, {3, -1, 7})) ==
        "turn about the axis through (3.00, -1.00, 0.00) along (0.00, 0.00, 1.00)");
  CHECK(contains(degen::describe(Vector6d::Unit(0) + Vector6d::Unit(3)), "advancing 1.00 m a radian"));
}

}  // namespace testing
