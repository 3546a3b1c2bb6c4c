#include "support/files.hpp"
#include "support/sample_files.hpp"

namespace testing {

TEST_CASE("every format gives the same points", "[io]") {
  for (const auto& sample : sample_files()) {
    CAPTURE(sample.first);
    const degen::Cloud cloud = read_bytes(sample.first, sample.second);
    REQUIRE(cloud.points.cols() == 2);
    CHECK(cloud.points.col(0) == Vector3d(1.5, -2, 3));
    CHECK(cloud.points.col(1) == Vector3d(4, 5.25, 6));
    CHECK(cloud.warnings.empty());
  }
}

TEST_CASE("a PCD gives its viewpoint and times", "[io]") {
  for (const char* name : {"ascii.pcd", "binary.pcd", "compressed.pcd"}) {
    const degen::Cloud cloud = read_bytes(name, sample_files().at(name));
    CHECK(gap(cloud.viewpoint * Vector3d(1, 0, 0), Vector3d(6, 8, 9)) < 1e-12);
    CHECK(gap(cloud.times, Eigen::Vector2d(10, 20)) == 0);
  }
}

TEST_CASE("a binary file cut anywhere is refused", "[io]") {
  for (const char* name : {"binary.pcd", "compressed.pcd", "little.ply", "big.ply"}) {
    const std::string bytes = sample_files().at(name);
    for (std::size_t size = 0; size < bytes.size(); ++size) check_refused(name, bytes.substr(0, size), ": ");
    check_refused(name, bytes.substr(0, bytes.size() - 1), "truncated");
  }
  check_refused("cut.bin", sample_files().at("kitti.bin").substr(0, 30), "truncated");
  check_refused("cut.pts", "3\n1.5 2.5 3.5\n4.5 5.5 6.5\n", "truncated");
  check_refused("cut.pcd", "FIELDS x y z\nPOINTS 2\nDATA ascii\n1.5000 2.5000 3.5000\n", "truncated");
  check_refused("cut.xyz", "1 2 3\n4 5\n", "line 2");
}

TEST_CASE("a missing or foreign file is named, with the cause", "[io]") {
  CHECK(contains(error_of([] { degen::read_cloud("absent.pcd"); }), "absent.pcd: cannot open: No such file"));
  CHECK(contains(error_of([] { degen::read_cloud("."); }), "is a folder"));
  const std::string prose = "This is a letter, and no scan.\n\n";
  check_refused("letter.pcd", prose, "not a PCD");
  check_refused("letter.ply", prose, "not a PLY");
  check_refused("letter.bin", prose, "not a KITTI");
  check_refused("letter.xyz", prose, "not a row of numbers");
  check_refused("letter.doc", prose, "unknown format");
  check_refused("flat.pcd", "FIELDS a b\nPOINTS 1\nDATA ascii\n1 2\n", "x, y and z");
  Random random(13);
  std::string noise;
  for (int i = 0; i < 200; ++i) noise += little_endian(random.next());
  check_refused("noise.bin", noise, "not a KITTI");
}

TEST_CASE("a nuScenes sweep is recognised without its double extension", "[io]") {
  std::string bytes;
  for (int i = 0; i < 16; ++i) bytes += little_endian(1.5F, 2.5F, 3.5F, 7.F, static_cast<float>(i));
  CHECK(read_bytes("renamed.bin", bytes).points.cols() == 16);
}

TEST_CASE("a folder lists its scans in natural order, without stray files", "[io]") {
  Scratch scratch;
  CHECK(contains(error_of([&] { degen::list_scans(scratch.folder); }), "no scans"));
  for (const char* name :
       {"10.pcd", "2.PCD", "1.5.pcd", "1.25.pcd", "._2.pcd", "times.txt", "log.csv", "Thumbs.db", "11.xyz"})
    scratch.write(name, "");
  std::string order;
  for (const auto& path : degen::list_scans(scratch.folder)) order += path.filename().string() + " ";
  CHECK(order == "1.25.pcd 1.5.pcd 2.PCD 10.pcd 11.xyz ");
}

}  // namespace testing
