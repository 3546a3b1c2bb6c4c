#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "degen/io/detail/recording/recording_file.hpp"

namespace degen::detail {

struct Selection {
  std::vector<std::string> topics;
  double from = -1e300;  ///< Times of recording, in seconds.
  double to = 1e300;
};

/// Some topics' messages from one file, in the order of their times of recording, whatever the file's own order is.
class FilePlayback {
 public:
  struct Stored {
    const Channel* channel;
    double logged;
    std::string bytes;
  };

  /// The file must outlive it.
  FilePlayback(RecordingFile& file, const Selection& selection)
      : file_(file), format_(file.format()), pass_{file.catalog(), {}, selection.from, selection.to} {
    for (const auto& entry : file.catalog().channels) {
      const Topic& topic = entry.second.topic;
      const auto is_it = [&](const std::string& name) { return without_slash(name) == without_slash(topic.name); };
      if (topic.kind != TopicKind::other && std::any_of(selection.topics.begin(), selection.topics.end(), is_it))
        pass_.wanted.insert(entry.first);
    }
    pass_.visit = [this](const Channel& channel, double logged, std::string_view bytes) {
      waiting_bytes_ += bytes.size();
      waiting_.emplace(logged, Stored{&channel, logged, std::move(spare_.assign(bytes))});
    };
    if (pass_.wanted.empty() || !pass_.meets(file.catalog().start, file.catalog().end)) return;
    if (format_.index() != 0) {
      open_.emplace(file.bytes_path());
    } else if (!file.attempt([&] { database_.emplace(file.bytes_path()).rewind(file.catalog()); })) {
      database_.reset();
    }
  }

  FilePlayback(const FilePlayback&) = delete;
  FilePlayback& operator=(const FilePlayback&) = delete;

  /// Null at the end. Valid until the next call.
  const Stored* next() {
    spare_ = std::move(current_.bytes);
    while (database_ && waiting_.empty()) {
      bool goes_on = false;
      file_.attempt([&] { goes_on = database_->read_row(pass_); });
      if (!goes_on) database_.reset();
    }
    const std::vector<Block>& blocks = file_.catalog().blocks;
    for (; open_ && block_ < blocks.size() && needs(blocks[block_]); ++block_) read(open_->stream, blocks[block_]);
    if (waiting_.empty()) return nullptr;
    current_ = std::move(waiting_.extract(waiting_.begin()).mapped());
    waiting_bytes_ -= current_.bytes.size();
    return &current_;
  }

 private:
  static constexpr std::size_t most_waiting = 1U << 28U;  ///< Bytes. Past that, memory counts for more than order.

  /// Whether it may hold a message before those that wait.
  [[nodiscard]] bool needs(const Block& block) const {
    return waiting_.empty() || (block.first < waiting_.begin()->first && waiting_bytes_ < most_waiting);
  }

  void read(ByteStream& stream, const Block& block) {
    if (!pass_.needs(block)) return;
    file_.attempt([&] {
      if (auto* bag = std::get_if<Ros1Bag>(&format_)) bag->read(stream, block, pass_);
      if (auto* mcap = std::get_if<Mcap>(&format_)) mcap->read(stream, block, pass_);
      if (!pass_.damage.empty()) throw Damage(std::exchange(pass_.damage, {}));
    });
  }

  RecordingFile& file_;
  RecordingFile::Format format_;
  Pass pass_;
  std::optional<OpenFile> open_;
  std::optional<Db3> database_;
  std::size_t block_ = 0;
  std::multimap<double, Stored> waiting_;
  std::size_t waiting_bytes_ = 0;
  Stored current_{};
  std::string spare_;
};

/// A recording's files, and the first thing that was wrong with each topic's messages.
struct RecordingParts {
  std::vector<RecordingFile> files;
  std::map<std::string, std::string> undecoded;
};

/// Decodes some topics' messages from all of a recording. Several may go through one recording side by side.
class Playback {
 public:
  Playback(std::shared_ptr<RecordingParts> parts, Selection selection)
      : parts_(std::move(parts)), selection_(std::move(selection)) {}

  /// False at the end. One that cannot be decoded is passed over.
  bool next(Message& message) {
    while (file_ || next_file_ < parts_->files.size()) {
      if (!file_) file_ = std::make_unique<FilePlayback>(parts_->files[next_file_++], selection_);
      const FilePlayback::Stored* stored = file_->next();
      if (stored == nullptr) file_.reset();
      if (stored != nullptr && decode_into(message, *stored)) return true;
    }
    return false;
  }

 private:
  bool decode_into(Message& message, const FilePlayback::Stored& stored) try {
    const Channel& channel = *stored.channel;
    message.topic = channel.topic.name;
    message.kind = channel.topic.kind;
    message.log_time = stored.logged;
    std::string_view bytes = stored.bytes;
    if (channel.is_cdr && starts_with(bytes, zstd_magic))
      bytes = decompressor_.unpack("zstd", bytes, max_message_bytes);
    const std::string flaw = decode(channel.is_cdr ? Wire::cdr(bytes) : Wire(bytes), channel.topic.type, message);
    if (!flaw.empty()) parts_->undecoded.try_emplace(channel.topic.name, flaw);
    return true;
  } catch (const Damage& damage) {
    parts_->undecoded.try_emplace(stored.channel->topic.name, damage.what());
    return false;
  }

  std::shared_ptr<RecordingParts> parts_;
  Selection selection_;
  std::size_t next_file_ = 0;
  std::unique_ptr<FilePlayback> file_;
  Decompressor decompressor_;
};

}  // namespace degen::detail
