#include <clocale>
#include <degen/io/trajectory.hpp>
#include <locale>

#include "fuzz/parse_bytes.hpp"
#include "support/files.hpp"
#include "support/sample_files.hpp"

namespace testing {
namespace {

struct DecimalComma : std::numpunct<char> {
  [[nodiscard]] char do_decimal_point() const override { return ','; }
  [[nodiscard]] char do_thousands_sep() const override { return '.'; }
  [[nodiscard]] std::string do_grouping() const override { return "\3"; }
};

}  // namespace

TEST_CASE("text as people save it gives the points of a clean file", "[io]") {
  const Matrix3Xd clean = read_bytes("plain.xyz", sample_files().at("plain.xyz")).points;
  for (const auto& variant : text_variants()) {
    CAPTURE(variant.first);
    const degen::Cloud cloud = read_bytes(variant.first, variant.second);
    REQUIRE(cloud.points.cols() == 2);
    CHECK(cloud.points == clean);
  }
  std::string long_text;
  for (int i = 0; i < 20'000; ++i) long_text += std::to_string(i) + ";0,5;1\r\n";
  CHECK(read_bytes("long.csv", "\xFF\xFE" + as_utf16(long_text, false)).points.row(0).sum() == 19'999 * 10'000);
}

TEST_CASE("a spreadsheet's error is a missing value, not a comment", "[io]") {
  const degen::Cloud cloud = read_bytes("a.csv", "x,y,z\n#DIV/0!,2,3\n4,,6\n");
  REQUIRE(cloud.points.cols() == 2);
  CHECK(cloud.points.array().isNaN().count() == 2);
}

TEST_CASE("what is ambiguous is refused with its line and cause", "[io]") {
  check_refused("a.csv", "x,y,z\n1,5,2,5,3,5\n",
                "line 2: has 6 values, but the header names 3 columns; decimal commas");
  check_refused("a.csv", "1.5;2;3\n1,234;2;3\n", "line 2: '1,234' is ambiguous");
  check_refused("a.csv", "1;2;3\n1.234,5;2;3\n", "line 2: '1.234,5' is not a number; save it without digit grouping");
  check_refused("a.csv", "x,y,z,X\n1,2,3,4\n", "line 1: two columns");
  check_refused("a.csv", "id,a,b,c\n1,2,3,4\n", "line 1: names no x, y and z");
  check_refused("a.xyz", "1 oops 3\n4 5 6\n", "line 1: 'oops' is not a number");
}

TEST_CASE("millimetres get a warning, and map coordinates none", "[io]") {
  const Scratch scratch;
  const Matrix3Xd room = sim::simulate(sim::room()).points;
  degen::write_pcd(scratch.folder / "mm.pcd", 1000 * room);
  degen::write_pcd(scratch.folder / "utm.pcd", room.array() + 4e6);
  CHECK(contains(degen::read_cloud(scratch.folder / "mm.pcd").warnings.at(0), "millimetres"));
  CHECK(degen::read_cloud(scratch.folder / "utm.pcd").warnings.empty());
}

TEST_CASE("the process locale changes nothing read or written", "[io]") {
  Scratch scratch;
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new DecimalComma));
  std::setlocale(LC_NUMERIC, "de_DE.UTF-8");  // Where it is installed.
  degen::write_trajectory(scratch.folder / "a.tum", {{pose_at(1234.5, 0)}, {1000.25}});
  degen::write_pcd(scratch.folder / "a.pcd", Matrix3Xd::Ones(3, 2000));
  const double x = degen::read_trajectory(scratch.folder / "a.tum").poses.at(0)(0, 3);
  const Eigen::Index count = degen::read_cloud(scratch.folder / "a.pcd").points.cols();
  std::setlocale(LC_NUMERIC, "C");
  std::locale::global(before);
  CHECK(x == 1234.5);
  CHECK(count == 2000);
}

TEST_CASE("a write that fails leaves the old file, and nothing else", "[io]") {
  Scratch scratch;
  const auto path = scratch.write("kept.txt", "old");
  const auto fail_midway = [](std::ostream& out) { (out << "half of the new").setstate(std::ios::badbit); };
  CHECK(contains(error_of([&] { degen::write_file(path, fail_midway); }), "kept.txt: cannot write"));
  CHECK(std::filesystem::file_size(path) == 3);
  CHECK(std::distance(std::filesystem::directory_iterator(scratch.folder), {}) == 1);
  CHECK(contains(error_of([&] { degen::write_pcd(scratch.folder / "no/a.pcd", Matrix3Xd(3, 0)); }), "No such file"));
}

TEST_CASE("mutated files are read or refused, and nothing else", "[io]") {
  Random random(60);
  int taken = 0;
  for (const auto& seed : fuzz_seeds()) {
    REQUIRE(parse_bytes(seed.first, seed.second));
    for (int trial = 0; trial < 400; ++trial) {
      std::string bytes = seed.second;
      for (int edit = 0; edit <= trial % 3; ++edit) {
        const std::string pieces[] = {"", "9", "4294967296", "-", "\n", " ", ",", {static_cast<char>(random.next())}};
        const std::size_t at = random.next() % (bytes.size() + 1);
        const std::size_t removed = random.next() % 3;
        bytes.replace(at, removed, pieces[random.next() % 8]);
      }
      taken += parse_bytes(seed.first, bytes) ? 1 : 0;
    }
  }
  CHECK(taken > 1000);
}

}  // namespace testing
