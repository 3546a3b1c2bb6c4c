#pragma once

#include <cmath>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "degen/core/camera.hpp"
#include "degen/core/occupancy_grid.hpp"
#include "degen/io/detail/input.hpp"

namespace degen {
namespace detail {

/// The words of each key of a flat YAML file. A list may be in brackets, or have a line for each item.
using YamlEntries = std::map<std::string, std::vector<std::string>>;

inline std::string_view without_comment(std::string_view value) {
  const char quote = value.empty() ? ' ' : value.front();
  if (quote == '"' || quote == '\'') return value.substr(1, value.find(quote, 1) - 1);
  return quote == '#' ? "" : trim(value.substr(0, value.find(" #")));
}

inline YamlEntries parse_flat_yaml(Input& input) {
  input.detect_encoding();
  YamlEntries entries;
  std::string key;
  for (std::string_view line; input.next_line(line);) {
    line = trim(line);
    if (line.empty() || line[0] == '#' || line[0] == '%' || starts_with(line, "---")) continue;
    const std::size_t colon = starts_with(line, "- ") ? line.npos : line.find(':');
    if (colon != line.npos) entries[key = lower_case(trim(line.substr(0, colon)))].clear();
    std::string value(without_comment(trim(line.substr(colon != line.npos        ? colon + 1
                                                       : starts_with(line, "- ") ? 2
                                                                                 : 0))));
    if (key != "origin") {
      if (!value.empty()) entries[key].push_back(value);
      continue;
    }
    for (char& c : value) c = c == '[' || c == ']' || c == ',' ? ' ' : c;
    std::vector<std::string_view> words;
    split_words(value, words);
    entries[key].insert(entries[key].end(), words.begin(), words.end());
  }
  return entries;
}

/// The next number of a PGM file's header, or of its pixels as text.
inline std::uint64_t next_pgm_number(Input& input) {
  std::string word;
  for (bool in_comment = false; !input.peek(1).empty() && word.size() < 20;) {
    const char c = *input.take(1);
    in_comment = c == '#' || (in_comment && c != '\n' && c != '\r');
    if (!in_comment && !is_blank(c)) word += c;
    if (!in_comment && is_blank(c) && !word.empty()) break;
  }
  std::uint64_t number = 0;
  if (!parse_count(word, number))
    input.fail(word.empty() ? "ends early" : "has " + excerpt(word) + " in place of a number");
  return number;
}

inline GreyImage parse_pgm(Input& input) {
  const bool is_text = input.peek(2) == "P2";
  if (!is_text && input.peek(2) != "P5") input.fail("is no PGM picture; convert it to one");
  input.skip(2);
  const std::uint64_t width = next_pgm_number(input);
  const std::uint64_t height = next_pgm_number(input);
  const std::uint64_t white = next_pgm_number(input);
  constexpr std::uint64_t widest = 1'000'000;
  if (width > widest || height > widest || white == 0 || white > 65535)
    input.fail("has a senseless size or range of greys");
  const std::size_t bytes = is_text || white < 256 ? 1 : 2;
  input.expect(width * height, bytes, "pixels");
  GreyImage image(height, width);
  for (Eigen::Index i = 0; i < image.size(); ++i) {
    std::uint64_t value = is_text ? next_pgm_number(input) : 0;
    for (std::size_t k = 0; k < bytes && !is_text; ++k)
      value = 256 * value + static_cast<unsigned char>(*input.take(1));
    image.data()[i] = static_cast<std::uint8_t>((255 * std::min(value, white) + white / 2) / white);
  }
  return image;
}

/// What map_saver writes for an unknown cell. Nav2 has written thresholds by which that grey would be free.
inline constexpr int unknown_grey = 205;

}  // namespace detail

/// Reads a picture as grey. Throws ReadError.
using ImageReader = std::function<GreyImage(const std::filesystem::path&)>;

/// Reads a ROS map: its YAML file, and the picture that this names. That must be a PGM file, unless `read_image` is
/// given. Throws ReadError.
inline OccupancyGrid read_occupancy_grid(const std::filesystem::path& yaml, const ImageReader& read_image = {}) {
  detail::YamlEntries entries = detail::read_file(yaml, detail::parse_flat_yaml);
  const auto word = [&](const std::string& key, std::size_t i = 0) {
    if (entries[key].size() <= i)
      throw ReadError(yaml, "a ROS map needs its " + key + (i > 0 ? " as [x, y, yaw]" : ""));
    return entries[key][i];
  };
  const auto number = [&](const std::string& key, std::size_t i = 0) {
    double value = 0;
    if (!detail::parse_number(word(key, i), value) || !detail::is_finite(value))
      throw ReadError(yaml, key + " is " + detail::excerpt(word(key, i)) + ", which is no number");
    return value;
  };
  for (const auto& [key, usual] :
       {std::pair{"occupied_thresh", "0.65"}, {"free_thresh", "0.196"}, {"negate", "0"}, {"mode", "trinary"}}) {
    if (entries[key].empty()) entries[key] = {usual};
  }
  const std::filesystem::path picture = yaml.parent_path() / word("image");
  OccupancyGrid grid{{}, number("resolution")};
  if (grid.resolution <= 0) throw ReadError(yaml, "the resolution must be positive");
  grid.origin =
      Eigen::Translation2d(number("origin", 0), number("origin", 1)) * Eigen::Rotation2Dd(number("origin", 2));
  const bool negates = word("negate") != "0" && detail::lower_case(word("negate")) != "false";
  const bool is_raw = word("mode") == "raw";
  const double occupied = number("occupied_thresh");
  const double empty = number("free_thresh");
  const auto cell_of = [&](int grey) {
    const double chance = is_raw ? grey / 100.0 : (negates ? grey : 255 - grey) / 255.0;
    if (chance > 1 || (!is_raw && grey == detail::unknown_grey)) return std::int8_t{OccupancyGrid::unknown};
    return std::int8_t{chance > occupied ? OccupancyGrid::occupied
                       : chance < empty  ? OccupancyGrid::empty
                                         : OccupancyGrid::unknown};
  };
  const GreyImage image = read_image ? read_image(picture) : detail::read_file(picture, detail::parse_pgm);
  grid.cells = image.colwise().reverse().transpose().unaryExpr(cell_of);  // A picture's first row is its top.
  return grid;
}

}  // namespace degen
