#include "support/files.hpp"

namespace testing {

TEST_CASE("a written PCD reads back, with doubles only where floats would not do", "[io]") {
  const Scratch scratch;
  const auto path = scratch.folder / "cloud.pcd";
  Random random(14);
  degen::PcdOptions options;
  options.viewpoint = random_pose(random, 1, 1e6);
  options.times = Eigen::VectorXd::LinSpaced(9000, 0, 0.1);
  options.labels.assign(9000, 3);
  for (const double offset : {0.0, 4e6}) {
    const Matrix3Xd points = random_points(random, 9000, 10).array() + offset;
    degen::write_pcd(path, points, options);
    const degen::Cloud cloud = degen::read_cloud(path);
    CHECK(gap(cloud.points, points) < 1e-5);
    CHECK(gap(cloud.times, options.times) == 0);
    CHECK(gap(cloud.viewpoint.matrix(), options.viewpoint.matrix()) < 1e-9);
    CHECK(std::filesystem::file_size(path) / 9000 == (offset > 0 ? 36U : 24U));
  }
  CHECK_THROWS_AS(degen::write_pcd(path, Matrix3Xd::Ones(3, 5), options), std::invalid_argument);
}

}  // namespace testing
