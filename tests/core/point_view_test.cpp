#include "support/testing.hpp"

namespace testing {

TEMPLATE_TEST_CASE("a view reads every layout in place", "[core]", float, double) {
  using Dense = Eigen::Matrix<TestType, Eigen::Dynamic, Eigen::Dynamic>;
  Random random(1);
  const Eigen::Matrix<TestType, 3, Eigen::Dynamic> columns = random_points(random, 9).cast<TestType>();
  const auto check = [&](const degen::PointView& view, const TestType* first) {
    REQUIRE(view.size() == 9);
    CHECK(static_cast<const void*>(memory_of(view).data) == first);
    for (int i = 0; i < 9; ++i) CHECK(view[i] == Vector3d(columns.col(i).template cast<double>()));
  };
  check(columns, columns.data());
  check(columns.transpose(), columns.data());
  const Eigen::Matrix<TestType, Eigen::Dynamic, 3> rows = columns.transpose();
  check(rows, rows.data());
  const Dense dynamic = rows;
  check(dynamic, dynamic.data());
  Dense wide = Dense::Ones(8, 9);
  wide.middleRows(2, 3) = columns;
  check(wide.middleRows(2, 4), &wide(2, 0));
  check(Eigen::Map<const Dense, 0, Eigen::OuterStride<8>>(&wide(2, 0), 3, 9), &wide(2, 0));
  std::vector<Eigen::Matrix<TestType, 3, 1>> list(9);
  for (int i = 0; i < 9; ++i) list[i] = columns.col(i);
  check(list, list[0].data());
}

TEST_CASE("a view keeps an expression's value alive", "[core]") {
  const degen::PointView view = Matrix3Xd::Ones(3, 5) * 2;
  CHECK(view[4] == Vector3d(2, 2, 2));
}

TEST_CASE("a fixed size settles which way a small array is read", "[core]") {
  CHECK(degen::PointView(Eigen::MatrixX3d::Zero(4, 3)).size() == 4);
  CHECK(degen::PointView(Eigen::Matrix4Xd::Zero(4, 3)).size() == 3);
  CHECK(degen::PointView(Eigen::MatrixXd()).size() == 0);
  CHECK_THROWS_AS(degen::PointView(Eigen::MatrixXd::Zero(5, 7)), std::invalid_argument);
}

}  // namespace testing
