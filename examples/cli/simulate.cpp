#include <degen/io/write_pcd.hpp>
#include <degen/sim/simulate.hpp>
#include <map>

#include "common/commands.hpp"
#include "common/output.hpp"
#include "sensors.hpp"

namespace cli {
namespace {

namespace sim = degen::sim;

std::map<std::string, sim::Scene> all_scenes() {
  return {{"corridor", sim::corridor()}, {"tunnel", sim::tunnel()}, {"pipe", sim::pipe()},
          {"field", sim::field()},       {"tank", sim::tank()},     {"room", sim::room()},
          {"poles", sim::poles()},       {"street", sim::street()}, {"bushes", sim::bushes()}};
}

Eigen::Isometry3d pose_from(const std::array<double, 6>& values) {
  constexpr double degree = EIGEN_PI / 180;
  Eigen::Isometry3d pose(Eigen::Translation3d(values[0], values[1], values[2]));
  for (int axis = 2; axis >= 0; --axis) {
    pose = pose * degen::se3_exp(degen::Vector6d::Unit(axis) * values[3 + axis] * degree);
  }
  return pose;
}

}  // namespace

std::vector<std::string> scene_names() { return keys_of(all_scenes()); }
std::vector<std::string> sensor_names() { return keys_of(all_sensors()); }

int simulate(const SimulateArguments& arguments) {
  sim::Sensor sensor = all_sensors().at(arguments.sensor)();
  sensor.noise = arguments.noise.value_or(sensor.noise);
  sensor.max_range = arguments.max_range.value_or(sensor.max_range);
  sensor.stray_share = arguments.strays;
  const sim::Scan scan =
      sim::simulate(all_scenes().at(arguments.scene), sensor, pose_from(arguments.pose), arguments.seed);
  degen::write_pcd(arguments.out, scan.points);
  if (arguments.json) {
    Json free = Json::array();
    for (const degen::Vector6d& twist : scan.free_motions) free.push_back(to_json(twist));
    print({{"file", arguments.out}, {"points", scan.points.cols()}, {"free", free}});
    return 0;
  }
  std::cout << printable(arguments.out) << ": " << scan.points.cols() << " points\n";
  for (const degen::Vector6d& twist : scan.free_motions) std::cout << "  free: " << degen::describe(twist) << '\n';
  if (scan.free_motions.empty()) std::cout << "  nothing is free\n";
  return 0;
}

}  // namespace cli
