// Which returns of a view share their range with a neighbour, one return a lane.

/// Flags whether each return shares its range with its partner, which lies some cells away; with none, that
/// is 0 cells. And, as `upright_flag`, whether the two are as on a surface that faces the sensor.
DEGEN_DETAIL_UNFUSED inline void compare_ranges(Tag /*path*/, const RangeSlack slack, const float* ranges,
                                                const float* partners, const float* cells_apart, std::ptrdiff_t count,
                                                std::int32_t* flags) {
  using P = Pack<float>;
  using Flags = Pack<std::int32_t>;
  const Flags none{};
  for (std::ptrdiff_t i = 0; i < count; i += lanes<float>) {
    const P range = load(ranges + i);
    const P cells = load(cells_apart + i);
    const P gap = smaller(slack.cell_angle * cells, P{} + slack.widest_gap);
    const P step = magnitude<float>(range - load(partners + i));
    // Thinning keeps all of the dust and little of the walls, and the noise is then overrated. Dust is near.
    const P noise = smaller(P{} + slack.noise, slack.shared_range * (range + 1));
    const Flags linked = step < 3 * noise + range * (slack.shared_range + gap) ? none + linked_flag : none;
    const Flags upright = step < 2 * slack.noise + slack.upright_slope * range * gap ? none + upright_flag : none;
    store(flags + i, cells > 0 ? linked | upright : none);
  }
}

DEGEN_DETAIL_UNFUSED inline void find_ranges(Tag /*path*/, const float* x, const float* y, const float* z,
                                             std::ptrdiff_t count, float* ranges) {
  for (std::ptrdiff_t i = 0; i < count; i += lanes<float>) {
    const Triple<float> p{load(x + i), load(y + i), load(z + i)};
    store(ranges + i, root<float>(dot(p, p)));
  }
}
