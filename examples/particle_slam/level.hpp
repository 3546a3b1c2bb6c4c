#pragma once

#include <cstdint>

namespace slam {

/// Where the strategy's level comes from; `none` is the same filter without the strategy.
enum class Level : std::uint8_t { none, geometry, model };

inline constexpr double neutral_level = 0.5;  ///< The trust factor is 1 there, and the model's verdict changes.

}  // namespace slam
