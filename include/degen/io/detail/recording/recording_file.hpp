#pragma once

#include <string>
#include <variant>

#include "degen/io/detail/input.hpp"
#include "degen/io/detail/recording/db3.hpp"
#include "degen/io/detail/recording/mcap.hpp"
#include "degen/io/detail/recording/ros1_bag.hpp"

namespace degen::detail {

/// One file of a recording, in any of the three containers. It is open only during a pass.
class RecordingFile {
 public:
  /// Surveys the file. Throws ReadError where nothing can be had from it.
  explicit RecordingFile(std::filesystem::path path) : path_(std::move(path)) {
    const std::string head = read_file(path_, [](Input& input) { return std::string(input.peek(16)); });
    if (starts_with(head, Ros1Bag::magic)) {
      format_ = Ros1Bag();
    } else if (starts_with(head, Mcap::magic)) {
      format_ = Mcap();
    } else if (!starts_with(head, Db3::magic)) {
      throw ReadError(path_, starts_with(head, zstd_magic) ? "is compressed as a whole; unpack it with `zstd -d`"
                             : starts_with(head, "#ROS")
                                 ? "is a bag older than version 2.0; convert it with `rosbag fix`"
                                 : "is no ROS bag, MCAP or SQLite file");
    }
    Pass survey{catalog_};
    run(survey);
    if (catalog_.channels.empty() && !damage_.empty()) throw ReadError(path_, damage_);
  }

  /// ROS 2 can compress each message alone, and no CDR starts so.
  static constexpr std::string_view zstd_magic = "\x28\xB5\x2F\xFD";

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] Catalog& catalog() { return catalog_; }

  /// Why a pass has ended early; else empty.
  [[nodiscard]] const std::string& damage() const { return damage_; }

  void run(Pass& pass) try {
    if (auto* bag = std::get_if<Ros1Bag>(&format_)) return run_on_stream(*bag, pass);
    if (auto* mcap = std::get_if<Mcap>(&format_)) return run_on_stream(*mcap, pass);
    Db3(path_).read(pass);
  } catch (const Damage& damage) {
    damage_ = damage.what();
  }

 private:
  template <class Format>
  void run_on_stream(const Format& kept, Pass& pass) {
    std::ifstream file(path_, std::ios::binary);
    std::error_code error;
    ByteStream stream(file, std::filesystem::file_size(path_, error));
    if (!file || error) throw ReadError(path_, "cannot be opened again");
    Format format = kept;  // So that a chunk's memory is not kept for each file.
    if (pass.visit) return format.read(stream, pass);
    if (format.read_index(stream, catalog_)) return void(format_ = format);
    catalog_ = {};
    if (std::is_same_v<Format, Ros1Bag>) damage_ = "it was not closed, or is cut short";
    format.read(stream, pass);
  }

  std::filesystem::path path_;
  std::variant<std::monostate, Ros1Bag, Mcap> format_;
  Catalog catalog_;
  std::string damage_;
};

}  // namespace degen::detail
