#include <degen/io/read_occupancy_grid.hpp>

#include "support/files.hpp"

namespace testing {

TEST_CASE("a ROS map is read with its first row on top, however its files are written", "[io]") {
  Scratch scratch;
  scratch.write("a b.pgm", std::string("P5\n# CREATOR: map_saver\n3 2\n255\n\x00\xFE\xCD\xFE\xFE\x00", 38));
  scratch.write("text.pgm", "P2 3 2 1000\r\n0 996 804\r\n996 996 0");
  scratch.write("negated.pgm", "P2 3 2 255 255 0 100 0 0 255");
  Eigen::Matrix<std::int8_t, 3, 2> expected;
  expected << 0, 100, 0, 0, 100, -1;
  for (const char* yaml :
       {"image: a b.pgm\nresolution: 0.050000\norigin: [-1.5, 2.0, 0.5]\nnegate: 0\noccupied_thresh: "
        "0.65\nfree_thresh: 0.25\n",
        "\xEF\xBB\xBF# a map\r\nimage: \"text.pgm\"  # as text\r\nresolution: 5e-2 # m\r\norigin:\r\n- -1.5\r\n- "
        "2\r\n- 0.5\r\n",
        "---\nnegate: true\norigin: [-1.5,\n  2, 0.5]\nresolution: .05\nmode: trinary\nimage: './negated.pgm'"}) {
    CAPTURE(yaml);
    const degen::OccupancyGrid grid = degen::read_occupancy_grid(scratch.write("map.yaml", yaml));
    REQUIRE(grid.cells.rows() == 3);
    CHECK(grid.cells.cwiseEqual(expected).all());
    CHECK(grid.resolution == 0.05);
    CHECK(gap(grid.origin * Eigen::Vector2d(1, 0), Eigen::Vector2d(std::cos(0.5) - 1.5, std::sin(0.5) + 2)) < 1e-12);
  }
}

TEST_CASE("a broken ROS map is refused with its cause", "[io]") {
  Scratch scratch;
  scratch.write("short.pgm", "P5 900 900 255 abc");
  scratch.write("other.png", "\x89PNG");
  const std::string sizes = "\nresolution: 0.05\norigin: [0, 0, 0]";
  for (const auto& bad : std::vector<std::pair<std::string, std::string>>{
           {"resolution: 1", "needs its image"},
           {"image: short.pgm\nresolution: 0,05", "which is no number"},
           {"image: short.pgm\nresolution: 1\norigin: [0, 0]", "[x, y, yaw]"},
           {"image: gone.pgm" + sizes, "gone.pgm: cannot open"},
           {"image: short.pgm" + sizes, "pixels"},
           {"image: other.png" + sizes, "is no PGM"}}) {
    const std::string error = error_of([&] { degen::read_occupancy_grid(scratch.write("map.yaml", bad.first)); });
    CAPTURE(error);
    CHECK(contains(error, bad.second));
  }
}

}  // namespace testing
