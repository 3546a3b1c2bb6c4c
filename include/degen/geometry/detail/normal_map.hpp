#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "degen/geometry/range_image.hpp"

namespace degen::detail {

/// A normal for each pixel of a range image, from the tangents to its neighbours.
///
/// With a reach of 0 the neighbours are the adjacent pixels, as in DAMM-LOAM. On dense rings those lie closer together
/// than the noise, so a reach in metres takes pixels that far away instead, after smoothing along the ring.
class NormalMap {
 public:
  using Vector = Eigen::Vector3f;

  struct Stride {
    std::int16_t rows = 1;
    std::int16_t columns = 1;
  };

  NormalMap(const RangeImage& image, const PointView& scan, double reach, const Eigen::Vector3d& up)
      : image_(image), reach_(static_cast<float>(reach)), up_(up.cast<float>()) {
    const std::size_t pixels = static_cast<std::size_t>(image.rows()) * image.columns();
    points_.assign(pixels, Vector(0, 0, 0));
    normals_.assign(pixels, Vector(0, 0, 0));
    strides_.resize(pixels);
    is_known_.resize(pixels);
    for_each_filled([&](int row, int /*column*/, int pixel) {
      memory_of(scan).copy(image.index_at(pixel), 1, points_[pixel].data());
      if (reach_ > 0) strides_[pixel] = stride_for(row, image.range_at(pixel));
    });
    if (reach_ > 0) smooth_rings();
  }

  /// Calls visit(row, column, pixel) for each pixel that holds a point.
  template <class Visit>
  void for_each_filled(const Visit& visit) const {
    for (int row = 0, pixel = 0; row < image_.rows(); ++row) {
      for (int column = 0; column < image_.columns(); ++column, ++pixel) {
        if (image_.range_at(pixel) > 0) visit(row, column, pixel);
      }
    }
  }

  /// The pixel, with the column wrapped around; -1 when it is empty or off the image.
  [[nodiscard]] int filled(int row, int column) const {
    if (row < 0 || row >= image_.rows()) return -1;
    const int columns = image_.columns();
    const int pixel = row * columns + column + (column < 0 ? columns : 0) - (column >= columns ? columns : 0);
    return image_.range_at(pixel) > 0 ? pixel : -1;
  }

  [[nodiscard]] const Vector& point(int pixel) const { return points_[pixel]; }
  [[nodiscard]] Stride stride(int pixel) const { return strides_[pixel]; }
  [[nodiscard]] const Vector& up() const { return up_; }

  /// Of a filled pixel; zero when there is none. It is found when it is first asked for.
  const Vector& normal(int pixel) {
    if (std::exchange(is_known_[pixel], 1) != 0) return normals_[pixel];
    const int row = pixel / image_.columns();
    const int column = pixel % image_.columns();
    const Vector normal = reach_ > 0 ? wide_normal(row, column) : adjacent_normal(row, column);
    const float length2 = normal.squaredNorm();
    const float facing = normal.dot(points_[pixel]) > 0 ? -1 : 1;
    if (length2 > 1e-30F && length2 < 1e30F) normals_[pixel] = normal * (facing / std::sqrt(length2));
    return normals_[pixel];
  }

 private:
  static constexpr double widest_reach = 0.2;      ///< Radians, for points right beside the sensor.
  static constexpr float straight_cosine2 = 0.8F;  ///< Tangents within 27 degrees continue one surface.
  static constexpr float drop_length2 = 12;        ///< A tangent that is 3.5 times the other's length spans a drop,
  static constexpr float drop_oddness = 0.12F;     ///< which counts as much against it as 20 degrees of slant.

  [[nodiscard]] Stride stride_for(int row, double range) const {
    const std::vector<double>& e = image_.model().elevations;
    const double row_angle = row > 0 ? e[row] - e[row - 1] : e[1] - e[0];
    const double angle = std::min(reach_ / range, widest_reach);
    const double rows = std::min(angle / row_angle + 0.9, 0.5 * image_.rows());
    const double columns = angle * image_.columns() * (0.5 / pi) + 1;
    return {static_cast<std::int16_t>(std::clamp(rows, 1.0, 1e4)),
            static_cast<std::int16_t>(std::clamp(columns, 1.0, 1e4))};
  }

  /// Averages each point with pairs on either side of it that continue its line.
  void smooth_rings() {
    for_each_filled([&](int row, int column, int pixel) {
      Vector sum = points_[pixel];
      float count = 1;
      const int stride = strides_[pixel].columns;
      for (const int offset : {(stride + 3) / 4, stride / 2 + 1}) {
        const int left = filled(row, column - offset);
        const int right = filled(row, column + offset);
        if (left < 0 || right < 0 || offset >= stride) continue;
        const Vector pair = points_[left] + points_[right];
        if ((pair - points_[pixel] * 2.F).squaredNorm() > reach_ * reach_) continue;
        sum += pair;
        count += 2;
      }
      normals_[pixel] = sum / count;
    });
    points_.swap(normals_);
    std::fill(normals_.begin(), normals_.end(), Vector(0, 0, 0));
  }

  [[nodiscard]] Vector adjacent_normal(int row, int column) const {
    const int around[4] = {filled(row, column + 1), filled(row, column - 1), filled(row + 1, column),
                           filled(row - 1, column)};
    if (*std::min_element(around, around + 4) < 0) return {0, 0, 0};
    const Vector along = points_[around[0]] - points_[around[1]];
    const Vector across = points_[around[2]] - points_[around[3]];
    return along.cross(across);
  }

  /// The offset to the pixel some rows and columns away, or to one beside it when that is empty; else zero.
  [[nodiscard]] Vector offset_to(int row, int column, int rows, int columns) const {
    const int pixel = row * image_.columns() + column;
    const int to_row = std::clamp(row + rows, 0, image_.rows() - 1);
    if (columns == 0 && 2 * std::abs(to_row - row) < std::abs(rows)) return {0, 0, 0};
    const int outward = rows + columns > 0 ? 1 : -1;
    int found = filled(to_row, column + columns);
    for (int k = 1; found < 0 && k <= 4; ++k) {
      found = columns != 0 ? filled(row, column + columns + outward * k)
                           : (k <= 2 ? filled(to_row, column + 2 * k - 3) : filled(to_row + outward * (k - 2), column));
    }
    return found < 0 ? Vector(0, 0, 0) : Vector(points_[found] - points_[pixel]);
  }

  static bool in_line(const Vector& a, const Vector& b) {
    const float agreement = a.dot(b);
    return agreement > 0 && agreement * agreement > straight_cosine2 * a.squaredNorm() * b.squaredNorm();
  }

  /// Where the neighbours on the two sides disagree, one lies on another surface, and only the other is used.
  [[nodiscard]] Vector wide_normal(int row, int column) const {
    const Stride stride = strides_[row * image_.columns() + column];
    const Vector ahead = offset_to(row, column, 0, stride.columns);
    const Vector behind = -offset_to(row, column, 0, -stride.columns);
    const float ahead2 = ahead.squaredNorm();
    const float behind2 = behind.squaredNorm();
    const bool both = ahead2 == 0 || behind2 == 0 || in_line(ahead, behind);
    const Vector along = both ? Vector(ahead + behind) : (ahead2 < behind2 ? ahead : behind);
    const Vector above = along.cross(offset_to(row, column, stride.rows, 0));
    const Vector below = offset_to(row, column, -stride.rows, 0).cross(along);
    const float above2 = above.squaredNorm();
    const float below2 = below.squaredNorm();
    if (above2 == 0 || below2 == 0 || in_line(above, below)) return above + below;
    // A tangent that spans from floor to wall is neither level nor upright; one that spans a drop is far longer.
    const auto oddness = [&](const Vector& normal, float length2) {
      const float level = normal.dot(up_) * normal.dot(up_) / length2;
      return std::min(level, 1 - level) + (length2 > drop_length2 * std::min(above2, below2) ? drop_oddness : 0);
    };
    return oddness(above, above2) < oddness(below, below2) ? above : below;
  }

  const RangeImage& image_;
  float reach_;
  Vector up_;
  std::vector<Vector> points_;
  std::vector<Vector> normals_;
  std::vector<std::uint8_t> is_known_;
  std::vector<Stride> strides_;
};

}  // namespace degen::detail
