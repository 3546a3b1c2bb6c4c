#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "degen/io/detail/cells.hpp"
#include "degen/io/detail/input.hpp"

namespace degen::detail {

/// Rows. A shorter table may well have been typed, and a longer one was most likely logged.
inline constexpr std::uint64_t least_logged_rows = 10;

/// A table of numbers as people save them: any common separator, either decimal mark, comments, a title, a header.
class Table {
 public:
  /// Says which wanted column, counted from 0, a name stands for, or -1. A line with two such names is the header.
  using RoleOf = int (*)(std::string_view name);

  /// Reads up to the first row. With `counts`, a lone integer promises that many rows, as in PTS files.
  Table(Input& input, RoleOf role_of, bool counts) : input_(input), role_of_(role_of), counts_(counts) {
    columns_.fill(-1);
    const std::uint64_t header_line = find_header_line(input_.peek(4096));
    std::size_t titles = 0;
    for (std::string_view line; input_.next_line(line);) {
      if (line.find('\0') != std::string_view::npos) input_.fail("holds binary data, not text");
      if (input_.line_number() < header_line || is_empty_row(line) || take_count(line)) continue;
      const std::string_view comment = comment_of(line);
      const bool is_comment = comment.size() < line.size();
      if (!is_comment && take_first_row(without_comment(line))) return;
      if (!take_header(comment, is_comment) && !is_comment) unknown_header_ = {std::string(line), input_.line_number()};
      if (!is_comment && ++titles > 100) input_.fail("not a table of numbers: it starts with 100 lines of other text");
    }
    if (!has_header() && unknown_header_.second > 0) {
      input_.fail("line " + std::to_string(unknown_header_.second) + ": " + excerpt(unknown_header_.first) +
                  " is not a row of numbers, and the file has none");
    }
  }

  [[nodiscard]] bool has_header() const { return header_width_ > 0; }
  [[nodiscard]] int column(int role) const { return columns_[role]; }

  /// The cells of the first row, without empty ones at its end.
  [[nodiscard]] std::size_t width() const { return width_; }

  /// Whether the first row ends in empty cells.
  [[nodiscard]] bool has_empty_tail() const { return cells_.size() > width_; }

  /// The line of what looks like a header but names no wanted column, or 0.
  [[nodiscard]] std::uint64_t unknown_header_line() const { return has_header() ? 0 : unknown_header_.second; }
  [[nodiscard]] bool is_blank_separated() const { return separator_ == ' '; }

  /// For a log, which a crash can end in the middle of a line: after `least_rows` whole ones, such a line is
  /// then left out, with a warning.
  void forgive_half_a_line(std::uint64_t least_rows) { forgives_after_ = least_rows; }

  /// The columns of the first `count` roles. Those that the header does not name get the columns that are left, or keep
  /// their usual places; where that leaves a choice, the file is refused. `usual` names the roles, for the message.
  [[nodiscard]] std::vector<int> columns_of(int count, const std::string& usual) const {
    std::vector<int> left;
    for (int k = 0; k < static_cast<int>(width_); ++k) {
      if (std::find(columns_.begin(), columns_.end(), k) == columns_.end()) left.push_back(k);
    }
    std::vector<int> found(columns_.begin(), columns_.begin() + count);
    const bool are_all_left = std::count(found.begin(), found.end(), -1) == static_cast<std::ptrdiff_t>(left.size());
    bool is_as_usual = true;
    for (int role = 0; role < count; ++role) is_as_usual = is_as_usual && (found[role] < 0 || found[role] == role);
    for (int role = 0, next = 0; role < count; ++role) {
      if (found[role] >= 0) continue;
      const bool keeps_place = (role == 0 || is_as_usual) && std::find(left.begin(), left.end(), role) != left.end();
      if (!are_all_left && !keeps_place)
        input_.fail("its header, " + excerpt(header_line_) + ", does not say which columns are " + usual);
      found[role] = are_all_left ? left[next++] : role;
    }
    return found;
  }

  bool next_row() {
    if (std::exchange(row_waits_, false)) return true;
    for (std::string_view line; input_.next_line(line);) {
      if (is_empty_row(line) || comment_of(line).size() < line.size() || take_count(line)) continue;
      split_row(without_comment(line));
      if (line == header_line_) continue;  // Joined files repeat their header.
      if (forgives_after_ && is_cut_short() && rows_ >= *forgives_after_) {
        input_.warn("line " + std::to_string(input_.line_number()) + ", the last, is cut short, and was left out");
        break;
      }
      check_width();
      input_.check_limit(++rows_, "rows");
      return true;
    }
    if (rows_ < promised_) {
      input_.fail("truncated: promises " + std::to_string(promised_) + " points, holds " + std::to_string(rows_));
    }
    return false;
  }

  [[nodiscard]] bool is_number(std::size_t column) const {
    return column < cells_.size() && is_numeric(cells_[column]);
  }

  /// An empty cell is NaN.
  double number(std::size_t column) {
    const std::string_view cell = column < cells_.size() ? cells_[column] : std::string_view();
    double value = std::numeric_limits<double>::quiet_NaN();
    if (cell.empty()) return value;
    if (!parse_number(cell, value) && !parse_number(plain_number(cell), value)) {
      const bool grouped = std::count_if(cell.begin(), cell.end(), [](char c) { return c == ',' || c == '.'; }) > 1;
      input_.fail_at_line(excerpt(cell) + " is not a number" + (grouped ? "; save it without digit grouping" : ""));
    }
    for (const char c : cell) {
      if (c != '.' && c != ',') continue;
      if (decimal_mark_ != 0 && decimal_mark_ != c) {
        input_.fail_at_line(excerpt(cell) + " is ambiguous: the file mixes decimal points and commas");
      }
      decimal_mark_ = c;
    }
    return value;
  }

 private:
  static bool is_empty_row(std::string_view line) { return line.find_first_not_of(" \t,;|\"\x1A") == line.npos; }

  /// The line without its comment mark; the whole line when it has none.
  static std::string_view comment_of(std::string_view line) {
    const std::string_view text = trim(line);
    const bool marked = starts_with(text, "#") || starts_with(text, "%") || starts_with(text, "//");
    if (!marked || starts_with_cell_error(text)) return line;
    return text.substr(std::min(text.size(), text.find_first_not_of("#%/")));
  }

  static std::string_view without_comment(std::string_view line) {
    const std::size_t mark = line.find(" #");
    return mark == line.npos || starts_with_cell_error(line.substr(mark + 1)) ? line : line.substr(0, mark);
  }

  /// A title may look like a row, so the first few lines are searched for a header before any is taken for one.
  /// Returns its number, or 0.
  std::uint64_t find_header_line(std::string_view head) {
    for (std::uint64_t number = 1; number <= 6 && !head.empty(); ++number) {
      const std::string_view line = head.substr(0, head.find_first_of("\r\n"));
      split_cells(line, find_separator(line), cells_);
      const auto is_named = [&](std::string_view cell) { return role_of_(column_name(cell)) >= 0; };
      const bool is_comment = comment_of(line).size() < line.size();
      if (!is_comment && std::count_if(cells_.begin(), cells_.end(), is_named) >= 3) return number;
      head.remove_prefix(std::min(head.size(), line.size() + (starts_with(head.substr(line.size()), "\r\n") ? 2 : 1)));
    }
    return 0;
  }

  bool take_count(std::string_view line) {
    std::uint64_t count = 0;
    if (!counts_ || (rows_ > 0 && rows_ != promised_) || !parse_count(trim(line), count)) return false;
    input_.expect(count, 4, "points", 1);
    promised_ = rows_ + count;
    return true;
  }

  bool take_header(std::string_view line, bool is_comment) {
    split_cells(line, find_separator(line), cells_);
    // In "x [m] y [m]", a unit is no column.
    const auto is_unit = [](std::string_view cell) { return starts_with(cell, "[") || starts_with(cell, "("); };
    cells_.erase(std::remove_if(cells_.begin(), cells_.end(), is_unit), cells_.end());
    decltype(columns_) found;
    found.fill(-1);
    int named = 0;
    std::string twice;
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      const int role = role_of_(column_name(cells_[i]));
      if (role < 0) continue;
      if (found[role] >= 0 && column_name(cells_[found[role]]) == column_name(cells_[i])) twice = cells_[i];
      if (found[role] >= 0) continue;
      found[role] = static_cast<int>(i);
      ++named;
    }
    if (named < 2 || (is_comment && has_header() && !header_is_comment_)) return false;
    if (!twice.empty() && is_comment) return false;
    if (!twice.empty()) input_.fail_at_line("two columns are named " + excerpt(twice));
    columns_ = found;
    header_line_ = line;
    header_width_ = filled_cells();
    header_is_comment_ = is_comment;
    return true;
  }

  bool take_first_row(std::string_view line) {
    separator_ = find_separator(line);
    split_row(line);
    const auto numeric = static_cast<std::size_t>(std::count_if(cells_.begin(), cells_.end(), is_numeric));
    const bool below_header = has_header() && (numeric > 0 || filled_cells() == 0);
    // A row with one bad cell must be an error, not a title to pass over.
    if (!below_header && (numeric < 2 || (2 * numeric <= filled_cells() && !is_numeric(cells_[0])))) return false;
    width_ = std::max(filled_cells(), std::min(cells_.size(), header_width_));
    if (header_is_comment_ && width_ != header_width_) {  // Prose that happens to mention x and y.
      header_width_ = 0;
      columns_.fill(-1);
    }
    if (has_header() && width_ != header_width_) {
      input_.fail_at_line("has " + std::to_string(width_) + " values, but the header names " +
                          std::to_string(header_width_) + " columns" + comma_hint());
    }
    const std::string& above = unknown_header_.first;
    std::vector<std::string_view> names;
    split_cells(above, separator_, names);
    if (names.size() < width_ || names[width_ - 1].empty()) unknown_header_ = {};
    rows_ = 1;
    row_waits_ = true;
    return true;
  }

  void split_row(std::string_view line) {
    split_cells(line, separator_, cells_);
    if (separator_ == '\t' && !has_header()) {  // Tabs that only align columns come in runs, or mixed with spaces.
      const auto is_odd = [](std::string_view cell) { return cell.empty() || cell.find(' ') != cell.npos; };
      if (std::any_of(cells_.begin(), cells_.end(), is_odd)) split_cells(line, ' ', cells_);
    }
    if (cells_.empty()) cells_.emplace_back();
  }

  [[nodiscard]] std::size_t filled_cells() const {
    std::size_t count = cells_.size();
    while (count > 0 && cells_[count - 1].empty()) --count;
    return count;
  }

  [[nodiscard]] std::string comma_hint() const {
    return separator_ == ',' ? "; decimal commas need semicolons between the columns" : "";
  }

  /// Cells are missing, or the last has lost the decimals that it had in the rows before.
  bool is_cut_short() {
    const std::string_view last = cells_[std::min(cells_.size(), width_) - 1];
    const std::size_t decimals = last.size() - std::min(last.size(), last.find_first_of(".,"));
    const bool is_cut = input_.is_line_open() && (cells_.size() < width_ || (!last.empty() && !is_numeric(last)) ||
                                                  (has_fixed_decimals_ && rows_ > 2 && decimals < decimals_));
    has_fixed_decimals_ = has_fixed_decimals_ && (rows_ == 1 || decimals == decimals_);
    decimals_ = decimals;
    return is_cut;
  }

  void check_width() const {
    if (cells_.size() >= width_ && filled_cells() <= width_) return;
    input_.fail_at_line("has " + std::to_string(filled_cells()) + " values where the first row has " +
                        std::to_string(width_) + (filled_cells() > width_ ? comma_hint() : ""));
  }

  Input& input_;
  RoleOf role_of_;
  bool counts_;
  std::array<int, 8> columns_{};
  std::pair<std::string, std::uint64_t> unknown_header_;  ///< The last line of other text, and its number.
  std::string header_line_;
  std::vector<std::string_view> cells_;
  std::size_t header_width_ = 0;
  std::size_t width_ = 0;
  std::uint64_t rows_ = 0;
  std::uint64_t promised_ = 0;
  char separator_ = ' ';
  char decimal_mark_ = 0;
  bool header_is_comment_ = false;
  bool row_waits_ = false;
  std::optional<std::uint64_t> forgives_after_;
  bool has_fixed_decimals_ = true;
  std::size_t decimals_ = 0;
};

}  // namespace degen::detail
