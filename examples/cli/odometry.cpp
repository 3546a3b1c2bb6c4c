#include "run.hpp"

namespace cli {

std::vector<std::string> sensor_model_names() { return keys_of(sensor_models()); }

std::vector<std::string> method_names() {
  std::vector<std::string> names;
  for (const degen::NamedMethod& method : degen::odometry_methods()) names.push_back(method.name);
  return names;
}

int odometry(const OdometryArguments& arguments) {
  Run run(arguments);
  run.track({});
  return run.finish(run.tracker().trajectory());
}

}  // namespace cli
