// Each kernel adds a block of correspondences to 29 doubles: the upper triangle of H row by row, b, the squared error
// and the count. Vectors come as x y z triples. Unusable correspondences are masked to zero.

template <class T, int Count>
DEGEN_DETAIL_INLINE void flush(const Pack<T> (&sums)[Count], double* totals) {
  for (int k = 0; k < Count; ++k) totals[k] += sum_lanes<T>(sums[k]);
}

/// A point's Jacobian J = [p x n, n], and then its residual.
template <class T>
struct PlaneRow {
  Pack<T> at[7];
};

template <class T>
DEGEN_DETAIL_INLINE PlaneRow<T> plane_row_of(const Triple<T>& p, const Triple<T>& n, Pack<T> e) {
  const Triple<T> arm = cross(p, n);
  return {{arm.x, arm.y, arm.z, n.x, n.y, n.z, e}};
}

/// Adds the rows [First, End) of w [J e]' [J e].
template <int First, int End, class T>
DEGEN_DETAIL_INLINE void add_products(const PlaneRow<T>& row, Pack<T> w, Pack<T> (&sums)[29]) {
  DEGEN_DETAIL_UNROLL
  for (int r = First; r < End; ++r) {
    const Pack<T> weighted = w * row.at[r];
    DEGEN_DETAIL_UNROLL
    for (int c = r; c < 6; ++c) sums[r * (11 - r) / 2 + c] += weighted * row.at[c];
    sums[21 + r] += weighted * row.at[6];
  }
}

/// Most blocks need no masks, which cost a third of the time. Returns whether this one did not; else it adds nothing.
template <class T, bool Weighted>
bool add_usable_point_to_plane(Tag /*path*/, std::bool_constant<Weighted> /*weighted*/, const T* points,
                               const T* normals, const T* residuals, const T* weights, std::ptrdiff_t count,
                               double* totals) {
  Pack<T> sums[29] = {};
  Bits<T> flags{};
  // The 28 sums and a row do not fit into the registers, so a few rows at a time wait in the cache for three passes.
  constexpr std::ptrdiff_t waiting = 16;
  PlaneRow<T> rows[waiting];
  for (std::ptrdiff_t first = 0; first < count; first += waiting * lanes<T>) {
    const std::ptrdiff_t packs = smaller(waiting, (count - first) / lanes<T>);
    const T* const w = weights + first;
    const Pack<T> one = Pack<T>{} + 1;
    for (std::ptrdiff_t k = 0; k < packs; ++k) {
      const std::ptrdiff_t i = first + k * lanes<T>;
      const Triple<T> p = load_triples(points + 3 * i);
      const Triple<T> n = load_triples(normals + 3 * i);
      flags |= flag_zero(p) | flag_zero(n);
      rows[k] = plane_row_of(p, n, load(residuals + i));
      add_products<5, 7>(rows[k], Weighted ? load(w + k * lanes<T>) : one, sums);
    }
    for (std::ptrdiff_t k = 0; k < packs; ++k)
      add_products<0, 2>(rows[k], Weighted ? load(w + k * lanes<T>) : one, sums);
    for (std::ptrdiff_t k = 0; k < packs; ++k)
      add_products<2, 5>(rows[k], Weighted ? load(w + k * lanes<T>) : one, sums);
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
    add_products<0, 7>(plane_row_of(masked(p, keep), masked(n, keep), masked<T>(e, keep)), masked<T>(w, keep), sums);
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
