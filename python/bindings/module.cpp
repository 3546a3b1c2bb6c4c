// degen._core, whose names the package degen exports.

#include <degen/core/version.hpp>

#include "analysis.hpp"
#include "detectors.hpp"
#include "files.hpp"
#include "geometry.hpp"
#include "localization.hpp"
#include "pickling.hpp"
#include "runs.hpp"
#include "simulator.hpp"
#include "solvers.hpp"
#include "survey.hpp"
#include "tracking.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace bindings;
  records = py::module_::import("degen._records").release();
  for (const Declaration& declare : declarations) declare();
  module.attr("_version") = py::str("{}.{}.{}").format(DEGEN_VERSION_MAJOR, DEGEN_VERSION_MINOR, DEGEN_VERSION_PATCH);

  // Each class and function records the module's name, which help() and errors show. A class comes before its uses.
  const py::object name = module.attr("__name__");
  module.attr("__name__") = "degen.sim";
  bind_simulator(module);
  module.attr("__name__") = "degen";
  bind_analysis(module);
  bind_layout(module);
  bind_solvers(module);
  bind_geometry(module);
  bind_adaptive_voxels(module);
  bind_hessian_detectors(module);
  bind_point_detectors(module);
  bind_p2d(module);
  bind_imu_options(module);
  bind_guard(module);
  bind_odometry(module);
  bind_register_scans(module);
  bind_files(module);
  bind_run(module);
  bind_site(module);
  bind_localizer(module);
  bind_survey(module);
  replace_reduce(module);
  module.attr("__name__") = name;
}
