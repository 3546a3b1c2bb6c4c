#include <degen/io/read_gnss.hpp>

#include "support/files.hpp"

namespace testing {

TEST_CASE("GNSS fixes are read by their order or their header, without those of a receiver that has none", "[io]") {
  Scratch scratch;
  for (const char* text :
       {"1700000001 48.1 11.5 520 2\n1700000000 48 11 500 1\n1700000002 0 0 0 99\n",
        "1700000000000,48,11,500,1,1,2\n1700000001000,48.1,11.5,520,2,2,4\n",
        "Longitude;Latitude;sats;Time;Altitude "
        "[m];accuracy\n11;48;9;1700000000;500;1\n;;0;1700000000,5;;\n11,5;48,1;9;1700000001;520;2\n"}) {
    CAPTURE(text);
    const std::vector<degen::GnssFix> fixes = degen::read_gnss(scratch.write("gnss.csv", text));
    REQUIRE(fixes.size() == 2);
    CHECK(fixes[1].time == 1700000001);
    CHECK(gap(Vector3d(fixes[1].latitude, fixes[1].longitude, fixes[1].altitude), Vector3d(48.1, 11.5, 520)) == 0);
    CHECK(gap(fixes[1].deviation, Vector3d(2, 2, 4)) == 0);
  }
  CHECK(contains(error_of([&] { degen::read_gnss(scratch.write("a.txt", "1 5334000 691000 500\n")); }),
                 "not in degrees"));
  CHECK(contains(error_of([&] { degen::read_gnss(scratch.write("a.tum", "2 0 0 0 0 0 0 1\n")); }), "has 8 values"));
}

}  // namespace testing
