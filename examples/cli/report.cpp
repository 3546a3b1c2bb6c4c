#include "panel.hpp"
#include "progress.hpp"
#include "report/packed_points.hpp"
#include "report_page.hpp"
#include "tracker.hpp"

namespace cli {
namespace {

/// Shares 13 MB of points among the scans, so that a thousand stay under 20 MB with all else.
std::size_t points_for_each(std::size_t scans) { return std::clamp<std::size_t>(1'100'000 / scans, 100, 80'000); }

Json rounded(const Eigen::Vector3d& v) { return to_json(Eigen::Vector3d((v * 1000).array().round() / 1000)); }

/// The direction is about the page's origin, which lies at `shift` in the file's frame.
Json direction_entry(const degen::Direction& direction, const Eigen::Vector3d& centroid, const Eigen::Vector3d& shift) {
  const degen::Vector6d& twist = direction.twist;
  const degen::Direction in_file{degen::detail::twist_about(twist, -shift), direction.strength, direction.state};
  Json entry{{"strength", direction.strength},
             {"state", to_string(direction.state)},
             {"text", degen::describe(in_file, centroid + shift)}};
  const bool slides = degen::detail::is_translation(direction, centroid);
  entry["axis"] =
      rounded(slides ? degen::detail::motion_at(twist, centroid).normalized() : twist.head<3>().normalized());
  if (!slides) entry["through"] = rounded(degen::detail::point_on_axis(twist, centroid));
  return entry;
}

Json empty_entry(const std::string& file, const std::string& verdict) {
  Json entry = pack_points({}, {});
  entry.update({{"file", file},
                {"verdict", verdict},
                {"position", {0, 0, 0}},
                {"directions", Json::array()},
                {"detectors", Json::object()}});
  return entry;
}

template <class Report>
std::string verdict_of(const Report& report) {
  std::ostringstream text;
  text << report;
  std::string words = text.str();
  words.pop_back();
  for (std::size_t at = words.find('\n'); at != std::string::npos; at = words.find('\n')) words.replace(at, 1, "; ");
  return words;
}

Json verdict_entry(degen::Status status, int free, double score) {
  return {{"status", to_string(status)}, {"free", free}, {"score", score}};
}

ShownPoints choose_points(const degen::Cloud& cloud, const degen::Report& report, const degen::Surfaces& surfaces,
                          std::size_t most) {
  const std::vector<Eigen::Index> kept = even_sample(cloud.points, most);
  ShownPoints shown{degen::select(cloud.points, kept), {}, {}};
  shown.normals = normals_from(surfaces, shown.points);
  if (report.viewpoint == degen::Viewpoint::single) {
    degen::ClassifyOptions options;
    options.up = cloud.viewpoint.linear().row(2);
    const Eigen::Isometry3d to_sensor(Eigen::Matrix3d(cloud.viewpoint.linear().transpose()));
    const degen::Classification all = degen::classify(transformed(to_sensor, cloud.points), options);
    for (const Eigen::Index i : kept) shown.classes.push_back(all.classes[i]);
    return shown;
  }
  // A map does not say which side of a surface is the open one, so all that is level is ground.
  for (Eigen::Index i = 0; i < shown.points.cols(); ++i) {
    const Eigen::Vector3d normal = shown.normals.col(i).cwiseAbs();
    shown.classes.push_back(normal.norm() > 0 ? degen::detail::class_of_normal(normal) : degen::PointClass::unknown);
  }
  return shown;
}

Json scan_entry(const std::string& file, degen::Cloud cloud, const ScanArguments& arguments, Panel& panel,
                std::size_t most_points) {
  degen::AnalyzeOptions options = options_for(arguments, cloud);
  Eigen::Vector3d shift = centre_on_sensor(cloud.points, options);
  degen::Analyzer analyzer(options);
  degen::Report report = analyzer.analyze(cloud.points);
  degen::Surfaces surfaces = analyzer.surfaces();
  Json entry = empty_entry(file, verdict_of(in_frame_at(report, -shift)));
  for (const auto& verdict : panel.judge(cloud.points, report, surfaces)) {
    entry["detectors"][verdict.name] =
        verdict_entry(verdict.detection.status, verdict.detection.free_count, verdict.detection.score);
  }
  if (report.viewpoint == degen::Viewpoint::none) {  // A map is shown about its middle.
    cloud.points = transformed(Eigen::Isometry3d(Eigen::Translation3d(-report.centroid)), std::move(cloud.points));
    surfaces.points.colwise() -= report.centroid;
    shift += report.centroid;
    report = in_frame_at(report, report.centroid);
  }
  std::vector<degen::Vector6d> twists;
  for (const degen::Direction& direction : report.directions) {
    if (report.status != degen::Status::ok) break;
    twists.push_back(direction.twist);
    entry["directions"].push_back(direction_entry(direction, report.centroid, shift));
  }
  entry.update(pack_points(choose_points(cloud, report, surfaces, most_points), twists));
  return entry;
}

/// An unreadable scan keeps its place on the timeline. Returns whether all were read.
bool add_scans(const Files& files, const ReportArguments& arguments, Json& scans) {
  Panel panel(arguments.scans.normals == "patches");
  Tracker tracker(files, arguments.prior, degen::Method::standard);
  Progress progress(files.size() > 1 && !arguments.quiet);
  std::size_t read = 0;
  for (const std::filesystem::path& file : files) {
    degen::Cloud cloud;
    Json entry = empty_entry(file.string(), "could not be read");
    read += attempt(file.string(),
                    [&] {
                      cloud = read_scan(file.string());
                      entry = scan_entry(file.string(), cloud, arguments.scans, panel, points_for_each(files.size()));
                    })
                ? 1
                : 0;
    if (files.size() > 1) entry["position"] = rounded(tracker.add(cloud).pose.translation());
    scans.push_back(std::move(entry));
    progress.show(scans.size(), files.size());
  }
  if (read == 0) throw degen::WriteError(arguments.out, "not written, since no scan could be read");
  return read == files.size();
}

void write_page(const std::string& path, const Json& data) {
  const std::string_view page = report_page;
  const std::string_view slot = "{{DATA}}";
  degen::detail::write_file(path, [&](std::ostream& out) {
    out << page.substr(0, page.find(slot));
    // With no '<' in it, no file name can end the script element that holds the data.
    for (const char c : dump(data)) c == '<' ? out << "\\u003c" : out.put(c);
    out << page.substr(page.find(slot) + slot.size());
  });
}

}  // namespace

int report(const ReportArguments& arguments) {
  Files files;
  for (const std::string& path : arguments.scans.paths) {
    for (const std::filesystem::path& file : degen::list_scans(path)) files.push_back(file);
  }
  check_writable(arguments.out);
  Json data{{"planar", false}, {"scans", Json::array()}};
  const bool sound = add_scans(files, arguments, data["scans"]);
  write_page(arguments.out, data);
  if (!arguments.quiet) std::cerr << "wrote " << printable(arguments.out) << '\n';
  return sound ? 0 : 1;
}

}  // namespace cli
