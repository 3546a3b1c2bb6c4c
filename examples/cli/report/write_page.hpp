#pragma once

#include <degen/detect/report.hpp>
#include <degen/io/write_file.hpp>
#include <string>
#include <string_view>

#include "common/output.hpp"

namespace cli {

/// Writes `page` with `data` in place of its {{DATA}}. Adds "limits", the strengths that directions.js explains by.
inline void write_page(const std::string& path, std::string_view page, Json data) {
  data["limits"] = {{"sure", degen::surely_held}};
  const std::string_view slot = "{{DATA}}";
  degen::write_file(path, [&](std::ostream& out) {
    out << page.substr(0, page.find(slot));
    // With no '<' in it, no file name can end the script element that holds the data.
    const std::string text = dump(data);
    std::string_view rest = text;
    for (std::size_t at = rest.find('<'); at != rest.npos; at = rest.find('<')) {
      out << rest.substr(0, at) << "\\u003c";
      rest.remove_prefix(at + 1);
    }
    out << rest;
    out << page.substr(page.find(slot) + slot.size());
  });
}

}  // namespace cli
