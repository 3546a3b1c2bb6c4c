#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "degen/core/time_span.hpp"
#include "degen/io/detail/time_list.hpp"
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

/// The number that ends a file's name, and whether it has decimals.
inline std::optional<std::pair<double, bool>> number_in_name(const std::filesystem::path& file) {
  std::string stem = file.stem().string();
  if (ends_with(lower_case(stem), ".pcd")) stem.resize(stem.size() - 4);
  const std::string tail = stem.substr(stem.find_last_not_of("0123456789.") + 1);
  double value = 0;
  if (!parse_number(tail, value)) return std::nullopt;
  return std::pair(value, tail.find('.') != std::string::npos);
}

/// "1317384506.40" and "scan_1673400472138016708" are times, and so are numbers that lie thousands apart; "12" and
/// "0000000012" are only counts.
inline std::vector<double> stamps_in_names(const std::vector<std::filesystem::path>& files) {
  constexpr double least_ticks = 5000;
  std::vector<double> stamps;
  bool are_times = true;
  for (const std::filesystem::path& file : files) {
    const auto number = number_in_name(file);
    if (!number) return {};
    stamps.push_back(number->first);
    are_times = are_times && (number->second || number->first >= earliest_date);
  }
  return are_times || usual_gap(stamps) >= least_ticks ? stamps : std::vector<double>();
}

/// KITTI's times.txt, or its raw data's timestamps.txt, in the scans' folder or beside it.
inline std::vector<std::filesystem::path> time_lists_for(const std::filesystem::path& scan) {
  const std::filesystem::path folder = std::filesystem::absolute(scan).parent_path().lexically_normal();
  std::vector<std::filesystem::path> lists;
  for (const char* name : {"times.txt", "../times.txt", "timestamps.txt", "../timestamps.txt"})
    lists.push_back((folder / name).lexically_normal());
  return lists;
}

inline ScanTimes times_from_list(const std::vector<std::filesystem::path>& files,
                                 const std::vector<std::filesystem::path>& lists, const std::string& noun) {
  constexpr std::size_t most_list_bytes = 2048;  // For a line, and for a heading: ample for a date and a path.
  ScanTimes found;
  for (const std::filesystem::path& path : lists) {
    if (!std::filesystem::exists(path)) continue;
    try {
      // Else each of a folder's files that is named on its own would have the whole folder's list parsed.
      const auto parse = [&](Input& input) {
        return input.remaining() > most_list_bytes * (files.size() + 1) ? std::vector<double>() : parse_times(input);
      };
      found.times = read_file(path, parse);
      if (found.times.size() == files.size()) break;
      found.warnings.push_back(path.string() + ": ignored, since it does not have one line for each " + noun);
    } catch (const ReadError& error) {
      found.warnings.emplace_back(error.what());
    }
    found.times.clear();
  }
  return found;
}

/// From the first of `lists` that fits, or else from their names. Warnings call each file a `noun`.
inline ScanTimes times_of_files(const std::vector<std::filesystem::path>& files,
                                const std::vector<std::filesystem::path>& lists, const std::string& noun) {
  ScanTimes found = times_from_list(files, lists, noun);
  std::vector<double>& times = found.times;
  if (times.empty()) times = stamps_in_names(files);
  convert_to_seconds(times);
  const std::size_t mended = mend_order(times);
  if (mended == 0) return found;
  const bool are_few = 4 * mended <= times.size();
  found.warnings.push_back(files[0].parent_path().string() + ": " + std::to_string(mended) + " of the " + noun +
                           "s' times are repeated or out of order" +
                           (are_few ? ", and were put between their neighbours" : "; all are ignored"));
  if (!are_few) times.clear();
  return found;
}

}  // namespace detail

/// When the scans of list_scans() were taken: from a times.txt or timestamps.txt in their folder or beside it, or else
/// from their names.
inline ScanTimes read_scan_times(const std::vector<std::filesystem::path>& files) {
  if (files.empty()) return {};
  return detail::times_of_files(files, detail::time_lists_for(files[0]), "scan");
}

inline SweepTiming sweep_timing(const Cloud& cloud) {
  constexpr double shortest = 0.002;  // Seconds. The range spans one step between units, so only one unit fits.
  constexpr double longest = 2;
  const auto [first, last] = detail::time_span(cloud.points, cloud.times);
  SweepTiming timing;
  if (first > detail::earliest_date && first <= last) timing.middle = detail::in_seconds((first + last) / 2);
  for (const double unit : {1.0, 1e-3, 1e-6, 1e-9}) {
    if ((last - first) * unit < shortest || (last - first) * unit >= longest) continue;
    timing.duration = (last - first) * unit;
    // Microseconds past the hour can be as large as seconds since 1970.
    if (first * unit < detail::earliest_date) timing.middle.reset();
  }
  return timing;
}

/// The time of a sweep's middle, at which its deskewed pose is true, from the driver's stamp in seconds. The points'
/// times show whether that is the sweep's start or its end. `period` is the usual time between sweeps, where it is
/// known.
inline double middle_of_sweep(const Cloud& cloud, double stamp, std::optional<double> period = std::nullopt) {
  const std::optional<double> duration = sweep_timing(cloud).duration;
  if (!duration) return stamp;
  const auto [first, last] = detail::time_span(cloud.points, cloud.times);
  // Times that span more than a period are shares of one.
  const double seconds = period && *duration > 1.5 * *period ? *period : *duration;
  const double middle = (first + last) / 2 * seconds / (last - first);
  // They count from the stamp, or on the stamp's clock, or from the hour; else the stamp is taken for the start.
  for (const double offset : {middle, middle - stamp, std::remainder(middle - stamp, detail::hour)}) {
    if (std::abs(offset) < 1.5 * seconds) return stamp + offset;
  }
  return stamp + seconds / 2;
}

}  // namespace degen
