#pragma once

#include <algorithm>
#include <initializer_list>
#include <string_view>

// The names that drivers and files give a point's other values, in lower case.

namespace degen::detail {

inline bool is_one_of(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

/// The whole of it, or its seconds.
inline bool names_time(std::string_view name) {
  return is_one_of(name, {"t", "time", "times", "timestamp", "timestamps", "time_stamp", "offset_time", "time_offset",
                          "time_sec", "timestamp_sec", "stamp_sec", "t_sec", "sec", "secs", "timesecond"});
}

inline bool names_nanoseconds(std::string_view name) {
  return is_one_of(name, {"time_nsec", "timestamp_nsec", "stamp_nsec", "t_nsec", "nsec", "nsecs", "nanosec"});
}

inline bool names_intensity(std::string_view name) {
  return is_one_of(name,
                   {"intensity", "intensities", "i", "reflectivity", "reflectance", "remission", "scalar_intensity"});
}

/// FAST-LIO keeps a point's time in the field `curvature`, in milliseconds. A true curvature stays under a third.
inline constexpr double least_curvature_as_time = 2;

}  // namespace degen::detail
