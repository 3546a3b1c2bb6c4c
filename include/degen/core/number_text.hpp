#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <string>

namespace degen::detail {

/// Two decimals, whatever the locale, and never "-0.00".
inline std::string two_decimals(double value) {
  const long long hundredths = std::llround(std::min(std::abs(value), 1e15) * 100);
  return (value < 0 && hundredths > 0 ? "-" : "") + std::to_string(hundredths / 100) + "." +
         std::to_string(100 + hundredths % 100).substr(1);
}

inline std::string in_brackets(const Eigen::Vector3d& v) {
  std::string text = "(";
  for (int k = 0; k < 3; ++k) text.append(two_decimals(v[k])).append(k < 2 ? ", " : ")");
  return text;
}

}  // namespace degen::detail
