#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <string>

#include "degen/io/detail/recording/decode.hpp"

// What the three containers have in common.

namespace degen::detail {

struct Channel {
  Topic topic;
  bool is_cdr = false;
  bool is_wanted = false;
};

/// What one file holds. Times are those of recording, in seconds.
struct Catalog {
  static constexpr std::size_t most_channels = 1U << 16U;

  std::map<std::uint64_t, Channel> channels;
  double start = 1e300;
  double end = -1e300;

  /// Messages are decoded only where they are serialised as ROS does it.
  void add(std::uint64_t id, std::string_view name, std::string_view type, std::string_view encoding) {
    if (channels.size() >= most_channels) throw Damage("it has more than the limit of 65536 channels");
    const TopicKind kind = encoding == "ros1" || encoding == "cdr" ? kind_of_type(std::string(type)) : TopicKind::other;
    channels.try_emplace(id, Channel{{std::string(name), std::string(type), kind}, encoding == "cdr"});
  }

  void count(std::uint64_t id, std::uint64_t messages, double first, double last) {
    const auto channel = channels.find(id);
    if (channel == channels.end() || messages == 0) return;
    channel->second.topic.message_count += messages;
    start = std::min(start, first);
    end = std::max(end, last);
  }
};

/// One pass over a file. Without a visitor it only fills the catalog, which is otherwise complete.
struct Pass {
  Catalog& catalog;
  std::function<bool(const Channel&, double logged, std::string_view bytes)> visit = {};  ///< False ends the pass.
  double from = -1e300;
  double to = 1e300;
  bool has_ended = false;

  [[nodiscard]] bool meets(double first, double last) const { return last >= from && first <= to; }

  /// The channel of a message that is wanted, or null.
  const Channel* meet(std::uint64_t id, double logged) {
    if (!visit) catalog.count(id, 1, logged, logged);
    const auto channel = catalog.channels.find(id);
    const bool is_wanted =
        visit && channel != catalog.channels.end() && channel->second.is_wanted && meets(logged, logged);
    return is_wanted ? &channel->second : nullptr;
  }

  void deliver(const Channel& channel, double logged, std::string_view bytes) {
    has_ended = !visit(channel, logged, bytes);
  }
};

}  // namespace degen::detail
