#include "panel.hpp"
#include "source.hpp"

namespace cli {
namespace {

/// A flagged twist in the file's frame, in which the sensor stood at `origin`.
degen::Vector6d in_file(const degen::Detection& detection, int i, const Eigen::Vector3d& origin) {
  return degen::adjoint(shift_by(origin)) * detection.directions.col(i);
}

Json verdicts_as_json(const std::vector<Panel::Verdict>& verdicts, const Eigen::Vector3d& origin) {
  Json detectors = Json::object();
  for (const auto& [name, detection] : verdicts) {
    Json free = Json::array();
    for (int i = 0; i < detection.free_count; ++i) {
      free.push_back(to_json(in_file(detection, i, origin)));
    }
    detectors[name] = {
        {"degenerate", detection.status == degen::Status::warming_up ? Json() : Json(detection.degenerate())},
        {"status", to_string(detection.status)},
        {"score", detection.score},
        {"free", free}};
  }
  return detectors;
}

void print_verdicts(const std::string& file, const std::vector<Panel::Verdict>& verdicts,
                    const Eigen::Vector3d& origin) {
  std::cout << printable(file) << '\n' << std::left;
  for (const auto& [name, detection] : verdicts) {
    std::cout << "  " << std::setw(18) << name;
    if (detection.status != degen::Status::ok) {
      std::cout << (detection.status == degen::Status::warming_up ? "needs more scans" : to_string(detection.status))
                << '\n';
      continue;
    }
    std::cout << std::setw(12) << (detection.degenerate() ? "degenerate" : "held") << "score " << std::setprecision(3)
              << detection.score << '\n';
    for (int i = 0; i < detection.free_count; ++i) {
      std::cout << std::setw(22) << "" << degen::describe(in_file(detection, i, origin), origin) << '\n';
    }
  }
}

}  // namespace

int compare(const ScanArguments& arguments) {
  Panel panel(arguments.normals == "patches");
  Eigen::Matrix3Xd last;
  Eigen::Isometry3d motion = Eigen::Isometry3d::Identity();
  const auto compare_scan = [&](const Source& source, Scan& scan) {
    degen::Cloud& cloud = scan.cloud;
    if (arguments.origin.empty()) drop_world_pose(scan.file, cloud);
    degen::AnalyzeOptions options = options_for(arguments, cloud);
    const Eigen::Vector3d origin = centre_on_sensor(cloud.points, options);
    degen::Analyzer analyzer(options);
    const degen::Report report = analyzer.analyze(cloud.points);
    if (last.cols() > 0) motion = degen::register_scans(cloud.points, last, motion).pose;
    const auto verdicts = panel.judge(cloud.points, motion, report, analyzer.surfaces());
    last = std::move(cloud.points);
    if (!arguments.json) return print_verdicts(scan.name, verdicts, origin);
    Json line = identify(source, scan);
    line["detectors"] = verdicts_as_json(verdicts, origin);
    print(line);
  };
  return for_each_scan(arguments.paths, selection_of(arguments.source, true), compare_scan);
}

}  // namespace cli
