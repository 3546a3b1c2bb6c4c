
#include <degen/detect/planar.hpp>

#include "common/progress.hpp"
#include "for_each_scan.hpp"
#include "stretches.hpp"

namespace cli {
namespace {

template <class Report>
Json report_as_json(Json line, const Report& report) {
  line.update({{"status", to_string(report.status)},
               {"degenerate", report.degenerate()},
               {"directions", directions_as_json(report)},
               {"usable_points", report.points},
               {"patches", report.patches}});
  return line;
}

Json line_of(const Source& source, const Scan& scan, const degen::PlanarReport& report) {
  return report_as_json(identify(source, scan), report);
}

Json line_of(const Source& source, const Scan& scan, const degen::Report& report) {
  Json line = report_as_json(identify(source, scan), report);
  line.update({{"viewpoint", report.viewpoint == degen::Viewpoint::single ? "single" : "none"},
               {"sensor_position", report.sensor_position ? to_json(*report.sensor_position) : Json()},
               {"simd", to_string(report.simd)}});
  return line;
}

/// Names the kind of place that leaves these motions free.
const char* in_plain_words(const degen::Report& report) {
  int slides = 0;
  int turns = 0;
  Eigen::Vector3d slide_axis = Eigen::Vector3d::Zero();
  Eigen::Vector3d turn_axis = Eigen::Vector3d::Zero();
  for (const degen::Direction& direction : report.directions) {
    if (direction.state != degen::State::free) continue;
    const degen::MotionAxis axis = degen::axis_of(direction, report.centroid);
    ++(axis.turns ? turns : slides);
    (axis.turns ? turn_axis : slide_axis) = axis.along;
  }
  constexpr double same_axis = 0.95;  // The cosine of 18 degrees.
  const bool rolls = std::abs(slide_axis.dot(turn_axis)) > same_axis;
  if (slides + turns == 0)
    return report.count(degen::State::weak) > 0 ? "Nothing is free, but few surfaces hold the weak motions."
                                                : "All six motions are constrained.";
  if (slides == 1 && turns == 0) return "Degenerate: sliding along the corridor, tunnel or wall is free.";
  if (slides == 1 && turns == 1 && rolls)
    return "Degenerate: sliding along an axis and rolling about it are free, as in a pipe.";
  if (slides == 2 && turns == 1)
    return "Degenerate: sliding across a plane and turning on it are free, as on open ground.";
  if (slides == 0 && turns == 1) return "Degenerate: one turn is free, as in a round tank or a bend.";
  return "Degenerate: the pose can drift along the free motions.";
}

void print_report(const std::string& file, const degen::PlanarReport& report) {
  std::cout << printable(file) << ": " << on_one_line(report) << '\n';
}

void print_report(const std::string& file, const degen::Report& report) {
  std::cout << printable(file) << ": " << report.points << " points, " << report.patches << " surface patches, "
            << (report.viewpoint == degen::Viewpoint::single ? "one sweep" : "no single viewpoint") << ", SIMD path "
            << report.simd << '\n';
  constexpr double sensor_size = 0.3;  // Metres. A sensor that close to the origin is where it is expected.
  if (report.sensor_position && report.sensor_position->norm() > sensor_size) {
    const Eigen::Vector3d& place = *report.sensor_position;
    std::cout << "  The sensor stood at (" << fixed(place.x(), 2) << ", " << fixed(place.y(), 2) << ", "
              << fixed(place.z(), 2) << ").\n";
  }
  if (report.status != degen::Status::ok) {
    std::cout << "  " << report;
    return;
  }
  std::cout << "  " << in_plain_words(report) << '\n';
  std::string strengths;
  for (const degen::Direction& direction : report.directions) {
    strengths += " " + fixed(direction.strength, 3);
    if (direction.state == degen::State::constrained) continue;
    std::cout << "  " << direction.state << ": " << degen::describe(direction, report.centroid) << '\n';
  }
  std::cout << "  strengths, weakest first:" << strengths << '\n';
}

/// As text, a file gets its own verdict, and a log or a recording only its stretches.
class RunAnalysis {
 public:
  RunAnalysis(const ScanArguments& arguments, const Source& source)
      : arguments_(arguments), source_(source), progress_(!source.topic().empty() && source.size() > 1) {}

  /// `line` is its JSON, if that was asked for.
  template <class Report>
  void add(const Scan& scan, const Report& report, const std::string& line) {
    progress_.show(scan.index + 1, source_.size());
    if (arguments_.planar) {
      warn_unless_flat(scan, has_hinted_);
    } else if (!has_hinted_ && (has_hinted_ = degen::is_flat(scan.cloud.points))) {
      complain("warning: " + scan.file + ": the cloud is flat; --planar judges it as a 2D scan");
    }
    stretches_.add(scan, report);
    if (arguments_.json) std::cout << line << '\n';
    if (!arguments_.json && tells_each()) print_report(scan.name, report);
  }

  [[nodiscard]] bool tells_each() const { return !source_.files().empty() || source_.size() == 1; }

  void finish() const {
    if (!arguments_.json && source_.size() > 1)
      stretches_.print(source_.path(), source_.is_planar() || arguments_.planar ? "2D scans" : "scans");
  }

 private:
  const ScanArguments& arguments_;
  const Source& source_;
  Progress progress_;
  Stretches stretches_;
  bool has_hinted_ = false;
};

}  // namespace

int analyze(const ScanArguments& arguments) {
  std::optional<RunAnalysis> run;
  const auto judge = [&](const Source& source, Scan& scan) {
    const auto telling = [&](const auto& report) -> Sequel {
      return [&, report, line = arguments.json ? dump(line_of(source, scan, report)) : ""] {
        (run ? *run : run.emplace(arguments, source)).add(scan, report, line);
      };
    };
    if (scan.planar) return telling(degen::analyze(*scan.planar));
    if (arguments.origin.empty()) drop_world_pose(scan.cloud);
    const degen::AnalyzeOptions options = options_for(arguments, scan.cloud);
    if (!arguments.planar) return telling(degen::analyze(scan.cloud.points, options));
    const Eigen::Matrix2Xd points = transformed(shift_by(-options.origin), scan.cloud.points).topRows(2);
    return telling(degen::analyze(points));
  };
  return for_each_scan(arguments.paths, selection_of(arguments.source), judge, [&](bool is_whole) {
    if (run && is_whole) run->finish();
    run.reset();
  });
}

}  // namespace cli
