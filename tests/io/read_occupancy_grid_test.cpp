#include <zlib.h>

#include <degen/io/read_occupancy_grid.hpp>
#include <degen/io/write_occupancy_grid.hpp>

#include "support/files.hpp"

namespace testing {
namespace {

std::string big_endian(std::size_t value) {
  return {static_cast<char>(value >> 24U), static_cast<char>(value >> 16U), static_cast<char>(value >> 8U),
          static_cast<char>(value)};
}

std::string png_chunk(const std::string& type, const std::string& data) {
  const std::string both = type + data;
  return big_endian(data.size()) + both +
         big_endian(crc32_z(0, reinterpret_cast<const Bytef*>(both.data()), both.size()));
}

/// By the format's specification, and not by libpng. It claims a gamma of 1, which a map must ignore.
std::string png_file(int width, int height, char depth, char colour_type, const std::string& row) {
  const std::string raw = '\0' + row;
  uLongf size = compressBound(raw.size());
  std::string packed(size, 0);
  compress(reinterpret_cast<Bytef*>(packed.data()), &size, reinterpret_cast<const Bytef*>(raw.data()), raw.size());
  return "\x89PNG\r\n\x1A\n" +
         png_chunk("IHDR", big_endian(width) + big_endian(height) + std::string{depth, colour_type, 0, 0, 0}) +
         png_chunk("gAMA", big_endian(100'000)) + png_chunk("IDAT", packed.substr(0, size)) + png_chunk("IEND", "");
}

std::vector<int> cells_of(const std::string& picture, const std::string& keys) {
  Scratch scratch;
  scratch.write("p", picture);
  const degen::OccupancyGrid grid = degen::read_occupancy_grid(
      scratch.write("map.yaml", "{image: p, resolution: 1, origin: [0, 0, 0], " + keys + "}"));
  return {grid.cells.data(), grid.cells.data() + grid.cells.size()};
}

}  // namespace

TEST_CASE("a map's modes and flags mean what they do in ROS", "[io]") {
  const std::string greys = "P2 5 1 255 0 90 128 205 254";
  CHECK(cells_of(greys, "negate: no, notes: {negate: 1}") == std::vector{100, -1, -1, -1, 0});
  CHECK(cells_of(greys, "negate: Yes") == std::vector{0, -1, -1, 100, 100});
  CHECK(cells_of(greys, "mode: Raw") == std::vector{0, 90, -1, -1, -1});
  CHECK(cells_of(greys, "mode: scale, free_thresh: 0.25, occupied_thresh: 0.75") == std::vector{100, 79, 50, -1, 0});
}

TEST_CASE("a PNG map's samples count as they are stored", "[io]") {
  using namespace std::string_literals;
  const std::vector wall_unknown_free{100, -1, 0};
  CHECK(cells_of(png_file(3, 1, 8, 0, "\x40\xB0\xFE"), "") == wall_unknown_free);
  CHECK(cells_of(png_file(3, 1, 16, 0, "\x40\x40\xCD\xCD\xFE\xFE"), "") == wall_unknown_free);
  CHECK(cells_of(png_file(3, 1, 8, 2, "\xFF\0\0\xFF\xFF\0\xFE\xFE\xFE"s), "") == wall_unknown_free);
  CHECK(cells_of(png_file(3, 1, 8, 4, "\0\xFF\0\0\xFE\xFF"s), "") == wall_unknown_free);
  CHECK(cells_of(png_file(3, 1, 1, 0, "\x60"), "") == std::vector{100, 0, 0});
}

TEST_CASE("a written map is read back", "[io]") {
  const Scratch scratch;
  degen::OccupancyGrid grid{{}, 0.25, Eigen::Translation2d(5e5, -2) * Eigen::Rotation2Dd(0.5)};
  grid.cells.resize(3, 2);
  grid.cells << 0, 100, 20, 0, 90, -1;
  degen::write_occupancy_grid(scratch.folder / "a.yaml", scratch.folder / "a: #1.png", grid);
  const degen::OccupancyGrid read = degen::read_occupancy_grid(scratch.folder / "a.yaml");
  CHECK(read.cells.cwiseEqual(grid.cells).all());
  CHECK(read.resolution == 0.25);
  CHECK(gap(read.origin.matrix(), grid.origin.matrix()) < 1e-6);
}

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
  scratch.write("huge.png", png_file(10'000, 10'000, 8, 0, "abc"));
  const std::string sizes = "\nresolution: 0.05\norigin: [0, 0, 0]";
  for (const auto& bad : std::vector<std::pair<std::string, std::string>>{
           {"resolution: 1", "needs its image"},
           {"image: short.pgm\nresolution: 0,05", "which is no number"},
           {"image: short.pgm\nresolution: 1\norigin: [0, 0]", "[x, y, yaw]"},
           {"image: gone.pgm" + sizes, "gone.pgm: cannot open"},
           {"image: short.pgm" + sizes, "pixels"},
           {"image: other.png" + sizes, "broken PNG file: the file is cut short"},
           {"image: map.yaml" + sizes, "is no PGM or PNG"},
           {"image: short.pgm\nmode: ternary" + sizes, "not trinary, scale or raw"},
           {"image: short.pgm\nnegate: maybe" + sizes, "negate is 'maybe'"},
           {"image: short.pgm\noccupied_thresh: 65" + sizes, "must be shares"},
           {"image: short.pgm\nresolution: 0.1" + sizes, "'resolution' twice"},
           {"image: short.pgm\norigin: [0, 0", "is no YAML"},
           {"just words", "is no ROS map"},
           {"image: huge.png" + sizes, "promises 100000000 pixels"}}) {
    const std::string error = error_of([&] { degen::read_occupancy_grid(scratch.write("map.yaml", bad.first)); });
    CAPTURE(error);
    CHECK(contains(error, bad.second));
  }
}

}  // namespace testing
