#pragma once

#include <CLI/CLI.hpp>
#include <csignal>
#include <functional>
#include <iostream>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "common/commands.hpp"

// The parts of a command line that degen and lidar_slam share.

namespace cli {

inline void add_source_options(CLI::App* command, SourceArguments& arguments) {
  command->add_option("--topic", arguments.topic, "A recording's LiDAR topic, where it has several");
  command->add_option("--from", arguments.from,
                      "Leave out the scans before this stamp; a smaller number than the first stamp counts from it");
  command->add_option("--to", arguments.to, "Leave out the scans after this time, likewise");
}

inline void add_sensor_options(CLI::App* command, std::string& sensor, std::array<double, 3>& up) {
  command->add_option("--sensor", sensor, "The sensor's beams, for classing points")
      ->check(CLI::IsMember(sensor_model_names()));
  command->add_option("--up", up, "The direction against gravity, X Y Z")->delimiter(',');
}

inline void add_aid_options(CLI::App* command, AidArguments& arguments) {
  command->add_option("--prior", arguments.prior,
                      "Another odometry: a TUM, KITTI or EuRoC file, or an Odometry or tf topic");
  command->add_option("--imu", arguments.imu, "An IMU: a file in EuRoC's columns, or a topic");
  command
      ->add_option("--extrinsic,--lidar-in-imu", arguments.extrinsic,
                   "The LiDAR's pose in the IMU's frame, or without one in the prior's: X Y Z QX QY QZ QW")
      ->expected(7)
      ->allow_extra_args(false)
      ->delimiter(',');
  command->add_option("--imu-time-shift", arguments.imu_time_shift, "Seconds to add to the IMU's stamps");
  command->add_option("--prior-time-shift", arguments.prior_time_shift, "Seconds to add to the prior's stamps");
  command
      ->add_option(
          "--prior-slip", arguments.prior_slip,
          "Per cent by which the prior may be off throughout a blind stretch, for the error bound; by default 5")
      ->check(CLI::Range(0.0, 100.0));
}

inline void add_format_option(CLI::App* command, std::string& format) {
  command->add_option("--format", format, "auto is KITTI for a .kitti file, else TUM")
      ->check(CLI::IsMember({"auto", "tum", "kitti"}));
}

inline void add_odometry_options(CLI::App* command, OdometryArguments& arguments) {
  command
      ->add_option("PATH", arguments.folder, "A folder of scans, taken in natural order, a recording or a CARMEN log")
      ->required();
  command->add_option("--out,-o", arguments.out, "The trajectory to write, a line a scan")->required();
  command->add_option("--map", arguments.map, "Also write the thinned map, as a PCD file");
  command->add_option("--map-spacing", arguments.map_spacing,
                      "Metres between that file's points; by default --spacing");
  add_source_options(command, arguments.source);
  add_aid_options(command, arguments.aids);
  command->add_flag("--no-intensity", arguments.no_intensity, "Go by the shapes alone");
  add_format_option(command, arguments.format);
  command->add_option("--method", arguments.method, "Ours, none for no handling, or one paper's pipeline")
      ->check(CLI::IsMember(method_names()));
  command->add_flag("--control", arguments.control, "Run the method with its paper's contribution switched off");
  command->add_option("--spacing", arguments.spacing, "Metres between the features that are matched");
  command->add_option("--min-range", arguments.min_range, "Ignore points this close to the sensor, in metres");
  command->add_option("--max-range", arguments.max_range, "Ignore points farther than this, in metres");
  command->add_option("--map-radius", arguments.map_radius, "Metres about the sensor that the map keeps");
  add_sensor_options(command, arguments.sensor, arguments.up);
  command->add_flag("--quiet,-q", arguments.quiet, "Show no progress");
}

/// Else each sweep's memory goes back to the system, and getting it again takes longer than the sweep's verdict.
inline void keep_freed_memory() {
#ifdef __GLIBC__
  constexpr int largest_block = 32 << 20;  // Bytes: the most that glibc allows.
  mallopt(M_MMAP_THRESHOLD, largest_block);
  mallopt(M_TRIM_THRESHOLD, 4 * largest_block);
#endif
}

/// Runs a program. Exit codes: 0 answered, 1 a file failed, 2 wrong arguments.
inline int exit_code_of(const std::function<int()>& program) {
  std::signal(SIGXFSZ, SIG_IGN);  // A file size limit is a failed write like any other.
  keep_freed_memory();
  try {
    const int code = program();
    if (std::cout.flush()) return code;
    std::cerr << "degen: cannot write to standard output\n";
  } catch (const std::invalid_argument& error) {
    std::cerr << error.what() << '\n';
    return 2;
  } catch (const std::bad_alloc&) {
    std::cerr << "degen: not enough memory\n";
  } catch (const std::exception& error) {
    std::cerr << "degen: " << error.what() << '\n';
  }
  return 1;
}

}  // namespace cli
