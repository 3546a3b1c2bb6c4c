
#include "support/testing.hpp"
#include "testbed/sites.hpp"

namespace testing {
namespace {

degen::SurveyOptions with_sensor(sim::Sensor sensor, double reach) {
  sensor.max_range = reach;
  degen::SurveyOptions options;
  options.sensor = std::move(sensor);
  return options;
}

/// A corridor of 2 m by 40 along x, closed at both ends and turned within the grid, with a cell every 5 cm.
degen::OccupancyGrid slanted_corridor(double angle) {
  degen::OccupancyGrid grid;
  grid.origin = Eigen::Translation2d(-22, -22);
  grid.cells.resize(880, 880);
  degen::detail::for_each_cell(grid, [&](Eigen::Index i, Eigen::Index j, const Vector3d& middle) {
    const Vector3d at = (pose_at(0, 0, -angle) * middle).cwiseAbs();
    const double outside = std::max(at.x() - 20, at.y() - 1);
    grid.cells(i, j) = outside < 0      ? degen::OccupancyGrid::empty
                       : outside < 0.12 ? degen::OccupancyGrid::occupied
                                        : degen::OccupancyGrid::unknown;
  });
  return grid;
}

std::vector<degen::detail::Surfel> random_surfels(Random& random, int count) {
  std::vector<degen::detail::Surfel> surfels;
  for (int i = 0; i < count; ++i) {
    const Vector3d centre = random.normals<3>(4);
    const Vector3d normal = i % 5 == 0   ? Vector3d::Zero().eval()
                            : i % 5 == 1 ? Vector3d::UnitZ().eval()
                                         : random.normals<3>().normalized();
    surfels.push_back({centre.cast<float>(), normal.cast<float>(), static_cast<float>(random.uniform(0.1, 0.6))});
  }
  return surfels;
}

}  // namespace

TEST_CASE("the tree of surfels gives the range that trying them all gives", "[survey]") {
  Random random(5);
  for (const int count : {0, 1, 7, 25, 3000}) {
    const std::vector<degen::detail::Surfel> surfels = random_surfels(random, count);
    const degen::detail::SurfelTree tree(surfels);
    int hits = 0;
    for (int i = 0; i < 300; ++i) {
      const Eigen::Vector3f from = random.normals<3>(3).cast<float>();
      const Eigen::Vector3f ray =
          i % 10 == 0 ? Eigen::Vector3f::UnitX().eval() : random.normals<3>().normalized().cast<float>().eval();
      double nearest = 9;
      for (const degen::detail::Surfel& surfel : surfels) {
        const Eigen::Hyperplane<float, 3> plane(surfel.is_loose() ? ray : surfel.normal, surfel.centre);
        const float range = Eigen::ParametrizedLine<float, 3>(from, ray).intersectionParameter(plane);
        if (range > 0.2 && range < nearest && (from + range * ray - surfel.centre).norm() < surfel.radius)
          nearest = range;
      }
      REQUIRE(gap(tree.cast(from, ray, 0.2F, 9, [](std::uint32_t) { return true; }), nearest) < 1e-3);
      hits += nearest < 9 ? 1 : 0;
    }
    CHECK((count < 3000 || hits > 200));
  }
}

TEST_CASE("a bundle's rays end where each ends alone, however far they fan out", "[survey]") {
  Random random(6);
  const degen::detail::SurfelTree tree(random_surfels(random, 3000));
  const auto stops = [](std::uint32_t i) { return i % 7 != 0; };
  int hits = 0;
  for (int i = 0; i < 150; ++i) {
    const Eigen::Vector3f from = random.normals<3>(3).cast<float>();
    const Vector3d middle = i % 2 == 0 ? Vector3d::UnitX().eval() : random.normals<3>().normalized();
    degen::detail::RayBundle bundle{};
    std::array<float, degen::detail::max_lanes> alone{};
    for (std::size_t k = 0; k < alone.size(); ++k) {
      const Eigen::Vector3f ray =
          (middle + random.normals<3>(std::array{0.0, 0.05, 3.0}[i % 3])).normalized().cast<float>();
      for (int axis = 0; axis < 3; ++axis) bundle.direction[axis][k] = ray[axis];
      bundle.range[k] = static_cast<float>(random.uniform(1, 9));
      alone[k] = tree.cast(from, ray, 0.2F, bundle.range[k], stops);
      hits += alone[k] < bundle.range[k] ? 1 : 0;
    }
    for (const degen::SimdPath path : supported_paths()) {
      degen::detail::RayBundle together = bundle;
      tree.cast(from, 0.2F, together, stops, path);
      for (std::size_t k = 0; k < alone.size(); ++k) REQUIRE(gap(together.range[k], alone[k]) < 1e-4);
    }
  }
  CHECK(hits > 1000);
}

TEST_CASE("a sweep of a noisy map lies on the true walls, which hide what is behind them", "[survey]") {
  const sim::Scene scene = courses::rooms_and_corridors({14});
  const Vector3d utm(5e5, 5.4e6, 300);
  std::vector<Vector3d> map =
      sites::map_of(scene, sites::straight(-3, 29, 0.7).poses, sim::spinning(64, 256, -0.8, 0.8));
  for (Vector3d& point : map) point += utm;
  degen::SurveyOptions options = with_sensor(sim::spinning(16, 450, -0.26, 0.26), 40);
  options.sensor.noise = 0;
  const Isometry3d pose = pose_at(13, 0.3, 0.4);
  const Matrix3Xd sweep = degen::sweep_at(degen::Site(map), Eigen::Translation3d(utm) * pose, options);
  REQUIRE(sweep.cols() == options.sensor.rays.cols());
  double close = 0;
  for (Eigen::Index i = 0; i < sweep.cols(); ++i) {
    const Vector3d ray = pose.linear() * options.sensor.rays.col(i);
    const sim::Hit hit = scene.cast(pose.translation(), ray, 40).value();
    close += std::abs((sweep.col(i).norm() - hit.range) * hit.normal.dot(ray)) < 0.04 ? 1 : 0;
  }
  CHECK(close > 0.95 * static_cast<double>(sweep.cols()));
}

TEST_CASE("where a map ends within reach the verdict is unknown, and not where the corridor goes on", "[survey]") {
  std::vector<Vector3d> map = sites::map_of(sim::corridor(), sites::straight(-20, 20, 0.7).poses,
                                            with_sensor(sim::spinning(32, 450, -0.8, 0.8), 6).sensor);
  map.erase(std::remove_if(map.begin(), map.end(), [](const Vector3d& point) { return point.x() > 18; }), map.end());
  const auto places =
      degen::survey_route(degen::Site(map), sites::straight(0, 14, 7), with_sensor(sim::spinning16(), 10)).places;
  for (const degen::SurveyedPlace& place : places) {
    CHECK(place.degenerate());
    CHECK(place.unknown == (place.pose(0, 3) > 10));
  }
}

TEST_CASE("the trail of the sensor's operator does not hold the pose", "[survey]") {
  std::vector<Vector3d> map = sites::map_of(sim::corridor(), sites::straight(-15, 15, 0.7).poses,
                                            with_sensor(sim::spinning(32, 450, -0.8, 0.8), 6).sensor);
  Random random(2);
  for (int i = 0; i < 1500; ++i) map.emplace_back(0.02 * i - 15, random.uniform(-0.25, 0.25), random.uniform(-1, 0.5));
  const degen::Site site(map);
  const degen::SurveyOptions options = with_sensor(sim::spinning(16, 900, -0.26, 0.26), 8);
  CHECK_FALSE(degen::analyze(degen::sweep_at(site, Isometry3d::Identity(), options)).degenerate());
  CHECK(degen::survey_route(site, sites::straight(-15, 15, 5), options).places[3].degenerate());
}

TEST_CASE("dust in a map holds nothing, and a pole does", "[survey]") {
  const sim::Sensor mapper = with_sensor(sim::spinning(32, 450, -0.8, 0.8), 6).sensor;
  const degen::SurveyOptions options = with_sensor(sim::mid360(), 8);
  const auto blind_places = [&](const sim::Scene& scene) {
    std::vector<Vector3d> map = sites::map_of(scene, sites::straight(-15, 15, 0.7).poses, mapper);
    Random random(3);
    for (int i = 0; i < 150; ++i) map.emplace_back(0.2 * i - 15, random.uniform(-1.2, 1.2), random.uniform(-1.2, 1.6));
    const auto places = degen::survey_route(degen::Site(map), sites::straight(-2, 2, 1), options).places;
    return std::count_if(places.begin(), places.end(), [](const auto& place) { return place.degenerate(); });
  };
  CHECK(blind_places(sim::corridor()) == 5);
  CHECK(blind_places(sim::corridor().add_cylinder({0.5, 0.8, -2}, {0.5, 0.8, 2}, 0.06)) == 0);
}

TEST_CASE("the steps of a slanted wall in an occupancy grid hold nothing, and its unknown cells are no open space",
          "[survey]") {
  for (const double angle : {0.0, 2 * degree, 9 * degree, 30 * degree}) {
    CAPTURE(angle);
    degen::OccupancyGrid grid = slanted_corridor(angle);
    degen::Trajectory route = sites::straight(-17.5, 17.5, 2.5);
    for (Isometry3d& pose : route.poses) pose = pose_at(0, 0, angle) * pose;
    const auto states = [&] {
      std::string letters;
      for (const degen::SurveyedPlace& place :
           degen::survey_route(degen::Site(grid), route, with_sensor(sim::planar_laser(), 9)).places)
        letters += place.unknown ? '?' : place.degenerate() ? 'F' : '-';
      return letters;
    };
    CHECK(states() == "FFFFFFFFFFFF---");
    degen::detail::for_each_cell(grid, [&](Eigen::Index i, Eigen::Index j, const Vector3d& middle) {
      if ((pose_at(0, 0, -angle) * middle).x() > 19) grid.cells(i, j) = degen::OccupancyGrid::unknown;
    });
    CHECK(states().substr(0, 11) == "FFFFFFFFFFF");
    CHECK(states().substr(12) == "???");
  }
}

TEST_CASE("a sweep of a corridor shows the rays that met nothing too", "[survey]") {
  const auto has_ray = [](const sim::Sensor& sensor, const Vector3d& ray) {
    return (ray.normalized().transpose() * sensor.rays).maxCoeff() > std::cos(1.5 * degree);
  };
  for (const sim::Sensor& real : {sim::spinning16(), sim::mid360(), sim::avia(), sim::planar_laser()}) {
    const sim::Sensor like = degen::sensor_like(sim::simulate(sim::corridor(), with_sensor(real, 12).sensor).points);
    CHECK(like.max_range == Approx(12).epsilon(0.05));
    CHECK(has_ray(like, {1, 0, 0}));
    for (const Vector3d& ray : {Vector3d(-1, 0, 0), Vector3d(0, 1, 0), Vector3d(1, 0, -1.2), Vector3d(0, 0, 1)})
      CHECK(has_ray(like, ray) == has_ray(real, ray));
  }
  CHECK_THROWS_AS(degen::sensor_like(Matrix3Xd::Ones(3, 5).eval()), std::invalid_argument);
}

TEST_CASE("a map that is empty or in millimetres is refused by name", "[survey]") {
  const Matrix3Xd room = sim::simulate(sim::room(), sim::spinning(16, 450, -0.26, 0.26)).points;
  CHECK(contains(refusal_of([&] { return degen::Site(Matrix3Xd::Zero(3, 9).eval()); }), "is empty"));
  CHECK(contains(refusal_of([&] { return degen::Site((1000 * room).eval()); }), "millimetres"));
  CHECK(contains(refusal_of([&] { return degen::Site((100 * room).eval()); }), "centimetres"));
  CHECK(contains(refusal_of([&] { return degen::Site(degen::OccupancyGrid()); }), "is empty"));
  CHECK(contains(refusal_of([&] { return degen::survey_grid(degen::Site(slanted_corridor(0)), 1); }),
                 "needs a 2D laser"));
}

}  // namespace testing
