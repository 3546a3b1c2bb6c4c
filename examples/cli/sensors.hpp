#pragma once

#include <degen/sim/sensor.hpp>
#include <map>
#include <string>

namespace cli {

/// By the names that simulate and survey take.
inline std::map<std::string, degen::sim::Sensor (*)()> all_sensors() {
  namespace sim = degen::sim;
  return {{"spinning16", sim::spinning16},
          {"spinning32", sim::spinning32},
          {"spinning64", sim::spinning64},
          {"rosette", [] { return sim::rosette(); }},
          {"long_range", sim::long_range},
          {"depth_camera", [] { return sim::depth_camera(); }},
          {"mid360", sim::mid360},
          {"avia", sim::avia},
          {"os1", sim::os1},
          {"laser270", [] { return sim::planar_laser(); }}};
}

}  // namespace cli
