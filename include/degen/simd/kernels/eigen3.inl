// Eigenvalues and eigenvectors of symmetric 3x3 matrices, one matrix a lane.
//
// The closed form loses half its digits where two eigenvalues meet. But one eigenvalue, the largest or the smallest,
// always stands well apart: the cubic gives only that one's vector, and one exact rotation in the plane across it gives
// the other two. Every eigenvalue then comes within a few roundings of the largest.

template <class T, class Mask>
DEGEN_DETAIL_INLINE Triple<T> choose(Mask first, const Triple<T>& a, const Triple<T>& b) {
  return {first ? a.x : b.x, first ? a.y : b.y, first ? a.z : b.z};
}

/// B = (A - mean I) / spread, which has no trace and the eigenvalues x that solve x^3 - 3 x = det B.
template <class T>
DEGEN_DETAIL_INLINE Symmetric<T> deviator_of(const Symmetric<T>& a) {
  using P = Pack<T>;
  // Differences keep the trace zero for a near multiple of I; the nudge gives an exact multiple some axis.
  constexpr T nudge = std::numeric_limits<T>::epsilon() / 1024;
  const P dx = a.xx - a.yy;
  const P dz = a.zz - a.yy;
  const P bx = (dx + dx - dz) * T(1.0 / 3) - nudge;
  const P bz = (dz + dz - dx) * T(1.0 / 3) + nudge;
  const P by = -(bx + bz);
  const P norm2 = (bx * bx + by * by + bz * bz) * T(1.0 / 6) + (a.xy * a.xy + a.xz * a.xz + a.yz * a.yz) * T(1.0 / 3);
  const P scale = T(1) / root<T>(norm2);
  return {bx * scale, a.xy * scale, a.xz * scale, by * scale, a.yz * scale, bz * scale};
}

/// The eigenvalue of B that stands apart: its largest if positive, else its smallest.
template <class T>
DEGEN_DETAIL_INLINE Pack<T> isolated_value(const Symmetric<T>& b) {
  using P = Pack<T>;
  const P det =
      b.xx * (b.yy * b.zz - b.yz * b.yz) + b.xy * (b.xz * b.yz - b.xy * b.zz) + b.xz * (b.xy * b.yz - b.xz * b.yy);
  const P q = magnitude<T>(det);
  // Within 2e-5, and each of Newton's steps squares the error.
  P x = T(1.73206) + q * (T(0.166429) + q * (T(-0.023003) + q * (T(0.004411) - q * T(0.000512))));
  for (int step = 0; step < (sizeof(T) == 4 ? 1 : 2); ++step) x -= (x * (x * x - 3) - q) / (3 * x * x - 3);
  return det < 0 ? -x : x;
}

/// The unit eigenvector of B for that eigenvalue.
template <class T>
DEGEN_DETAIL_INLINE Triple<T> isolated_vector(Symmetric<T> b, Pack<T> x) {
  b.xx -= x;
  b.yy -= x;
  b.zz -= x;
  // Every column of the adjugate of B - x I lies along the vector; the one with the largest diagonal is the longest.
  const Symmetric<T> c{b.yy * b.zz - b.yz * b.yz, b.xz * b.yz - b.xy * b.zz, b.xy * b.yz - b.xz * b.yy,
                       b.xx * b.zz - b.xz * b.xz, b.xy * b.xz - b.xx * b.yz, b.xx * b.yy - b.xy * b.xy};
  Triple<T> v = choose<T>(c.xx > c.yy, {c.xx, c.xy, c.xz}, {c.xy, c.yy, c.yz});
  v = choose<T>(larger(c.xx, c.yy) > c.zz, v, {c.xz, c.yz, c.zz});
  const Pack<T> inverse = T(1) / root<T>(dot(v, v));
  return {v.x * inverse, v.y * inverse, v.z * inverse};
}

/// `in` holds the rows xx xy xz yy yz zz, `out` three ascending values and then their three vectors. Rows lie
/// `eigen_block` apart. A matrix that is not finite is taken as zero.
template <class T>
void solve_eigen3(Tag /*path*/, const T* in, T* out, std::ptrdiff_t count) {
  using P = Pack<T>;
  constexpr std::ptrdiff_t stride = eigen_block;
  const P one = P{} + 1;
  constexpr T tiny = std::numeric_limits<T>::min() * 4;
  // Short loops, with their results parked in `out`, let the processor overlap the long chains of several packs.
  for (std::ptrdiff_t i = 0; i < count; i += lanes<T>) {
    P entry[6];
    Bits<T> flags{};
    DEGEN_DETAIL_UNROLL
    for (int k = 0; k < 6; ++k) {
      entry[k] = load(in + k * stride + i);
      flags |= flag_non_finite<T>(entry[k]);
    }
    P size = P{} + tiny;
    DEGEN_DETAIL_UNROLL
    for (P& value : entry) {
      value = masked<T>(value, unflagged<T>(flags));
      size = larger(size, magnitude<T>(value));
    }
    const P inverse = one / size;
    DEGEN_DETAIL_UNROLL
    for (int k = 0; k < 6; ++k) store(out + k * stride + i, entry[k] * inverse);
    store(out + 6 * stride + i, size);
  }
  constexpr std::ptrdiff_t most_packs = eigen_block / lanes<T>;
  Symmetric<T> deviators[most_packs];
  const std::ptrdiff_t packs = count / lanes<T>;
  for (std::ptrdiff_t k = 0; k < packs; ++k) {
    const T* const at = out + k * lanes<T>;
    deviators[k] = deviator_of<T>({load(at), load(at + stride), load(at + 2 * stride), load(at + 3 * stride),
                                   load(at + 4 * stride), load(at + 5 * stride)});
  }
  for (std::ptrdiff_t k = 0; k < packs; ++k) store(out + 7 * stride + k * lanes<T>, isolated_value(deviators[k]));
  for (std::ptrdiff_t k = 0; k < packs; ++k) {
    T* const at = out + k * lanes<T>;
    const Triple<T> w = isolated_vector(deviators[k], load(at + 7 * stride));
    store(at + 8 * stride, w.x);
    store(at + 9 * stride, w.y);
    store(at + 10 * stride, w.z);
  }
  for (std::ptrdiff_t i = 0; i < count; i += lanes<T>) {
    P parked[11];
    DEGEN_DETAIL_UNROLL
    for (int k = 0; k < 11; ++k) parked[k] = load(out + k * stride + i);
    const Symmetric<T> a{parked[0], parked[1], parked[2], parked[3], parked[4], parked[5]};
    const Triple<T> w{parked[8], parked[9], parked[10]};
    // Duff et al., "Building an Orthonormal Basis, Revisited".
    const P sign = w.z < 0 ? -one : one;
    const P f = -one / (sign + w.z);
    const P g = w.x * w.y * f;
    const Triple<T> u{one + sign * w.x * w.x * f, sign * g, -sign * w.x};
    const Triple<T> v{g, sign + w.y * w.y * f, -w.y};
    const Triple<T> au = times(a, u);
    const P uu = dot(u, au);
    const P uv = dot(v, au);
    const P vv = dot(v, times(a, v));
    const P half_gap = (vv - uu) * T(0.5);
    const P reach = magnitude<T>(half_gap) + root<T>(half_gap * half_gap + uv * uv);
    const P tangent = (half_gap < 0 ? -uv : uv) / larger(larger(reach, magnitude<T>(uv)), P{} + tiny);
    const P cosine = one / root<T>(one + tangent * tangent);
    const P sine = tangent * cosine;
    const P first_value = uu - tangent * uv;
    const P second_value = vv + tangent * uv;
    const Triple<T> first{cosine * u.x - sine * v.x, cosine * u.y - sine * v.y, cosine * u.z - sine * v.z};
    const Triple<T> second{sine * u.x + cosine * v.x, sine * u.y + cosine * v.y, sine * u.z + cosine * v.z};

    const Triple<T> low = choose<T>(first_value < second_value, first, second);
    const Triple<T> high = choose<T>(first_value < second_value, second, first);
    const P low_value = smaller(first_value, second_value);
    const P high_value = larger(first_value, second_value);
    const P apart = dot(w, times(a, w));
    const auto on_top = parked[7] > 0;
    const Triple<T> results[4] = {
        {smaller(apart, low_value) * parked[6], larger(low_value, smaller(apart, high_value)) * parked[6],
         larger(apart, high_value) * parked[6]},
        choose<T>(on_top, low, w),
        choose<T>(on_top, high, low),
        choose<T>(on_top, w, high)};
    DEGEN_DETAIL_UNROLL
    for (std::ptrdiff_t k = 0; k < 4; ++k) {
      store(out + 3 * k * stride + i, results[k].x);
      store(out + (3 * k + 1) * stride + i, results[k].y);
      store(out + (3 * k + 2) * stride + i, results[k].z);
    }
  }
}
