#include "support/files.hpp"

namespace testing {

TEST_CASE("a written PCD reads back, with doubles only where floats would not do", "[io]") {
  const Scratch scratch;
  const auto path = scratch.folder / "cloud.pcd";
  Random random(14);
  degen::PcdOptions options;
  options.viewpoint = random_pose(random, 1, 1e6);
  options.times = Eigen::VectorXd::LinSpaced(9000, 0, 0.1);
  options.intensities = Eigen::VectorXd::LinSpaced(9000, 1, 9000);
  options.labels.assign(9000, 3);
  for (const double offset : {0.0, 4e6}) {
    const Matrix3Xd points = random_points(random, 9000, 10).array() + offset;
    degen::write_pcd(path, points, options);
    const degen::Cloud cloud = degen::read_cloud(path);
    CHECK(gap(cloud.points, points) < 1e-5);
    CHECK(gap(cloud.times, options.times) == 0);
    CHECK(gap(cloud.viewpoint.matrix(), options.viewpoint.matrix()) < 1e-9);
    CHECK(std::filesystem::file_size(path) / 9000 == (offset > 0 ? 40U : 28U));
    CHECK(gap(cloud.intensities, options.intensities) == 0);
  }
  CHECK_THROWS_AS(degen::write_pcd(path, Matrix3Xd::Ones(3, 5), options), std::invalid_argument);
}

TEST_CASE("intensities are read from text, PLY and raw floats", "[io]") {
  const float raw[] = {1, 2, 3, 0.25F};
  for (const degen::Cloud& cloud :
       {read_bytes("a.csv", "Reflectivity,x,y,z\n0.25,1,2,3\n"),
        read_bytes("a.ply",
                   "ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nproperty float y\n"
                   "property float z\nproperty float scalar_Intensity\nend_header\n1 2 3 0.25\n"),
        read_bytes("a.bin", std::string(reinterpret_cast<const char*>(raw), sizeof raw))}) {
    REQUIRE(cloud.intensities.size() == 1);
    CHECK(cloud.intensities[0] == 0.25);
  }
  CHECK(read_bytes("a.xyz", "1 2 3 4\n").intensities.size() == 0);
}

}  // namespace testing
