#pragma once

#include <degen/registration/odometry.hpp>
#include <string>
#include <utility>
#include <vector>

namespace cli {

inline std::vector<std::pair<std::string, degen::Method>> all_methods() {
  using degen::Method;
  return {{"default", Method::standard},
          {"none", Method::none},
          {"zhang", Method::zhang},
          {"xicp", Method::xicp},
          {"drpm", Method::drpm},
          {"p2d-do", Method::p2d_do},
          {"switch-slam", Method::switch_slam},
          {"dbscan-fusion", Method::dbscan_fusion},
          {"damm-loam", Method::damm_loam}};
}

}  // namespace cli
