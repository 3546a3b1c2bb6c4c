#pragma once

#include <degen/io/map_description.hpp>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "inputs.hpp"

namespace cli {

/// The files that --out asks for.
struct SurveyOutputs {
  /// Either name gives the other.
  struct CostMap {
    std::filesystem::path picture;
    std::filesystem::path yaml;
  };

  Files pages;
  std::map<std::filesystem::path, CostMap> cost_maps;  ///< By their names without an extension.

  explicit SurveyOutputs(const SurveyArguments& arguments) {
    for (const std::string& file : arguments.out) {
      if (lower_case_extension(file) == ".png" || is_yaml(file)) {
        if (!arguments.grid) throw std::invalid_argument("degen: a cost map, as " + file + ", needs --grid");
        CostMap& map = cost_maps[std::filesystem::absolute(file).lexically_normal().replace_extension()];
        std::filesystem::path& place = is_yaml(file) ? map.yaml : map.picture;
        if (!place.empty()) throw std::invalid_argument("degen: --out names the cost map " + file + " twice");
        place = file;
      } else if (lower_case_extension(file) == ".html" || may_be_stream(file)) {
        pages.emplace_back(file);
      } else {
        throw std::invalid_argument("degen: " + file + " must end in .html for a page, or in .png for a cost map");
      }
    }
    for (auto& entry : cost_maps) complete(entry.second);
  }

  [[nodiscard]] Files all() const {
    Files files = pages;
    for (const auto& entry : cost_maps) files.insert(files.end(), {entry.second.picture, entry.second.yaml});
    return files;
  }

 private:
  /// A file that was not named may be replaced only as the other half of an earlier cost map.
  static void complete(CostMap& map) {
    if (!map.picture.empty() && !map.yaml.empty()) return;
    std::filesystem::path& unnamed = map.yaml.empty() ? map.yaml : map.picture;
    const std::filesystem::path named = map.yaml.empty() ? map.picture : map.yaml;
    unnamed = std::filesystem::path(named).replace_extension(map.yaml.empty() ? ".yaml" : ".png");
    if (std::filesystem::exists(unnamed) && !is_cost_map(map)) {
      throw std::invalid_argument("degen: the cost map " + named.string() + " comes with " + unnamed.string() +
                                  ", which is another file now; choose another name, or give both to --out");
    }
  }

  static bool is_cost_map(const CostMap& map) try {
    const degen::MapDescription earlier = degen::read_map_description(map.yaml);
    return earlier.mode == degen::MapMode::raw && earlier.image.lexically_normal() == map.picture.lexically_normal();
  } catch (const degen::ReadError&) {
    return false;
  }
};

}  // namespace cli
