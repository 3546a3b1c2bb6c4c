#pragma once

#include <algorithm>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "degen/io/read_cloud.hpp"

namespace degen {
namespace detail {

/// A key whose plain order is the natural one: each run of digits is preceded by its length. Digits after a number's
/// decimal point stay as they are, so that 1.25 comes before 1.5.
inline std::string natural_key(const std::string& name) {
  std::string key;
  for (std::size_t at = 0; at < name.size();) {
    const std::size_t end = std::min(name.size(), name.find_first_not_of("0123456789", at));
    if (end == at) {
      key += name[at++];
      continue;
    }
    if (at < 2 || name[at - 1] != '.' || !is_digit(name[at - 2])) {
      while (at + 1 < end && name[at] == '0') ++at;
      key += {'0', static_cast<char>(end - at)};
    }
    key.append(name, at, end - at);
    at = end;
  }
  return lower_case(key);
}

/// Notes, poses and time stamps are text too. A text file is a scan when it is not named as those are.
inline bool is_named_as_side_file(const std::filesystem::path& path) {
  const std::string stem = lower_case(path.stem().string());
  const auto words = {"readme", "license", "licence", "note", "time", "pose", "calib",
                      "traj",   "truth",   "prior",   "odom", "imu",  "meta"};
  return std::any_of(words.begin(), words.end(), [&](const char* word) { return stem.find(word) != stem.npos; }) &&
         (stem.empty() || !is_digit(stem.back()));
}

}  // namespace detail

/// The scans of a folder in natural order (2 before 10), or the path itself when it is no folder.
///
/// Hidden files and other formats are passed over. A .txt, .csv or .tsv file could be anything, so those count only
/// where no other scan lies. Throws ReadError for a folder without scans.
inline std::vector<std::filesystem::path> list_scans(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_directory(path, error)) return {path};
  std::map<int, std::map<std::pair<std::string, std::string>, std::filesystem::path>> by_rank;
  std::string advice;
  for (std::filesystem::directory_iterator entry(path, error), end; !error && entry != end; entry.increment(error)) {
    const std::string name = entry->path().filename().string();
    const std::string extension = detail::extension_of(name);
    std::error_code ignored;
    if (advice.empty() && !detail::advice_on({}, extension).empty())
      advice = "; " + name + " " + detail::advice_on({}, extension);
    if (name[0] == '.' || name[0] == '~' || entry->is_directory(ignored)) continue;
    const bool binary = extension == ".pcd" || extension == ".ply" || extension == ".bin";
    if (!binary && (!detail::is_text_cloud_extension(extension) || detail::is_named_as_side_file(name))) continue;
    const int rank = extension == ".txt" || extension == ".csv" || extension == ".tsv" ? 1 : 0;
    by_rank[rank][{detail::natural_key(entry->path().stem().string()), name}] = entry->path();
  }
  if (error) throw ReadError(path, "cannot list the folder: " + error.message());
  if (by_rank.empty() && std::filesystem::is_directory(path / "scans", error)) advice += "; try its subfolder scans";
  if (by_rank.empty()) throw ReadError(path, "the folder holds no scans (.pcd, .ply, .bin or text clouds)" + advice);
  std::vector<std::filesystem::path> scans;
  for (const auto& entry : by_rank.begin()->second) scans.push_back(entry.second);
  return scans;
}

}  // namespace degen
