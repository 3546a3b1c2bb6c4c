#pragma once

#include "records.hpp"

namespace bindings {

/// Lets a class pickle and copy. `state_of(object)` gives a std::tuple of the arguments from which `make` builds its
/// like.
template <class Class, class StateOf, class Make>
auto pickled_as(StateOf state_of, Make make) {
  using State = std::invoke_result_t<StateOf, const Class&>;
  return py::pickle(state_of, [make](const State& state) { return std::apply(make, state); });
}

/// Under pickle's protocols 0 and 1, Python's own __reduce__ makes an instance of pybind11's base class, which aborts.
inline void replace_reduce(py::module_& module) {
  for (const auto& member : py::dict(module.attr("__dict__"))) {
    if (py::isinstance<py::type>(member.second)) member.second.attr("__reduce__") = records.attr("_reduce");
  }
}

}  // namespace bindings
