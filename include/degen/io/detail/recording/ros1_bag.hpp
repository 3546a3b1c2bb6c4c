#pragma once

#include <string>
#include <vector>

#include "degen/io/detail/recording/byte_stream.hpp"
#include "degen/io/detail/recording/catalog.hpp"
#include "degen/io/detail/recording/decompress.hpp"

namespace degen::detail {

/// The ROS bag format, version 2.0. Without its index, it is surveyed record by record.
class Ros1Bag {
 public:
  static constexpr std::string_view magic = "#ROSBAG V2.0\n";

  /// Fills the catalog from the index, and says whether the bag has a whole one.
  bool read_index(ByteStream& file, Catalog& catalog) try {
    file.seek(magic.size());
    const std::string header(take_header(file));
    const auto chunks = field(header, "chunk_count").get<std::uint32_t>();
    const auto position = field(header, "index_pos").get<std::uint64_t>();
    if (position == 0) return false;
    file.seek(position);
    while (file.left() > 0) {
      const std::string record(take_header(file));
      Wire data(file.take(file.get<std::uint32_t>()));
      if (op_of(record) == connection) add_connection(record, data.take(data.left()), catalog);
      if (op_of(record) != chunk_info) continue;
      Block& block =
          catalog.blocks.emplace_back(Block{field(record, "chunk_pos").get<std::uint64_t>(), position,
                                            field(record, "start_time").time(), field(record, "end_time").time()});
      while (data.left() > 0) {
        const auto id = block.channels.emplace_back(data.get<std::uint32_t>());
        catalog.count(id, data.get<std::uint32_t>(), block.first, block.last);
      }
    }
    return catalog.blocks.size() == chunks;
  } catch (const Damage&) {
    return false;
  }

  void read(ByteStream& file, const Block& block, Pass& pass) {
    file.seek(block.begin);
    while (file.left() > 0 && file.position() < block.end) {
      const std::uint64_t position = file.position();
      header_ = take_header(file);
      const std::uint64_t size = file.get<std::uint32_t>();
      pass.begin_record(position, op_of(header_) == chunk);
      op_of(header_) == chunk ? read_chunk(file, size, pass) : read_record(file, size, pass);
    }
  }

 private:
  enum Op : std::uint8_t { message = 2, chunk = 5, chunk_info = 6, connection = 7 };

  static std::string_view take_header(ByteStream& stream) { return stream.take(stream.get<std::uint32_t>()); }

  /// A header is a list of name=value.
  static Wire field(std::string_view header, std::string_view name) {
    for (Wire fields(header); fields.left() > 0;) {
      const std::string_view entry = fields.bytes();
      if (starts_with(entry, name) && starts_with(entry.substr(name.size()), "="))
        return Wire(entry.substr(name.size() + 1));
    }
    throw Damage("a record has no field " + std::string(name));
  }

  static std::string_view text_field(std::string_view header, std::string_view name) {
    Wire value = field(header, name);
    return value.take(value.left());
  }

  static std::uint8_t op_of(std::string_view header) { return field(header, "op").get<std::uint8_t>(); }

  static void add_connection(std::string_view header, std::string_view data, Catalog& catalog) {
    catalog.add(field(header, "conn").get<std::uint32_t>(), text_field(header, "topic"), text_field(data, "type"),
                "ros1");
  }

  /// A plain chunk's records simply follow. A chunk that was never closed claims no bytes, and takes the rest.
  void read_chunk(ByteStream& file, std::uint64_t size, Pass& pass) {
    const std::string method(text_field(header_, "compression"));
    if (method == "none") return;
    const bool is_whole = size > 0 && size <= file.left();
    const std::uint64_t claimed = size > 0 ? field(header_, "size").get<std::uint32_t>() : max_message_bytes;
    check_claim(claimed);
    ByteStream records(decompressor_.unpack(method, file.take(is_whole ? size : file.left()), claimed));
    if (is_whole && records.left() != claimed) pass.damage = "a chunk is corrupt";
    while (records.left() > 0) {
      header_ = take_header(records);
      read_record(records, records.get<std::uint32_t>(), pass);
    }
    if (!is_whole) throw Damage("it is cut short");
  }

  void read_record(ByteStream& stream, std::uint64_t size, Pass& pass) {
    if (size > stream.left()) throw Damage("it is cut short");
    if (op_of(header_) == connection && pass.is_survey())
      return add_connection(header_, stream.take(size), pass.catalog);
    if (op_of(header_) != message) return stream.skip(size);
    const double logged = field(header_, "time").time();
    const Channel* channel = pass.meet(field(header_, "conn").get<std::uint32_t>(), logged);
    channel != nullptr ? pass.visit(*channel, logged, stream.take(size)) : stream.skip(size);
  }

  std::string header_;
  Decompressor decompressor_;
};

}  // namespace degen::detail
