#include <degen/detect/detail/scan_judge.hpp>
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
  Eigen::Matrix<float, 4, 20> cells = Eigen::Matrix<float, 4, 20>::Ones();  // Rows of five.
  const Eigen::Matrix<float, 4, 20> others = cells;
  for (int s = 0; s < 16; ++s) {
    // Opposite samples balance, so that the mean ray is the x axis.
    across.row(s) << 1, (s % 4 - 1.5) / 4, (std::floor(s / 4.0) - 1.5) / 8;
    depths[s] = 10 + 0.7 * across(s, 1) - 2 * across(s, 2) + random.normal(0.02);
    cells.col(s + s / 4) = Eigen::Vector4d(depths[s], across(s, 1), across(s, 2), 1).cast<float>();
  }
  std::fill_n(batch.corners, 16, others.data());
  batch.corners[5] = cells.data();
  batch.row_step = 20;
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

TEST_CASE("on every path, a halved view keeps the majority of four cells, or else the nearest", "[geometry]") {
  degen::detail::ViewLevel fine;
  fine.reset(75, 2, 0.01F);
  for (int column = 0; column < 75; ++column) {
    const float y = 0.01F * static_cast<float>(column);
    const bool is_dust = column % 4 == 0;
    fine.cells[fine.index(column, 0)] = {is_dust ? 2.0F : 10.0F, y, 0, 1};
    if (column < 40) fine.cells[fine.index(column, 1)] = {10, y, 0.3F, 1};
  }
  for (const degen::SimdPath path : supported_paths()) {
    degen::detail::ViewLevel half;
    half.halve(fine, 0.01F, path);
    const auto at = [&](int column) { return half.cells[half.index(column, 0)].cast<double>().eval(); };
    CHECK(gap(at(17), Eigen::Vector4d(10, 0.345, 0.15, 4)) < 1e-5);
    CHECK(gap(at(18), Eigen::Vector4d(10, 1.1 / 3, 0.2, 3)) < 1e-5);
    CHECK(gap(at(22), Eigen::Vector4d(2, 0.44, 0, 1)) < 1e-5);
    CHECK(gap(at(37), Eigen::Vector4d(10, 0.74, 0, 1)) < 1e-5);
    CHECK(at(38).isZero(0));
  }
}

TEST_CASE("on every path, a return's links are those that a search of the view finds", "[geometry]") {
  const Matrix3Xd points = sim::simulate(sim::bushes(), sim::spinning(16, 300, -0.3, 0.2)).points;
  for (const degen::SimdPath path : supported_paths()) {
    degen::detail::ViewImage image;
    image.build(points, Vector3d::Zero(), 0, path);
    const degen::detail::Returns& returns = image.returns();
    std::vector<int> links(returns.size());
    for (std::size_t i = 0; i < returns.size(); ++i) {
      for (const auto* same : {&returns.row, &returns.column}) {
        std::size_t j = i - 1;
        while (j < i && (*same)[j] != (*same)[i]) --j;
        if (j > i) continue;
        const double cells = returns.row[i] - returns.row[j] + returns.column[i] - returns.column[j];
        const double slack =
            3 * returns.noise() + returns.range[i] * (0.03 + std::min(cells * image.level().cell_angle, 0.1));
        for (const std::size_t k : {i, j}) links[k] += gap(returns.range[i], returns.range[j]) < slack ? 1 : 0;
      }
    }
    CHECK(std::equal(links.begin(), links.end(), returns.links.begin()));
    CHECK(std::count(links.begin(), links.end(), 4) > 0);
    CHECK(std::count(links.begin(), links.end(), 1) > 10);
  }
}

TEST_CASE("the reusable tree's neighbours are brute force's", "[geometry]") {
  Random random(9);
  degen::detail::ReusableTree tree;
  for (const std::size_t size : {1000, 5, 25, 49, 97, 769}) {
    std::vector<Vector3d> points(size);
    for (Vector3d& point : points) point = random.normals<3>().array().round() + random.normals<3>(0.1).array();
    tree.build(points);
    for (const std::size_t k : {1, 14, 112}) {
      const Vector3d query = random.normals<3>();
      std::vector<double> all;
      std::vector<double> found;
      all.reserve(size);
      for (const Vector3d& point : points) all.push_back((point - query).squaredNorm());
      for (const auto& neighbour : tree.nearest(query, k)) found.push_back((*neighbour.second - query).squaredNorm());
      std::sort(all.begin(), all.end());
      std::sort(found.begin(), found.end());
      all.resize(std::min(k, size));
      CHECK(found == all);
    }
  }
}

TEST_CASE("a sample of a map's planes serves where it holds the pose, and not where it may not", "[geometry]") {
  const auto patches_of = [](const sim::Scene& scene, bool finds_all) {
    Matrix3Xd map(3, 0);
    for (int i = -2; i <= 2; ++i) {
      const Matrix3Xd sweep = sim::simulate(scene, sim::spinning32(), pose_at(1.5 * i, 0.1 * i), i + 2).points;
      map.conservativeResize(3, map.cols() + sweep.cols());
      map.rightCols(sweep.cols()) = pose_at(1.5 * i, 0.1 * i) * sweep;
    }
    const degen::Report report =
        degen::detail::ScanJudge({Vector3d::Zero(), degen::Viewpoint::none}).judge(map, finds_all);
    CHECK(report.count(State::free) == static_cast<int>(scene.free_motions.size()));
    return report.patches;
  };
  CHECK(patches_of(sim::room(), false) < patches_of(sim::room(), true) / 2);
  CHECK(patches_of(sim::corridor(), false) == patches_of(sim::corridor(), true));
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
