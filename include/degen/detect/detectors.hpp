#pragma once

#include <functional>
#include <string>
#include <vector>

#include "degen/detect/chi_squared.hpp"
#include "degen/detect/condition_number.hpp"
#include "degen/detect/correspondences.hpp"
#include "degen/detect/dbscan.hpp"
#include "degen/detect/drpm.hpp"
#include "degen/detect/schur.hpp"
#include "degen/detect/xicp.hpp"
#include "degen/detect/zhang.hpp"

namespace degen {

/// Any rule that judges correspondences. It may keep a history.
using Detector = std::function<Detection(const Correspondences&)>;

struct NamedDetector {
  std::string name;
  Detector detect;
  bool has_history = true;  ///< Without one, threads may share it, and the scans may come in any order.
};

/// Every published detector that works on correspondences, each with its own defaults and a history of its own.
std::vector<NamedDetector> published_detectors();

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

namespace degen {

DEGEN_INLINE std::vector<NamedDetector> published_detectors() {
  using Pairs = const Correspondences&;
  return {{"zhang", [](Pairs pairs) { return detect_zhang(pairs.system().H); }, false},
          {"condition_number", [](Pairs pairs) { return detect_condition_number(pairs.system().H); }, false},
          {"chi_squared", [test = ChiSquaredDetector()](Pairs pairs) mutable { return test.update(pairs.system().H); }},
          {"dbscan", [test = DbscanDetector()](Pairs pairs) mutable { return test.update(pairs.system().H); }},
          {"drpm", [](Pairs pairs) { return detect_drpm(pairs.points, pairs.normals); }, false},
          {"xicp", [](Pairs pairs) { return detect_xicp(pairs.points, pairs.normals); }, false},
          {"schur", [](Pairs pairs) { return detect_schur(pairs.system().H); }, false}};
}

}  // namespace degen

#endif
