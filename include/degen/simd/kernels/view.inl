// Kernels that put points into the sensor's view.

/// The cell coordinate of a tangent in [-1, 1], with its bits spread for a Morton code. The bend approximates the
/// arc tangent, so that cells span equal angles.
DEGEN_DETAIL_INLINE Bits<float> spread_cell(Pack<float> tangent) {
  const Pack<float> angle = tangent * (1.3476F - 0.3476F * magnitude<float>(tangent));
  auto bits = bit_cast<Bits<float>>(convert<Pack<std::int32_t>>(angle * (0.4999F * cube_side) + 0.5F * cube_side));
  bits = (bits | (bits << 4)) & 0x0F0FU;
  bits = (bits | (bits << 2)) & 0x3333U;
  return (bits | (bits << 1)) & 0x5555U;
}

/// Each point's range and cube-map cell; `cube_cells` for an unusable point. Face 2k looks along axis k and face 2k + 1
/// against it; on both, the cell's coordinates follow axes k + 1 and k + 2.
inline void locate_on_cube(Tag /*path*/, const float* points, std::ptrdiff_t count, float min_range,
                           std::uint32_t* cells, float* ranges) {
  using P = Pack<float>;
  const P zero{};
  for (std::ptrdiff_t i = 0; i < count; i += lanes<float>) {
    const Triple<float> raw = load_triples(points + 3 * i);
    const Triple<float> p = masked(raw, unflagged<float>(flag_non_finite(raw)));
    const P ax = magnitude<float>(p.x);
    const P ay = magnitude<float>(p.y);
    const P az = magnitude<float>(p.z);
    const P depth = larger(larger(ax, ay), az);
    Triple<float> q = choose<float>(ax >= ay, p, {p.y, p.z, p.x});
    q = choose<float>(az >= depth, {p.z, p.x, p.y}, q);
    const P face = (az >= depth ? zero + 4 : (ax >= ay ? zero : zero + 2)) + (q.x < 0 ? zero + 1 : zero);
    const P inverse = 1.0F / larger(depth, zero + 1e-15F);
    const Bits<float> cell = bit_cast<Bits<float>>(convert<Pack<std::int32_t>>(face * float{cube_side * cube_side})) |
                             spread_cell(q.y * inverse) | (spread_cell(q.z * inverse) << 1);
    const P range = depth < 1e15F ? root<float>(dot(p, p)) : zero;
    store(cells + i, range > min_range + 1e-14F ? cell : Bits<float>{} + cube_cells);
    store(ranges + i, range);
  }
}

/// For each range, how many of the `reach` entries on either side lie within slack + share * range of it.
inline void count_similar(Tag /*path*/, const float* ranges, std::ptrdiff_t count, int reach, float slack, float share,
                          float* similar) {
  using P = Pack<float>;
  const P zero{};
  for (std::ptrdiff_t i = 0; i < count; i += lanes<float>) {
    const P range = load(ranges + i);
    const P tolerance = slack + share * range;
    P found = zero - 1;
    for (int k = -reach; k <= reach; ++k) {
      found += magnitude<float>(load(ranges + i + k) - range) < tolerance ? zero + 1 : zero;
    }
    store(similar + i, found);
  }
}
