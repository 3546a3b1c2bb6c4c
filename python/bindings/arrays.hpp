#pragma once

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <degen/core/point_view.hpp>
#include <degen/core/scalar_view.hpp>
#include <limits>
#include <memory>
#include <string>
#include <vector>

// Between NumPy's arrays and our views, matrices and poses. An array that does not fit raises an error that says why.

namespace bindings {

namespace py = pybind11;
using degen::detail::ScalarType;

inline std::string type_name(py::handle given) {
  return py::str(py::type::handle_of(given).attr("__name__")).cast<std::string>();
}

/// A masked array's hidden values become NaN, which is how a value is missing here.
inline py::object without_mask(py::handle given) {
  const bool has_mask = py::isinstance<py::array>(given) && py::hasattr(given, "filled") && py::hasattr(given, "mask");
  if (!has_mask) return py::reinterpret_borrow<py::object>(given);
  return given.attr("astype")("float64").attr("filled")(std::numeric_limits<double>::quiet_NaN());
}

/// Whatever NumPy can see as real numbers. An array is not copied, and lives until the call returns.
struct Numbers {
  py::array array;
  ScalarType type = ScalarType::f64;
  bool swap_bytes = false;
  std::string demand;  ///< As in "points must be an N x 3 array".

  Numbers(py::handle given, std::string what_it_must_be)
      : array(py::array::ensure(without_mask(given))), demand("degen: " + std::move(what_it_must_be)) {
    if (!array) throw py::type_error(demand + ", not a ragged or unreadable " + type_name(given));
    // A code such as "<f4" is alike in NumPy 1 and 2, whose structs differ.
    const auto code = array.attr("dtype").attr("str").cast<std::string>();
    const std::size_t found = std::string_view("i1u1i2u2i4u4i8u8f4f8").find(code.substr(1));
    if (code.size() != 3 || found == std::string_view::npos) {
      const char* advice = py::hasattr(given, "points") ? "; pass its .points" : "";
      if (!py::isinstance<py::array>(given))
        throw py::type_error(demand + " of numbers, not " + type_name(given) + advice);
      reject_type();
    }
    type = static_cast<ScalarType>(found / 2);
    swap_bytes = code[0] == (degen::detail::host_is_big_endian() ? '<' : '>');
    py::detail::loader_life_support::add_patient(array);
  }

  [[noreturn]] void reject_type() const {
    throw py::type_error(demand + " of float32 or float64, not of " + py::str(array.attr("dtype")).cast<std::string>());
  }

  /// A size of -1 is any.
  void require_shape(std::initializer_list<py::ssize_t> sizes, const char* advice = "") const {
    const auto fits = [](py::ssize_t wanted, py::ssize_t size) { return wanted < 0 || wanted == size; };
    if (std::equal(sizes.begin(), sizes.end(), array.shape(), array.shape() + array.ndim(), fits)) return;
    throw py::value_error(demand + ", not one of shape " + py::str(array.attr("shape")).cast<std::string>() + advice);
  }

  [[nodiscard]] const char* data() const { return static_cast<const char*>(array.data()); }

  template <class... Indices>
  [[nodiscard]] double at(Indices... indices) const {
    return degen::detail::read_scalar(static_cast<const char*>(array.data(indices...)), type, swap_bytes);
  }
};

/// With two `axes`, the view's z is not to be read.
inline degen::PointView view_points(py::handle given, int axes = 3) {
  const Numbers numbers(given, "points must be an N x " + std::to_string(axes) + " array");
  const py::array& array = numbers.array;
  const char* advice = array.ndim() == 3                            ? "; pass array.reshape(-1, array.shape[2])"
                       : array.ndim() != 2                          ? ""
                       : array.shape(0) == 6 && array.shape(1) == 6 ? "; for a Hessian, see analyze_hessian"
                       : array.shape(0) == axes                     ? "; pass array.T"
                       : array.shape(1) > axes ? (axes == 2 ? "; pass array[:, :2]" : "; pass array[:, :3]")
                       : array.shape(1) == 2   ? "; for a 2D scan, see analyze_2d"
                                               : "";
  numbers.require_shape({-1, axes}, advice);
  // An array of integers is in some other unit than metres.
  if (numbers.type < ScalarType::f32 && py::isinstance<py::array>(given)) numbers.reject_type();
  degen::detail::PointMemory memory{numbers.data(), array.shape(0), array.strides(0)};
  memory.offsets = {0, array.strides(1), (axes - 1) * array.strides(1)};
  memory.types.fill(numbers.type);
  memory.swap_bytes = numbers.swap_bytes;
  return degen::PointView(memory);
}

inline degen::ScalarView view_values(py::handle given) {
  if (given.is_none()) return {};
  const Numbers numbers(given, "times, intensities, labels, residuals and weights must be a one-dimensional array");
  numbers.require_shape({-1});
  return degen::ScalarView(degen::detail::ScalarMemory{numbers.data(),
                                                       numbers.array.shape(0),
                                                       numbers.array.strides(0),
                                                       {0, numbers.type},
                                                       std::nullopt,
                                                       numbers.swap_bytes});
}

/// One that is not finite passes: it is how a scan matcher gives up, and the library knows where that is allowed.
inline Eigen::Isometry3d as_pose(const Eigen::Matrix4d& matrix) {
  constexpr double rounding = 1e-2;  // Passes a rotation that was typed with three decimals.
  Eigen::Isometry3d pose(matrix);
  if (!matrix.allFinite()) return pose;
  if ((matrix.row(3) - Eigen::RowVector4d::UnitW()).norm() > 1e-6)
    throw py::value_error("degen: a pose's last row must be 0 0 0 1; is it transposed?");
  const Eigen::Matrix3d R = pose.linear();
  if (!R.isUnitary(rounding) || R.determinant() < 0)
    throw py::value_error("degen: a pose's upper left 3 x 3 must be a rotation");
  return pose;
}

/// An array in C's order that takes over the memory of a std::vector or an Eigen matrix.
template <class Scalar, class Storage>
py::array adopt(Storage storage, const std::vector<py::ssize_t>& shape) {
  std::vector<py::ssize_t> strides(shape.size(), sizeof(Scalar));
  for (std::size_t k = shape.size() - 1; k > 0; --k) strides[k - 1] = strides[k] * shape[k];
  auto owned = std::make_unique<Storage>(std::move(storage));
  const py::capsule owner(owned.get(), [](void* memory) { delete static_cast<Storage*>(memory); });
  return py::array_t<Scalar>(shape, strides, reinterpret_cast<const Scalar*>(owned.release()->data()), owner);
}

inline py::array pose_array(const std::vector<Eigen::Isometry3d>& poses) {
  std::vector<Eigen::Matrix4d> by_rows;
  by_rows.reserve(poses.size());
  for (const Eigen::Isometry3d& pose : poses) by_rows.emplace_back(pose.matrix().transpose());
  return adopt<double>(std::move(by_rows), {static_cast<py::ssize_t>(poses.size()), 4, 4});
}

/// The N x 2 points of a 2D scan.
struct PlanarPoints {
  degen::PointView view;
};

}  // namespace bindings

namespace pybind11::detail {

template <>
struct type_caster<degen::PointView> {
  PYBIND11_TYPE_CASTER(degen::PointView, const_name("ndarray[N, 3]"));
  bool load(handle given, bool /*convert*/) {
    value = bindings::view_points(given);
    return true;
  }
};

template <>
struct type_caster<bindings::PlanarPoints> {
  PYBIND11_TYPE_CASTER(bindings::PlanarPoints, const_name("ndarray[N, 2]"));
  bool load(handle given, bool /*convert*/) {
    value = {bindings::view_points(given, 2)};
    return true;
  }
};

template <>
struct type_caster<degen::ScalarView> {
  PYBIND11_TYPE_CASTER(degen::ScalarView, const_name("ndarray[N]"));
  bool load(handle given, bool /*convert*/) {
    value = bindings::view_values(given);
    return true;
  }
};

/// Vectors and square matrices of a fixed size.
template <int Rows, int Columns>
struct type_caster<Eigen::Matrix<double, Rows, Columns>, std::enable_if_t<(Rows > 0 && Columns > 0)>> {
  using Matrix = Eigen::Matrix<double, Rows, Columns>;
  PYBIND11_TYPE_CASTER(Matrix, const_name("ndarray[") + const_name<std::size_t{Rows}>() +
                                   const_name<Columns == 1>(const_name(""),
                                                            const_name(", ") + const_name<std::size_t{Columns}>()) +
                                   const_name("]"));

  bool load(handle given, bool /*convert*/) {
    const std::string size = std::to_string(Rows);
    const char* kind = Rows == 4 ? "a pose" : "a matrix";
    const bindings::Numbers numbers(given, Columns == 1 ? "a vector must be an array of " + size
                                                        : kind + (" must be a " + size) + " x " + size + " array");
    Columns == 1 ? numbers.require_shape({Rows}) : numbers.require_shape({Rows, Columns});
    for (int i = 0; i < Rows; ++i) {
      for (int j = 0; j < Columns; ++j) value(i, j) = Columns == 1 ? numbers.at(i) : numbers.at(i, j);
    }
    return true;
  }

  static handle cast(const Matrix& matrix, return_value_policy /*policy*/, handle /*parent*/) {
    constexpr ssize_t size = sizeof(double);
    if (Columns == 1) return array_t<double>({Rows}, {size}, matrix.data()).release();
    const Eigen::Matrix<double, Columns, Rows> by_rows = matrix.transpose();
    return array_t<double>({Rows, Columns}, {Columns * size, size}, by_rows.data()).release();
  }
};

template <>
struct type_caster<Eigen::MatrixXd> {
  PYBIND11_TYPE_CASTER(Eigen::MatrixXd, const_name("ndarray[N, M]"));
  bool load(handle given, bool /*convert*/) {
    const bindings::Numbers numbers(given, "a matrix must be a two-dimensional array");
    numbers.require_shape({-1, -1});
    value = Eigen::MatrixXd::NullaryExpr(numbers.array.shape(0), numbers.array.shape(1),
                                         [&](Eigen::Index i, Eigen::Index j) { return numbers.at(i, j); });
    return true;
  }
};

template <>
struct type_caster<Eigen::Isometry3d> {
  PYBIND11_TYPE_CASTER(Eigen::Isometry3d, const_name("ndarray[4, 4]"));
  bool load(handle given, bool /*convert*/) {
    value = bindings::as_pose(given.cast<Eigen::Matrix4d>());
    return true;
  }
  static handle cast(const Eigen::Isometry3d& pose, return_value_policy policy, handle parent) {
    return make_caster<Eigen::Matrix4d>::cast(pose.matrix(), policy, parent);
  }
};

/// Our 3xN columns are NumPy's N x 3 rows.
template <>
struct type_caster<Eigen::Matrix3Xd> {
  static constexpr auto name = const_name("ndarray[N, 3]");
  static handle cast(Eigen::Matrix3Xd points, return_value_policy /*policy*/, handle /*parent*/) {
    const ssize_t count = points.cols();
    return bindings::adopt<double>(std::move(points), {count, 3}).release();
  }
};

template <>
struct type_caster<Eigen::VectorXd> {
  static constexpr auto name = const_name("ndarray[N]");
  static handle cast(Eigen::VectorXd values, return_value_policy /*policy*/, handle /*parent*/) {
    const ssize_t count = values.size();
    return bindings::adopt<double>(std::move(values), {count}).release();
  }
};

template <>
struct type_caster<std::vector<Eigen::Index>> {
  static constexpr auto name = const_name("ndarray[N, intp]");
  static handle cast(std::vector<Eigen::Index> indices, return_value_policy /*policy*/, handle /*parent*/) {
    const auto count = static_cast<ssize_t>(indices.size());
    return bindings::adopt<Eigen::Index>(std::move(indices), {count}).release();
  }
};

}  // namespace pybind11::detail
