// Halving a view, one merged cell a lane. A cell is x, y, z and a weight.

struct Cells {
  Triple<float> point;
  Pack<float> weight;
};

/// Every other cell. Their order across the lanes is the one that store_cells() undoes.
template <std::size_t... Lane>
DEGEN_DETAIL_INLINE Cells load_alternate_cells(const float* cells, [[maybe_unused]] std::index_sequence<Lane...> all) {
  constexpr std::ptrdiff_t n = sizeof...(Lane);
  Pack<float> packs[4];
  DEGEN_DETAIL_UNROLL
  for (std::ptrdiff_t k = 0; k < 4; ++k) {
    if constexpr (n == 1) packs[k] = load(cells + k);
    if constexpr (n > 1)
      packs[k] = shuffle<float, (Lane / 4 * 8 + Lane % 4)...>(load(cells + 2 * k * n), load(cells + (2 * k + 1) * n));
  }
  if constexpr (n > 1) transpose(packs, all);
  return {{packs[0], packs[1], packs[2]}, packs[3]};
}

template <std::size_t... Lane>
DEGEN_DETAIL_INLINE void store_cells(float* to, const Cells& cells, [[maybe_unused]] std::index_sequence<Lane...> all) {
  Pack<float> packs[4] = {cells.point.x, cells.point.y, cells.point.z, cells.weight};
  if constexpr (sizeof...(Lane) > 1) transpose(packs, all);
  DEGEN_DETAIL_UNROLL
  for (std::ptrdiff_t k = 0; k < 4; ++k) store(to + k * lanes<float>, packs[k]);
}

/// The mean of the largest group among four cells that lies on one surface; of equal ones, the nearest. So noise
/// averages out, while dust and mirror images lose the vote.
DEGEN_DETAIL_INLINE Cells majority(const Cells (&parts)[4], float share_of_range, float slack) {
  using P = Pack<float>;
  const P zero{};
  const P total = parts[0].weight + parts[1].weight + parts[2].weight + parts[3].weight;
  Cells best{};
  for (const Cells& anchor : parts) {
    const P undecided = 2 * best.weight > total ? zero : anchor.weight;
    if (sum_lanes<float>(undecided) == 0) continue;
    const P reach2 = slack * slack + share_of_range * share_of_range * dot(anchor.point, anchor.point);
    Triple<float> sum{};
    P weights = zero;
    DEGEN_DETAIL_UNROLL
    for (const Cells& part : parts) {
      const Triple<float> d{part.point.x - anchor.point.x, part.point.y - anchor.point.y,
                            part.point.z - anchor.point.z};
      const P w = dot(d, d) < reach2 ? part.weight : zero;
      sum = {sum.x + w * part.point.x, sum.y + w * part.point.y, sum.z + w * part.point.z};
      weights += w;
    }
    const P share = 1.0F / larger(weights, zero + 1);
    const Triple<float> mean{sum.x * share, sum.y * share, sum.z * share};
    // Weights are whole numbers, so a half settles only ties.
    const P claim = weights + (dot(mean, mean) < dot(best.point, best.point) ? zero + 0.5F : zero);
    const auto wins = (undecided > 0 ? claim : zero) > best.weight;
    best = {{wins ? mean.x : best.point.x, wins ? mean.y : best.point.y, wins ? mean.z : best.point.z},
            wins ? weights : best.weight};
  }
  return best;
}

/// Merges two rows into `count` cells. It reads and writes up to a padded count, and reads two cells more.
DEGEN_DETAIL_UNFUSED inline void halve_rows(Tag /*path*/, const float* low, const float* high, std::ptrdiff_t count,
                                            float share_of_range, float slack, float* merged) {
  constexpr FloatLanes all;
  for (std::ptrdiff_t i = 0; i < count; i += lanes<float>) {
    const Cells parts[4] = {load_alternate_cells(low + 8 * i, all), load_alternate_cells(low + 8 * i + 4, all),
                            load_alternate_cells(high + 8 * i, all), load_alternate_cells(high + 8 * i + 4, all)};
    store_cells(merged + 4 * i, majority(parts, share_of_range, slack), all);
  }
}
