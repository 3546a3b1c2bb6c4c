#pragma once

#include <algorithm>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <utility>
#include <vector>

namespace degen::detail {

/// How many readings an aid has, and from when to when.
struct Extent {
  std::size_t count = 0;
  double first = 1e300;
  double last = -1e300;

  void add(double time) { *this = {count + 1, std::min(first, time), std::max(last, time)}; }
  [[nodiscard]] bool meets(double from, double to) const { return from <= last && to >= first; }
};

/// An aid's readings in time order, read only as far ahead as they are needed. A Reading has a `time` in seconds.
template <class Reading>
class AidStream {
 public:
  using Source = std::function<std::optional<Reading>()>;

  AidStream() = default;
  AidStream(Source source, Extent extent, double shift)
      : source_(std::move(source)), extent_{extent.count, extent.first + shift, extent.last + shift}, shift_(shift) {}

  static AidStream of(std::vector<Reading> all, double shift) {
    Extent extent;
    for (const Reading& reading : all) extent.add(reading.time);
    return {[all = std::move(all), next = std::size_t{0}]() mutable {
              return next < all.size() ? std::optional(all[next++]) : std::nullopt;
            },
            extent, shift};
  }

  [[nodiscard]] bool empty() const { return extent_.count == 0; }
  [[nodiscard]] const Extent& extent() const { return extent_; }

  /// In the source's own order.
  std::optional<Reading> pop() {
    std::optional<Reading> reading = source_ ? source_() : std::nullopt;
    if (reading) reading->time += shift_;
    if (!reading) source_ = nullptr;
    return reading;
  }

  /// Appends those up to `until`, and the first beyond, which an interpolation needs. Of those before `since`, only
  /// the last is kept.
  void take(double since, double until, std::vector<Reading>& taken) {
    while (source_ && (latest_.size() < lookahead || *std::min_element(latest_.begin(), latest_.end()) <= until)) {
      const std::optional<Reading> reading = pop();
      if (!reading) break;
      waiting_.emplace(reading->time, *reading);
      latest_.push_back(reading->time);
      if (latest_.size() > lookahead) latest_.pop_front();
      while (waiting_.size() > 1 && std::next(waiting_.begin())->first < since) waiting_.erase(waiting_.begin());
    }
    for (; !waiting_.empty() && std::min(reached_, waiting_.begin()->first) <= until;
         waiting_.erase(waiting_.begin())) {
      reached_ = waiting_.begin()->first;
      taken.push_back(waiting_.begin()->second);
    }
  }

 private:
  static constexpr std::size_t lookahead = 32;  ///< Readings, so that a few wild stamps do not hold the others up.

  Source source_;
  Extent extent_;
  double shift_ = 0;
  std::multimap<double, Reading> waiting_;
  std::deque<double> latest_;
  double reached_ = -1e300;
};

}  // namespace degen::detail
