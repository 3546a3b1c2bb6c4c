#pragma once

#include <algorithm>
#include <atomic>
#include <degen/survey/for_each.hpp>
#include <future>
#include <thread>
#include <vector>

#include "common/progress.hpp"

namespace cli {

/// With 0 `threads`, one for each core. Progress is shown under `noun`, unless that is empty.
inline degen::ForEach on_all_cores(unsigned threads, const std::string& noun = "") {
  const unsigned workers = threads > 0 ? threads : std::max(std::thread::hardware_concurrency(), 1U);
  return [=](std::size_t count, const std::function<void(std::size_t)>& work) {
    std::atomic<std::size_t> next = 0;
    Progress progress(!noun.empty(), noun);
    progress.show(0, count);
    const auto take_turns = [&](bool shows_progress) {
      for (std::size_t i = next++; i < count; i = next++) {
        if (shows_progress) progress.show(i, count);
        work(i);
      }
    };
    std::vector<std::future<void>> others;
    for (unsigned k = 1; k < workers; ++k) others.push_back(std::async(std::launch::async, take_turns, false));
    take_turns(true);
    for (std::future<void>& other : others) other.get();
    progress.show(count, count);
  };
}

}  // namespace cli
