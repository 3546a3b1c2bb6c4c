#pragma once

#include <memory>
#include <string>
#include <vector>

#include "common/source.hpp"
#include "in_order.hpp"

namespace cli {

/// Runs on any thread, so it must print nothing. The source and the scan last until its sequel has run.
using ScanJob = std::function<Sequel(const Source&, Scan&)>;

/// Reads the scan too, if it has a file of its own. Its sequel sets `sound` to false if anything failed.
inline Sequel run_job(const ScanJob& job, const std::shared_ptr<const Source>& source,
                      const std::shared_ptr<Scan>& scan, bool& sound) {
  Sequel sequel;
  const std::string failure = failure_of(scan->name, [&] {
    source->load(*scan);
    if (scan->error.empty()) sequel = job(*source, *scan);
  });
  return [source, scan, sequel = std::move(sequel), failure, &sound] {
    sound = say_troubles(*scan) && say_failure(failure) && attempt(scan->name, sequel) && sound;
  };
}

/// Runs a job on each scan of each path that can be read, on all cores, and the sequels in the scans' order. After each
/// path comes finish(whether it was read to its end). What fails is named. Returns the exit code.
inline int for_each_scan(const std::vector<std::string>& paths, const degen::ScanSelection& selection,
                         const ScanJob& job, const std::function<void(bool)>& finish = {}) {
  bool sound = true;
  Warnings warnings;
  InOrder queue;
  for (const std::string& path : paths) {
    std::shared_ptr<Source> source;
    std::string failure = failure_of(path, [&] { source = std::make_shared<Source>(path, selection); });
    while (failure.empty()) {
      const auto scan = std::make_shared<Scan>();
      bool has_one = false;
      failure = failure_of(path, [&] { has_one = source->next_unloaded(*scan); });
      if (!has_one) break;
      queue.add([&, source, scan, found = source->warnings()]() -> Sequel {
        return [&warnings, found, sequel = run_job(job, source, scan, sound)] {
          warnings.say(found);
          sequel();
        };
      });
    }
    Sequel end_path = [&, source, failure] {
      if (source) warnings.say(source->warnings());
      warnings = {};
      sound = say_failure(failure) && sound;
      if (finish) finish(failure.empty());
    };
    queue.add([end_path] { return end_path; });
  }
  queue.finish();
  return sound ? 0 : 1;
}

}  // namespace cli
