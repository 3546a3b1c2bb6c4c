#include <degen/io/read_carmen.hpp>
#include <degen/particle/analyze.hpp>

#include "scans.hpp"

namespace cli {
namespace {

template <class Report>
Json report_as_json(const std::string& file, const Report& report) {
  Json directions = Json::array();
  for (const degen::Direction& direction : report.directions) {
    directions.push_back({{"twist", to_json(direction.twist)},
                          {"strength", direction.strength},
                          {"state", to_string(direction.state)},
                          {"description", degen::describe(direction, report.centroid)}});
  }
  return {{"file", file},
          {"status", to_string(report.status)},
          {"degenerate", report.degenerate()},
          {"directions", directions},
          {"usable_points", report.points},
          {"patches", report.patches}};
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
                                                : "The scan holds the pose.";
  if (slides == 1 && turns == 0) return "Degenerate: sliding along the corridor, tunnel or wall is free.";
  if (slides == 1 && turns == 1 && rolls)
    return "Degenerate: sliding along an axis and rolling about it are free, as in a pipe.";
  if (slides == 2 && turns == 1)
    return "Degenerate: sliding across a plane and turning on it are free, as on open ground.";
  if (slides == 0 && turns == 1) return "Degenerate: one turn is free, as in a round tank or a bend.";
  return "Degenerate: the pose can drift along the free motions.";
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

/// As text, only the scans that have a free direction are listed.
void analyze_log(const std::string& file, bool json) {
  const std::vector<degen::LaserRecord> records = degen::read_carmen(file);
  std::size_t degenerate = 0;
  for (std::size_t i = 0; i < records.size(); ++i) {
    const degen::PlanarReport report = degen::analyze(records[i].scan);
    degenerate += report.degenerate() ? 1 : 0;
    if (json) {
      Json line = report_as_json(file, report);
      line.update({{"scan", i}, {"time", records[i].time}, {"pose", to_json(records[i].pose)}});
      print(line);
    } else if (report.degenerate()) {
      std::cout << "  scan " << i << ": " << on_one_line(report) << '\n';
    }
  }
  if (!json)
    std::cout << printable(file) << ": " << degenerate << " of " << records.size() << " 2D scans are degenerate\n";
}

}  // namespace

int analyze(const ScanArguments& arguments) {
  return for_each_file(arguments.paths, [&](const std::string& file) {
    if (is_carmen_log(file)) return analyze_log(file, arguments.json);
    const degen::Cloud cloud = read_scan(file);
    const degen::Report report = degen::analyze(cloud.points, options_for(arguments, cloud));
    if (!arguments.json) return print_report(file, report);
    Json line = report_as_json(file, report);
    line.update({{"viewpoint", report.viewpoint == degen::Viewpoint::single ? "single" : "none"},
                 {"sensor_position", report.sensor_position ? to_json(*report.sensor_position) : Json()},
                 {"simd", to_string(report.simd)}});
    print(line);
  });
}

}  // namespace cli
