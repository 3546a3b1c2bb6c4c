#pragma once

#include <cstdio>
#include <future>
#include <regex>

#include "benchmarks/tracking/draws.hpp"

// The one harness of the papers' experiments: every variant of a pipeline meets the same draws of the same runs, with
// the same aid.

namespace papers {

using recordings::Aid;
using recordings::Poses;
using recordings::Recording;

/// [--draws N] [--only REGEX] [DATA]
struct Settings {
  int draws = 3;
  std::regex only{""};              ///< Of the runs' names.
  std::filesystem::path sequences;  ///< Empty without real data.

  Settings(int argc, char** argv) {
    const std::vector<std::string> words(argv + 1, argv + argc);
    for (std::size_t i = 0; i < words.size(); ++i) {
      if (words[i] == "--draws") {
        draws = std::max(std::stoi(words.at(++i)), 1);
      } else if (words[i] == "--only") {
        only = words.at(++i);
      } else {
        sequences = std::filesystem::path(words[i]) / "sequences";
      }
    }
  }
};

/// A run, in as many draws as are asked for.
struct Trial {
  std::string name;
  Aid aid = Aid::none;
  std::function<Recording(int draw)> record;  ///< Empty for a real run without its data.
  std::function<double(const Recording&, const Poses&)> error = [](const Recording& run, const Poses& poses) {
    return real_runs::error_against(run.truth)(poses);
  };
};

inline Trial real(const Settings& settings, const std::string& name, const std::string& folder, Aid aid = Aid::none,
                  const nlohmann::json& edits = nlohmann::json::object()) {
  if (settings.sequences.empty()) return {name, aid, {}};
  const tracking::Task task{settings.sequences / folder, folder, aid, 0, true, edits};
  return {name, aid, [task](int draw) { return tracking::drawn(task, tracking::read(task), draw); },
          [task](const Recording& run, const Poses& poses) { return tracking::error_of(task, run, poses); }};
}

inline degen::sim::Sensor sparse_rings() {
  return courses::with_short_reach(degen::sim::spinning(16, 900, -0.26, 0.26));
}

/// Each draw has its own noise, and a pace that differs by up to 3 %.
inline Trial simulated(const std::string& name, Aid aid, const degen::sim::Scene& scene, double speed, double seconds) {
  return {name, aid, [=](int draw) {
            const double pace = 1 + (tracking::voxel_factor(draw) - 1) / 5;
            return recordings::record(scene, sparse_rings(), recordings::stroll(speed * pace), seconds, {}, draw);
          }};
}

struct Variant {
  std::string name;
  std::function<Poses(const Recording&, Aid)> track;
  bool is_base = false;  ///< The variants after it are changes of it. So are those after the first.

  Variant(std::string title, decltype(track) tracker) : name(std::move(title)), track(std::move(tracker)) {}
  Variant(std::string title, const degen::OdometryOptions& options)
      : name(std::move(title)),
        track([options](const Recording& run, Aid aid) { return recordings::track(run, aid, options); }) {}
};

inline Variant as_base(Variant variant) {
  variant.is_base = true;
  return variant;
}

inline void print_head(const std::vector<std::string>& titles) {
  for (const std::string& title : titles) std::printf("| %s ", title.c_str());
  std::printf("|\n");
  for (std::size_t i = 0; i < titles.size(); ++i) std::printf("|---");
  std::printf("|\n");
}

/// work(draw) for every draw, side by side.
template <class Work>
auto for_each_draw(const Settings& settings, const Work& work) {
  std::vector<std::future<decltype(work(0))>> running(settings.draws);
  for (int draw = 0; draw < settings.draws; ++draw) running[draw] = std::async(std::launch::async, work, draw);
  std::vector<decltype(work(0))> results;
  results.reserve(running.size());
  for (auto& result : running) results.push_back(result.get());
  return results;
}

inline bool is_chosen(const Settings& settings, const Trial& trial) {
  return trial.record && std::regex_search(trial.name, settings.only);
}

/// The share of the steps that differ between two trajectories. At 0, the switch between them was never exercised.
inline double changed_share(const Poses& a, const Poses& b) {
  constexpr double same = 1e-4;  // Metres.
  double changed = 0;
  for (std::size_t i = 1; i < a.size(); ++i)
    changed +=
        ((a[i - 1].inverse() * a[i]).translation() - (b[i - 1].inverse() * b[i]).translation()).norm() > same ? 1 : 0;
  return changed / static_cast<double>(a.size() - 1);
}

/// A row a run and a column a variant: the median and the worst error of the draws, in metres, and the share of the
/// first draw's steps that differ from those of the variant that it is a change of.
inline void print_errors(const Settings& settings, const std::vector<Trial>& trials,
                         const std::vector<Variant>& variants) {
  std::vector<std::string> titles{"run"};
  for (const Variant& variant : variants) titles.push_back(variant.name);
  print_head(titles);
  for (const Trial& trial : trials) {
    if (!is_chosen(settings, trial)) continue;
    const std::vector<Recording> runs = for_each_draw(settings, trial.record);
    std::printf("| %s |", trial.name.c_str());
    Poses base;
    for (const Variant& variant : variants) {
      const std::vector<Poses> tracks =
          for_each_draw(settings, [&](int draw) { return variant.track(runs[draw], trial.aid); });
      std::vector<double> errors(tracks.size());
      for (std::size_t draw = 0; draw < errors.size(); ++draw) errors[draw] = trial.error(runs[draw], tracks[draw]);
      const double worst = *std::max_element(errors.begin(), errors.end());
      std::printf(" %.2f (%.2f)", degen::detail::quantile(errors, 0.5), worst);
      if (base.empty() || variant.is_base) {
        base = tracks[0];
      } else {
        std::printf(" [%.0f %%]", 100 * changed_share(base, tracks[0]));
      }
      std::printf(" |");
      std::fflush(stdout);
    }
    std::printf("\n");
  }
  std::printf("\n");
}

inline int run(int argc, char** argv, void (*experiments)(const Settings&)) try {
  experiments({argc, argv});
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}

}  // namespace papers
