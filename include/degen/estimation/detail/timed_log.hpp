#pragma once

#include <algorithm>
#include <utility>
#include <vector>

namespace degen::detail {

/// A sensor's recent readings in time order. An Entry has a `time` in seconds.
template <class Entry>
class TimedLog {
 public:
  using Iterator = typename std::vector<Entry>::const_iterator;

  [[nodiscard]] bool empty() const { return entries_.empty(); }
  [[nodiscard]] Iterator begin() const { return entries_.begin(); }
  [[nodiscard]] Iterator end() const { return entries_.end(); }

  /// The first that is later.
  [[nodiscard]] Iterator after(double time) const {
    return std::upper_bound(begin(), end(), time, [](double t, const Entry& entry) { return t < entry.time; });
  }

  /// Returns whether it is the latest. A second one for the same time is skipped.
  bool add(const Entry& entry) {
    const auto next = after(entry.time);
    const bool is_latest = next == end();
    if (next != begin() && next[-1].time == entry.time) return false;
    entries_.insert(next, entry);
    has_grown_ = true;
    return is_latest;
  }

  [[nodiscard]] std::size_t size() const { return entries_.size(); }

  /// Counted back from the latest.
  Entry& latest(std::size_t age = 0) { return entries_[entries_.size() - 1 - age]; }

  /// Call once a sweep. Frees what no later sweep needs: the past, and the bulk of a stream that keeps coming on
  /// another clock. What was all given at the start may be for later sweeps, and stays.
  void forget(double sweep_time, bool was_of_use) {
    const bool grows_unused = std::exchange(has_grown_, false) && !was_of_use;
    const bool is_astray = std::exchange(grew_unused_, grows_unused) && grows_unused;
    const auto first_kept = after((is_astray ? std::max(sweep_time, entries_.back().time) : sweep_time) - kept);
    if (first_kept - begin() > end() - first_kept) entries_.erase(begin(), first_kept - 1);
  }

 private:
  static constexpr double kept = 4;  ///< Seconds.

  std::vector<Entry> entries_;
  bool has_grown_ = false;
  bool grew_unused_ = false;
};

}  // namespace degen::detail
