#pragma once

#include <Eigen/Core>
#include <cmath>
#include <iomanip>
#include <locale>
#include <sstream>
#include <string>

namespace degen::detail {

/// Whatever the locale, and never "-0.00".
inline std::string with_decimals(double value, int decimals) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text << std::fixed << std::setprecision(decimals) << (std::abs(value) < 0.5 * std::pow(0.1, decimals) ? 0 : value);
  return text.str();
}

inline std::string two_decimals(double value) { return with_decimals(value, 2); }

inline std::string in_brackets(const Eigen::Vector3d& v) {
  std::string text = "(";
  for (int k = 0; k < 3; ++k) text.append(two_decimals(v[k])).append(k < 2 ? ", " : ")");
  return text;
}

}  // namespace degen::detail
