#include "support/testing.hpp"

namespace testing {

TEMPLATE_TEST_CASE("the batch recovers repeated, zero and widely spread eigenvalues", "[simd]", float, double) {
  const double precision = 12 * std::numeric_limits<TestType>::epsilon();
  const std::vector<Vector3d> spectra = {{1, 2, 3},
                                         {1, 1, 2},
                                         {1, 2, 2},
                                         {1, 1, 1},
                                         {0, 0, 0},
                                         {0, 0, 1},
                                         {0, 1, 1},
                                         {1e-12, 1e-6, 1},
                                         {1, 1 + 1e-7, 2},
                                         {-3, -1, 2},
                                         {1e-8, 2e-8, 1},
                                         {-1, 0, 1},
                                         {1, 1 + 1e-15, 1 + 2e-15}};
  Random random(6);
  degen::EigenBatch<TestType> batch;
  for (const degen::SimdPath path : supported_paths()) {
    for (std::size_t count = 0; count < 140; count += count < 34 ? 1 : 15) {
      std::vector<std::pair<Matrix3d, Vector3d>> cases;
      batch.clear();
      for (std::size_t i = 0; i < count; ++i) {
        const Vector3d values = spectra[(i + count) % spectra.size()] * std::pow(10, random.uniform(-20, 20));
        const Matrix3d axes = random_pose(random, i % 4 == 0 ? 0 : 2, 0).linear();
        cases.emplace_back(axes * values.asDiagonal() * axes.transpose(), values);
        batch.push_back(cases.back().first);
      }
      batch.solve(path);
      for (Eigen::Index i = 0; i < batch.size(); ++i) {
        const auto& [matrix, values] = cases[i];
        CAPTURE(path, count, i);
        Matrix3d vectors;
        for (int k = 0; k < 3; ++k) vectors.col(k) = batch.vector(i, k).template cast<double>();
        REQUIRE(gap(batch.values(i).template cast<double>(), values) <= precision * values.norm());
        REQUIRE(gap(matrix * vectors, vectors * values.asDiagonal()) <= precision * values.norm());
        REQUIRE(gap(vectors.transpose() * vectors, Matrix3d::Identity()) <= precision);
      }
    }
  }
}

TEST_CASE("a matrix that is not finite is taken as zero, and spoils no other", "[simd]") {
  degen::EigenBatch<double> batch;
  batch.push_back(Matrix3d::Constant(not_a_number));
  batch.push_back(Matrix3d(Vector3d(3, 1, 2).asDiagonal()));
  batch.solve();
  CHECK(batch.values(0) == Vector3d::Zero());
  CHECK(gap(batch.values(1), Vector3d(1, 2, 3)) < 1e-14);
}

}  // namespace testing
