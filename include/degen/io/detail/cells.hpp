#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "degen/io/detail/text.hpp"

// One line of a text table, split into cells.

namespace degen::detail {

inline bool is_quote(char c) { return c == '"' || c == '\''; }

/// A space stands for any run of blanks.
inline char find_separator(std::string_view line) {
  std::string bare;
  bool quoted = false;
  for (const char c : trim(line)) {
    quoted = quoted != (c == '"');
    bare += quoted ? '"' : c;
  }
  const auto has = [&](char c) { return bare.find(c) != std::string::npos; };
  for (const char separator : {';', '|'}) {
    if (has(separator)) return separator;
  }
  // "1,5 2,5 3,5" has decimal commas; "1, 5", "1,5,2" and "x,y" have separating ones.
  std::vector<std::string_view> words;
  split_words(bare, words);
  for (const std::string_view word : words) {
    const std::size_t comma = word.find(',');
    if (comma == std::string_view::npos) continue;
    const bool decimal = words.size() > 1 && comma == word.rfind(',') && comma > 0 && comma + 1 < word.size() &&
                         is_digit(word[comma - 1]) && is_digit(word[comma + 1]);
    if (!decimal) return ',';
  }
  return has('\t') ? '\t' : ' ';
}

inline std::string_view unquote(std::string_view cell) {
  cell = trim(cell);
  if (cell.size() >= 2 && is_quote(cell.front()) && cell.back() == cell.front()) cell = cell.substr(1, cell.size() - 2);
  return trim(cell);
}

inline void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells) {
  cells.clear();
  for (std::size_t at = 0; at <= line.size(); ++at) {
    const std::size_t start = at;
    for (bool quoted = false; at < line.size(); ++at) {
      quoted = quoted != (line[at] == '"');
      if (!quoted && (separator == ' ' ? is_blank(line[at]) : line[at] == separator)) break;
    }
    if (separator != ' ' || at > start) cells.push_back(unquote(line.substr(start, at - start)));
  }
}

/// Undoes what spreadsheets and word processors do to a number: a decimal comma, a true minus sign, hard spaces.
inline std::string plain_number(std::string_view cell) {
  std::string plain;
  while (!cell.empty()) {
    const bool minus = starts_with(cell, "\xE2\x88\x92");
    const bool space = starts_with(cell, "\xC2\xA0");
    plain += minus ? '-' : space || cell[0] == '\xA0' ? ' ' : cell[0] == ',' ? '.' : cell[0];
    cell.remove_prefix(minus ? 3 : space ? 2 : 1);
  }
  return std::string(trim(plain));
}

inline bool is_numeric(std::string_view cell) {
  double value = 0;
  return parse_number(plain_number(cell), value);
}

/// A column's name in lower case, without a unit or the prefix that some exporters add: "Position.X [m]" is "x".
inline std::string column_name(std::string_view cell) {
  std::string name = lower_case(trim(cell.substr(0, cell.find_first_of("([/"))));
  name.erase(0, name.find_last_of('.') + 1);
  for (const std::string_view unit : {"_m", "_mm", " m", "_s"}) {
    if (ends_with(name, unit)) name.resize(name.size() - unit.size());
  }
  return plain_number(name);
}

}  // namespace degen::detail
