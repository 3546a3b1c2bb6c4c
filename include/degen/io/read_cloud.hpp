#pragma once

#include <algorithm>
#include <filesystem>
#include <string>
#include <vector>

#include "degen/core/coordinates.hpp"
#include "degen/io/detail/pcd.hpp"
#include "degen/io/detail/ply.hpp"
#include "degen/io/detail/raw_floats.hpp"
#include "degen/io/detail/text_cloud.hpp"

namespace degen {
namespace detail {

inline std::string extension_of(const std::filesystem::path& path) { return lower_case(path.extension().string()); }

inline bool is_text_cloud_extension(const std::string& extension) {
  const auto known = {".xyz", ".csv", ".tsv", ".txt", ".pts", ".asc"};
  return std::find(known.begin(), known.end(), extension) != known.end();
}

/// What to do with a file of a kind that we know and do not read; else nothing.
inline std::string advice_on(std::string_view head, const std::string& extension) {
  if (starts_with(head, "LASF") || extension == ".las" || extension == ".laz")
    return "is a LAS or LAZ file; convert it with PDAL, as in `pdal translate in.laz out.ply`, or with CloudCompare";
  if (starts_with(head, "ASTM-E57") || extension == ".e57")
    return "is an E57 file; convert it with CloudCompare, or with PDAL, as in `pdal translate in.e57 out.ply`";
  if (is_one_of(head.substr(0, 4), {"\xD4\xC3\xB2\xA1", "\xA1\xB2\xC3\xD4"}) || extension == ".pcap" ||
      extension == ".pcapng")
    return "is a packet capture, which only the sensor's driver can decode; replay it through that driver into a ROS "
           "bag, "
           "or export PCD files with the maker's viewer";
  if (starts_with(head, "#ROSBAG") || starts_with(head, "\x89MCAP") || starts_with(head, "SQLite f"))
    return "is a recording, not one cloud; open it as a Recording";
  return {};
}

/// A header decides the format; without one, the extension does.
inline Cloud parse_any_format(Input& input) {
  const std::string name = lower_case(input.path().filename().string());
  const std::string extension = extension_of(name);
  if (const std::string advice = advice_on(input.peek(8), extension); !advice.empty()) input.fail(advice);
  if (extension != ".bin") input.begin_text();
  const std::string_view head = input.peek(8);
  if (starts_with(head, "ply") && head.size() > 3 && is_blank(head[3])) return read_ply(input);
  if (starts_with(head, "# .PCD") || starts_with(head, "VERSION ") || extension == ".pcd") return read_pcd(input);
  if (extension == ".ply") return read_ply(input);
  if (extension == ".bin") return read_raw_floats(input, ends_with(name, ".pcd.bin"));
  if (is_text_cloud_extension(extension)) return read_text_cloud(input);
  input.fail("unknown format; degen reads .pcd, .ply, .bin, .xyz, .csv, .tsv, .txt, .pts and .asc, and ROS recordings");
}

inline Cloud parse_cloud(Input& input) {
  Cloud cloud = parse_any_format(input);
  if (const Status status = check_coordinates(cloud.points); status != Status::ok)
    cloud.warnings.emplace_back(coordinate_fault(status));
  return cloud;
}

}  // namespace detail

/// Reads a PCD, PLY, KITTI or nuScenes .bin, or text cloud. Throws ReadError, which names the file and the cause.
inline Cloud read_cloud(const std::filesystem::path& path) { return detail::read_file(path, detail::parse_cloud); }

}  // namespace degen
