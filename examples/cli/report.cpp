
#include <degen/io/write_file.hpp>
#include <degen/particle/analyze.hpp>

#include "panel.hpp"
#include "progress.hpp"
#include "report/packed_points.hpp"
#include "report_page.hpp"
#include "stretches.hpp"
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

/// What the page shows.
struct Page {
  Json scans = Json::array();
  Stretches stretches;
};

/// An unreadable scan keeps its place on the timeline. Returns whether all were read.
bool add_clouds(Source& source, const ReportArguments& arguments, Page& page) {
  Panel panel(arguments.scans.normals == "patches");
  Tracker tracker(source, arguments.aids, odometry_options_for(arguments.scans));
  const bool is_run = source.size() > 1;
  Progress progress(is_run && !arguments.quiet);
  std::size_t read = 0;
  std::vector<degen::P2dFactors> p2d_run;
  std::vector<std::size_t> p2d_places;
  Eigen::Isometry3d last_axes = Eigen::Isometry3d::Identity();  // The file's axes at the sensor, in the map.
  const bool sound = source.for_each([&](Scan& scan) {
    degen::Cloud& cloud = scan.cloud;
    if (!is_run && arguments.scans.origin.empty()) drop_world_pose(scan.file, cloud);
    const degen::AnalyzeOptions options = options_for(arguments.scans, cloud);
    cloud.viewpoint.translation() = options.origin;
    const Eigen::Isometry3d pose = is_run ? tracker.add(scan).pose : Eigen::Isometry3d::Identity();
    Json entry = empty_entry(scan.name, "could not be read");
    Analysis analysis;
    scan.is_read =
        scan.is_read && attempt(scan.name, [&] {
          analysis = is_run ? analysis_by(tracker.odometry(), cloud) : analysis_alone(cloud, options);
          const Eigen::Isometry3d axes = pose * cloud.viewpoint.inverse() * shift_by(cloud.viewpoint.translation());
          const Eigen::Isometry3d motion = std::exchange(last_axes, axes).inverse() * axes;
          entry = scan_entry(scan.name, std::move(cloud), motion, analysis, panel, points_for_each(source.size()));
          if (const std::optional<degen::P2dFactors>& factors = panel.p2d_factors()) {
            p2d_run.push_back(*factors);
            p2d_places.push_back(page.scans.size());
          }
          ++read;
        });
    entry["position"] = rounded(pose.translation());
    page.scans.push_back(std::move(entry));
    page.stretches.add(scan, analysis.report);
    progress.show(scan.index + 1, source.size());
    return true;
  });
  rescale_p2d(p2d_run, p2d_places, page.scans);
  if (read == 0) throw degen::WriteError(arguments.out, "not written, since no scan could be read");
  tracker.finish(true);
  return sound;
}

/// The trajectory is the prior, or a log's own.
bool add_planar_scans(Source& source, const ReportArguments& arguments, Page& page) {
  const degen::Trajectory prior = Aids(source, arguments.aids).prior;
  Eigen::Vector3d place = Eigen::Vector3d::Zero();
  return source.for_each([&](Scan& scan) {
    const degen::PlanarScan ranges = scan.planar.value_or(degen::PlanarScan());
    const degen::PlanarReport report = degen::analyze(ranges);
    Json entry = empty_entry(scan.name, on_one_line(report));
    place = scan.logged_pose.value_or(place);
    if (const auto pose = prior.at(scan.stamp.value_or(0))) place = pose->translation();
    entry["position"] = rounded({place.x(), place.y(), 0});
    entry["detectors"]["default"] =
        verdict_entry(report.status, report.count(degen::State::free), report.directions[0].strength);
    Eigen::Matrix3Xd points = Eigen::Matrix3Xd::Zero(3, static_cast<Eigen::Index>(ranges.ranges.size()));
    points.topRows(2) = ranges.points();
    const degen::Surfaces lines = degen::planar_surfaces(ranges);
    ShownPoints shown = with_normals(degen::select(points, even_sample(points, points_for_each(source.size()))), lines);
    add_directions_and_points(report, shown, {0, 0, 0}, entry);
    page.scans.push_back(std::move(entry));
    page.stretches.add(scan, report);
    return true;
  });
}

/// Files and folders make up one run; each log or recording is a run of its own.
std::vector<Source> sources_of(const ScanArguments& arguments) {
  std::vector<Source> sources;
  Files files;
  for (const std::string& path : arguments.paths) {
    if (degen::is_recording(path) || is_carmen_log(path) || arguments.paths.size() == 1) {
      sources.emplace_back(path, arguments.source, false);
      continue;
    }
    for (const std::filesystem::path& file : degen::list_scans(path)) files.push_back(file);
  }
  if (!files.empty()) sources.emplace_back(files, arguments.source);
  return sources;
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
  std::vector<Source> sources = sources_of(arguments.scans);
  check_writable(arguments.out);
  Page page;
  bool sound = true;
  for (Source& source : sources) sound &= (source.is_planar() ? add_planar_scans : add_clouds)(source, arguments, page);
  write_page(
      arguments.out,
      {{"planar", sources[0].is_planar()}, {"scans", std::move(page.scans)}, {"stretches", page.stretches.as_json()}});
  if (!arguments.quiet) std::cerr << "wrote " << printable(arguments.out) << '\n';
  return sound ? 0 : 1;
}

}  // namespace cli
