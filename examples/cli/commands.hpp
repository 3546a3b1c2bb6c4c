#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

// What main.cpp parses, and the commands that take it. Each returns the exit code.

namespace cli {

struct ScanArguments {
  std::vector<std::string> paths;
  bool json = false;
  std::vector<double> origin;  ///< Empty: the file's viewpoint.
  std::string viewpoint = "auto";
  std::string simd = "auto";
  double min_range = 0;
  std::string normals = "neighbours";
};

struct SimulateArguments {
  std::string scene;
  std::string sensor = "spinning16";
  std::string out;
  bool json = false;
  std::uint64_t seed = 0;
  std::optional<double> noise;
  std::optional<double> max_range;
  double strays = 0;
  std::array<double, 6> pose{};  ///< x y z in metres, roll pitch yaw in degrees.
};

struct ClassifyArguments {
  std::string file;
  std::string out;
  bool json = false;
  std::string sensor = "auto";
  double reach = 0.15;
  std::array<double, 3> up{0, 0, 1};
};

struct OdometryArguments {
  std::string folder;
  std::string prior;
  std::string out;
  std::string imu;
  std::vector<double> extrinsic;  ///< x y z qx qy qz qw, or empty.
  bool no_intensity = false;
  std::string format = "auto";
  std::string method = "default";
  bool quiet = false;
  std::optional<double> spacing;
  double min_range = 0;
  std::optional<double> max_range;
  std::optional<double> map_radius;
  std::array<double, 3> up{0, 0, 1};
  std::string sensor = "auto";
};

struct ReportArguments {
  ScanArguments scans;
  std::string prior;
  std::string out;
  bool quiet = false;
};

template <class Map>
std::vector<std::string> keys_of(const Map& map) {
  std::vector<std::string> keys;
  keys.reserve(map.size());
  for (const auto& entry : map) keys.push_back(entry.first);
  return keys;
}

std::vector<std::string> sensor_model_names();
std::vector<std::string> method_names();
std::vector<std::string> scene_names();
std::vector<std::string> sensor_names();

int analyze(const ScanArguments& arguments);
int compare(const ScanArguments& arguments);
int classify(const ClassifyArguments& arguments);
int odometry(const OdometryArguments& arguments);
int report(const ReportArguments& arguments);
int info(const ScanArguments& arguments);
int simulate(const SimulateArguments& arguments);

}  // namespace cli
