// A register's worth of numbers, and the few operations that the compiler's vector types lack.

#ifndef DEGEN_DETAIL_INLINE
#ifdef __GNUC__
#define DEGEN_DETAIL_INLINE inline __attribute__((always_inline))
#define DEGEN_DETAIL_UNROLL _Pragma("GCC unroll 32")
#else
#define DEGEN_DETAIL_INLINE inline
#define DEGEN_DETAIL_UNROLL
#endif
// A verdict must not depend on the path, and only some paths can fuse a multiplication with an addition. So its kernels
// fuse none. GCC takes that from this attribute, and Clang from the pragma in all.inl.
#if defined(__GNUC__) && !defined(__clang__)
#define DEGEN_DETAIL_UNFUSED __attribute__((optimize("fp-contract=off")))
#else
#define DEGEN_DETAIL_UNFUSED
#endif
#endif

template <class T, std::size_t Bytes>
struct PackOf {
#ifdef __GNUC__
  using Type __attribute__((vector_size(Bytes))) = T;
#endif
};

template <class T>
struct PackOf<T, 0> {
  using Type = T;
};

template <class T>
using Pack = typename PackOf<T, register_bytes>::Type;

template <class T>
using Bits = Pack<std::conditional_t<sizeof(T) == 4, std::uint32_t, std::uint64_t>>;

template <class T>
inline constexpr std::ptrdiff_t lanes = register_bytes == 0 ? 1 : register_bytes / sizeof(T);

template <class To, class From>
DEGEN_DETAIL_INLINE To bit_cast(From from) {
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

template <class To, class From>
DEGEN_DETAIL_INLINE To convert(From from) {
  if constexpr (std::is_arithmetic_v<From>) {
    return static_cast<To>(from);
  } else {
#ifdef __GNUC__
    return __builtin_convertvector(from, To);
#endif
  }
}

template <class T>
DEGEN_DETAIL_INLINE Pack<T> load(const T* from) {
  Pack<T> pack;
  std::memcpy(&pack, from, sizeof pack);
  return pack;
}

template <class T>
DEGEN_DETAIL_INLINE void store(T* to, Pack<T> pack) {
  std::memcpy(to, &pack, sizeof pack);
}

template <class P>
DEGEN_DETAIL_INLINE P larger(P a, P b) {
  return a > b ? a : b;
}

template <class P>
DEGEN_DETAIL_INLINE P smaller(P a, P b) {
  return a < b ? a : b;
}

template <class T>
DEGEN_DETAIL_INLINE Pack<T> magnitude(Pack<T> a) {
  return bit_cast<Pack<T>>(bit_cast<Bits<T>>(a) & (~Bits<T>{} >> 1));
}

/// In assembly because <immintrin.h> alone would take longer to compile than all the kernels.
template <class T>
DEGEN_DETAIL_INLINE Pack<T> root(Pack<T> a) {
  [[maybe_unused]] constexpr bool single = sizeof(T) == 4;
  if constexpr (lanes<T> == 1) {
    a = std::sqrt(a);
  } else {
#if defined(DEGEN_DETAIL_NEON)
    if constexpr (single) __asm__("fsqrt %0.4s, %0.4s" : "+w"(a));
    if constexpr (!single) __asm__("fsqrt %0.2d, %0.2d" : "+w"(a));
#elif defined(DEGEN_DETAIL_X86)
    constexpr bool wide = sizeof a > 16;
    if constexpr (single && wide) __asm__("vsqrtps %0, %0" : "+v"(a));
    if constexpr (!single && wide) __asm__("vsqrtpd %0, %0" : "+v"(a));
    if constexpr (single && !wide) __asm__("sqrtps %0, %0" : "+x"(a));
    if constexpr (!single && !wide) __asm__("sqrtpd %0, %0" : "+x"(a));
#endif
  }
  return a;
}

/// Has its top bit set in the lanes that hold NaN or infinity. Integer work, which -ffast-math leaves alone.
template <class T>
DEGEN_DETAIL_INLINE Bits<T> flag_non_finite(Pack<T> a) {
  const Bits<T> exponent_unit = (Bits<T>{} + 1) << (std::numeric_limits<T>::digits - 1);
  return (bit_cast<Bits<T>>(a) & (~Bits<T>{} >> 1)) + exponent_unit;
}

/// All ones in the lanes that are not flagged.
template <class T>
DEGEN_DETAIL_INLINE Bits<T> unflagged(Bits<T> flags) {
  return (flags >> (8 * sizeof(T) - 1)) - 1;
}

template <class T>
DEGEN_DETAIL_INLINE Pack<T> masked(Pack<T> a, Bits<T> mask) {
  return bit_cast<Pack<T>>(bit_cast<Bits<T>>(a) & mask);
}

template <class T, std::size_t... Source>
DEGEN_DETAIL_INLINE Pack<T> shuffle(Pack<T> a, Pack<T> b) {
#ifdef __clang__
  return __builtin_shufflevector(a, b, Source...);
#else
  return __builtin_shuffle(a, b, Bits<T>{Source...});
#endif
}

/// Adds the upper half of the lanes to the lower, until the first holds the sum.
template <class T, std::size_t Half, std::size_t... Lane>
DEGEN_DETAIL_INLINE T fold(Pack<T> pack, [[maybe_unused]] std::index_sequence<Lane...> all) {
  if constexpr (sizeof...(Lane) == 1) {
    return pack;
  } else if constexpr (Half == 0) {
    return pack[0];
  } else {
    return fold<T, Half / 2>(pack + shuffle<T, (Lane ^ Half)...>(pack, pack), all);
  }
}

template <class T>
DEGEN_DETAIL_INLINE T sum_lanes(Pack<T> pack) {
  return fold<T, lanes<T> / 2>(pack, std::make_index_sequence<lanes<T>>());
}

template <class T, std::size_t Half, std::size_t... Lane>
DEGEN_DETAIL_INLINE T fold_largest(Pack<T> pack, [[maybe_unused]] std::index_sequence<Lane...> all) {
  if constexpr (Half == 0) {
    return bit_cast<T>(pack);
  } else {
    return fold_largest<T, Half / 2>(larger(pack, shuffle<T, (Lane ^ Half)...>(pack, pack)), all);
  }
}

template <class T>
DEGEN_DETAIL_INLINE T largest_lane(Pack<T> pack) {
  return fold_largest<T, lanes<T> / 2>(pack, std::make_index_sequence<lanes<T>>());
}

template <class T>
struct Triple {
  Pack<T> x, y, z;
};

template <class T>
DEGEN_DETAIL_INLINE Pack<T> dot(const Triple<T>& a, const Triple<T>& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

template <class T>
DEGEN_DETAIL_INLINE Triple<T> cross(const Triple<T>& a, const Triple<T>& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

template <class T>
struct Symmetric {
  Pack<T> xx, xy, xz, yy, yz, zz;
};

template <class T>
DEGEN_DETAIL_INLINE Triple<T> times(const Symmetric<T>& a, const Triple<T>& v) {
  return {a.xx * v.x + a.xy * v.y + a.xz * v.z, a.xy * v.x + a.yy * v.y + a.yz * v.z,
          a.xz * v.x + a.yz * v.y + a.zz * v.z};
}

template <class T>
DEGEN_DETAIL_INLINE Triple<T> masked(const Triple<T>& a, Bits<T> mask) {
  return {masked<T>(a.x, mask), masked<T>(a.y, mask), masked<T>(a.z, mask)};
}

template <class T>
DEGEN_DETAIL_INLINE Bits<T> flag_non_finite(const Triple<T>& a) {
  return flag_non_finite<T>(a.x) | flag_non_finite<T>(a.y) | flag_non_finite<T>(a.z);
}

template <class T>
DEGEN_DETAIL_INLINE Bits<T> flag_zero(const Triple<T>& a) {
  return ((bit_cast<Bits<T>>(a.x) | bit_cast<Bits<T>>(a.y) | bit_cast<Bits<T>>(a.z)) & (~Bits<T>{} >> 1)) - 1;
}

/// Every third number of the sequence a, b, c, starting at Axis.
template <class T, std::size_t Axis, std::size_t... Lane>
DEGEN_DETAIL_INLINE Pack<T> every_third(Pack<T> a, Pack<T> b, Pack<T> c, std::index_sequence<Lane...> /*lanes*/) {
  constexpr std::size_t n = sizeof...(Lane);
  if constexpr (register_bytes == 32) {
    // AVX2 shuffles two registers slowly. But each lane holds just one of these numbers, so blends can gather them.
    const Pack<T> two = shuffle<T, ((n + Lane) % 3 == Axis ? n + Lane : Lane)...>(a, b);
    const Pack<T> all = shuffle<T, ((2 * n + Lane) % 3 == Axis ? n + Lane : Lane)...>(two, c);
    return shuffle<T, ((3 * Lane + Axis) % n)...>(all, all);
  } else {
    const Pack<T> head = shuffle<T, (3 * Lane + Axis < 2 * n ? 3 * Lane + Axis : Lane)...>(a, b);
    return shuffle<T, (3 * Lane + Axis < 2 * n ? Lane : 3 * Lane + Axis - n)...>(head, c);
  }
}

template <class T>
DEGEN_DETAIL_INLINE Triple<T> load_triples(const T* xyz) {
  const Pack<T> a = load(xyz);
  const Pack<T> b = load(xyz + lanes<T>);
  const Pack<T> c = load(xyz + 2 * lanes<T>);
  if constexpr (lanes<T> == 1) {
    return {a, b, c};
  } else {
    constexpr std::make_index_sequence<lanes<T>> all;
    return {every_third<T, 0>(a, b, c, all), every_third<T, 1>(a, b, c, all), every_third<T, 2>(a, b, c, all)};
  }
}

/// Asks for the triples that lie `ahead` points on, which need not exist. A kernel that reads in bursts outruns the
/// processor's own guess.
DEGEN_DETAIL_INLINE void prefetch_triples([[maybe_unused]] const float* xyz, [[maybe_unused]] std::size_t ahead) {
#ifdef __GNUC__
  constexpr std::size_t cache_line = 64;
  const auto address = bit_cast<std::uintptr_t>(xyz) + 3 * sizeof(float) * ahead;
  for (std::size_t offset = 0; offset < 3 * sizeof(Pack<float>); offset += cache_line)
    __builtin_prefetch(bit_cast<const void*>(address + offset));
#endif
}

/// Transposes each block of Count x Count numbers, by swapping ever larger corners.
template <std::size_t Count, std::size_t Step = 1, std::size_t... Lane>
DEGEN_DETAIL_INLINE void transpose([[maybe_unused]] Pack<float> (&rows)[Count],
                                   [[maybe_unused]] std::index_sequence<Lane...> all) {
  if constexpr (Step < Count) {
    constexpr std::size_t n = sizeof...(Lane);
    DEGEN_DETAIL_UNROLL
    for (std::size_t r = 0; r < Count; ++r) {
      if ((r & Step) != 0) continue;
      const Pack<float> low = rows[r];
      rows[r] = shuffle<float, ((Lane & Step) != 0 ? n + Lane - Step : Lane)...>(low, rows[r + Step]);
      rows[r + Step] = shuffle<float, ((Lane & Step) != 0 ? n + Lane : Lane + Step)...>(low, rows[r + Step]);
    }
    transpose<Count, 2 * Step>(rows, all);
  }
}

using FloatLanes = std::make_index_sequence<lanes<float>>;
