#pragma once

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <limits>
#include <locale>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

// Text helpers that ignore the process locale.

namespace degen::detail {

inline bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool starts_with(std::string_view text, std::string_view head) { return text.substr(0, head.size()) == head; }

inline bool ends_with(std::string_view text, std::string_view tail) {
  return text.size() >= tail.size() && text.substr(text.size() - tail.size()) == tail;
}

inline std::string_view trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

inline std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

inline void split_words(std::string_view text, std::vector<std::string_view>& words) {
  words.clear();
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::size_t start = at;
    while (at < text.size() && !is_blank(text[at])) ++at;
    if (at > start) words.push_back(text.substr(start, at - start));
  }
}

/// A piece of a file, made short and printable for a message.
inline std::string excerpt(std::string_view text) {
  std::string shown(text.substr(0, 40));
  for (char& c : shown) c = c < ' ' || c > '~' ? '?' : c;
  return "'" + shown + (text.size() > 40 ? "...'" : "'");
}

inline bool parse_count(std::string_view text, std::uint64_t& count) {
  const auto result = std::from_chars(text.data(), text.data() + text.size(), count);
  return result.ec == std::errc() && result.ptr == text.data() + text.size();
}

/// What a spreadsheet writes in place of a number that it could not compute.
inline bool starts_with_cell_error(std::string_view text) {
  const auto errors = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"};
  return std::any_of(errors.begin(), errors.end(), [&](const char* error) { return starts_with(text, error); });
}

/// Reads the whole text as one number with a decimal point. The usual spellings of a missing value give NaN.
inline bool parse_number(std::string_view text, double& value) {
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') text.remove_prefix(1);
#ifdef __cpp_lib_to_chars
  const auto result = std::from_chars(text.data(), text.data() + text.size(), value);
  if (result.ec == std::errc() && result.ptr == text.data() + text.size()) return true;
#else
  std::istringstream stream{std::string(text)};
  stream.imbue(std::locale::classic());
  if (stream >> value && stream.eof()) return true;
#endif
  const std::string word = lower_case(text.substr(starts_with(text, "-") ? 1 : 0, 12));
  value = std::numeric_limits<double>::quiet_NaN();
  const auto spellings = {"nan",    "nan(ind)", "inf", "infinity", "1.#qnan", "1.#ind",
                          "1.#inf", "na",       "n/a", "#n/a",     "null"};
  return std::find(spellings.begin(), spellings.end(), word) != spellings.end() || starts_with_cell_error(text);
}

}  // namespace degen::detail
