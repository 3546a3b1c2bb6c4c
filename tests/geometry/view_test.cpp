#include <degen/geometry/surfaces.hpp>

#include "support/testing.hpp"

namespace testing {

TEST_CASE("a window holds the rays around its seed, also across the cube's edges", "[geometry]") {
  Random random(7);
  const Matrix3Xd rays = random_points(random, 20'000).colwise().normalized();
  const degen::detail::Window window{3, 3};
  for (const degen::SimdPath path : supported_paths()) {
    degen::detail::ViewGrid grid;
    grid.build(rays, Vector3d::Zero(), 0, path);
    REQUIRE(grid.size() == 20'000);
    for (std::size_t c = 0; c < grid.cell_count(); c += 97) {
      const Vector3d seed = grid.point(grid.cell(c).first);
      if (seed.cwiseAbs().minCoeff() > 0.4) continue;  // Three faces meet at a corner, so one node has no place.
      int close = 0;
      double widest = 1;
      grid.for_each_run(grid.cell(c).code, window, [&](std::uint32_t first, std::uint32_t end) {
        for (std::uint32_t i = first; i < end; ++i) {
          close += grid.point(i).dot(seed) > std::cos(3.5 * degree) ? 1 : 0;
          widest = std::min(widest, grid.point(i).dot(seed));
        }
      });
      REQUIRE(close == ((seed.transpose() * rays).array() > std::cos(3.5 * degree)).count());
      REQUIRE(widest > std::cos(19 * degree));
    }
  }
}

TEST_CASE("a sparse sensor finds far ground on every face of the cube", "[geometry]") {
  degen::Analyzer analyzer;
  analyzer.analyze(sim::simulate(sim::field(), sim::spinning(64, 500, -0.39, 0.39)).points);
  const Eigen::ArrayXXd reach = analyzer.surfaces().points.array().abs();
  const auto far_along = [&](int axis) {
    return static_cast<double>((reach.row(axis) > reach.row(1 - axis).max(10)).count());
  };
  CHECK(gap(far_along(1) / far_along(0), 1) < 0.25);
}

TEST_CASE("a bare 16-beam corridor has no patch that faces along it", "[geometry]") {
  degen::Analyzer analyzer;
  analyzer.analyze(sim::simulate(sim::corridor()).points);
  const degen::Surfaces surfaces = analyzer.surfaces();
  REQUIRE(surfaces.points.cols() > 300);
  CHECK(surfaces.normals.row(0).cwiseAbs().maxCoeff() < 0.5);
  CHECK(gap(surfaces.normals.colwise().norm(), Eigen::RowVectorXd::Ones(surfaces.points.cols())) < 1e-9);
}

}  // namespace testing
