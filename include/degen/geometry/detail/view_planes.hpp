#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "degen/geometry/detail/patch.hpp"
#include "degen/geometry/detail/view_image.hpp"

namespace degen::detail {

/// Finds the planes of a sweep from returns that are neighbours in the sensor's view.
///
/// Neighbours in space would take one ring, bending from floor to wall, for a plane; in a window of the view, all rays
/// must agree. The view is halved level by level. Each part of it gets its plane from the first level at which a window
/// is large enough, in metres and in rays, to hold one; large, so that noise which neighbours share cannot tilt it. On
/// the way back down, smaller and sparser windows get the parts that are left: the side of a locker, a guard rail.
class ViewPlanes {
 public:
  void find(const ViewImage& image, SimdPath simd) {
    spacing_ = std::min(spacing_share * image.scale(), widest_spacing);
    noise_ = image.returns().noise();
    simd_ = simd;
    planes_.clear();
    const auto samples = [&](int k) -> const ViewLevel& { return k == 0 ? image.level() : pyramid_[k - 1]; };
    for (levels_ = 0; levels_ < most_levels && window_side * samples(levels_).cell_angle < widest_window; ++levels_) {
      pyramid_[levels_].halve(samples(levels_), noise_, simd);
      pyramid_[levels_].owners.assign(pyramid_[levels_].area(), open);
    }
    first_level_ = image.level().area() > 4 * most_seeds ? 1 : 0;
    for (int k = first_level_; k < levels_; ++k) {
      if (k > first_level_) mark_covered(pyramid_[k - 1], pyramid_[k]);
      fit_level(samples(k), Size::full, pyramid_[k]);
    }
    measure_thickness();
    for (int k = levels_ - 1; k >= first_level_; --k) {
      for (int& owner : pyramid_[k].owners) owner = owner >= 0 && is_thin(planes_[owner]) ? owner : open;
      if (k + 1 < levels_) hand_down_owners(pyramid_[k + 1], pyramid_[k]);
      fit_level(samples(k), Size::small, pyramid_[k]);
    }
  }

  /// Appends the planes, for a sensor at `origin`.
  void append_to(std::vector<Patch>& patches, const Eigen::Vector3d& origin) const {
    for (const Plane& plane : planes_) {
      if (is_thin(plane)) patches.emplace_back(plane).point += origin;
    }
  }

  /// The plane, relative to the sensor, in whose part of the view a cell of the image lies; or null.
  [[nodiscard]] const Patch* at(int column, int row) const {
    if (levels_ <= first_level_) return nullptr;
    const Level& level = pyramid_[first_level_];
    const int owner = level.owners[level.index(column >> (first_level_ + 1), row >> (first_level_ + 1))];
    return owner < 0 ? nullptr : &planes_[owner];
  }

 private:
  static constexpr int most_levels = 9;
  static constexpr std::size_t most_seeds = 4000;  ///< On one level; more planes would say nothing new.
  static constexpr float spacing_share = 0.11F;    ///< Of the typical range: what a plane stands for.
  static constexpr float widest_spacing = 0.5F;    ///< Metres: outdoors, things are still the size of a car.
  static constexpr float full_width = 0.5F;        ///< Spacings. Cells double, so they come out up to one spacing wide.
  static constexpr float least_width = 0.2F;       ///< Spacings, for the smaller windows.
  static constexpr float widest_window = 1.3F;     ///< Radians. It serves walls so close that less would be all noise.
  static constexpr float window_depth = 16;        ///< Cell widths from a seed within which far ground still lies.
  static constexpr float full_samples = 8.5F;      ///< Three rings. Two lie in a plane even across a crease.
  static constexpr float least_samples = 5.5F;     ///< Fewer lie on a plane by chance.
  static constexpr float least_breadth = 0.056F;   ///< Of the spread across the rays: one scan line fits any plane.
  static constexpr double worst_tilt = 4 * degree;  ///< The normal's standard deviation.
  static constexpr float least_incidence = 0.03F;   ///< A cosine. Edge-on, a ring and its noise look like a plane.
  static constexpr double thickest = 2.5;           ///< Times the usual thickness. A thicker plane spans a crease.
  static constexpr double places_covered = 2;       ///< By a full plane, in the unit of Patch::evidence.
  static constexpr double small_weight = 0.5;       ///< Against a full plane of that area.
  static constexpr double largest_area = 2;         ///< Square spacings. A plane weighs as its area, up to this.

  static constexpr int open = -1;
  static constexpr int covered_finer = -2;

  enum class Size : std::uint8_t { full, small };

  struct Level : ViewLevel {
    std::vector<int> owners;  ///< For each cell its plane, `open` or `covered_finer`.
  };

  struct Plane : Patch {
    float thickness;
  };

  static void mark_covered(const Level& fine, Level& coarse) {
    for (int row = 0; row < fine.rows; ++row) {
      for (int column = 0; column < fine.columns; ++column) {
        if (fine.owners[fine.index(column, row)] != open)
          coarse.owners[coarse.index(column / 2, row / 2)] = covered_finer;
      }
    }
  }

  static void hand_down_owners(const Level& coarse, Level& fine) {
    for (int row = 0; row < fine.rows; ++row) {
      for (int column = 0; column < fine.columns; ++column) {
        int& owner = fine.owners[fine.index(column, row)];
        if (owner == open) owner = coarse.owners[coarse.index(column / 2, row / 2)];
      }
    }
  }

  /// Each open cell of `seeds` that is wide enough gets the window of its own four samples and the twelve around them.
  void fit_level(const ViewLevel& samples, Size size, Level& seeds) {
    const bool coarsest = window_side * seeds.cell_angle >= widest_window;
    const float least = coarsest ? 0 : (size == Size::full ? full_width : least_width) * spacing_;
    std::array<int, max_lanes> cells{};
    int lanes = 0;
    batch_.row_step = std::ptrdiff_t{4} * samples.stride();
    const auto fit_batch = [&] {
      std::fill(batch_.corners + lanes, batch_.corners + max_lanes, batch_.corners[0]);
      dispatch(simd_, [&](auto path) { fit_windows(path, batch_); });
      for (int lane = 0; lane < lanes; ++lane) {
        if (add_if_plane(lane, size)) seeds.owners[cells[lane]] = static_cast<int>(planes_.size()) - 1;
      }
      lanes = 0;
    };
    for (int row = 0; row < seeds.rows; ++row) {
      for (int column = 0; column < seeds.columns; ++column) {
        const int cell = seeds.index(column, row);
        if (seeds.owners[cell] != open || seeds.cells[cell].w() == 0) continue;
        const float width = seeds.cell_angle * seeds.cells[cell].head<3>().norm();
        if (width < least) continue;
        for (int k = 0; k < 3; ++k) batch_.seed[k][lanes] = seeds.cells[cell][k];
        batch_.reach[lanes] = window_depth * width + 5 * noise_;
        batch_.corners[lanes] = samples.cells[samples.index(2 * column - 1, 2 * row - 1)].data();
        cells[lanes++] = cell;
        if (lanes == max_lanes) fit_batch();
      }
    }
    if (lanes > 0) fit_batch();
  }

  bool add_if_plane(int lane, Size size) {
    const WindowBatch& fit = batch_;
    const float view_spread = fit.view_spread[lane];
    const float surface_spread = fit.surface_spread[lane];
    if (fit.count[lane] < (size == Size::full ? full_samples : least_samples) ||
        view_spread <= least_breadth * fit.view_width[lane])
      return false;
    const float thickness2 = fit.depth_spread[lane] * fit.incidence2[lane];
    // Noise widens the spread along the plane too, which must not pass for leverage.
    const double variance =
        thickness2 / std::max(view_spread, surface_spread - fit.depth_spread[lane]) / (fit.count[lane] - 3);
    if (variance > square(worst_tilt) || fit.incidence2[lane] < square(least_incidence)) return false;
    const Eigen::Vector3d normal(fit.normal[0][lane], fit.normal[1][lane], fit.normal[2][lane]);
    const Eigen::Vector3d seed(fit.seed[0][lane], fit.seed[1][lane], fit.seed[2][lane]);
    // The plane is placed at its own cell's returns, so that no two share their noise. They cover a quarter of the
    // window.
    const double area = 3 * std::sqrt(std::max(view_spread * surface_spread, 0.0F)) / square(spacing_);
    const double weight = std::min(area / largest_area, 1.0) * (size == Size::full ? 1 : small_weight);
    const Plane plane{{seed, normal.normalized(), weight, variance, places_covered * std::min(4 * area, 1.0)},
                      std::sqrt(thickness2)};
    if (size == Size::small && !is_thin(plane)) return false;
    planes_.push_back(plane);
    return true;
  }

  void measure_thickness() {
    values_.clear();
    for (std::size_t i = 0; i < planes_.size(); i += 1 + planes_.size() / 300) values_.push_back(planes_[i].thickness);
    usual_thickness_ = quantile(values_, 0.6);
  }

  /// A thousandth of the range allows for the beams' jitter.
  [[nodiscard]] bool is_thin(const Plane& plane) const {
    return plane.thickness < thickest * usual_thickness_ + 1e-3 * plane.point.norm();
  }

  std::array<Level, most_levels> pyramid_;
  int first_level_ = 0;
  int levels_ = 0;
  float spacing_ = 0;
  float noise_ = 0;
  double usual_thickness_ = 0;
  SimdPath simd_ = SimdPath::scalar;
  WindowBatch batch_{};
  std::vector<Plane> planes_;
  std::vector<double> values_;
};

}  // namespace degen::detail
