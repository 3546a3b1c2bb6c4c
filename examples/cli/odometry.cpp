#include "run.hpp"

namespace cli {

std::vector<std::string> sensor_model_names() { return keys_of(sensor_models()); }

std::vector<std::string> method_names() {
  std::vector<std::string> names;
  for (const degen::NamedMethod& method : degen::odometry_methods()) names.push_back(method.name);
  return names;
}

int odometry(const OdometryArguments& arguments) {
  if (arguments.out.empty() && !arguments.json) throw std::invalid_argument("degen: --out is required, or --json");
  Run run(arguments);
  run.track([&](const Scan& scan, const degen::Registration& result) {
    if (!arguments.json) return;
    print({{"file", scan.file},
           {"time", run.tracker().trajectory().times.back()},
           {"status", to_string(result.status)},
           {"degenerate", result.report.degenerate()},
           {"error_bound", result.error_bound},
           {"sources", to_json(run.tracker().odometry().health())}});
  });
  return run.finish(run.tracker().trajectory());
}

}  // namespace cli
