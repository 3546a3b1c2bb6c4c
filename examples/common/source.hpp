#pragma once

#include <degen/run/run.hpp>
#include <set>
#include <string>
#include <vector>

#include "common/scans.hpp"

// The library's readers, from the command line's arguments and with their warnings printed.

namespace cli {

using Scan = degen::StoredScan;
using Source = degen::ScanReader;

inline degen::ScanSelection selection_of(const SourceArguments& arguments, bool only_clouds = false) {
  return {arguments.topic, arguments.from, arguments.to, only_clouds};
}

/// From the seven numbers of a flag.
inline Eigen::Isometry3d pose_of(const std::vector<double>& numbers, const std::string& flag) {
  const Eigen::Quaterniond rotation(numbers.data() + 3);
  if (!(std::abs(rotation.norm() - 1) < 0.05))
    throw std::invalid_argument("degen: the quaternion QX QY QZ QW of " + flag + " is not of unit length");
  return shift_by(Eigen::Vector3d(numbers.data())) * rotation.normalized();
}

inline degen::RunOptions run_options_of(const SourceArguments& source, const AidArguments& aids) {
  degen::RunOptions options{selection_of(source), aids.prior,           aids.imu, aids.gnss, std::nullopt,
                            aids.imu_time_shift,  aids.prior_time_shift};
  if (!aids.extrinsic.empty()) options.extrinsic = pose_of(aids.extrinsic, "--extrinsic");
  return options;
}

/// A tracker's options, with what the run and the command line say of its sensors.
template <class Options>
Options configured(const degen::Run& run, const AidArguments& aids, Options options) {
  if (aids.prior_slip) options.prior_slip = *aids.prior_slip / 100;
  return run.configured(options);
}

/// Prints each warning once.
class Warnings {
 public:
  void say(const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) {
      if (said_.insert(warning).second) complain("warning: " + warning);
    }
  }

  /// Returns read(), and prints what that has shown of the reader, also if it fails.
  template <class Reader, class Read>
  bool after(const Reader& reader, const Read& read) try {
    const bool has_one = read();
    say(reader.warnings());
    return has_one;
  } catch (const degen::ReadError&) {
    say(reader.warnings());
    throw;
  }

  template <class Reader, class Item>
  bool next(Reader& reader, Item& item) {
    return after(reader, [&] { return reader.next(item); });
  }

 private:
  std::set<std::string> said_;
};

/// Returns whether it was read.
inline bool say_troubles(const Scan& scan) {
  for (const std::string& warning : scan.cloud.warnings) complain("warning: " + scan.file + ": " + warning);
  if (!scan.error.empty()) complain(scan.error);
  return scan.error.empty();
}

/// For --planar, once a run.
inline void warn_unless_flat(const Scan& scan, bool& has_warned) {
  if (has_warned || scan.cloud.points.cols() < 2 || degen::is_flat(scan.cloud.points)) return;
  complain("warning: " + scan.file + ": the cloud is not flat, so --planar takes its floor and ceiling for walls");
  has_warned = true;
}

/// The keys that say which scan a line of JSON is about.
inline Json identify(const Source& source, const Scan& scan) {
  Json line{{"file", scan.file}};
  if (source.files().empty()) line.update({{"scan", scan.index}, {"time", scan.stamp.value_or(0)}});
  if (!source.topic().empty()) line["topic"] = source.topic();
  if (scan.logged_pose) line["pose"] = to_json(*scan.logged_pose);
  return line;
}

}  // namespace cli
