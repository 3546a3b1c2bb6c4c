#pragma once

#include <degen/degen.hpp>
#include <string>
#include <vector>

#include "arrays.hpp"
#include "threads.hpp"

// Results become the dataclasses and enums of degen/_records.py.

namespace bindings {

using namespace py::literals;

inline py::handle records;  ///< That module; set on import.

/// Names and messages come from files, and need not be UTF-8.
inline py::str text_of(const std::string& bytes) {
  return py::bytes(bytes).attr("decode")("utf-8", "backslashreplace");
}

inline py::list texts_of(const std::vector<std::string>& all) {
  py::list texts;
  for (const std::string& bytes : all) texts.append(text_of(bytes));
  return texts;
}

/// The enumerator whose place among `names` a name has.
template <class Enum>
Enum named(const std::string& name, const std::vector<std::string>& names, const std::string& what) {
  const auto found = std::find(names.begin(), names.end(), name);
  if (found != names.end()) return static_cast<Enum>(found - names.begin());
  std::string choices;
  for (const std::string& choice : names) choices += (choices.empty() ? "" : ", ") + choice;
  throw py::value_error("degen: " + what + " must be one of " + choices + ", not '" + name + "'");
}

inline const std::vector<std::string> viewpoint_names{"automatic", "single", "none"};

inline py::object or_none(Eigen::VectorXd values) {
  return values.size() > 0 ? py::cast(std::move(values)) : py::none();
}

template <class Verdict>
py::list directions_of(const Verdict& verdict) {
  const py::object centroid = py::cast(verdict.centroid);
  const py::object make = records.attr("Direction");
  py::list directions;
  for (const degen::Direction& one : verdict.directions)
    directions.append(make(one.twist, one.strength, one.state, centroid));
  return directions;
}

}  // namespace bindings

#define DEGEN_TO_PYTHON(Type, Name, expression)                                        \
  template <>                                                                          \
  struct pybind11::detail::type_caster<Type> {                                         \
    static constexpr auto name = const_name("degen." Name);                            \
    template <class Source>                                                            \
    static handle cast(Source it, return_value_policy /*policy*/, handle /*parent*/) { \
      using namespace bindings;                                                        \
      return object(expression).release();                                             \
    }                                                                                  \
  }

/// The members of `it`, in the order of the dataclass's fields.
#define DEGEN_RECORD(Type, Name, ...) DEGEN_TO_PYTHON(Type, Name, records.attr(Name)(__VA_ARGS__))
#define DEGEN_ENUM(Type, Name) DEGEN_TO_PYTHON(Type, Name, records.attr(Name).attr(degen::to_string(it)))

DEGEN_ENUM(degen::Status, "Status");
DEGEN_ENUM(degen::State, "State");
DEGEN_RECORD(degen::Report, "Report", it.status, directions_of(it), it.points, it.patches, it.sensor_position);
DEGEN_RECORD(degen::Surfaces, "Surfaces", std::move(it.points), std::move(it.normals), std::move(it.weights));
DEGEN_RECORD(degen::Detection, "Detection", it.status, it.free_count, degen::Matrix6d(it.directions.transpose()),
             it.probabilities, it.score, it.partly_held);
