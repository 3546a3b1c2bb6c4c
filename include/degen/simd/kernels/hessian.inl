// Each kernel adds a block of correspondences to 29 doubles: the upper triangle of H row by row, b, the squared error
// and the count. Vectors come as x y z triples. Unusable correspondences are masked to zero.

template <class T, int Count>
DEGEN_DETAIL_INLINE void flush(const Pack<T> (&sums)[Count], double* totals) {
  for (int k = 0; k < Count; ++k) totals[k] += sum_lanes<T>(sums[k]);
}

/// Adds the row J = [p x n, n].
template <class T>
DEGEN_DETAIL_INLINE void add_plane_row(const Triple<T>& p, const Triple<T>& n, Pack<T> e, Pack<T> w,
                                       Pack<T> (&sums)[29]) {
  const Triple<T> arm = cross(p, n);
  const Pack<T> row[6] = {arm.x, arm.y, arm.z, n.x, n.y, n.z};
  DEGEN_DETAIL_UNROLL
  for (int r = 0; r < 6; ++r) {
    const Pack<T> weighted = w * row[r];
    DEGEN_DETAIL_UNROLL
    for (int c = r; c < 6; ++c) sums[r * (11 - r) / 2 + c] += weighted * row[c];
    sums[21 + r] += weighted * e;
  }
  sums[27] += w * e * e;
}

/// Most blocks need no masks, which cost a third of the time. Returns whether this one did not; else it adds nothing.
template <class T, bool Weighted>
bool add_usable_point_to_plane(Tag /*path*/, std::bool_constant<Weighted> /*weighted*/, const T* points,
                               const T* normals, const T* residuals, const T* weights, std::ptrdiff_t count,
                               double* totals) {
  Pack<T> sums[29] = {};
  Bits<T> flags{};
  for (std::ptrdiff_t i = 0; i < count; i += lanes<T>) {
    const Triple<T> p = load_triples(points + 3 * i);
    const Triple<T> n = load_triples(normals + 3 * i);
    flags |= flag_zero(p) | flag_zero(n);
    add_plane_row<T>(p, n, load(residuals + i), Weighted ? load(weights + i) : Pack<T>{} + 1, sums);
  }
  // Whatever is not finite has spread to the diagonal.
  for (const int k : {0, 6, 11, 15, 18, 20, 27}) flags |= flag_non_finite<T>(sums[k]);
  if (sum_lanes<T>(masked<T>(Pack<T>{} + 1, unflagged<T>(flags))) < lanes<T>) return false;
  flush<T>(sums, totals);
  totals[28] += static_cast<double>(count);
  return true;
}

template <class T>
void add_point_to_plane(Tag /*path*/, const T* points, const T* normals, const T* residuals, const T* weights,
                        std::ptrdiff_t count, double* totals) {
  Pack<T> sums[29] = {};
  for (std::ptrdiff_t i = 0; i < count; i += lanes<T>) {
    const Triple<T> p = load_triples(points + 3 * i);
    const Triple<T> n = load_triples(normals + 3 * i);
    const Pack<T> e = load(residuals + i);
    const Pack<T> w = load(weights + i);
    const Bits<T> keep = unflagged<T>(flag_non_finite(p) | flag_zero(p) | flag_non_finite(n) | flag_zero(n) |
                                      flag_non_finite<T>(e) | flag_non_finite<T>(w));
    add_plane_row<T>(masked(p, keep), masked(n, keep), masked<T>(e, keep), masked<T>(w, keep), sums);
    sums[28] += masked<T>(Pack<T>{} + 1, keep);
  }
  flush<T>(sums, totals);
}

/// J = [-skew(p), I], under a symmetric information matrix W given by its three columns, or the identity.
template <class T, bool Identity>
void add_point_to_distribution(Tag /*path*/, std::bool_constant<Identity> /*identity*/, const T* points,
                               const T* const* columns, const T* residuals, const T* weights, std::ptrdiff_t count,
                               double* totals) {
  Pack<T> sums[29] = {};
  const Pack<T> zero{};
  for (std::ptrdiff_t i = 0; i < count; i += lanes<T>) {
    const Triple<T> raw_p = load_triples(points + 3 * i);
    const Triple<T> raw_e = load_triples(residuals + 3 * i);
    const Pack<T> raw_w = load(weights + i);
    Triple<T> info[3] = {{zero + 1, zero, zero}, {zero, zero + 1, zero}, {zero, zero, zero + 1}};
    Bits<T> flags = flag_non_finite(raw_p) | flag_zero(raw_p) | flag_non_finite(raw_e) | flag_non_finite<T>(raw_w);
    if constexpr (!Identity) {
      for (int k = 0; k < 3; ++k) {
        info[k] = load_triples(columns[k] + 3 * i);
        flags |= flag_non_finite(info[k]);
      }
    }
    const Bits<T> keep = unflagged<T>(flags);
    const Triple<T> p = masked(raw_p, keep);
    const Triple<T> e = masked(raw_e, keep);
    const Pack<T> w = masked<T>(raw_w, keep);
    DEGEN_DETAIL_UNROLL
    for (Triple<T>& column : info) {
      if constexpr (!Identity) column = masked(column, keep);
      column = {w * column.x, w * column.y, w * column.z};
    }
    // The columns of skew(p) W, then the rows of skew(p) W skew(p)'.
    const Triple<T> a = cross(p, info[0]);
    const Triple<T> b = cross(p, info[1]);
    const Triple<T> c = cross(p, info[2]);
    const Triple<T> rx = cross(p, Triple<T>{a.x, b.x, c.x});
    const Triple<T> ry = cross(p, Triple<T>{a.y, b.y, c.y});
    const Triple<T> rz = cross(p, Triple<T>{a.z, b.z, c.z});
    const Triple<T> force{dot(info[0], e), dot(info[1], e), dot(info[2], e)};
    const Triple<T> torque = cross(p, force);
    // clang-format off
    const Pack<T> terms[29] = {rx.x, rx.y, rx.z, a.x, b.x, c.x,
                                     ry.y, ry.z, a.y, b.y, c.y,
                                           rz.z, a.z, b.z, c.z,
                               info[0].x, info[0].y, info[0].z, info[1].y, info[1].z, info[2].z,
                               torque.x, torque.y, torque.z, force.x, force.y, force.z,
                               dot(force, e), masked<T>(zero + 1, keep)};
    // clang-format on
    DEGEN_DETAIL_UNROLL
    for (int k = 0; k < 29; ++k) sums[k] += terms[k];
  }
  flush<T>(sums, totals);
}
