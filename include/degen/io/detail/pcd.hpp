#pragma once

#include <map>
#include <string>
#include <vector>

#include "degen/core/finite.hpp"
#include "degen/core/se3.hpp"
#include "degen/io/detail/lzf.hpp"
#include "degen/io/detail/records.hpp"

namespace degen::detail {

/// The words after each lower-case key; empty for a key that is absent.
using PcdHeader = std::map<std::string, std::vector<std::string>>;

inline PcdHeader read_pcd_header(Input& input) {
  const auto keys = {"version", "fields", "size", "type", "count", "width", "height", "viewpoint", "points", "data"};
  PcdHeader header;
  std::vector<std::string_view> words;
  while (input.line_number() < max_header_lines && input.next_words(words)) {
    if (words[0][0] == '#') continue;
    std::string key = lower_case(words[0]);
    if (key == "columns") key = "fields";
    if (std::find(keys.begin(), keys.end(), key) == keys.end()) {
      input.fail_at_line("not a PCD file: " + excerpt(words[0]) + " is no header entry");
    }
    if (words.size() < 2) input.fail_at_line(excerpt(words[0]) + " has no value");
    header[key].assign(words.begin() + 1, words.end());
    if (key == "data") return header;
  }
  input.fail("truncated, or not a PCD file: the header has no DATA line");
}

inline std::uint64_t pcd_count(const Input& input, const std::string& word, const char* key) {
  std::uint64_t value = 0;
  if (!parse_count(word, value)) input.fail(std::string(key) + " " + excerpt(word) + " is not a count");
  return value;
}

inline std::optional<ScalarType> pcd_type(const std::string& kind, std::uint64_t size) {
  constexpr std::string_view kinds = "iuiuiuiuff";
  for (std::size_t k = 0; k < kinds.size(); ++k) {
    const auto type = static_cast<ScalarType>(k);
    if (kind == kinds.substr(k, 1) && size == static_cast<std::uint64_t>(size_of(type))) return type;
  }
  return std::nullopt;
}

/// `widths` gets the bytes of the field that starts at each byte offset.
inline Record pcd_record(const Input& input, PcdHeader& header, std::map<std::size_t, std::size_t>& widths) {
  const std::vector<std::string>& names = header["fields"];
  const auto entry = [&](const char* key, std::size_t i, const char* fallback) -> std::string {
    const std::vector<std::string>& values = header[lower_case(key)];
    if (!values.empty() && values.size() != names.size()) input.fail(std::string(key) + " and FIELDS differ in length");
    return values.empty() ? fallback : values[i];
  };
  Record record;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::uint64_t size = pcd_count(input, entry("SIZE", i, "4"), "SIZE");
    const std::size_t start = record.bytes;
    record.add(input, names[i], pcd_type(lower_case(entry("TYPE", i, "F")), size), size,
               pcd_count(input, entry("COUNT", i, "1"), "COUNT"));
    widths[start] = record.bytes - start;
  }
  return record;
}

inline std::uint64_t pcd_point_count(const Input& input, PcdHeader& header) {
  const auto& points = header["points"];
  if (header["width"].empty()) {
    if (points.empty()) input.fail("the header has neither POINTS nor WIDTH");
    return pcd_count(input, points[0], "POINTS");
  }
  const std::uint64_t width = pcd_count(input, header["width"][0], "WIDTH");
  const std::uint64_t height = header["height"].empty() ? 1 : pcd_count(input, header["height"][0], "HEIGHT");
  if (height > 0 && width > std::numeric_limits<std::uint64_t>::max() / height) {
    input.fail("WIDTH times HEIGHT is larger than any file");
  }
  // Code that fills a cloud by hand often leaves WIDTH and HEIGHT at zero.
  if (!points.empty() && width * height == 0) return pcd_count(input, points[0], "POINTS");
  if (!points.empty() && pcd_count(input, points[0], "POINTS") != width * height) {
    input.fail("POINTS " + points[0] + " differs from WIDTH times HEIGHT, " + std::to_string(width * height));
  }
  return width * height;
}

inline Eigen::Isometry3d pcd_viewpoint(const Input& input, const std::vector<std::string>& words) {
  if (words.empty()) return Eigen::Isometry3d::Identity();
  double v[7] = {};
  bool sound = words.size() == 7;
  for (std::size_t k = 0; sound && k < 7; ++k) {
    sound = parse_number(words[k], v[k]) && is_finite(v[k]) && std::abs(v[k]) < 1e15;
  }
  if (!sound) input.fail("VIEWPOINT must be seven finite numbers: x y z qw qx qy qz");
  // Some writers leave the quaternion all zero, which gives the identity here.
  return make_pose(Eigen::Quaterniond(v[3], v[4], v[5], v[6]).normalized().toRotationMatrix(), {v[0], v[1], v[2]});
}

/// Compressed data holds one field of all points after another.
inline Cloud read_compressed_records(Input& input, const Record& record,
                                     const std::map<std::size_t, std::size_t>& widths, std::uint64_t count) {
  if (count == 0) return record.allocate(input, 0);
  const auto next_size = [&] {
    return static_cast<std::size_t>(read_scalar(input.take(4), ScalarType::u32, record.swap_bytes));
  };
  const std::size_t packed_size = next_size();
  const std::size_t size = next_size();
  if (packed_size > input.remaining()) input.fail("truncated: the compressed data is cut short");
  input.check_limit(count, "points");
  if (size != count * record.bytes || size / lzf_max_ratio > packed_size) {
    input.fail("the header promises " + std::to_string(count) + " points, which the compressed data cannot hold");
  }
  Cloud cloud = record.allocate(input, count);
  std::string data(size, '\0');
  if (!lzf_unpack({input.take(packed_size), packed_size}, data)) input.fail("the compressed data is corrupt");
  for (int role = 0; role < field_roles; ++role) {
    if (!record.fields[role]) continue;
    const Record::Field field = *record.fields[role];
    const std::size_t width = widths.at(field.byte);
    for (std::size_t i = 0; i < count; ++i) {
      store(cloud, role, static_cast<Eigen::Index>(i),
            read_scalar(&data[field.byte * count + i * width], field.type, record.swap_bytes));
    }
  }
  record.finish(cloud);
  return cloud;
}

inline Cloud read_pcd(Input& input) {
  PcdHeader header = read_pcd_header(input);
  std::map<std::size_t, std::size_t> widths;
  const Record record = pcd_record(input, header, widths);
  const std::uint64_t count = pcd_point_count(input, header);
  const Eigen::Isometry3d viewpoint = pcd_viewpoint(input, header["viewpoint"]);
  const std::string encoding = lower_case(header["data"][0]);
  Cloud cloud;
  if (encoding == "ascii") {
    cloud = read_ascii_records(input, record, count, [](const auto& /*words*/) {});
  } else if (encoding == "binary") {
    cloud = read_binary_records(input, record, count);
  } else if (encoding == "binary_compressed") {
    cloud = read_compressed_records(input, record, widths, count);
  } else {
    input.fail("DATA " + excerpt(encoding) + " is not ascii, binary or binary_compressed");
  }
  cloud.viewpoint = viewpoint;
  return cloud;
}

}  // namespace degen::detail
