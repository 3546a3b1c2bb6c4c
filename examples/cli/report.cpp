
#include <degen/io/check_outputs.hpp>
#include <memory>

#include "in_map.hpp"
#include "in_order.hpp"
#include "panel.hpp"
#include "report/plan_points.hpp"
#include "report/scan_entry.hpp"
#include "report/write_page.hpp"
#include "report_page.hpp"
#include "stretches.hpp"

namespace cli {
namespace {

Json verdict_entry(degen::Status status, int free, double score) {
  return {{"status", to_string(status)}, {"free", free}, {"score", score}};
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

degen::OdometryOptions odometry_options_for(const ScanArguments& arguments) {
  const degen::AnalyzeOptions analysis = options_for(arguments, {});
  degen::OdometryOptions options;
  options.registration.extraction.min_range = analysis.min_range;
  options.registration.extraction.viewpoint = analysis.viewpoint;
  options.registration.extraction.simd = analysis.simd;
  options.planar = arguments.planar;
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
  Json runs = Json::array();
  Json stretches = Json::array();
  bool is_planar = false;
};

/// What a map adds to a scan's entry.
struct InMap {
  MapLacks lacks;
  Json keys = Json::object();
};

/// Adds one run to the page, scan by scan and on all cores. An unreadable one keeps its place on the timeline.
class PageFiller {
 public:
  PageFiller(const ReportArguments& arguments, const Source& source, Page& page)
      : arguments_(arguments),
        most_points_(points_for_each(source.size())),
        page_(page),
        first_place_(page.scans.size()),
        name_(source.path()),
        panel_(arguments.scans.normals == "patches") {}

  /// `odometry` has just tracked it, or is null.
  void add_cloud(Scan scan, const Eigen::Isometry3d& pose, const degen::Odometry* odometry, InMap in_map = {}) {
    const auto item = std::make_shared<Item>(Item{std::move(scan), pose.translation(), std::move(in_map)});
    const degen::Cloud& cloud = item->scan.cloud;
    if (item->scan.error.empty()) {
      if (odometry != nullptr) item->analysis = analysis_by(*odometry, cloud);
      const Eigen::Isometry3d axes = pose * cloud.viewpoint.inverse() * shift_by(cloud.viewpoint.translation());
      item->motion = std::exchange(last_axes_, axes).inverse() * axes;
    }
    queue_.add([this, item]() -> Sequel {
      const std::string failure = item->scan.error.empty() ? failure_of(item->scan.name, [&] { draw(*item); }) : "";
      return [this, item, failure] {
        const bool is_drawn =
            item->scan.error.empty() && say_failure(failure) && attempt(item->scan.name, [&] { add_detectors(*item); });
        add(*item, item->analysis ? item->analysis->report : degen::Report(), is_drawn);
      };
    });
  }

  void add_planar(Scan scan, const Eigen::Vector3d& place, InMap in_map = {}) {
    warn_unless_flat(scan, has_warned_);
    const auto item = std::make_shared<Item>(Item{std::move(scan), {place.x(), place.y(), 0}, std::move(in_map)});
    queue_.add([this, item]() -> Sequel {
      return [this, item, report = draw_planar(*item)] { add(*item, report, item->scan.error.empty()); };
    });
  }

  /// Returns whether all were read.
  bool finish() {
    queue_.finish();
    rescale_p2d(p2d_run_, p2d_places_, page_.scans);
    if (read_ == 0) throw degen::WriteError(arguments_.out, "not written, since no scan could be read");
    page_.runs.push_back({{"name", name_}, {"first", first_place_}, {"timed", stretches_.stamps_advance()}});
    for (const Json& stretch : stretches_.as_json(first_place_)) page_.stretches.push_back(stretch);
    return unread_ == 0;
  }

 private:
  /// A scan on its way to the page.
  struct Item {
    Scan scan;
    Eigen::Vector3d position;
    InMap in_map;
    Eigen::Isometry3d motion = Eigen::Isometry3d::Identity();  ///< Since the last one that was read.
    std::optional<Analysis> analysis = std::nullopt;
    Panel::Prepared prepared = {};
    Json entry = empty_entry(scan.name, "could not be read");
  };

  void draw(Item& item) const {
    degen::Cloud& cloud = item.scan.cloud;
    const Analysis& analysis = item.analysis
                                   ? *item.analysis
                                   : item.analysis.emplace(analysis_alone(cloud, options_for(arguments_.scans, cloud)));
    item.prepared = panel_.prepare(transformed(shift_by(-cloud.viewpoint.translation()), cloud.points), analysis.report,
                                   analysis.surfaces);
    item.entry = scan_entry(item.scan.name, analysis.report, analysis.surfaces, std::move(cloud), most_points_,
                            item.in_map.lacks);
  }

  degen::PlanarReport draw_planar(Item& item) const {
    const Scan& scan = item.scan;
    const Eigen::Matrix2Xd beams =
        scan.planar ? scan.planar->points() : Eigen::Matrix2Xd(degen::in_sensor_frame(scan.cloud).topRows(2));
    degen::PlanarReport report = degen::analyze(beams);
    if (scan.error.empty()) item.entry = scan_entry(scan.name, report, beams, most_points_, item.in_map.lacks);
    item.entry["detectors"]["default"] =
        verdict_entry(report.status, report.count(degen::State::free), report.directions[0].strength);
    return report;
  }

  void add_detectors(Item& item) {
    for (const auto& [name, detection] : panel_.judge(item.prepared, item.motion))
      item.entry["detectors"][name] = verdict_entry(detection.status, detection.free_count, detection.score);
    if (const std::optional<degen::P2dFactors>& factors = panel_.p2d_factors()) {
      p2d_run_.push_back(*factors);
      p2d_places_.push_back(page_.scans.size());
    }
  }

  template <class Report>
  void add(Item& item, const Report& report, bool is_read) {
    ++(is_read ? read_ : unread_);
    stretches_.add(item.scan, report);
    Json& entry = item.entry;
    entry["position"] = rounded(item.position);
    entry["number"] = item.scan.index;
    if (item.scan.stamp) entry["time"] = stretches_.since_start(*item.scan.stamp);
    if (!entry.contains("detectors")) entry["detectors"] = Json::object();
    entry.update(item.in_map.keys);
    page_.scans.push_back(std::move(entry));
  }

  const ReportArguments& arguments_;
  std::size_t most_points_;
  Page& page_;
  std::size_t first_place_;
  std::string name_;
  Stretches stretches_;
  Panel panel_;
  std::vector<degen::P2dFactors> p2d_run_;
  std::vector<std::size_t> p2d_places_;
  Eigen::Isometry3d last_axes_ = Eigen::Isometry3d::Identity();  ///< The file's axes at the sensor, in the map.
  std::size_t read_ = 0;
  std::size_t unread_ = 0;
  bool has_warned_ = false;
  InOrder queue_;  ///< Last, so that its jobs end before what they use.
};

/// A scan alone needs no tracking, and a log has its own poses.
bool add_untracked(Source& source, const ReportArguments& arguments, Page& page) {
  PageFiller filler(arguments, source, page);
  Warnings warnings;
  for (Scan scan; warnings.next(source, scan); scan = {}) {
    if (arguments.scans.origin.empty()) drop_world_pose(scan.cloud);
    say_troubles(scan);
    scan.cloud.viewpoint.translation() = options_for(arguments.scans, scan.cloud).origin;
    const Eigen::Vector3d place = scan.logged_pose.value_or(Eigen::Vector3d::Zero());
    source.is_planar() || arguments.scans.planar
        ? filler.add_planar(std::move(scan), place)
        : filler.add_cloud(std::move(scan), Eigen::Isometry3d::Identity(), nullptr);
  }
  return filler.finish();
}

bool add_tracked(Source source, const ReportArguments& arguments, Page& page) {
  PageFiller filler(arguments, source, page);
  const degen::OdometryOptions options = odometry_options_for(arguments.scans);
  Tracker<degen::Odometry> tracker({std::move(source), run_options_of({}, arguments.aids)}, arguments.aids, options,
                                   arguments.quiet);
  const bool is_planar = options.planar || tracker.run().is_planar();
  page.is_planar = page.is_planar || is_planar;
  const auto place_sensor = [&](degen::Sweep& sweep) {
    if (arguments.scans.origin.empty()) return;
    sweep.scan.cloud.viewpoint.translation() = Eigen::Vector3d(arguments.scans.origin.data());
    sweep.points = degen::in_sensor_frame(sweep.scan.cloud);
  };
  tracker.track(place_sensor, [&](degen::Sweep& sweep, const degen::Registration& result) {
    is_planar ? filler.add_planar(std::move(sweep.scan), result.pose.translation())
              : filler.add_cloud(std::move(sweep.scan), result.pose, &tracker.engine());
    return true;
  });
  return filler.finish();
}

/// Returns the map's part of the page.
Json add_localized(Source source, const degen::Site& site, const ReportArguments& arguments, Page& page,
                   bool& is_sound) {
  constexpr double tolerance = 0.2;  // Metres: more than a sound pose and a map's noise explain.
  PageFiller filler(arguments, source, page);
  auto tracker = tracker_in(site, {std::move(source), run_options_of({}, arguments.aids)}, arguments.start,
                            arguments.aids, options_for(arguments.scans, {}), arguments.quiet);
  page.is_planar = tracker.run().is_planar();
  LocalizationTally tally;
  tracker.track({}, [&](degen::Sweep& sweep, const degen::Localization& here) {
    tally.add(sweep.scan, here);
    InMap in_map{
        [&site, pose = here.pose](const Eigen::Vector3d& point) { return site.distance_to(pose * point) > tolerance; },
        {{"bound", bound_of(here)},
         {"rivals", to_json(here.rivals)},
         {"axes", {rounded(here.pose.linear().row(0)), rounded(here.pose.linear().row(1))}}}};
    sweep.scan.cloud.points = tracker.deskewed(sweep);
    sweep.scan.cloud.viewpoint.setIdentity();
    page.is_planar ? filler.add_planar(std::move(sweep.scan), here.pose.translation(), std::move(in_map))
                   : filler.add_cloud(std::move(sweep.scan), here.pose, nullptr, std::move(in_map));
    return true;
  });
  tally.require_a_fit(tracker.run().scans().path(), arguments.start.map);
  is_sound = filler.finish();
  return {{"walls", walls_of(site)}, {"summary", tally.in_words()}};
}

/// Files and folders make up one run; each log or recording is a run of its own.
std::vector<Source> sources_of(const ScanArguments& arguments) {
  std::vector<Source> sources;
  Files files;
  for (const std::string& path : arguments.paths) {
    const bool is_alone = arguments.paths.size() == 1;
    Source source(path, selection_of(is_alone || degen::is_recording(path) ? arguments.source : SourceArguments()));
    files.insert(files.end(), source.files().begin(), is_alone ? source.files().begin() : source.files().end());
    if (is_alone || source.files().empty()) sources.push_back(std::move(source));
  }
  if (!files.empty()) sources.push_back(Source::of_files(files, selection_of(arguments.source)));
  return sources;
}

}  // namespace

int report(const ReportArguments& arguments) {
  std::vector<Source> sources = sources_of(arguments.scans);
  Files inputs{arguments.aids.prior, arguments.aids.imu};
  for (const Source& source : sources) {
    for (const std::filesystem::path& file : source.inputs()) inputs.push_back(file);
  }
  const std::optional<degen::Site> site =
      arguments.start.map.empty() ? std::nullopt : std::optional(read_site(arguments.start.map, 0, inputs));
  if (site && sources.size() > 1)
    throw std::invalid_argument("degen: --in-map takes one run, as --start is that of one");
  degen::check_outputs({arguments.out}, inputs);
  Page page;
  page.is_planar = arguments.scans.planar || sources[0].is_planar();
  bool sound = true;
  const Json map = site ? add_localized(std::move(sources[0]), *site, arguments, page, sound) : Json();
  if (site) sources.clear();
  for (Source& source : sources) {
    const bool is_log = source.is_planar() && source.topic().empty();
    sound &= source.size() < 2 || (is_log && arguments.aids.prior.empty())
                 ? add_untracked(source, arguments, page)
                 : add_tracked(std::move(source), arguments, page);
  }
  write_page(arguments.out, report_page,
             {{"planar", page.is_planar},
              {"scans", std::move(page.scans)},
              {"runs", page.runs},
              {"map", map},
              {"stretches", page.stretches}});
  if (!arguments.quiet) std::cerr << "wrote " << printable(arguments.out) << '\n';
  return sound ? 0 : 1;
}

}  // namespace cli
