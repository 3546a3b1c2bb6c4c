#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <ostream>
#include <stdexcept>

#include "degen/core/build.hpp"

namespace degen {

/// A twist is [rx ry rz tx ty tz]: it moves a point p by r x p + t.
using Vector6d = Eigen::Matrix<double, 6, 1>;
using Matrix6d = Eigen::Matrix<double, 6, 6>;

/// Whether a question could be answered. Bad data is routine on a robot, so it gives a status, never an exception.
enum class Status : std::uint8_t {
  ok,
  too_few_points,  ///< Too little data to tell; says nothing about the scene.
  no_surfaces,     ///< Enough points, but they form no surface: dust, a line, one point repeated.
  not_finite,      ///< A matrix holds NaN or infinity.
  warming_up,      ///< A detector with history has not seen enough scans yet.
  lost,            ///< A sound scan that does not fit what was seen before, at the pose that was found.
  not_in_metres,   ///< The points lie as far apart as millimetres do.
  rounded_off,     ///< They were stored as floats so far from the origin, as in UTM, that rounding has reshaped them.
};

inline const char* to_string(Status status) {
  constexpr const char* names[] = {"ok",         "too_few_points", "no_surfaces",   "not_finite",
                                   "warming_up", "lost",           "not_in_metres", "rounded_off"};
  return names[static_cast<int>(status)];
}

inline std::ostream& operator<<(std::ostream& out, Status status) { return out << to_string(status); }

namespace detail {

inline constexpr double pi = 3.14159265358979323846;
inline constexpr double degree = pi / 180;

constexpr double square(double x) { return x * x; }

/// Guards against a caller's mistake. Without exceptions, it ends the program.
inline void require(bool condition, const char* message) {
  if (condition) return;
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
  throw std::invalid_argument(message);
#else
  std::fprintf(stderr, "%s\n", message);
  std::abort();
#endif
}

}  // namespace detail
}  // namespace degen
