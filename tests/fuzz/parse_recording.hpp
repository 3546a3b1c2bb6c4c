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
  const auto run = [&](detail::Pass pass) {
    try {
      extension == "bag"    ? bag.read(stream, pass)
      : extension == "mcap" ? mcap.read(stream, pass)
                            : detail::Db3(bytes).read(pass);
    } catch (const detail::Damage&) {
      return;
    }
  };
  if (!bag.read_index(stream, catalog) && !mcap.read_index(stream, catalog)) run({catalog});
  for (auto& entry : catalog.channels) entry.second.is_wanted = entry.second.topic.kind != degen::TopicKind::other;
  degen::Message message;
  run({catalog, [&](const detail::Channel& channel, double /*logged*/, std::string_view data) {
         message.kind = channel.topic.kind;
         detail::decode(channel.is_cdr ? detail::Wire::cdr(data) : detail::Wire(data), channel.topic.type, message);
         return true;
       }});
}

}  // namespace testing
