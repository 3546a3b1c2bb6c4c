#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <cstddef>
#include <type_traits>

namespace degen::detail {

/// Halves some items across the longest side of their box, and returns where the second half starts. Whole groups go to
/// the first half. place_of(item) is a vector of three.
template <class Iterator, class PlaceOf>
Iterator halve_in_groups(Iterator begin, Iterator end, std::ptrdiff_t group, const PlaceOf& place_of) {
  if (end - begin <= group) return end;
  Eigen::AlignedBox<typename std::decay_t<decltype(place_of(*begin))>::Scalar, 3> bounds;
  for (Iterator item = begin; item != end; ++item) bounds.extend(place_of(*item));
  int axis = 0;
  bounds.sizes().maxCoeff(&axis);
  const Iterator middle = begin + (end - begin + group) / (2 * group) * group;
  std::nth_element(begin, middle, end,
                   [&](const auto& a, const auto& b) { return place_of(a)[axis] < place_of(b)[axis]; });
  return middle;
}

/// Orders items as the leaves of a k-d tree, so that each `group` in a row lie close together.
template <class Iterator, class PlaceOf>
void order_in_groups(Iterator begin, Iterator end, std::ptrdiff_t group, const PlaceOf& place_of) {
  const Iterator middle = halve_in_groups(begin, end, group, place_of);
  if (middle == end) return;
  order_in_groups(begin, middle, group, place_of);
  order_in_groups(middle, end, group, place_of);
}

}  // namespace degen::detail
