#pragma once

#include <degen/core/number_text.hpp>
#include <degen/degen.hpp>
#include <degen/io/errors.hpp>
#include <iomanip>
#include <iostream>
#include <nlohmann/json.hpp>
#include <sstream>
#include <string>

namespace cli {

using Json = nlohmann::ordered_json;

inline constexpr double degree = EIGEN_PI / 180;

/// File names need not be UTF-8.
inline std::string dump(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

inline void print(const Json& json) { std::cout << dump(json) << '\n'; }

template <int Size>
Json to_json(const Eigen::Matrix<double, Size, 1>& vector) {
  return std::vector<double>(vector.data(), vector.data() + vector.size());
}

template <class Report>
Json directions_as_json(const Report& report) {
  Json directions = Json::array();
  for (const degen::Direction& direction : report.directions) {
    directions.push_back({{"twist", to_json(direction.twist)},
                          {"strength", direction.strength},
                          {"state", to_string(direction.state)},
                          {"description", degen::describe(direction, report.centroid)},
                          {"verified", direction.verified}});
    if (direction.rests_on_one_witness()) directions.back()["witness"] = to_json(direction.witness);
  }
  return directions;
}

inline std::string fixed(double value, int decimals) { return degen::detail::with_decimals(value, decimals); }

template <class Report>
std::string on_one_line(const Report& report) {
  std::ostringstream text;
  text << report;
  std::string words = text.str();
  words.pop_back();
  for (std::size_t at = words.find('\n'); at != std::string::npos; at = words.find('\n')) words.replace(at, 1, "; ");
  return words;
}

/// A file's name without the control characters that a terminal would act on.
inline std::string printable(std::string text) {
  for (char& c : text) c = (c >= 0 && c < ' ') || c == '\x7F' ? '?' : c;
  return text;
}

inline void complain(const std::string& message) { std::cerr << "degen: " << printable(message) << '\n'; }

/// A pipe, a device, or a link such as /dev/stdout: it is written only once.
inline bool may_be_stream(const std::filesystem::path& path) {
  return std::filesystem::is_symlink(path) || std::filesystem::is_other(path);
}

}  // namespace cli
