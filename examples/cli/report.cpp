#include <degen/io/read_carmen.hpp>
#include <degen/particle/analyze.hpp>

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

Json verdict_entry(degen::Status status, int free, double score) {
  return {{"status", to_string(status)}, {"free", free}, {"score", score}};
}

ShownPoints choose_points(const degen::Cloud& cloud, const degen::Report& report, const degen::Surfaces& surfaces,
                          std::size_t most) {
  const std::vector<Eigen::Index> kept = even_sample(cloud.points, most);
  ShownPoints shown = with_normals(degen::select(cloud.points, kept), surfaces);
  if (report.viewpoint == degen::Viewpoint::none) return shown;
  degen::ClassifyOptions options;
  options.up = cloud.viewpoint.linear().row(2);
  const Eigen::Isometry3d to_sensor(Eigen::Matrix3d(cloud.viewpoint.linear().transpose()));
  const degen::Classification all = degen::classify(transformed(to_sensor, cloud.points), options);
  for (std::size_t i = 0; i < kept.size(); ++i) shown.classes[i] = all.classes[kept[i]];
  return shown;
}

template <class Report>
void add_directions_and_points(const Report& report, const ShownPoints& shown, const Eigen::Vector3d& shift,
                               Json& entry) {
  std::vector<degen::Vector6d> twists;
  for (const degen::Direction& direction : report.directions) {
    if (report.status != degen::Status::ok) break;
    twists.push_back(direction.twist);
    entry["directions"].push_back(direction_entry(direction, report.centroid, shift));
  }
  entry.update(pack_points(shown, twists));
}

Json scan_entry(const std::string& file, degen::Cloud cloud, const ScanArguments& arguments, Panel& panel,
                std::size_t most_points) {
  degen::AnalyzeOptions options = options_for(arguments, cloud);
  Eigen::Vector3d shift = centre_on_sensor(cloud.points, options);
  degen::Analyzer analyzer(options);
  degen::Report report = analyzer.analyze(cloud.points);
  degen::Surfaces surfaces = analyzer.surfaces();
  Json entry = empty_entry(file, on_one_line(in_frame_at(report, -shift)));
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
  add_directions_and_points(report, choose_points(cloud, report, surfaces, most_points), shift, entry);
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
    attempt(file.string(), [&] {
      cloud = read_scan(file.string());
      entry = scan_entry(file.string(), cloud, arguments.scans, panel, points_for_each(files.size()));
      ++read;
    });
    if (files.size() > 1) entry["position"] = rounded(tracker.add(cloud).pose.translation());
    scans.push_back(std::move(entry));
    progress.show(scans.size(), files.size());
  }
  if (read == 0) throw degen::WriteError(arguments.out, "not written, since no scan could be read");
  return read == files.size();
}

/// The trajectory is the log's own.
void add_log(const std::string& file, Json& scans) {
  const std::vector<degen::LaserRecord> records = degen::read_carmen(file);
  for (const degen::LaserRecord& record : records) {
    const degen::PlanarReport report = degen::analyze(record.scan);
    Json entry = empty_entry(file + ", scan " + std::to_string(&record - records.data()), on_one_line(report));
    entry["position"] = rounded({record.pose.x(), record.pose.y(), 0});
    entry["detectors"]["default"] =
        verdict_entry(report.status, report.count(degen::State::free), report.directions[0].strength);
    Eigen::Matrix3Xd points = Eigen::Matrix3Xd::Zero(3, static_cast<Eigen::Index>(record.scan.ranges.size()));
    points.topRows(2) = record.scan.points();
    const degen::Surfaces lines =
        degen::detail::as_surfaces(degen::detail::planar_patches(degen::detail::by_bearing(record.scan.points())));
    ShownPoints shown =
        with_normals(degen::select(points, even_sample(points, points_for_each(records.size()))), lines);
    add_directions_and_points(report, shown, {0, 0, 0}, entry);
    scans.push_back(std::move(entry));
  }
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
  const bool planar = std::all_of(files.begin(), files.end(), is_carmen_log);
  Json data{{"planar", planar}, {"scans", Json::array()}};
  for (std::size_t i = 0; planar && i < files.size(); ++i) add_log(files[i].string(), data["scans"]);
  const bool sound = planar || add_scans(files, arguments, data["scans"]);
  write_page(arguments.out, data);
  if (!arguments.quiet) std::cerr << "wrote " << printable(arguments.out) << '\n';
  return sound ? 0 : 1;
}

}  // namespace cli
