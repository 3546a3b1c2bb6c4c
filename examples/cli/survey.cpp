#include <degen/io/check_outputs.hpp>
#include <degen/io/write_occupancy_grid.hpp>
#include <memory>

#include "report/write_page.hpp"
#include "survey/cost_map.hpp"
#include "survey/outputs.hpp"
#include "survey/page_data.hpp"
#include "survey_page.hpp"

namespace cli {
namespace {

void warn_of_coarse_map(const degen::Site& site, const std::string& map) {
  const double coarse = site.is_planar() ? 0.15 : 0.6;  // Metres. Beyond, door frames are lost, and walls get bumps.
  const double spacing = site.spacing();
  if (spacing < coarse) return;
  complain("warning: " + map + ": its points lie " + fixed(spacing, 2) +
           " m apart, so blind places can be missed; a map with a point every " + (site.is_planar() ? "0.05" : "0.2") +
           " m does better: see `degen odometry --map-spacing`");
}

/// On all cores, and with each stage's progress if it `is_shown`.
degen::SurveyOptions counted(degen::SurveyOptions options, unsigned threads, bool is_shown) {
  const auto label = std::make_shared<std::string>();
  if (is_shown) options.on_stage = [label](const char* stage) { *label = stage; };
  options.for_each = [=](std::size_t count, const auto& work) { on_all_cores(threads, *label)(count, work); };
  return options;
}

Findings find(const degen::Site& site, const degen::Trajectory& route, const Setup& setup,
              const SurveyArguments& arguments, Warnings& warnings) {
  const degen::SurveyOptions options = counted(setup.options, arguments.threads, !arguments.quiet);
  Findings found{setup, site};
  if (!arguments.route.empty()) {
    found.route = degen::survey_route(site, route, options);
    found.site = found.route->site;
    for (const std::string& warning : found.route->warnings) warnings.say({arguments.route + ": " + warning});
    const auto& places = found.route->path;
    if (const auto count = std::count_if(places.begin(), places.end(), [](const auto& place) { return place.unknown; }))
      warnings.say({arguments.map + ": it has holes within the sensor's reach, so " + std::to_string(count) + " of " +
                    std::to_string(places.size()) + " places are unknown; they count as blind"});
  }
  if (arguments.tolerance) {
    if (!arguments.quiet) std::cerr << "trying " << arguments.landmark << "s\n";
    const Eigen::Vector3d size = arguments.landmark == "board" ? Eigen::Vector3d(0.05, 0.6, 2) : degen::Landmark().size;
    found.advice = degen::advise_landmarks(site, route, *arguments.tolerance,
                                           counted(setup.options, arguments.threads, false), size);
  }
  if (arguments.grid) found.grid = degen::survey_grid(found.site, *arguments.grid, options);
  return found;
}

}  // namespace

int survey(const SurveyArguments& arguments) {
  if (arguments.route.empty() && !arguments.grid) throw std::invalid_argument("degen: survey needs --route, or --grid");
  if (arguments.route.empty() && arguments.tolerance) throw std::invalid_argument("degen: --tolerance needs --route");
  const SurveyOutputs outputs(arguments);
  const degen::Trajectory route =
      arguments.route.empty() ? degen::Trajectory() : degen::read_trajectory(arguments.route);
  Files inputs{arguments.route};
  const degen::Site site = read_site(arguments.map, arguments.threads, inputs);
  const std::vector<Setup> setups = setups_for(arguments, site, inputs);
  degen::check_outputs(outputs.all(), inputs);
  if (setups.size() > 1 && !arguments.out.empty())
    throw std::invalid_argument("degen: --out shows one sensor at one height and tilt; compare several without it");
  warn_of_coarse_map(site, arguments.map);
  Warnings warnings;
  warnings.say(route.warnings);
  if (setups.size() > 1) {
    std::vector<Json> rows;
    rows.reserve(setups.size());
    for (const Setup& setup : setups) rows.push_back(summary_of(find(site, route, setup, arguments, warnings)));
    arguments.json ? void(std::for_each(rows.begin(), rows.end(), print)) : print_table(rows);
    return 0;
  }
  const Findings found = find(site, route, setups[0], arguments, warnings);
  for (const auto& entry : outputs.cost_maps)
    degen::write_occupancy_grid(entry.second.yaml, entry.second.picture, cost_map_of(*found.grid));
  const Json page = outputs.pages.empty() ? Json() : SurveyPage(found, arguments).data();
  for (const std::filesystem::path& file : outputs.pages) write_page(file.string(), survey_page, page);
  if (arguments.json) {
    print_json(found, route.times);
  } else {
    std::cout << printable(arguments.map) << ", with " << found.setup.name() << '\n';
    const SurveySummary summary(found, arguments);
    for (const SummaryLine& line : summary.lines()) std::cout << (line.place ? "  " : "") << line.text << '\n';
  }
  for (const std::filesystem::path& file : outputs.all()) {
    if (!arguments.quiet) std::cerr << "wrote " << printable(file.string()) << '\n';
  }
  return 0;
}

}  // namespace cli
