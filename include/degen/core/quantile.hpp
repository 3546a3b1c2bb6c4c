#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace degen::detail {

/// The value below which `share` of the values lie, or 0 when there are none. Reorders them.
inline double quantile(std::vector<double>& values, double share) {
  if (values.empty()) return 0;
  const auto rank = std::min(values.size() - 1, static_cast<std::size_t>(share * static_cast<double>(values.size())));
  std::nth_element(values.begin(), values.begin() + static_cast<std::ptrdiff_t>(rank), values.end());
  return values[rank];
}

}  // namespace degen::detail
