#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <string>

// The points (1.5, -2, 3) and (4, 5.25, 6) in every format, put together byte by byte.

namespace testing {

template <class... Values>
std::string little_endian(Values... values) {
  return (std::string(reinterpret_cast<const char*>(&values), sizeof values) + ...);
}

template <class... Values>
std::string big_endian(Values... values) {
  const auto reversed = [](const std::string& bytes) { return std::string(bytes.rbegin(), bytes.rend()); };
  return (reversed(little_endian(values)) + ...);
}

inline std::map<std::string, std::string> sample_files() {
  const std::string pcd =
      "# .PCD v0.7\nVERSION .7\nFIELDS _ x y z t\nSIZE 1 4 8 2 4\nTYPE U F F I U\nCOUNT 2 1 1 1 1\n"
      "WIDTH 1\nHEIGHT 2\nVIEWPOINT 7 8 9 0 0 0 1\nPOINTS 2\nDATA ";
  const std::int16_t pad = 0;
  const std::string by_field = little_endian(1.5F, 4.F, -2., 5.25, std::int16_t{3}, std::int16_t{6}, 10U, 20U);
  // One literal zero, a reference that repeats it three times, then two literal runs.
  const std::string packed = std::string("\0\0\x20\0\x1F", 5) + by_field.substr(0, 32) + "\x03" + by_field.substr(32);
  const std::string ply =
      " 1.0\ncomment by hand\nelement face 1\nproperty list uchar int corners\nelement vertex 2\n"
      "property float x\nproperty list uchar uchar tags\nproperty double y\nproperty int z\nend_header\n";
  return {{"ascii.pcd", pcd + "ascii\n0 0 1.5 -2 3 10\r\n\n0 0 4 5.25 6 20"},
          {"binary.pcd", pcd + "binary\n" +
                             little_endian(pad, 1.5F, -2., std::int16_t{3}, 10U, pad, 4.F, 5.25, std::int16_t{6}, 20U)},
          {"compressed.pcd", pcd + "binary_compressed\n" + little_endian(42U, 40U) + packed},
          {"no-width.pcd", "FIELDS x y z\nWIDTH 0\nHEIGHT 0\nPOINTS 2\nDATA ascii\n1.5 -2 3\n4 5.25 6\n"},
          {"ascii.ply", "ply\nformat ascii" + ply + "2 0 1\n1.5 2 9 9 -2 3\n4 0 5.25 6\n"},
          {"little.ply", "ply\nformat binary_little_endian" + ply +
                             little_endian('\1', 0, 1.5F, '\1', 'a', -2., 3, 4.F, '\0', 5.25, 6)},
          {"big.ply",
           "ply\nformat binary_big_endian" + ply + big_endian('\1', 0, 1.5F, '\1', 'a', -2., 3, 4.F, '\0', 5.25, 6)},
          {"kitti.bin", little_endian(1.5F, -2.F, 3.F, 0.5F, 4.F, 5.25F, 6.F, 0.5F)},
          {"nuscenes.pcd.bin", little_endian(1.5F, -2.F, 3.F, 9.F, 0.F, 4.F, 5.25F, 6.F, 9.F, 1.F)},
          {"plain.xyz", "1.5 -2 3\n4 5.25 6\n"},
          {"named.csv", "id,Z,x,y\n1,3,1.5,-2\n2,6,4,5.25\n"},
          {"counted.pts", "2\n1.5 -2 3 99\n4 5.25 6 99\n"}};
}

inline std::string as_utf16(const std::string& ascii, bool big) {
  std::string wide;
  for (const char c : ascii) wide += big ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

/// The same two points as people save them.
inline std::map<std::string, std::string> text_variants() {
  const std::string clean = "x,y,z\n1.5,-2,3\n4,5.25,6\n";
  return {{"bom.csv", "\xEF\xBB\xBF" + clean},
          {"utf16le.csv", "\xFF\xFE" + as_utf16(clean, false)},
          {"utf16be.csv", "\xFE\xFF" + as_utf16(clean, true)},
          {"crlf.xyz", "1.5 -2 3\r\n4 5.25 6\r\n"},
          {"cr.xyz", "1.5 -2 3\r4 5.25 6"},
          {"tabs.xyz", "1.5\t-2\t3\n\t4\t\t5.25 \t6\t\n"},
          {"semicolons.csv", "sep=;\nX;Y;Z\n1,5;-2;3\n;;\n4;5,25;6;\n"},
          {"spaced-commas.xyz", "1,5 -2 3\n4 5,25 6\n"},
          {"quoted.csv", "\"x\",\"y\",\"z\"\n\"1,5\",\"-2\",\"3\"\n\"4\",\"5,25\",\"6\"\n"},
          {"comments.xyz", "# the x and y of a scan\n\n1.5 -2 3 # first\n% more\n\n4 +5.25 6e0\n"},
          {"title.csv", "Scan 3 of 12\n2026 03 05\n\nname,Z [m],X (m),Y\n\"a, b\",3,1.5,-2\nc,6,4,5.25\n"},
          {"cloudcompare.xyz", "//X Y Z R G B\n2\n1.5 -2 3 0 0 0\n4 5.25 6 9 9 9\n"},
          {"survey.csv",
           "Northing,Easting,Elevation\n\xE2\x88\x92"
           "2,1.5,3\n5.25,4,6\n"},
          {"UPPER.CSV", clean}};
}

inline std::map<std::string, std::string> fuzz_seeds() {
  std::map<std::string, std::string> seeds = sample_files();
  seeds.merge(text_variants());
  seeds.erase("UPPER.CSV");
  seeds["plain.tum"] = "# time x y z qx qy qz qw\n1.5 1 2 3 0 0 0 1\n2.5 1 2 4 0 0.6 0 0.8\n";
  seeds["euroc.imu"] = "#timestamp [ns],w_x,w_y,w_z,a_x,a_y,a_z\n0,1,2,3,4,5,6\n5000000,0,0,0,0,0,9.8\n";
  seeds["fixes.gnss"] = "time,lat,lon,alt,sigma\n1,48.1,11.5,520,2\n2,48.2,11.5,,\n";
  seeds["map.yaml"] = "image: map.pgm\nresolution: 0.05\norigin: [1, 2, 0.5]\nnegate: no\nmode: scale\n";
  seeds["map.pgm"] = "P5 # a map\n2 2 255\nabcd";
  seeds["kitti.tum"] = "0 -1 0 1 1 0 0 2 0 0 1 3\n";
  seeds["front.clf"] =
      "PARAM robot_front_laser_max 30 host 0\nODOM 0 0 0\nFLASER 3 1.5 2 81.83 1 2 0.5 3 4 0.25 77.5 host 0\n";
  seeds["robot.clf"] = "ROBOTLASER1 0 -1 2 1 20 0.1 0 3 1.5 2 20 1 9 1 2 0.5 3 4 0.25 0 0 0 0 0 77.5 host 0\n";
  return seeds;
}

}  // namespace testing
