// Planes through windows of the sensor's view, one window a lane.

DEGEN_DETAIL_INLINE Symmetric<float> adjugate_of(const Symmetric<float>& c) {
  return {c.yy * c.zz - c.yz * c.yz, c.xz * c.yz - c.xy * c.zz, c.xy * c.yz - c.xz * c.yy,
          c.xx * c.zz - c.xz * c.xz, c.xy * c.xz - c.xx * c.yz, c.xx * c.yy - c.xy * c.xy};
}

/// The lesser eigenvalue of C across the unit vector d. There C has the trace tr C - d'C d and the determinant
/// d' adj(C) d.
DEGEN_DETAIL_INLINE Pack<float> lesser_spread_across(const Triple<float>& d, const Symmetric<float>& c,
                                                     const Symmetric<float>& adjugate) {
  const Pack<float> half_trace = 0.5F * (c.xx + c.yy + c.zz - dot(d, times(c, d)));
  return half_trace - root<float>(larger(half_trace * half_trace - dot(d, times(adjugate, d)), Pack<float>{}));
}

DEGEN_DETAIL_INLINE Triple<float> normalized(const Triple<float>& v) {
  const Pack<float> inverse = 1.0F / root<float>(dot(v, v) + 1e-30F);
  return {v.x * inverse, v.y * inverse, v.z * inverse};
}

/// One row of each lane's window: x, y, z and weight of its cells in turn.
DEGEN_DETAIL_INLINE void load_window_rows(const float* const* corners, std::ptrdiff_t offset,
                                          Pack<float> (&row)[4 * window_side]) {
  DEGEN_DETAIL_UNROLL
  for (std::ptrdiff_t first = 0; first < std::ptrdiff_t{4} * window_side; first += lanes<float>) {
    Pack<float> block[lanes<float>];
    DEGEN_DETAIL_UNROLL
    for (std::ptrdiff_t lane = 0; lane < lanes<float>; ++lane) block[lane] = load(corners[lane] + offset + first);
    transpose(block, FloatLanes{});
    DEGEN_DETAIL_UNROLL
    for (std::ptrdiff_t k = 0; k < lanes<float>; ++k) row[first + k] = block[k];
  }
}

/// Noise lies along the rays, so the fit regresses depth on the position across them: the normal is adj(C) ray. The
/// least eigenvector of C would lean away from the ray wherever noise is a fair share of the width, and costs more.
DEGEN_DETAIL_UNFUSED inline void fit_windows(Tag /*path*/, WindowBatch& batch) {
  using P = Pack<float>;
  const P zero{};
  for (std::ptrdiff_t i = 0; i < max_lanes; i += lanes<float>) {
    const Triple<float> seed{load(batch.seed[0] + i), load(batch.seed[1] + i), load(batch.seed[2] + i)};
    // Lengths are in units of the reach, which keeps their sixth powers within a float.
    const P reach = larger(load(batch.reach + i), zero + 1e-15F);
    const P inverse_reach = 1.0F / reach;
    P weights = zero + 1e-6F;
    P squared_weights = zero + 1e-6F;
    Triple<float> m{};
    Symmetric<float> c{};
    P row[4 * window_side] = {};
    for (std::ptrdiff_t k = 0; k < std::ptrdiff_t{window_side} * window_side; ++k) {
      if (k % window_side == 0) load_window_rows(batch.corners + i, k / window_side * batch.row_step, row);
      const P* const sample = row + 4 * (k % window_side);
      const Triple<float> d{(sample[0] - seed.x) * inverse_reach, (sample[1] - seed.y) * inverse_reach,
                            (sample[2] - seed.z) * inverse_reach};
      const P w = dot(d, d) < 1.0F ? sample[3] : zero;
      const Triple<float> wd{w * d.x, w * d.y, w * d.z};
      weights += w;
      squared_weights += w * w;
      m = {m.x + wd.x, m.y + wd.y, m.z + wd.z};
      c = {c.xx + wd.x * d.x, c.xy + wd.x * d.y, c.xz + wd.x * d.z,
           c.yy + wd.y * d.y, c.yz + wd.y * d.z, c.zz + wd.z * d.z};
    }
    const P share = 1.0F / weights;
    m = {m.x * share, m.y * share, m.z * share};
    c = {c.xx * share - m.x * m.x, c.xy * share - m.x * m.y, c.xz * share - m.x * m.z,
         c.yy * share - m.y * m.y, c.yz * share - m.y * m.z, c.zz * share - m.z * m.z};
    const Triple<float> mean{seed.x + reach * m.x, seed.y + reach * m.y, seed.z + reach * m.z};
    const Triple<float> ray = normalized(mean);
    const Symmetric<float> adjugate = adjugate_of(c);
    const Triple<float> away = times(adjugate, ray);
    const Triple<float> normal = normalized(away);
    const P determinant = c.xx * adjugate.xx + c.xy * adjugate.xy + c.xz * adjugate.xz;
    const P reach2 = reach * reach;
    store(batch.normal[0] + i, -normal.x);
    store(batch.normal[1] + i, -normal.y);
    store(batch.normal[2] + i, -normal.z);
    store(batch.count + i, weights * weights / squared_weights);
    store(batch.view_spread + i, reach2 * lesser_spread_across(ray, c, adjugate));
    store(batch.view_width + i, reach2 * (c.xx + c.yy + c.zz - dot(ray, times(c, ray))));
    store(batch.surface_spread + i, reach2 * lesser_spread_across(normal, c, adjugate));
    store(batch.depth_spread + i, reach2 * larger(determinant, zero) / larger(dot(away, ray), zero + 1e-20F));
    store(batch.incidence2 + i, dot(normal, ray) * dot(normal, ray));
  }
}
