#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "degen/io/list_scans.hpp"
#include "degen/io/scan_times.hpp"

namespace degen {

struct PictureList {
  std::vector<std::filesystem::path> files;   ///< In natural order.
  std::vector<double> times;                  ///< Seconds, one a file; or none.
  std::vector<std::filesystem::path> inputs;  ///< The files and the lists of times, for check_outputs().
  std::vector<std::string> warnings;          ///< "path: cause".
};

/// A camera's folder of PNG, JPEG, PGM or PPM files, with their times as read_scan_times() finds those of scans. Throws
/// ReadError for a folder without any.
inline PictureList list_pictures(const std::filesystem::path& folder) {
  std::error_code error;
  std::map<std::pair<std::string, std::string>, std::filesystem::path> in_order;
  for (const std::filesystem::directory_entry& entry : std::filesystem::directory_iterator(folder, error)) {
    const std::string name = entry.path().filename().string();
    if (name[0] != '.' && detail::is_one_of(detail::extension_of(name), {".png", ".jpg", ".jpeg", ".pgm", ".ppm"}))
      in_order[{detail::natural_key(entry.path().stem().string()), name}] = entry.path();
  }
  if (error) throw ReadError(folder, "cannot list the folder: " + error.message());
  if (in_order.empty()) throw ReadError(folder, "the folder holds no pictures (.png, .jpg, .pgm or .ppm)");
  std::vector<std::filesystem::path> files;
  files.reserve(in_order.size());
  for (const auto& entry : in_order) files.push_back(entry.second);
  // A list beside the folder may be the scans', so times in the names come before it.
  const bool are_named_by_time = !detail::stamps_in_names(files).empty();
  std::vector<std::filesystem::path> inputs = detail::time_lists_for(files[0]);
  std::vector<std::filesystem::path> lists;
  for (const std::filesystem::path& list : inputs) {
    if (!are_named_by_time || std::filesystem::equivalent(list.parent_path(), folder, error)) lists.push_back(list);
  }
  inputs.insert(inputs.end(), files.begin(), files.end());
  const ScanTimes found = detail::times_of_files(files, lists, "picture");
  return {files, found.times, inputs, found.warnings};
}

}  // namespace degen
