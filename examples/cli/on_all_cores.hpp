#pragma once

#include <atomic>
#include <degen/adapters/tbb.hpp>
#include <string>
#include <thread>

#include "common/progress.hpp"

namespace cli {

/// With 0 `threads`, one for each core. Progress is shown under `noun`, unless that is empty.
inline degen::ForEach on_all_cores(unsigned threads, const std::string& noun = "") {
  return [=](std::size_t count, const std::function<void(std::size_t)>& work) {
    const std::thread::id caller = std::this_thread::get_id();
    std::atomic<std::size_t> begun = 0;
    Progress progress(!noun.empty() && count > 0, noun);
    progress.show(0, count);
    degen::tbb_for_each(static_cast<int>(threads))(count, [&](std::size_t i) {
      const std::size_t before = begun++;
      if (std::this_thread::get_id() == caller) progress.show(before, count);
      work(i);
    });
    progress.show(count, count);
  };
}

}  // namespace cli
