// The nearest neighbours of points that lie close together, one point a lane. The lanes walk a k-d tree as one, and
// keep only distances: the farthest of those then tells which points to sum.

DEGEN_DETAIL_INLINE Triple<double> offsets_to(const double* point, const Triple<double>& from) {
  return {point[0] - from.x, point[1] - from.y, point[2] - from.z};
}

DEGEN_DETAIL_INLINE Pack<double> gap2_to(const BoxNode& box, const Triple<double>& from) {
  const Triple<double> low = offsets_to(box.low, from);
  const Triple<double> high = offsets_to(box.high, from);
  const Pack<double> none{};
  const Triple<double> gap{larger(larger(low.x, -high.x), none), larger(larger(low.y, -high.y), none),
                           larger(larger(low.z, -high.z), none)};
  return dot(gap, gap);
}

/// Puts the squared distances to a leaf's points among the least so far, which ascend.
DEGEN_DETAIL_INLINE void rank_leaf(const NeighbourSearch& search, const BoxNode& leaf, const Triple<double>& from) {
  constexpr std::ptrdiff_t step = lanes<double>;
  double* const least = search.distances2;
  double* const last = least + (search.neighbours - 1) * step;
  Pack<double> nearer[BoxNode::leaf_size];
  int count = 0;
  for (std::ptrdiff_t i = leaf.first; i < leaf.end; ++i) {
    const Triple<double> offset = offsets_to(search.points + 3 * i, from);
    nearer[count] = dot(offset, offset);
    count += largest_lane<double>(load(last) - nearer[count]) > 0 ? 1 : 0;
  }
  for (int k = 0; k < count; ++k) {
    for (double* at = last; at != least; at -= step) store(at, smaller(load(at), larger(load(at - step), nearer[k])));
    store(least, smaller(load(least), nearer[k]));
  }
}

/// Finds the least distances, and returns how many leaves it has listed. They hold all the neighbours, and all points
/// that are as far as the farthest.
DEGEN_DETAIL_INLINE std::ptrdiff_t find_distances(const NeighbourSearch& search, const double* first,
                                                  const Triple<double>& from) {
  using P = Pack<double>;
  constexpr double unbounded = 1e300;
  constexpr int deepest = 64;
  for (int k = 0; k < search.neighbours; ++k) store(search.distances2 + k * lanes<double>, P{} + unbounded);
  std::int32_t waiting[deepest];
  int count = 0;
  std::ptrdiff_t leaves = 0;
  waiting[count++] = 0;
  while (count > 0) {
    const std::int32_t index = waiting[--count];
    const BoxNode& node = search.nodes[index];
    const P farthest = load(search.distances2 + (search.neighbours - 1) * lanes<double>);
    // A point with that many twins needs no more of them.
    if (largest_lane<double>(farthest > 0 ? farthest - gap2_to(node, from) : P{} - 1) < 0) continue;
    if (node.second == 0) {
      rank_leaf(search, node, from);
      search.leaves[leaves++] = index;
      continue;
    }
    const bool is_in_second = first[node.axis] >= search.nodes[node.second].low[node.axis];
    waiting[count++] = is_in_second ? index + 1 : node.second;
    waiting[count++] = is_in_second ? node.second : index + 1;
  }
  return leaves;
}

/// The covariances of the neighbours of the points from `first` on, as six rows of `max_lanes`: xx, xy, xz, yy, yz, zz.
/// Of points that are equally far the first counts, and sums run in the points' order, so that all paths agree.
DEGEN_DETAIL_UNFUSED inline void spread_of_neighbours(Tag /*path*/, const NeighbourSearch& search, std::ptrdiff_t first,
                                                      double* covariances) {
  using P = Pack<double>;
  const P none{};
  for (std::ptrdiff_t lane = 0; lane < max_lanes; lane += lanes<double>) {
    const double* const own = search.points + 3 * (first + lane);
    const Triple<double> from = load_triples(own);
    const std::ptrdiff_t leaves = find_distances(search, own, from);
    std::sort(search.leaves, search.leaves + leaves);
    const P farthest = load(search.distances2 + (search.neighbours - 1) * lanes<double>);
    P ties = none;  // How many more may be that far.
    for (int k = 0; k < search.neighbours; ++k)
      ties += load(search.distances2 + k * lanes<double>) < farthest ? none : none + 1;
    Triple<double> sum{};
    Symmetric<double> squares{};
    for (std::ptrdiff_t k = 0; k < leaves; ++k) {
      const BoxNode& leaf = search.nodes[search.leaves[k]];
      for (std::ptrdiff_t i = leaf.first; i < leaf.end; ++i) {
        const Triple<double> all = offsets_to(search.points + 3 * i, from);
        const P distance2 = dot(all, all);
        const P tie = distance2 == farthest ? smaller(ties, none + 1) : none;
        const P weight = distance2 < farthest ? none + 1 : tie;
        const Triple<double> p{weight * all.x, weight * all.y, weight * all.z};
        ties -= tie;
        sum = {sum.x + p.x, sum.y + p.y, sum.z + p.z};
        squares = {squares.xx + p.x * p.x, squares.xy + p.x * p.y, squares.xz + p.x * p.z,
                   squares.yy + p.y * p.y, squares.yz + p.y * p.z, squares.zz + p.z * p.z};
      }
    }
    const double share = 1.0 / search.neighbours;
    const P entries[] = {squares.xx - share * sum.x * sum.x, squares.xy - share * sum.x * sum.y,
                         squares.xz - share * sum.x * sum.z, squares.yy - share * sum.y * sum.y,
                         squares.yz - share * sum.y * sum.z, squares.zz - share * sum.z * sum.z};
    for (int k = 0; k < 6; ++k) store(covariances + k * max_lanes + lane, share * entries[k]);
  }
}
