#include "for_each_scan.hpp"
#include "panel.hpp"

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

/// A scan's verdicts, P2d's last.
struct Comparison {
  std::string name;
  Json identity;
  Eigen::Vector3d origin;
  std::vector<Panel::Verdict> verdicts;

  void print_as(bool json) const {
    if (!json) return print_verdicts(name, verdicts, origin);
    Json line = identity;
    line["detectors"] = verdicts_as_json(verdicts, origin);
    print(line);
  }
};

}  // namespace

int compare(const ScanArguments& arguments) {
  Panel panel(arguments.normals == "patches");
  Eigen::Matrix3Xd last;
  Eigen::Isometry3d motion = Eigen::Isometry3d::Identity();
  std::vector<Comparison> run;
  std::vector<degen::P2dFactors> factors;
  const auto compare_scan = [&](const Source& source, Scan& scan) -> Sequel {
    if (arguments.origin.empty()) drop_world_pose(scan.cloud);
    degen::AnalyzeOptions options = options_for(arguments, scan.cloud);
    const Eigen::Vector3d origin = centre_on_sensor(scan.cloud.points, options);
    degen::Analyzer analyzer(options);
    const degen::Report report = analyzer.analyze(scan.cloud.points);
    return [&, origin, prepared = panel.prepare(scan.cloud.points, report, analyzer.surfaces())] {
      if (last.cols() > 0) motion = degen::register_scans(scan.cloud.points, last, motion).pose;
      Comparison comparison{scan.name, identify(source, scan), origin, panel.judge(prepared, motion)};
      last = std::move(scan.cloud.points);
      if (arguments.live) return comparison.print_as(arguments.json);
      run.push_back(std::move(comparison));
      factors.push_back(panel.p2d_factors().value_or(degen::P2dFactors()));
    };
  };
  const int code = for_each_scan(arguments.paths, selection_of(arguments.source, true), compare_scan);
  // P2d's paper scales its score over a whole run.
  const std::vector<degen::Detection> p2d = degen::detect_p2d(factors);
  const bool is_long_enough = static_cast<int>(run.size()) > degen::P2dOptions().warm_up;
  for (std::size_t i = 0; i < run.size(); ++i) {
    if (is_long_enough && i > 0) run[i].verdicts.back().detection = p2d[i];
    run[i].print_as(arguments.json);
  }
  return code;
}

}  // namespace cli
