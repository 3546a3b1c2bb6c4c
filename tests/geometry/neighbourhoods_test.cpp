#include <degen/geometry/detail/neighbourhoods.hpp>

#include "support/testing.hpp"

namespace testing {
namespace {

/// Zero for a point that was not visited.
std::vector<Eigen::Matrix3d> covariances_of(const Matrix3Xd& cloud, int neighbours, degen::SimdPath path) {
  std::vector<Eigen::Matrix3d> all(cloud.cols(), Eigen::Matrix3d::Zero());
  degen::detail::Neighbourhoods<>(cloud).for_each(
      neighbours, path, [&](Eigen::Index i, const Eigen::Matrix3d& covariance) { all[i] += covariance; });
  return all;
}

Eigen::Matrix3d covariance_by_sorting(const Matrix3Xd& cloud, Eigen::Index i, std::size_t neighbours) {
  if (!degen::is_usable(cloud.col(i))) return Eigen::Matrix3d::Zero();
  std::vector<Vector3d> offsets;
  for (Eigen::Index k = 0; k < cloud.cols(); ++k) {
    if (degen::is_usable(cloud.col(k))) offsets.emplace_back(cloud.col(k) - cloud.col(i));
  }
  std::sort(offsets.begin(), offsets.end(), [](const Vector3d& a, const Vector3d& b) { return a.norm() < b.norm(); });
  Matrix3Xd near =
      Matrix3Xd::Map(offsets[0].data(), 3, static_cast<Eigen::Index>(std::min(neighbours, offsets.size())));
  near.colwise() -= Vector3d(near.rowwise().mean());
  return near * near.transpose() / static_cast<double>(near.cols());
}

}  // namespace

TEST_CASE("each point's neighbours are those that sorting all points gives", "[geometry]") {
  Random random(3);
  for (const int count : {1, 9, 17, 400}) {
    Matrix3Xd cloud = random_points(random, count);
    if (count == 400) {
      cloud.middleCols(100, 30).colwise() = Vector3d(cloud.col(0));  // More twins than neighbours,
      cloud.middleCols(200, 50) *= 0.01;                             // a dense spot,
      cloud.col(1) *= 1000;                                          // a stray,
      cloud.colwise() += Vector3d(5e5, 5.4e6, 300);                  // in UTM,
      cloud.col(2).setZero();                                        // and missing returns.
      cloud(0, 3) = std::numeric_limits<double>::quiet_NaN();
    }
    for (const int neighbours : {3, 20}) {
      std::vector<Eigen::Matrix3d> expected(count);
      for (int i = 0; i < count; ++i) expected[i] = covariance_by_sorting(cloud, i, neighbours);
      for (const degen::SimdPath path : supported_paths()) {
        const std::vector<Eigen::Matrix3d> found = covariances_of(cloud, neighbours, path);
        for (int i = 0; i < count; ++i) REQUIRE((found[i] - expected[i]).norm() <= 1e-9 * expected[i].norm());
      }
    }
  }
}

TEST_CASE("of neighbours that are equally far, all paths take the same", "[geometry]") {
  Matrix3Xd lattice(3, 600);
  for (int i = 0; i < 600; ++i) lattice.col(i) = Eigen::Vector3i(1 + i % 10, i / 10 % 10, i / 100).cast<double>();
  const std::vector<Eigen::Matrix3d> scalar = covariances_of(lattice, 10, degen::SimdPath::scalar);
  for (const degen::SimdPath path : supported_paths()) CHECK((covariances_of(lattice, 10, path) == scalar));
  // Inside, they are itself, six at a distance of 1 and three of the twelve at the root of 2: 1.2 in the mean square.
  CHECK(scalar[255].trace() <= 1.2 + 1e-12);
  CHECK(scalar[255].trace() >= 1.2 - 0.14);
}

}  // namespace testing
