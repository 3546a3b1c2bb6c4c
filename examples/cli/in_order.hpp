#pragma once

#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <atomic>
#include <deque>
#include <exception>
#include <functional>
#include <utility>

namespace cli {

/// What is left of a job for the main thread: whatever prints, or depends on the jobs before it.
using Sequel = std::function<void()>;

/// Runs jobs on all cores, and their sequels on the caller's thread, in the order of the jobs. What a job throws is
/// thrown in its sequel's turn.
class InOrder {
 public:
  InOrder() = default;
  InOrder(const InOrder&) = delete;
  InOrder& operator=(const InOrder&) = delete;

  /// Without finish(), as after an exception, the sequels that are left are dropped.
  ~InOrder() {
    for (Slot& slot : slots_) slot.group.wait();
  }

  /// Runs the sequels that are due, and waits for some if too many jobs are open.
  void add(std::function<Sequel()> job) {
    Slot& slot = slots_.emplace_back();
    const auto run = [&slot, job = std::move(job)] {
      try {
        slot.sequel = job();
      } catch (...) {
        slot.sequel = [error = std::current_exception()] { std::rethrow_exception(error); };
      }
      slot.is_done = true;
    };
    cores_ > 1 ? slot.group.run(run) : run();
    while (!slots_.empty() && (slots_.front().is_done || slots_.size() > jobs_a_core * cores_)) end_first();
  }

  void finish() {
    while (!slots_.empty()) end_first();
  }

 private:
  static constexpr std::size_t jobs_a_core = 3;  ///< Enough that none idles behind a slow scan. Each holds its scan.

  struct Slot {
    tbb::task_group group;
    Sequel sequel;
    std::atomic<bool> is_done = false;
  };

  void end_first() {
    slots_.front().group.wait();
    const Sequel sequel = std::move(slots_.front().sequel);
    slots_.pop_front();
    sequel();
  }

  std::size_t cores_ = tbb::this_task_arena::max_concurrency();
  std::deque<Slot> slots_;
};

}  // namespace cli
