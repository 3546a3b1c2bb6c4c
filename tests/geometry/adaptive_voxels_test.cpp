#include "support/testing.hpp"

namespace testing {
namespace {

using Shape = degen::AdaptiveVoxels::Shape;

/// 300 points in each box, which is given by two corners.
Matrix3Xd fill_boxes(const std::vector<std::pair<Vector3d, Vector3d>>& boxes) {
  Random random(25);
  Matrix3Xd points(3, 300 * boxes.size());
  for (Eigen::Index i = 0; i < points.size(); ++i) {
    points(i) = random.uniform(boxes[i / 900].first[i % 3], boxes[i / 900].second[i % 3]);
  }
  return points;
}

}  // namespace

TEST_CASE("AVS parts clusters that share a voxel, again and again", "[geometry]") {
  const Matrix3Xd line = fill_boxes({{{0.01, 0.5, 0.5}, {0.1, 0.51, 0.51}},
                                     {{0.45, 0.5, 0.5}, {0.55, 0.51, 0.51}},
                                     {{0.9, 0.5, 0.5}, {0.99, 0.51, 0.51}}});
  const degen::AdaptiveVoxels parted(line);
  REQUIRE(parted.leaves().size() == 3);
  for (const auto& leaf : parted.leaves()) CHECK((leaf.count == 300 && leaf.shape == Shape::linear));
  degen::AdaptiveVoxelOptions uniform;
  uniform.adaptive = false;
  CHECK(degen::AdaptiveVoxels(line, uniform).leaves().size() == 1);
  const Matrix3Xd strips = fill_boxes({{{0.01, 0.2, 0.5}, {0.99, 0.3, 0.51}}, {{0.01, 0.7, 0.5}, {0.99, 0.8, 0.51}}});
  CHECK(degen::AdaptiveVoxels(strips, uniform).leaves()[0].shape == Shape::planar);
  CHECK(degen::AdaptiveVoxels(strips).leaves().size() == 2);
}

TEST_CASE("AVS leaves a solid plane whole, and halves a solid block", "[geometry]") {
  const degen::AdaptiveVoxels plane(fill_boxes({{{0.01, 0.01, 0.5}, {0.99, 0.99, 0.52}}}));
  REQUIRE(plane.leaves().size() == 1);
  CHECK(plane.leaves()[0].shape == Shape::planar);
  degen::AdaptiveVoxelOptions once;
  once.voxel_size = 1;
  once.min_voxel_size = 0.5;
  CHECK(degen::AdaptiveVoxels(fill_boxes({{{0.01, 0.01, 0.01}, {0.99, 0.99, 0.99}}}), once).leaves().size() == 8);
}

TEST_CASE("AVS discards a cut that has more than five points near it", "[geometry]") {
  const Matrix3Xd pair = fill_boxes({{{0.01, 0.5, 0.5}, {0.3, 0.51, 0.51}}, {{0.7, 0.5, 0.5}, {0.99, 0.51, 0.51}}});
  degen::AdaptiveVoxelOptions options;
  CHECK(degen::AdaptiveVoxels(pair, options).leaves().size() == 2);
  options.overlap_distance = 0.25;
  CHECK(degen::AdaptiveVoxels(pair, options).leaves().size() == 1);
}

TEST_CASE("a point in a starved leaf gets the voxel that was split", "[geometry]") {
  Matrix3Xd line = Matrix3Xd::Constant(3, 15, 0.5);
  for (int i = 0; i < 15; ++i) line(0, i) = i < 12 ? 0.1 + 0.02 * i : 0.6 + 0.02 * i;
  const degen::AdaptiveVoxels voxels(line);
  REQUIRE(voxels.find(line.col(14))->count == 3);
  CHECK(voxels.find(line.col(0), 5) == voxels.find(line.col(0)));
  CHECK(voxels.find(line.col(14), 5)->count == 15);
  CHECK(gap(voxels.find(line.col(14), 5)->mean, line.rowwise().mean()) < 1e-12);
  CHECK(voxels.find(line.col(14), 16) == nullptr);
}

TEST_CASE("every point lies in the one leaf that lists it, whose moments are its points'", "[geometry]") {
  Matrix3Xd points = sim::simulate(sim::street(), sim::spinning(32, 400, -0.4, 0.2)).points.array() + 5e5;
  points(1, 7) = not_a_number;
  const degen::AdaptiveVoxels voxels(points);
  std::size_t total = 0;
  for (const auto& leaf : voxels.leaves()) {
    const auto first = voxels.indices().begin() + static_cast<std::ptrdiff_t>(leaf.first);
    const Matrix3Xd own = degen::select(points, {first, first + static_cast<std::ptrdiff_t>(leaf.count)});
    for (Eigen::Index i = 0; i < own.cols(); ++i) REQUIRE(voxels.find(own.col(i)) == &leaf);
    const Eigen::MatrixXd centred = own.colwise() - own.rowwise().mean();
    REQUIRE(gap(leaf.mean, own.rowwise().mean()) < 1e-7);
    REQUIRE(gap(leaf.covariance, centred * centred.transpose() / own.cols()) < 1e-9);
    total += leaf.count;
  }
  CHECK(total == static_cast<std::size_t>(points.cols() - 1));
  CHECK(voxels.find({0, 0, 0}) == nullptr);
  CHECK_THROWS_AS(degen::AdaptiveVoxels(points, {-1}), std::invalid_argument);
}

}  // namespace testing
