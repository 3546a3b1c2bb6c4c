#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "degen/geometry/sensor_model.hpp"

namespace degen {

/// A sweep's spherical projection. Row 0 is the lowest, and columns run anticlockwise from -x and wrap around.
/// Pixels are numbered row * columns() + column.
class RangeImage {
 public:
  explicit RangeImage(const PointView& scan, const SensorModel& model = {});

  [[nodiscard]] const SensorModel& model() const { return model_; }
  [[nodiscard]] int rows() const { return static_cast<int>(model_.elevations.size()); }
  [[nodiscard]] int columns() const { return model_.columns; }

  /// The index of the nearest point in a pixel, or -1.
  [[nodiscard]] Eigen::Index index_at(int pixel) const { return index_at_[pixel]; }

  /// Its range in metres, or 0.
  [[nodiscard]] double range_at(int pixel) const { return range_at_[pixel]; }

  /// The pixel of an input point; -1 when it is unusable, or more than two rows' spacing outside the field of view.
  [[nodiscard]] int pixel_of(Eigen::Index point) const { return pixel_of_[point]; }

 private:
  static constexpr double table_density = 3000;  ///< Entries a radian.

  /// The nearest row for each elevation from -1.6 to 1.6 radians.
  [[nodiscard]] std::vector<int> row_table() const;

  SensorModel model_;
  std::vector<int> pixel_of_;
  std::vector<Eigen::Index> index_at_;
  std::vector<float> range_at_;
};

}  // namespace degen

#ifdef DEGEN_DEFINITIONS

namespace degen {
namespace detail {

/// atan2 to 1e-5 radians, several times faster.
inline double fast_atan2(double y, double x) {
  const double t = std::min(std::abs(x), std::abs(y)) / std::max({std::abs(x), std::abs(y), 1e-300});
  const double s = t * t;
  const double octant = t * (0.999866 + s * (-0.3302995 + s * (0.180141 + s * (-0.085133 + s * 0.0208351))));
  const double quadrant = std::abs(y) > std::abs(x) ? pi / 2 - octant : octant;
  return std::copysign(x < 0 ? pi - quadrant : quadrant, y);
}

}  // namespace detail

DEGEN_INLINE RangeImage::RangeImage(const PointView& scan, const SensorModel& model)
    : model_(model.elevations.empty() ? infer_sensor_model(scan) : model), pixel_of_(scan.size(), -1) {
  const std::vector<double>& rows = model_.elevations;
  detail::require(rows.size() >= 2 && model_.columns >= 8 && rows.size() * model_.columns <= 1U << 26U &&
                      detail::all_finite(rows.data(), static_cast<Eigen::Index>(rows.size())) &&
                      std::adjacent_find(rows.begin(), rows.end(), std::greater_equal<>()) == rows.end(),
                  "degen: a sensor model needs two or more ascending elevations, and 8 columns");
  index_at_.assign(rows.size() * model_.columns, -1);
  range_at_.assign(index_at_.size(), 0);
  const std::vector<int> row_of = row_table();
  const double columns_a_radian = model_.columns / (2 * detail::pi);
  detail::for_each_usable(scan, [&](Eigen::Index i, const Eigen::Vector3d& p) {
    const double flat2 = p.x() * p.x() + p.y() * p.y();
    const int row = row_of[static_cast<int>((detail::fast_atan2(p.z(), std::sqrt(flat2)) + 1.6) * table_density)];
    if (row < 0) return;
    const auto column = static_cast<int>((detail::fast_atan2(p.y(), p.x()) + detail::pi) * columns_a_radian);
    const int pixel = pixel_of_[i] = row * model_.columns + std::min(column, model_.columns - 1);
    const auto range = static_cast<float>(std::sqrt(flat2 + p.z() * p.z()));
    if (index_at_[pixel] >= 0 && range_at_[pixel] <= range) return;
    index_at_[pixel] = i;
    range_at_[pixel] = range;
  });
}

DEGEN_INLINE std::vector<int> RangeImage::row_table() const {
  const std::vector<double>& e = model_.elevations;
  std::vector<int> table(static_cast<std::size_t>(3.2 * table_density), -1);
  const double bottom = 3 * e[0] - 2 * e[1];
  const double top = 3 * e.back() - 2 * e[e.size() - 2];
  for (int i = 0, row = 0; i < static_cast<int>(table.size()); ++i) {
    const double elevation = (i + 0.5) / table_density - 1.6;
    while (row + 1 < rows() && elevation > (e[row] + e[row + 1]) / 2) ++row;
    if (elevation >= bottom && elevation <= top) table[i] = row;
  }
  return table;
}

}  // namespace degen

#endif
