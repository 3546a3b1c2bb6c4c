#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "degen/core/finite.hpp"
#include "degen/io/detail/cells.hpp"
#include "degen/io/detail/clock.hpp"
#include "degen/io/detail/input.hpp"

// A file with one line a scan, on which its time stands alone, as a date, or beside a count or a name.

namespace degen::detail {

/// "2011-09-26 13:02:25.964389445", also with a T, in seconds since 1970 as UTC.
inline std::optional<double> parse_date(std::string_view text) {
  std::array<std::uint64_t, 5> parts{};
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const std::size_t end = text.find_first_of(k < 2 ? "-/" : k == 2 ? " T" : ":");
    if (end == text.npos || !parse_count(text.substr(0, end), parts[k]) || parts[k] > 9999) return std::nullopt;
    text.remove_prefix(end + 1);
  }
  double seconds = 0;
  const auto [year, month, day, hours, minutes] = parts;
  if (year < 1970 || !parse_number(text.substr(0, text.find('Z')), seconds)) return std::nullopt;
  // Years that start in March have their leap day last.
  const std::uint64_t y = year - (month <= 2 ? 1 : 0);
  const std::uint64_t days = 365 * y + y / 4 - y / 100 + y / 400 + (153 * ((month + 9) % 12) + 2) / 5 + day;
  constexpr double days_before_1970 = 719469;
  return (static_cast<double>(days) - days_before_1970) * 24 * hour + static_cast<double>(hours * 60 + minutes) * 60 +
         seconds;
}

inline bool counts_by_one(const std::vector<double>& column) {
  const auto leaps = [](double a, double b) { return b != a + 1 || a != std::floor(a); };
  return column.size() > 1 && std::adjacent_find(column.begin(), column.end(), leaps) == column.end();
}

/// The first column of dates, with the nanoseconds that may follow it; or else the last that does not merely count.
inline std::vector<double> times_among(std::vector<std::vector<double>> columns) {
  const auto is_whole = [](double value) { return value == std::floor(value); };
  const auto is_nanoseconds = [&](double value) { return is_whole(value) && value < 1e9; };
  for (std::size_t k = 0; k < columns.size(); ++k) {
    std::vector<double>& stamps = columns[k];
    if (stamps[stamps.size() / 2] < earliest_date) continue;
    const bool is_split = k + 1 < columns.size() && stamps[stamps.size() / 2] < 4 * earliest_date &&
                          std::all_of(stamps.begin(), stamps.end(), is_whole) && !counts_by_one(columns[k + 1]) &&
                          std::all_of(columns[k + 1].begin(), columns[k + 1].end(), is_nanoseconds);
    for (std::size_t i = 0; is_split && i < stamps.size(); ++i) stamps[i] += 1e-9 * columns[k + 1][i];
    return stamps;
  }
  const auto tells_time = [](const std::vector<double>& column) {
    return !counts_by_one(column) && usual_gap(column) > 0;
  };
  const auto found = std::find_if(columns.rbegin(), columns.rend(), tells_time);
  return found != columns.rend() ? *found : columns.empty() ? std::vector<double>() : columns.back();
}

/// Those of a line's words that are numbers. One comma alone is a decimal one.
inline std::vector<double> numbers_in(std::string line) {
  if (const std::optional<double> date = parse_date(line)) return {*date};
  const bool commas_separate = line.find('.') != line.npos || std::count(line.begin(), line.end(), ',') > 1;
  std::replace_if(
      line.begin(), line.end(), [&](char c) { return c == ';' || (c == ',' && commas_separate); }, ' ');
  std::vector<std::string_view> words;
  split_words(line, words);
  std::vector<double> numbers;
  for (const std::string_view word : words) {
    double value = 0;
    if (parse_number(plain_number(word), value)) numbers.push_back(is_finite(value) ? value : 0);
  }
  return numbers;
}

inline std::vector<double> parse_times(Input& input) {
  input.begin_text();
  std::vector<std::vector<double>> columns;
  for (std::string_view line; input.next_line(line);) {
    line = trim(line);
    if (line.empty() || line[0] == '#') continue;
    const std::vector<double> numbers = numbers_in(std::string(line));
    if (numbers.empty() && input.line_number() == 1) continue;  // A header.
    if (numbers.empty()) input.fail_at_line(excerpt(line) + " is not a number");
    if (columns.empty()) columns.resize(numbers.size());
    if (numbers.size() != columns.size()) input.fail_at_line("has other columns than the first line");
    for (std::size_t k = 0; k < numbers.size(); ++k) columns[k].push_back(numbers[k]);
  }
  return times_among(std::move(columns));
}

}  // namespace degen::detail
