// The odometry and two plain scan matchers, alone and guarded, on every run below the given folders. Each figure is the
// median and the worst of several perturbed draws.
//
// usage: evaluate_tracking [--draws N] [--reversed] [--no-matchers] [--only REGEX] FOLDER...

#include <cstdio>
#include <future>
#include <regex>

#include "benchmarks/tracking/bound_tally.hpp"
#include "benchmarks/tracking/draws.hpp"

namespace tracking {

struct Settings {
  int draws = 5;
  bool reverses = false;  ///< The held-out set: no default was chosen by these runs.
  bool runs_matchers = true;
  std::regex only{""};
  std::vector<Task> tasks;
};

using Tracker = std::function<Steps(const recordings::Recording&, int draw)>;

struct Outcome {
  double median = 0;
  double worst = 0;
  std::ptrdiff_t most_lost = 0;
};

Outcome outcome_of(const Task& task, const std::vector<recordings::Recording>& draws, const Tracker& tracker,
                   BoundTally* bounds = nullptr) {
  std::vector<std::future<Steps>> runs;
  runs.reserve(draws.size());
  for (const recordings::Recording& run : draws)
    runs.push_back(std::async(std::launch::async, tracker, std::cref(run), static_cast<int>(runs.size())));
  Outcome outcome;
  std::vector<double> errors;
  for (std::size_t draw = 0; draw < draws.size(); ++draw) {
    const Steps steps = runs[draw].get();
    if (bounds != nullptr) bounds->add(task, draws[draw], steps);
    errors.push_back(error_of(task, draws[draw], poses_of(steps)));
    outcome.worst = std::max(outcome.worst, errors.back());
    outcome.most_lost =
        std::max(outcome.most_lost, std::count_if(steps.begin(), steps.end(), [](const Step& s) { return s.is_lost; }));
  }
  outcome.median = degen::detail::quantile(errors, 0.5);
  return outcome;
}

void print(const Outcome& outcome, bool fails) {
  std::printf(" %.2f (%.2f)", outcome.median, outcome.worst);
  if (outcome.most_lost > 0) std::printf(", %td lost", outcome.most_lost);
  std::printf("%s |", fails ? " WORSE" : "");
  std::fflush(stdout);
}

void print_row(const Task& task, const Settings& settings, BoundTally& bounds) {
  const recordings::Recording run = settings.reverses ? reversed(read(task)) : read(task);
  std::vector<recordings::Recording> draws;
  draws.reserve(settings.draws);
  for (int draw = 0; draw < settings.draws; ++draw) draws.push_back(drawn(task, run, draw));
  const auto odometry = [&](degen::Method method) {
    return outcome_of(
        task, draws,
        [&](const recordings::Recording& drawn_run, int draw) {
          return by_odometry(drawn_run, task.aid, degen::odometry_options(method), voxel_factor(draw));
        },
        method == degen::Method::standard ? &bounds : nullptr);
  };
  std::printf("| %s |", task.name.c_str());
  const Outcome ours = odometry(degen::Method::standard);
  const Outcome none = odometry(degen::Method::none);
  print(ours, ours.median > 1.1 * none.median + 0.05);
  print(none, false);
  for (const bool to_planes : {false, true}) {
    if (!settings.runs_matchers) break;
    const auto host = [&](Handling handling) {
      return outcome_of(task, draws, [&](const recordings::Recording& drawn_run, int draw) {
        return by_host(drawn_run, task.aid, hosts::PlainIcp(to_planes, voxel_for(run) * voxel_factor(draw)), handling);
      });
    };
    const Outcome alone = host(Handling::alone);
    print(alone, false);
    print(task.aid == Aid::prior ? host(Handling::control) : alone, false);
    const Outcome guarded = host(Handling::guarded);
    print(guarded, guarded.median > 1.05 * alone.median + 0.02);
  }
  std::printf("\n");
}

Settings settings_of(const std::vector<std::string>& words) {
  Settings settings;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (words[i] == "--draws") {
      settings.draws = std::max(std::stoi(words.at(++i)), 1);
    } else if (words[i] == "--only") {
      settings.only = words.at(++i);
    } else if (words[i] == "--reversed") {
      settings.reverses = true;
    } else if (words[i] == "--no-matchers") {
      settings.runs_matchers = false;
    } else {
      find_tasks(words[i], settings.tasks);
    }
  }
  return settings;
}

}  // namespace tracking

int main(int argc, char** argv) try {
  const tracking::Settings settings = tracking::settings_of({argv + 1, argv + argc});
  std::printf(
      "| run | default | none | point to point | control | guarded | point to plane | control | guarded |\n"
      "|---|---|---|---|---|---|---|---|---|\n");
  tracking::BoundTally bounds;
  for (const tracking::Task& task : settings.tasks) {
    if (std::regex_search(task.name, settings.only)) tracking::print_row(task, settings, bounds);
  }
  bounds.print();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
