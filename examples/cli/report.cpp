#include <degen/io/read_carmen.hpp>
#include <degen/io/write_file.hpp>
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
  const degen::Direction in_file{degen::adjoint(shift_by(shift)) * direction.twist, direction.strength,
                                 direction.state};
  Json entry{{"strength", direction.strength},
             {"state", to_string(direction.state)},
             {"text", degen::describe(in_file, centroid + shift)}};
  const degen::MotionAxis axis = degen::axis_of(direction, centroid);
  entry["axis"] = rounded(axis.along);
  if (axis.turns) entry["through"] = rounded(axis.through);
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

/// A scan's verdict and surfaces, about its sensor and along the file's axes.
struct Analysis {
  degen::Report report;
  degen::Surfaces surfaces;
};

Analysis analysis_alone(const degen::Cloud& cloud, degen::AnalyzeOptions options) {
  Eigen::Matrix3Xd points = cloud.points;
  centre_on_sensor(points, options);
  degen::Analyzer analyzer(options);
  const degen::Report report = analyzer.analyze(points);
  return {report, analyzer.surfaces()};
}

/// In a run, the odometry has already analysed the sweep, in the sensor's frame.
Analysis analysis_by(const degen::Odometry& odometry, const degen::Cloud& cloud) {
  const Eigen::Matrix3d R = cloud.viewpoint.linear();
  const degen::Surfaces surfaces = odometry.sweep_surfaces();
  return {transformed(Eigen::Isometry3d(R), odometry.sweep_report()),
          {R * surfaces.points, R * surfaces.normals, surfaces.weights}};
}

Json scan_entry(const std::string& file, degen::Cloud cloud, const Eigen::Isometry3d& motion, const Analysis& analysis,
                Panel& panel, std::size_t most_points) {
  degen::Report report = analysis.report;
  degen::Surfaces surfaces = analysis.surfaces;
  Eigen::Vector3d shift = cloud.viewpoint.translation();
  cloud.points = transformed(shift_by(-shift), std::move(cloud.points));
  Json entry = empty_entry(file, on_one_line(transformed(shift_by(shift), report)));
  for (const auto& verdict : panel.judge(cloud.points, motion, report, surfaces)) {
    entry["detectors"][verdict.name] =
        verdict_entry(verdict.detection.status, verdict.detection.free_count, verdict.detection.score);
  }
  if (report.viewpoint == degen::Viewpoint::none) {  // A map is shown about its middle.
    cloud.points = transformed(shift_by(-report.centroid), std::move(cloud.points));
    surfaces.points.colwise() -= report.centroid;
    shift += report.centroid;
    report = transformed(shift_by(-report.centroid), report);
  }
  add_directions_and_points(report, choose_points(cloud, report, surfaces, most_points), shift, entry);
  return entry;
}

degen::OdometryOptions odometry_options_for(const ScanArguments& arguments) {
  const degen::AnalyzeOptions analysis = options_for(arguments, {});
  degen::OdometryOptions options;
  options.registration.extraction.min_range = analysis.min_range;
  options.registration.extraction.viewpoint = analysis.viewpoint;
  options.registration.extraction.simd = analysis.simd;
  return options;
}

/// P2d as its paper scales it: over the whole run. `places` are those of the factors among the scans.
void rescale_p2d(const std::vector<degen::P2dFactors>& run, const std::vector<std::size_t>& places, Json& scans) {
  const std::vector<degen::Detection> verdicts = degen::detect_p2d(run);
  for (std::size_t i = 0; i < run.size(); ++i)
    scans[places[i]]["detectors"]["p2d"] = verdict_entry(verdicts[i].status, verdicts[i].free_count, verdicts[i].score);
}

/// An unreadable scan keeps its place on the timeline. Returns whether all were read.
bool add_scans(const Files& files, const ReportArguments& arguments, Json& scans) {
  Panel panel(arguments.scans.normals == "patches");
  Tracker tracker(files, arguments.prior, odometry_options_for(arguments.scans));
  Progress progress(files.size() > 1 && !arguments.quiet);
  std::size_t read = 0;
  std::vector<degen::P2dFactors> p2d_run;
  std::vector<std::size_t> p2d_places;
  Eigen::Isometry3d last_axes = Eigen::Isometry3d::Identity();  // The file's axes at the sensor, in the map.
  for (const std::filesystem::path& file : files) {
    degen::Cloud cloud;
    const bool readable = attempt(file.string(), [&] { cloud = read_scan(file.string()); });
    const degen::AnalyzeOptions options = options_for(arguments.scans, cloud);
    cloud.viewpoint.translation() = options.origin;
    const bool is_run = files.size() > 1;
    const Eigen::Isometry3d pose = is_run ? tracker.add(cloud).pose : Eigen::Isometry3d::Identity();
    Json entry = empty_entry(file.string(), "could not be read");
    const auto describe_scan = [&] {
      const Analysis analysis = is_run ? analysis_by(tracker.odometry(), cloud) : analysis_alone(cloud, options);
      const Eigen::Isometry3d axes = pose * cloud.viewpoint.inverse() * shift_by(options.origin);
      const Eigen::Isometry3d motion = std::exchange(last_axes, axes).inverse() * axes;
      entry = scan_entry(file.string(), std::move(cloud), motion, analysis, panel, points_for_each(files.size()));
      if (const std::optional<degen::P2dFactors>& factors = panel.p2d_factors()) {
        p2d_run.push_back(*factors);
        p2d_places.push_back(scans.size());
      }
    };
    if (readable && attempt(file.string(), describe_scan)) ++read;
    entry["position"] = rounded(pose.translation());
    scans.push_back(std::move(entry));
    progress.show(scans.size(), files.size());
  }
  rescale_p2d(p2d_run, p2d_places, scans);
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
    const degen::Surfaces lines = degen::planar_surfaces(record.scan);
    ShownPoints shown =
        with_normals(degen::select(points, even_sample(points, points_for_each(records.size()))), lines);
    add_directions_and_points(report, shown, {0, 0, 0}, entry);
    scans.push_back(std::move(entry));
  }
}

void write_page(const std::string& path, const Json& data) {
  const std::string_view page = report_page;
  const std::string_view slot = "{{DATA}}";
  degen::write_file(path, [&](std::ostream& out) {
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
