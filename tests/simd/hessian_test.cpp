#include "support/testing.hpp"

namespace testing {
namespace {

/// The textbook sum of J'WJ and J'We with J = [-skew(p), I]. A plane is the case W = n n'.
struct PlainSum {
  degen::System system;

  void add(const Vector3d& p, const Matrix3d& information, const Vector3d& error, double weight) {
    Eigen::MatrixXd jacobian(3, 6);
    jacobian << 0, p.z(), -p.y(), 1, 0, 0, -p.z(), 0, p.x(), 0, 1, 0, p.y(), -p.x(), 0, 0, 0, 1;
    const Eigen::MatrixXd weighted = weight * jacobian.transpose() * Eigen::MatrixXd(information);
    system.H += weighted * jacobian;
    system.b += weighted * Eigen::VectorXd(error);
    system.squared_error += weight * error.dot(information * error);
    ++system.count;
  }

  void check(const degen::System& ours, double precision) const {
    const double tolerance = precision * system.H.norm();
    REQUIRE(ours.count == system.count);
    REQUIRE(gap(ours.H, system.H) <= tolerance);
    REQUIRE(gap(ours.b, system.b) <= tolerance);
    REQUIRE(gap(ours.squared_error, system.squared_error) <= tolerance);
  }
};

}  // namespace

TEMPLATE_TEST_CASE("every path matches a plain double sum at every tail length", "[simd]", float, double) {
  using Points = Eigen::Matrix<TestType, 3, Eigen::Dynamic>;
  const double precision = 30 * std::numeric_limits<TestType>::epsilon();
  Random random(5);
  for (int step = 0; step < 72; ++step) {
    const int count = step < 36 ? step : 990 + step;
    Points p = random_points(random, count, 10).cast<TestType>();
    const Points n = random_points(random, count).cast<TestType>();
    const Points e = random_points(random, count).cast<TestType>();
    std::vector<TestType> weights(count);
    std::vector<TestType> distances(count);
    std::vector<Eigen::Matrix<TestType, 3, 3>> information(count);
    PlainSum planes;
    PlainSum points;
    PlainSum distributions;
    for (int i = 0; i < count; ++i) {
      const Vector3d normal = n.col(i).template cast<double>();
      const Vector3d error = e.col(i).template cast<double>();
      const Matrix3d full = normal * normal.transpose() + Matrix3d::Identity();
      weights[i] = static_cast<TestType>(random.uniform());
      distances[i] = static_cast<TestType>(normal.dot(error));
      information[i] = full.cast<TestType>();
      if (i % 11 == 3) p(i % 3, i) = static_cast<TestType>(i % 2 == 0 ? not_a_number : -infinity);
      if (i % 11 == 7) p.col(i).setZero();
      if (i % 11 == 9) weights[i] = static_cast<TestType>(not_a_number);
      if (i % 11 == 3 || i % 11 == 7 || i % 11 == 9) continue;
      const Vector3d point = p.col(i).template cast<double>();
      planes.add(point, normal * normal.transpose(), error, weights[i]);
      points.add(point, Matrix3d::Identity(), error, weights[i]);
      distributions.add(point, full, error, weights[i]);
    }
    const Eigen::Matrix<TestType, Eigen::Dynamic, 3> as_rows = p.transpose();
    for (const degen::SimdPath path : supported_paths()) {
      CAPTURE(count, path);
      planes.check(degen::point_to_plane(p, n, distances, weights, path), precision);
      planes.check(degen::point_to_plane(as_rows, n, distances, weights, path), precision);
      points.check(degen::point_to_point(p, e, weights, path), precision);
      distributions.check(degen::point_to_distribution(p, information, e, weights, path), precision);
    }
  }
}

TEST_CASE("a 64-bit ARM processor runs NEON, and an x86 one at least SSE2", "[simd]") {
#if defined(__aarch64__)
  CHECK(degen::best_simd_path() == degen::SimdPath::neon);
#elif defined(__x86_64__)
  CHECK(degen::is_supported(degen::SimdPath::sse2));
#endif
  CHECK(degen::best_simd_path() == supported_paths().back());
}

TEST_CASE("a million floats sum without drift, and overflow falls back to double", "[simd]") {
  const Eigen::Matrix3Xf tenths = Eigen::Matrix3Xf::Constant(3, 1'000'000, 0.1F);
  CHECK(gap(degen::point_to_plane(tenths, tenths, tenths.row(0)).H(3, 3), 1e4) < 0.2);
  const Eigen::Matrix3Xf huge = Eigen::Matrix3Xf::Constant(3, 20, 1e30F);
  CHECK(degen::point_to_point(huge, tenths.leftCols(20)).H.allFinite());
}

TEST_CASE("sizes that differ, and a path that the processor lacks, are the caller's mistake", "[simd]") {
  const Matrix3Xd five = Matrix3Xd::Ones(3, 5);
  CHECK_THROWS_AS(degen::point_to_plane(five, five.leftCols(4), five.row(0)), std::invalid_argument);
  CHECK_THROWS_AS(degen::point_to_plane(five, five, std::vector<double>(4)), std::invalid_argument);
  CHECK_THROWS_AS(degen::point_to_point(five, five, std::vector<double>(4)), std::invalid_argument);
  const auto foreign = degen::is_supported(degen::SimdPath::neon) ? degen::SimdPath::avx2 : degen::SimdPath::neon;
  CHECK_THROWS_AS(degen::point_to_point(five, five, {}, foreign), std::invalid_argument);
}

}  // namespace testing
