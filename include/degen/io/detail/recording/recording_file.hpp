#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <variant>

#include "degen/io/detail/input.hpp"
#include "degen/io/detail/recording/db3.hpp"
#include "degen/io/detail/recording/mcap.hpp"
#include "degen/io/detail/recording/ros1_bag.hpp"
#include "degen/io/detail/recording/unpacked_file.hpp"

namespace degen::detail {

/// ROS 2 can compress a whole file, or each message alone. No CDR starts so.
inline constexpr std::string_view zstd_magic = "\x28\xB5\x2F\xFD";

/// One file of a recording, in any of the three containers, and what it holds. It is not kept open.
class RecordingFile {
 public:
  using Format = std::variant<std::monostate, Ros1Bag, Mcap>;  ///< The first stands for SQLite.

  /// Surveys the file. Throws ReadError where nothing can be had from it.
  explicit RecordingFile(std::filesystem::path path) : path_(std::move(path)) {
    std::string head = read_file(path_, [](Input& input) { return std::string(input.peek(16)); });
    if (starts_with(head, zstd_magic)) {
      if (!unpacked_.emplace(path_).is_whole()) damage_ = "it is cut short";
      std::ifstream(bytes_path(), std::ios::binary).read(head.data(), static_cast<std::streamsize>(head.size()));
    }
    if (starts_with(head, Ros1Bag::magic)) {
      survey(format_.emplace<Ros1Bag>());
    } else if (starts_with(head, Mcap::magic)) {
      survey(format_.emplace<Mcap>());
    } else if (starts_with(head, Db3::magic)) {
      attempt([&] { Db3(bytes_path()).survey(catalog_); });
    } else {
      throw ReadError(path_, starts_with(head, "#ROS") ? "is a bag older than version 2.0; convert it with `rosbag fix`"
                                                       : "is no ROS bag, MCAP or SQLite file");
    }
    if (catalog_.channels.empty() && !damage_.empty()) throw ReadError(path_, damage_);
  }

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::filesystem::path bytes_path() const { return unpacked_ ? unpacked_->path() : path_; }
  [[nodiscard]] const Format& format() const { return format_; }
  [[nodiscard]] Catalog& catalog() { return catalog_; }
  [[nodiscard]] const Catalog& catalog() const { return catalog_; }

  /// What has been found broken; else empty.
  [[nodiscard]] const std::string& damage() const { return damage_; }

  /// Notes the damage that a step meets, and returns whether there was none.
  template <class Step>
  bool attempt(const Step& step) try {
    step();
    return true;
  } catch (const Damage& damage) {
    damage_ = damage.what();
    return false;
  }

 private:
  /// The format is a copy, so that a chunk's memory is not kept for each file.
  template <class Container>
  void survey(Container format) {
    OpenFile file(bytes_path());
    if (!format.read_index(file.stream, catalog_)) {
      catalog_ = {};
      if (std::is_same_v<Container, Ros1Bag>) damage_ = "it was not closed, or is cut short";
      Pass pass{catalog_};
      attempt([&] { format.read(file.stream, {Container::magic.size()}, pass); });
      if (damage_.empty()) damage_ = pass.damage;
    }
    catalog_.order_blocks();
  }

  std::filesystem::path path_;
  std::optional<UnpackedFile> unpacked_;
  Format format_;
  Catalog catalog_;
  std::string damage_;
};

}  // namespace degen::detail
