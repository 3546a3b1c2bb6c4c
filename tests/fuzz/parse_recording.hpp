#pragma once

#include <degen/io/recording.hpp>
#include <sstream>
#include <string>

namespace testing {

/// Surveys and decodes a recording in memory; anything but Damage is a fault.
inline void parse_recording(const std::string& extension, std::string bytes) {
  namespace detail = degen::detail;
  std::istringstream file(bytes);
  detail::ByteStream stream(file, bytes.size());
  detail::Catalog catalog;
  detail::Ros1Bag bag;
  detail::Mcap mcap;
  const auto run = [&](const detail::Block& block, detail::Pass pass) {
    try {
      if (extension == "bag") return bag.read(stream, block, pass);
      if (extension == "mcap") return mcap.read(stream, block, pass);
      detail::Db3 database(bytes);
      if (pass.is_survey()) return database.survey(catalog);
      database.rewind(catalog);
      while (database.read_row(pass)) continue;
    } catch (const detail::Damage&) {
      return;
    }
  };
  if (!bag.read_index(stream, catalog) && !mcap.read_index(stream, catalog))
    run({(extension == "bag" ? detail::Ros1Bag::magic : detail::Mcap::magic).size()}, {catalog});
  catalog.order_blocks();
  degen::Message message;
  detail::Pass pass{catalog, [&](const detail::Channel& channel, double /*logged*/, std::string_view data) {
                      message.kind = channel.topic.kind;
                      detail::decode(channel.is_cdr ? detail::Wire::cdr(data) : detail::Wire(data), channel.topic.type,
                                     message);
                    }};
  for (const auto& [id, channel] : catalog.channels) {
    if (channel.topic.kind != degen::TopicKind::other) pass.wanted.insert(id);
  }
  if (extension == "db3") run({}, pass);
  for (const detail::Block& block : catalog.blocks) run(block, pass);
}

}  // namespace testing
