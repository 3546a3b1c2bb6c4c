#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "degen/io/detail/recording/decode.hpp"

// What the three containers have in common.

namespace degen::detail {

struct Channel {
  Topic topic;
  bool is_cdr = false;
};

/// A stretch of a file's records that can be read alone.
struct Block {
  std::uint64_t begin = 0;  ///< Bytes.
  std::uint64_t end = ~std::uint64_t{0};
  double first = 1e300;  ///< Times of recording, in seconds.
  double last = -1e300;
  std::vector<std::uint64_t> channels = {};  ///< Empty where they are not known.
};

/// What one file holds. Times are those of recording, in seconds.
struct Catalog {
  static constexpr std::size_t most_channels = 1U << 16U;

  std::map<std::uint64_t, Channel> channels;
  double start = 1e300;
  double end = -1e300;
  std::vector<Block> blocks;  ///< Of a bag or an MCAP file.
  std::uint64_t rows = 0;     ///< Of a database,
  bool is_in_order = true;    ///< and whether their times rise.

  /// Lets each block end where the next begins, and then puts them in the order of their times.
  void order_blocks() {
    std::sort(blocks.begin(), blocks.end(), [](const Block& a, const Block& b) { return a.begin < b.begin; });
    for (std::size_t i = 1; i < blocks.size(); ++i) blocks[i - 1].end = blocks[i].begin;
    std::stable_sort(blocks.begin(), blocks.end(), [](const Block& a, const Block& b) { return a.first < b.first; });
  }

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

/// One pass over a file's records. Without a visitor it is a survey that fills the catalog, which is otherwise
/// complete.
struct Pass {
  Catalog& catalog;
  std::function<void(const Channel&, double logged, std::string_view bytes)> visit = {};
  double from = -1e300;
  double to = 1e300;
  std::set<std::uint64_t> wanted = {};
  std::string damage = {};  ///< That did not end it.

  [[nodiscard]] bool is_survey() const { return !visit; }
  [[nodiscard]] bool meets(double first, double last) const { return last >= from && first <= to; }

  [[nodiscard]] bool needs(const Block& block) const {
    const auto is_wanted = [&](std::uint64_t id) { return wanted.count(id) > 0; };
    return block.first <= block.last && meets(block.first, block.last) &&
           (block.channels.empty() || std::any_of(block.channels.begin(), block.channels.end(), is_wanted));
  }

  /// Call for each record that lies in no other.
  void begin_record(std::uint64_t position, bool is_chunk) {
    constexpr std::uint64_t block_bytes = 1U << 20U;
    if (is_survey() && (is_chunk || catalog.blocks.empty() || position > catalog.blocks.back().begin + block_bytes))
      catalog.blocks.push_back({position});
  }

  /// The channel of a message that is wanted, or null.
  const Channel* meet(std::uint64_t id, double logged) {
    if (!is_survey()) return wanted.count(id) > 0 && meets(logged, logged) ? &catalog.channels.at(id) : nullptr;
    catalog.is_in_order = catalog.is_in_order && logged >= catalog.end;
    ++catalog.rows;
    catalog.count(id, 1, logged, logged);
    if (catalog.blocks.empty()) return nullptr;
    Block& block = catalog.blocks.back();
    block.first = std::min(block.first, logged);
    block.last = std::max(block.last, logged);
    return nullptr;
  }
};

}  // namespace degen::detail
