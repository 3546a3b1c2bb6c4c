#pragma once

#include "../cli/commands.hpp"

namespace lidar_slam {

struct Arguments {
  cli::OdometryArguments odometry;
  std::string picture;  ///< Empty: beside the trajectory.
  std::string loops;
  std::vector<double> antenna;  ///< x y z, or empty.
};

/// Returns the exit code.
int run(const Arguments& arguments);

}  // namespace lidar_slam
