#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <type_traits>

namespace degen::detail {

/// The number types found in point records, in files and in messages.
enum class ScalarType : std::uint8_t { i8, u8, i16, u16, i32, u32, i64, u64, f32, f64 };

template <class T>
inline constexpr ScalarType scalar_type_of = std::is_same_v<T, float> ? ScalarType::f32
                                             : std::is_same_v<T, double>
                                                 ? ScalarType::f64
                                                 : static_cast<ScalarType>((sizeof(T) == 1   ? 0
                                                                            : sizeof(T) == 2 ? 2
                                                                            : sizeof(T) == 4 ? 4
                                                                                             : 6) +
                                                                           (std::is_signed_v<T> ? 0 : 1));

template <class T>
inline constexpr bool is_real = std::is_same_v<T, float> || std::is_same_v<T, double>;

constexpr int size_of(ScalarType type) {
  constexpr int sizes[] = {1, 1, 2, 2, 4, 4, 8, 8, 4, 8};
  return sizes[static_cast<int>(type)];
}

inline bool host_is_big_endian() {
  const std::uint16_t one = 1;
  char first = 0;
  std::memcpy(&first, &one, 1);
  return first == 0;
}

template <class T>
T read_unaligned(const char* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

inline double read_scalar(const char* bytes, ScalarType type, bool swap_bytes) {
  char swapped[8] = {};
  if (swap_bytes) {
    const int size = std::min<int>(size_of(type), sizeof swapped);  // The optimiser cannot tell that it is no more.
    for (int i = 0; i < size; ++i) swapped[i] = bytes[size - 1 - i];
    bytes = swapped;
  }
  switch (type) {
    case ScalarType::i8:
      return read_unaligned<std::int8_t>(bytes);
    case ScalarType::u8:
      return read_unaligned<std::uint8_t>(bytes);
    case ScalarType::i16:
      return read_unaligned<std::int16_t>(bytes);
    case ScalarType::u16:
      return read_unaligned<std::uint16_t>(bytes);
    case ScalarType::i32:
      return read_unaligned<std::int32_t>(bytes);
    case ScalarType::u32:
      return read_unaligned<std::uint32_t>(bytes);
    case ScalarType::i64:
      return static_cast<double>(read_unaligned<std::int64_t>(bytes));
    case ScalarType::u64:
      return static_cast<double>(read_unaligned<std::uint64_t>(bytes));
    case ScalarType::f32:
      return read_unaligned<float>(bytes);
    case ScalarType::f64:
      break;
  }
  return read_unaligned<double>(bytes);
}

}  // namespace degen::detail
