#pragma once

#include <cstdint>

namespace degen {

/// Where the neighbours of a point are sought.
enum class Viewpoint : std::uint8_t {
  automatic,  ///< In the sensor's view, unless the cloud cannot have been seen from there.
  single,     ///< One sweep: in the sensor's view.
  none,       ///< A map or accumulated scans: in space.
};

}  // namespace degen
