#pragma once

#include <sqlite3.h>

#include <filesystem>
#include <memory>
#include <string>

#include "degen/io/detail/recording/catalog.hpp"

namespace degen::detail {

/// ROS 2's SQLite storage, of any schema: all have the tables `topics` and `messages`. No file is made or changed.
class Db3 {
 public:
  static constexpr std::string_view magic = "SQLite format 3";

  /// After a crash the last messages lie in a write-ahead log. An exclusive lock that is not really taken reads it
  /// without making the file that connections share.
  explicit Db3(const std::filesystem::path& path) {
    std::error_code error;
    const bool has_log = std::filesystem::file_size(path.string() + "-wal", error) > 0 && !error;
    std::string address = "file:";
    for (const char c : std::filesystem::absolute(path).lexically_normal().string())
      address += c == '%' ? "%25" : c == '?' ? "%3F" : c == '#' ? "%23" : std::string(1, c);
    open(address + (has_log ? "?vfs=unix-none" : "?immutable=1"), SQLITE_OPEN_READONLY | SQLITE_OPEN_URI);
    configure();
  }

  /// The bytes must outlive it.
  explicit Db3(std::string& bytes) {
    open(":memory:", SQLITE_OPEN_READWRITE);
    const auto size = static_cast<sqlite3_int64>(bytes.size());
    sqlite3_deserialize(database_.get(), "main", reinterpret_cast<unsigned char*>(bytes.data()), size, size,
                        SQLITE_DESERIALIZE_READONLY);
    configure();
  }

  void survey(Catalog& catalog) {
    for (const Statement topics = prepare("SELECT id, name, type, serialization_format FROM topics"); step(topics);)
      catalog.add(id_at(topics, 0), bytes_at(topics, 1), bytes_at(topics, 2), bytes_at(topics, 3));
    Pass pass{catalog};
    rewind(catalog);
    while (read_row(pass)) continue;
  }

  /// The index of times is not used, since a crash breaks it first.
  void rewind(const Catalog& catalog) {
    // The data is fetched apart, so that what is not wanted is not read.
    data_ = prepare("SELECT data FROM messages WHERE rowid = ?");
    // Sorting needs every row, so it stops short of any that the survey could not read.
    rows_ = prepare(catalog.is_in_order ? "SELECT topic_id, timestamp, rowid FROM messages NOT INDEXED"
                                        : "SELECT * FROM (SELECT topic_id, timestamp, rowid AS r FROM messages NOT "
                                          "INDEXED LIMIT ?) ORDER BY timestamp, r");
    sqlite3_bind_int64(rows_.get(), 1, static_cast<sqlite3_int64>(catalog.rows));
  }

  /// False at the end.
  bool read_row(Pass& pass) {
    if (!step(rows_)) return false;
    const double logged = static_cast<double>(sqlite3_column_int64(rows_.get(), 1)) / 1e9;
    const Channel* channel = pass.meet(id_at(rows_, 0), logged);
    if (channel == nullptr) return true;
    sqlite3_bind_int64(data_.get(), 1, sqlite3_column_int64(rows_.get(), 2));
    if (step(data_)) pass.visit(*channel, logged, bytes_at(data_, 0));
    sqlite3_reset(data_.get());
    return true;
  }

 private:
  using Statement = std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)>;

  [[noreturn]] void fail() const { throw Damage(std::string("SQLite says: ") + sqlite3_errmsg(database_.get())); }

  void open(const std::string& address, int flags) {
    sqlite3* opened = nullptr;
    const int result = sqlite3_open_v2(address.c_str(), &opened, flags, nullptr);
    database_.reset(opened);
    if (result != SQLITE_OK) fail();
  }

  /// A view could run any query. `writable_schema` lets a file be read that is shorter than its header says.
  void configure() {
    sqlite3_limit(database_.get(), SQLITE_LIMIT_LENGTH, static_cast<int>(max_message_bytes));
    sqlite3_db_config(database_.get(), SQLITE_DBCONFIG_ENABLE_VIEW, 0, nullptr);
    sqlite3_db_config(database_.get(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
    sqlite3_exec(database_.get(),
                 "PRAGMA locking_mode = EXCLUSIVE; PRAGMA trusted_schema = OFF; PRAGMA writable_schema = ON", nullptr,
                 nullptr, nullptr);
  }

  [[nodiscard]] Statement prepare(const char* query) const {
    sqlite3_stmt* statement = nullptr;
    if (sqlite3_prepare_v2(database_.get(), query, -1, &statement, nullptr) != SQLITE_OK) fail();
    return {statement, sqlite3_finalize};
  }

  [[nodiscard]] bool step(const Statement& statement) const {
    const int result = sqlite3_step(statement.get());
    if (result != SQLITE_ROW && result != SQLITE_DONE) fail();
    return result == SQLITE_ROW;
  }

  static std::uint64_t id_at(const Statement& row, int column) {
    return static_cast<std::uint64_t>(sqlite3_column_int64(row.get(), column));
  }

  static std::string_view bytes_at(const Statement& row, int column) {
    const auto* bytes = static_cast<const char*>(sqlite3_column_blob(row.get(), column));
    return {bytes, bytes != nullptr ? static_cast<std::size_t>(sqlite3_column_bytes(row.get(), column)) : 0};
  }

  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> database_{nullptr, sqlite3_close};
  Statement rows_{nullptr, sqlite3_finalize};
  Statement data_{nullptr, sqlite3_finalize};
};

}  // namespace degen::detail
