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

}  // namespace testing
