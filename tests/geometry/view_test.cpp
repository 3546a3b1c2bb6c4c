#include <degen/geometry/surfaces.hpp>

#include "support/testing.hpp"

namespace testing {

TEST_CASE("every path puts a point into the cell of its azimuth and elevation", "[geometry]") {
  Random random(7);
  const Matrix3Xd rays = random_points(random, 20'000);
  for (const degen::SimdPath path : supported_paths()) {
    degen::detail::ViewImage image;
    image.build(rays, Vector3d::Zero(), 0, path);
    CHECK(image.usable() == 20'000);
    const degen::detail::Returns& returns = image.returns();
    REQUIRE(returns.size() > 10'000);
    for (std::size_t i = 1; i < returns.size(); ++i) {
      if (returns.row[i] != returns.row[i - 1]) continue;
      const double cells_apart = std::hypot(returns.column[i] - returns.column[i - 1] + 1, 1);
      const double chord = (returns.point(i).normalized() - returns.point(i - 1).normalized()).norm();
      REQUIRE(chord < 1.01 * cells_apart * image.level().cell_angle);
    }
  }
}

TEST_CASE("every path fits a window as Eigen's least squares does", "[geometry]") {
  Random random(8);
  degen::detail::WindowBatch batch{};
  Eigen::Matrix<double, 16, 3> across;
  Eigen::Matrix<double, 16, 1> depths;
  for (int s = 0; s < 16; ++s) {
    // Opposite samples balance, so that the mean ray is the x axis.
    across.row(s) << 1, (s % 4 - 1.5) / 4, (std::floor(s / 4.0) - 1.5) / 8;
    depths[s] = 10 + 0.7 * across(s, 1) - 2 * across(s, 2) + random.normal(0.02);
    const Eigen::Vector4d sample(depths[s], across(s, 1), across(s, 2), 1);
    for (int k = 0; k < 4; ++k) batch.samples[s][k][5] = static_cast<float>(sample[k]);
  }
  batch.seed[0][5] = 10;
  batch.reach[5] = 5;
  const Vector3d slopes = (across.transpose() * across).inverse() * across.transpose() * depths;
  for (const degen::SimdPath path : supported_paths()) {
    degen::detail::dispatch(path, [&](auto tag) { fit_windows(tag, batch); });
    const Vector3d normal(batch.normal[0][5], batch.normal[1][5], batch.normal[2][5]);
    CHECK(gap(normal, Vector3d(-1, slopes[1], slopes[2]).normalized()) < 1e-4);
    CHECK(gap(batch.depth_spread[5], (depths - across * slopes).squaredNorm() / 16) < 1e-6);
  }
}

TEST_CASE("a sparse sensor finds far ground in every direction", "[geometry]") {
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
