#pragma once

#include <zlib.h>

#include <map>
#include <string>

#include "degen/io/detail/recording/byte_stream.hpp"
#include "degen/io/detail/recording/catalog.hpp"
#include "degen/io/detail/recording/decompress.hpp"

namespace degen::detail {

/// The MCAP format. Without its summary, it is surveyed record by record.
class Mcap {
 public:
  static constexpr std::string_view magic = "\x89MCAP0\r\n";

  /// Fills the catalog from the summary, and says whether the file has a sound one that counts every message.
  bool read_index(ByteStream& file, Catalog& catalog) try {
    constexpr std::uint64_t footer_bytes = 20;
    file.seek(magic.size());
    if (file.left() < footer_bytes + magic.size()) return false;
    file.seek(file.left() - footer_bytes);
    Wire ending(file.take(footer_bytes + magic.size()));
    const auto position = ending.get<std::uint64_t>();
    ending.take(8);
    const auto checksum = ending.get<std::uint32_t>();
    if (position == 0 || ending.take(magic.size()) != magic) return false;
    file.seek(position);
    if (checksum != 0 && checksum_of(file.take(file.left() - 4 - magic.size())) != checksum) return false;
    file.seek(position);
    std::string counts;
    for (std::uint8_t op = 0; (op = file.get<std::uint8_t>()) != footer;) {
      const auto size = file.get<std::uint64_t>();
      if (op == chunk_index) {
        catalog.blocks.push_back(block_of(Wire(file.take(size))));
      } else {
        op == statistics ? void(counts = file.take(size)) : define(op, file, size, catalog);
      }
    }
    return !catalog.blocks.empty() && take_counts(Wire(counts), catalog);
  } catch (const Damage&) {
    return false;
  }

  void read(ByteStream& file, const Block& block, Pass& pass) {
    file.seek(block.begin);
    for (std::uint64_t position = block.begin; position < block.end; position = file.position()) {
      const auto op = file.get<std::uint8_t>();
      if (op == footer || op == data_end) return;
      const auto size = file.get<std::uint64_t>();
      pass.begin_record(position, op == chunk);
      op == chunk ? read_chunk(file, size, pass) : read_record(op, file, size, pass);
    }
  }

 private:
  enum Op : std::uint8_t {
    footer = 2,
    schema = 3,
    channel = 4,
    message = 5,
    chunk = 6,
    chunk_index = 8,
    statistics = 11,
    data_end = 15
  };

  static uLong checksum_of(std::string_view bytes) {
    return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
  }

  static double read_time(Wire& wire) { return static_cast<double>(wire.get<std::uint64_t>()) / 1e9; }

  static Block block_of(Wire index) {
    Block block;
    block.first = read_time(index);
    block.last = read_time(index);
    block.begin = index.get<std::uint64_t>();
    index.take(8);
    for (Wire offsets(index.bytes()); offsets.left() > 0; offsets.take(8))
      block.channels.push_back(offsets.get<std::uint16_t>());
    return block;
  }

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

  /// One that is corrupt is passed over whole. A later version may add fields after its records.
  void read_chunk(ByteStream& file, std::uint64_t record_size, Pass& pass) {
    const std::uint64_t end = file.position() + std::min(record_size, file.left() + 1);
    file.skip(8 + 8);
    const auto claimed = file.get<std::uint64_t>();
    const auto checksum = file.get<std::uint32_t>();
    const std::string method(file.take(file.get<std::uint32_t>()));
    const auto size = file.get<std::uint64_t>();
    const bool is_whole = size <= file.left();
    if (method.empty() && (checksum == 0 || !is_whole)) {
      read_records(file, std::min(size, file.left()), pass);
    } else {
      check_claim(claimed);
      std::string_view bytes = file.take(std::min(size, file.left()));
      if (!method.empty()) bytes = decompressor_.unpack(method, bytes, claimed);
      ByteStream records(bytes);
      if (is_whole && checksum != 0 && checksum_of(bytes) != checksum) {
        pass.damage = "a chunk is corrupt, by its checksum";
      } else {
        if (is_whole && bytes.size() != claimed) pass.damage = "a chunk is corrupt";
        read_records(records, records.left(), pass);
      }
    }
    file.seek(std::max(end, file.position()));
  }

  void read_records(ByteStream& stream, std::uint64_t size, Pass& pass) {
    for (const std::uint64_t end = stream.position() + size; stream.position() < end;) {
      const auto op = stream.get<std::uint8_t>();
      read_record(op, stream, stream.get<std::uint64_t>(), pass);
    }
  }

  void read_record(std::uint8_t op, ByteStream& stream, std::uint64_t size, Pass& pass) {
    constexpr std::uint64_t head_bytes = 2 + 4 + 8 + 8;
    if (op == 0 || size > stream.left()) throw Damage("it is cut short");
    if (op != message) return pass.is_survey() ? define(op, stream, size, pass.catalog) : stream.skip(size);
    Wire head(stream.take(std::min(size, head_bytes)));
    const auto id = head.get<std::uint16_t>();
    head.take(4);
    const double logged = read_time(head);
    head.take(8);
    const Channel* wanted = pass.meet(id, logged);
    wanted != nullptr ? pass.visit(*wanted, logged, stream.take(size - head_bytes)) : stream.skip(size - head_bytes);
  }

  std::map<std::uint16_t, std::string> types_;  ///< By schema.
  Decompressor decompressor_;
};

}  // namespace degen::detail
