#pragma once

#include <optional>
#include <string>
#include <vector>

#include "degen/io/detail/records.hpp"

namespace degen::detail {

struct PlyElement {
  /// A property of varying length, after `byte` bytes or `word` words of the fixed ones.
  struct List {
    ScalarType length_type;
    ScalarType item_type;
    std::size_t byte;
    std::size_t word;
  };

  std::string name;
  std::uint64_t count = 0;
  Record record;
  std::vector<List> lists;
};

struct PlyHeader {
  bool ascii = false;
  std::vector<PlyElement> elements;
};

inline ScalarType ply_type(const Input& input, std::string_view name) {
  constexpr std::string_view names[][2] = {
      {"char", "int8"},   {"uchar", "uint8"}, {"short", "int16"},  {"ushort", "uint16"}, {"int", "int32"},
      {"uint", "uint32"}, {"long", "int64"},  {"ulong", "uint64"}, {"float", "float32"}, {"double", "float64"}};
  for (int k = 0; k < 10; ++k) {
    if (name == names[k][0] || name == names[k][1]) return static_cast<ScalarType>(k);
  }
  input.fail_at_line(excerpt(name) + " is no PLY type");
}

inline void add_ply_property(const Input& input, const std::vector<std::string_view>& words, PlyElement& element) {
  if (words.size() == 3) {
    const ScalarType type = ply_type(input, words[1]);
    element.record.add(input, words[2], type, size_of(type), 1);
  } else if (words.size() == 5 && words[1] == "list" && ply_type(input, words[2]) < ScalarType::f32) {
    element.lists.push_back(
        {ply_type(input, words[2]), ply_type(input, words[3]), element.record.bytes, element.record.words});
  } else {
    input.fail_at_line("a malformed property");
  }
}

inline PlyHeader read_ply_header(Input& input) {
  std::vector<std::string_view> words;
  if (!input.next_words(words) || lower_case(words[0]) != "ply") input.fail("not a PLY file: it must start with 'ply'");
  PlyHeader header;
  std::string format;
  while (input.line_number() < max_header_lines && input.next_words(words)) {
    if (words[0] == "format" && words.size() > 1) {
      format = words[1];
    } else if (words[0] == "element" && words.size() == 3) {
      header.elements.push_back({std::string(words[1]), input.count(words[2]), {}, {}});
    } else if (words[0] == "property" && !header.elements.empty()) {
      add_ply_property(input, words, header.elements.back());
    } else if (words[0] == "end_header") {
      header.ascii = format == "ascii";
      const bool big = format == "binary_big_endian";
      if (!header.ascii && !big && format != "binary_little_endian")
        input.fail("unknown PLY format " + excerpt(format));
      for (PlyElement& element : header.elements) element.record.swap_bytes = big != host_is_big_endian();
      return header;
    } else if (words[0] != "comment" && words[0] != "obj_info") {
      input.fail_at_line(excerpt(words[0]) + " does not belong in a PLY header here");
    }
  }
  input.fail("truncated: the PLY header has no end_header");
}

/// Reads one binary row that has lists, and keeps the fixed properties.
inline void take_ply_row(Input& input, const PlyElement& element, std::string& fixed) {
  fixed.clear();
  const auto keep_up_to = [&](std::size_t end) {
    const std::size_t count = end - fixed.size();
    fixed.append(input.take(count), count);
  };
  for (const PlyElement::List& list : element.lists) {
    keep_up_to(list.byte);
    const double length =
        read_scalar(input.take(size_of(list.length_type)), list.length_type, element.record.swap_bytes);
    if (length < 0 || length > static_cast<double>(input.remaining()))
      input.fail("truncated: a list runs past the end");
    input.skip(static_cast<std::uint64_t>(length) * size_of(list.item_type));
  }
  keep_up_to(element.record.bytes);
}

inline Cloud read_ply_vertices(Input& input, const PlyElement& element, bool ascii) {
  if (ascii) {
    return read_ascii_records(input, element.record, element.count, [&](std::vector<std::string_view>& words) {
      std::size_t kept = 0;
      std::size_t at = 0;
      for (const PlyElement::List& list : element.lists) {
        while (kept < list.word && at < words.size()) words[kept++] = words[at++];
        if (at >= words.size() || input.count(words[at]) >= words.size() - at)
          input.fail_at_line("a list is cut short");
        at += 1 + input.count(words[at]);
      }
      words.erase(words.begin() + static_cast<std::ptrdiff_t>(kept), words.begin() + static_cast<std::ptrdiff_t>(at));
    });
  }
  if (element.lists.empty()) return read_binary_records(input, element.record, element.count);
  input.expect(element.count, element.record.bytes + element.lists.size(), "points");
  Cloud cloud = element.record.allocate(input, element.count);
  std::string fixed;
  for (Eigen::Index i = 0; i < cloud.points.cols(); ++i) {
    take_ply_row(input, element, fixed);
    element.record.decode(fixed.data(), i, 1, cloud);
  }
  return cloud;
}

inline void skip_ply_element(Input& input, const PlyElement& element, bool ascii) {
  const std::size_t least_bytes = (ascii ? element.record.words : element.record.bytes) + element.lists.size();
  if (least_bytes == 0) return;
  input.expect(element.count, least_bytes, "rows");
  std::string fixed;
  std::vector<std::string_view> words;
  for (std::uint64_t i = 0; i < element.count; ++i) {
    if (!ascii) take_ply_row(input, element, fixed);
    if (ascii && !input.next_words(words)) input.fail("truncated: element " + excerpt(element.name) + " is cut short");
  }
}

inline Cloud read_ply(Input& input) {
  const PlyHeader header = read_ply_header(input);
  for (const PlyElement& element : header.elements) {
    if (element.name == "vertex") return read_ply_vertices(input, element, header.ascii);
    skip_ply_element(input, element, header.ascii);
  }
  input.fail("has no vertex element");
}

}  // namespace degen::detail
