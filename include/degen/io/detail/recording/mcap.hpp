#pragma once

#include <map>
#include <string>

#include "degen/io/detail/recording/byte_stream.hpp"
#include "degen/io/detail/recording/catalog.hpp"
#include "degen/io/detail/recording/decompress.hpp"

namespace degen::detail {

/// The MCAP format. Its records are read in the order of the file, so the summary is only a help.
class Mcap {
 public:
  static constexpr std::string_view magic = "\x89MCAP0\r\n";

  /// Fills the catalog from the summary, and says whether the file has one that counts every message.
  bool read_index(ByteStream& file, Catalog& catalog) try {
    constexpr std::uint64_t footer_bytes = 20;
    file.seek(magic.size());
    if (file.left() < footer_bytes + magic.size()) return false;
    file.seek(file.left() - footer_bytes);
    Wire ending(file.take(footer_bytes + magic.size()));
    const auto position = ending.get<std::uint64_t>();
    ending.take(footer_bytes - 8);
    if (position == 0 || ending.take(magic.size()) != magic) return false;
    file.seek(position);
    std::string counts;
    for (std::uint8_t op = 0; (op = file.get<std::uint8_t>()) != footer;) {
      const auto size = file.get<std::uint64_t>();
      op == statistics ? void(counts = file.take(size)) : define(op, file, size, catalog);
    }
    return take_counts(Wire(counts), catalog);
  } catch (const Damage&) {
    return false;
  }

  void read(ByteStream& file, Pass& pass) {
    file.seek(magic.size());
    for (std::uint8_t op = 0; !pass.has_ended && (op = file.get<std::uint8_t>()) != footer && op != data_end;) {
      const auto size = file.get<std::uint64_t>();
      op == chunk ? read_chunk(file, pass) : read_record(op, file, size, pass);
    }
  }

 private:
  enum Op : std::uint8_t {
    footer = 2,
    schema = 3,
    channel = 4,
    message = 5,
    chunk = 6,
    statistics = 11,
    data_end = 15
  };

  static double read_time(Wire& wire) { return static_cast<double>(wire.get<std::uint64_t>()) / 1e9; }

  static bool take_counts(Wire wire, Catalog& catalog) {
    auto uncounted = wire.get<std::uint64_t>();
    wire.take(2 + 4 * 4);
    const double start = read_time(wire);
    const double end = read_time(wire);
    for (Wire counts(wire.bytes()); counts.left() > 0;) {
      const auto id = counts.get<std::uint16_t>();
      const auto messages = counts.get<std::uint64_t>();
      catalog.count(id, messages, start, end);
      if (catalog.channels.count(id) > 0) uncounted -= messages;
    }
    return uncounted == 0;
  }

  /// Takes a schema or a channel, and passes over anything else.
  void define(std::uint8_t op, ByteStream& stream, std::uint64_t size, Catalog& catalog) {
    if (op != schema && op != channel) return stream.skip(size);
    Wire wire(stream.take(size));
    const auto id = wire.get<std::uint16_t>();
    if (op == schema) return void(types_[id] = wire.text());
    const auto schema_id = wire.get<std::uint16_t>();
    if (schema_id != 0 && types_.count(schema_id) == 0) throw Damage("a channel has no schema");
    const std::string_view name = wire.text();
    catalog.add(id, name, types_[schema_id], wire.text());
  }

  /// A plain chunk's records simply follow.
  void read_chunk(ByteStream& file, Pass& pass) {
    Wire head(file.take(8 + 8 + 8 + 4));
    const double start = read_time(head);
    const double end = read_time(head);
    const auto claimed = head.get<std::uint64_t>();
    const std::string method(file.take(file.get<std::uint32_t>()));
    const auto size = file.get<std::uint64_t>();
    if (!pass.meets(start, end)) return file.skip(size);
    if (method.empty()) return;
    check_claim(claimed);
    const bool is_whole = size <= file.left();
    ByteStream records(decompressor_.unpack(method, file.take(std::min(size, file.left())), claimed));
    const bool is_sound = is_whole && records.left() == claimed;
    while (records.left() > 0 && !pass.has_ended) {
      const auto op = records.get<std::uint8_t>();
      read_record(op, records, records.get<std::uint64_t>(), pass);
    }
    if (!is_sound && !pass.has_ended) throw Damage(is_whole ? "a chunk is corrupt" : "it is cut short");
  }

  void read_record(std::uint8_t op, ByteStream& stream, std::uint64_t size, Pass& pass) {
    constexpr std::uint64_t head_bytes = 2 + 4 + 8 + 8;
    if (op == 0 || size > stream.left()) throw Damage("it is cut short");
    if (op != message) return define(op, stream, size, pass.catalog);
    Wire head(stream.take(std::min(size, head_bytes)));
    const auto id = head.get<std::uint16_t>();
    head.take(4);
    const double logged = read_time(head);
    head.take(8);
    const Channel* wanted = pass.meet(id, logged);
    wanted != nullptr ? pass.deliver(*wanted, logged, stream.take(size - head_bytes)) : stream.skip(size - head_bytes);
  }

  std::map<std::uint16_t, std::string> types_;  ///< By schema.
  Decompressor decompressor_;
};

}  // namespace degen::detail
