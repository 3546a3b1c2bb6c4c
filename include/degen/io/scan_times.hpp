#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "degen/io/read_cloud.hpp"
#include "degen/io/trajectory.hpp"

namespace degen {

struct ScanTimes {
  std::vector<double> times;          ///< Seconds, one a scan and rising; or none.
  std::vector<std::string> warnings;  ///< "path: cause", for each list of times that could not be used.
};

/// What a sweep's own point times say.
struct SweepTiming {
  std::optional<double> middle;    ///< Seconds since 1970, where they count from then.
  std::optional<double> duration;  ///< Seconds. Its unit is the one that makes a sweep last from 2 ms to 2 s.
};

namespace detail {

inline constexpr double earliest_date = 1e9;  ///< Seconds since 1970. A smaller number is a count, or another clock's.

/// "1317384506.40" and "scan_1673400472138016708" are times; "12" and "0000000012" are only counts.
inline std::optional<double> time_in_name(const std::filesystem::path& file) {
  std::string stem = file.stem().string();
  if (ends_with(lower_case(stem), ".pcd")) stem.resize(stem.size() - 4);
  const std::string tail = stem.substr(stem.find_last_not_of("0123456789.") + 1);
  double value = 0;
  if (!parse_number(tail, value) || (value < earliest_date && tail.find('.') == std::string::npos)) return std::nullopt;
  return in_seconds(value);
}

inline std::vector<double> parse_times(Input& input) {
  input.detect_encoding();
  std::vector<double> times;
  for (std::vector<std::string_view> words; input.next_words(words);) {
    if (words[0][0] != '#') times.push_back(in_seconds(input.number(plain_number(words.back()))));
  }
  return times;
}

/// KITTI's times.txt, in the folder or beside it.
inline ScanTimes times_from_list(const std::vector<std::filesystem::path>& files) {
  ScanTimes found;
  const std::filesystem::path folder = std::filesystem::absolute(files[0]).parent_path().lexically_normal();
  for (const auto& path : {folder / "times.txt", (folder / ".." / "times.txt").lexically_normal()}) {
    if (!std::filesystem::exists(path)) continue;
    try {
      found.times = read_file(path, parse_times);
      if (found.times.size() == files.size()) break;
      found.warnings.push_back(path.string() + ": ignored, since it does not have one line for each scan");
    } catch (const ReadError& error) {
      found.warnings.emplace_back(error.what());
    }
    found.times.clear();
  }
  return found;
}

}  // namespace detail

/// When the scans of list_scans() were taken: from a times.txt in their folder or beside it, or else from their names.
inline ScanTimes read_scan_times(const std::vector<std::filesystem::path>& files) {
  if (files.empty()) return {};
  ScanTimes found = detail::times_from_list(files);
  std::vector<double>& times = found.times;
  while (times.size() < files.size()) {
    const std::optional<double> time = detail::time_in_name(files[times.size()]);
    if (!time) break;
    times.push_back(*time);
  }
  const auto falls = [](double a, double b) { return !(a < b); };
  if (times.size() < files.size() || std::adjacent_find(times.begin(), times.end(), falls) != times.end())
    times.clear();
  return found;
}

inline SweepTiming sweep_timing(const Cloud& cloud) {
  constexpr double shortest = 0.002;  // Seconds. The range spans one step between units, so only one unit fits.
  constexpr double longest = 2;
  double first = 1e300;
  double last = -1e300;
  for (Eigen::Index i = 0; i < std::min(cloud.times.size(), cloud.points.cols()); ++i) {
    if (!detail::is_finite(cloud.times[i]) || !is_usable(cloud.points.col(i))) continue;
    first = std::min(first, cloud.times[i]);
    last = std::max(last, cloud.times[i]);
  }
  SweepTiming timing;
  if (first > detail::earliest_date && first <= last) timing.middle = detail::in_seconds((first + last) / 2);
  for (const double unit : {1.0, 1e-3, 1e-6, 1e-9}) {
    if ((last - first) * unit >= shortest && (last - first) * unit < longest) timing.duration = (last - first) * unit;
  }
  return timing;
}

}  // namespace degen
