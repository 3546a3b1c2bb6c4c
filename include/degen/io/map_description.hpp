#pragma once

#include <yaml-cpp/yaml.h>

#include <Eigen/Geometry>
#include <cstdint>
#include <filesystem>
#include <map>
#include <string>

#include "degen/core/finite.hpp"
#include "degen/io/detail/input.hpp"

// Link with -lyaml-cpp.

namespace degen {

/// What a grey between the thresholds is: unknown, or an occupancy in proportion. In `raw` each grey is an occupancy.
enum class MapMode : std::uint8_t { trinary, scale, raw };

/// A ROS map's YAML file.
struct MapDescription {
  std::filesystem::path image;  ///< As a path from the working folder.
  double resolution = 0.05;     ///< Metres.
  Eigen::Isometry2d origin = Eigen::Isometry2d::Identity();
  MapMode mode = MapMode::trinary;
  bool negate = false;
  double occupied_threshold = 0.65;
  double free_threshold = 0.196;
};

namespace detail {

/// The top level of a map's YAML file.
class MapKeys {
 public:
  explicit MapKeys(Input& input) : input_(input) {
    const YAML::Node root = YAML::Load(std::string(input.peek(input.remaining())));
    if (!root.IsMap()) input.fail("is no ROS map: it has no lines such as 'image: map.pgm'");
    for (const auto& entry : root) {
      const auto [known, is_new] = values_.emplace(lower_case(entry.first.Scalar()), entry.second);
      if (!is_new && YAML::Dump(known->second) != YAML::Dump(entry.second))
        input.fail("gives " + excerpt(known->first) + " twice, with different values");
    }
  }

  [[nodiscard]] bool has(const std::string& key) const { return values_.count(key) > 0 && !values_.at(key).IsNull(); }

  [[nodiscard]] const YAML::Node& at(const std::string& key) const {
    if (!has(key)) input_.fail("a ROS map needs its " + key);
    return values_.at(key);
  }

  /// yaml-cpp's own conversion goes by the process's locale.
  [[nodiscard]] double number(const std::string& key, const YAML::Node& node) const {
    double value = 0;
    if (!parse_number(node.Scalar(), value) || !is_finite(value))
      input_.fail(key + " is " + excerpt(YAML::Dump(node)) + ", which is no number");
    return value;
  }

  [[nodiscard]] double number_or(const std::string& key, double usual) const {
    return has(key) ? number(key, at(key)) : usual;
  }

 private:
  const Input& input_;
  std::map<std::string, YAML::Node> values_;
};

inline MapDescription parse_map_description(Input& input) try {
  const MapKeys keys(input);
  MapDescription map{input.path().parent_path() / keys.at("image").Scalar(),
                     keys.number("resolution", keys.at("resolution"))};
  if (map.resolution <= 0) input.fail("the resolution must be positive");
  const YAML::Node& origin = keys.at("origin");
  if (!origin.IsSequence() || origin.size() != 3) input.fail("a ROS map needs its origin as [x, y, yaw]");
  map.origin = Eigen::Translation2d(keys.number("origin", origin[0]), keys.number("origin", origin[1])) *
               Eigen::Rotation2Dd(keys.number("origin", origin[2]));
  const std::string mode = keys.has("mode") ? lower_case(keys.at("mode").Scalar()) : "trinary";
  if (mode != "trinary" && mode != "scale" && mode != "raw")
    input.fail("mode is " + excerpt(mode) + ", not trinary, scale or raw");
  map.mode = mode == "raw" ? MapMode::raw : mode == "scale" ? MapMode::scale : MapMode::trinary;
  if (keys.has("negate") && !YAML::convert<bool>::decode(keys.at("negate"), map.negate))
    map.negate = keys.number_or("negate", 0) != 0;
  map.occupied_threshold = keys.number_or("occupied_thresh", map.occupied_threshold);
  map.free_threshold = keys.number_or("free_thresh", map.free_threshold);
  if (map.mode != MapMode::raw && (map.free_threshold > map.occupied_threshold || map.occupied_threshold > 1))
    input.fail("its thresholds must be shares, with free_thresh <= occupied_thresh <= 1");
  return map;
} catch (const YAML::Exception& error) {
  input.fail("line " + std::to_string(error.mark.line + 1) + " is no YAML: " + error.msg);
}

}  // namespace detail

/// Throws ReadError.
inline MapDescription read_map_description(const std::filesystem::path& yaml) {
  return detail::read_file(yaml, detail::parse_map_description);
}

}  // namespace degen
