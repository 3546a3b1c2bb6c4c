#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "degen/core/se3.hpp"
#include "degen/geometry/detail/view.hpp"

namespace degen::detail {

/// A sweep as it looks along a motion.
///
/// A scene that the motion leaves unchanged has one outline in its cross-section, all along the way. So the returns are
/// sorted into slots by their bearing in that section, and into bands by their progress. All rays of one slot lie in a
/// plane with the motion, and must end at one distance from it, however sparse the rings are. A return *clashes* when,
/// some bands on, the rays pass right through its piece of outline.
class CrossSection {
 public:
  struct alignas(8) Cell {
    float distance = 1e30F;     ///< Of its nearest return, in the section.
    std::uint16_t nearest = 0;  ///< That return. A view has fewer than 65,536 cells.
    std::uint16_t rays = 0;
  };

  /// Metres within which returns lie about their surface. More than a sensor's noise is relief, such as leaves, and a
  /// matcher holds on to that.
  static float scatter_of(const View& view) {
    constexpr float most_noise = 0.02F;
    return 3 * std::min(view.roughness(), most_noise);
  }

  /// `twist` and `centroid` are relative to the sensor, and the twist moves the surfaces by 1 m.
  void build(const View& view, const Vector6d& twist, const Eigen::Vector3d& centroid) {
    const Returns& returns = view.image().returns();
    const auto count = padded(static_cast<std::ptrdiff_t>(returns.size()));
    for (std::vector<float>* values : {&bearings_, &distances_, &latitudes_}) values->resize(count);
    const SectionChart chart = chart_of(twist, centroid);
    dispatch(view.simd(), [&](auto path) {
      locate_in_section(path, chart, returns.x.data(), returns.y.data(), returns.z.data(), count, bearings_.data(),
                        distances_.data(), latitudes_.data());
    });
    least_margin_ = scatter_of(view) + unseen_relief;
    sort(returns, view.image().level().cell_angle);
  }

  /// Calls visit(cell, band, slot) for each that holds a return, until that gives true.
  template <class Visit>
  void visit_cells(const Visit& visit) const {
    for (int band = 0; band < bands_; ++band) {
      const Cell* const cells = &at(band, 0);
      for (int slot = 0, slots = slots_; slot < slots; ++slot) {
        if (cells[slot].rays > 0 && visit(cells[slot], band, slot)) return;
      }
    }
  }

  /// Moves a cell's nearest return, which lies at `range`, both ways by ever longer steps. Against the sky no ray
  /// passes, so a return that is `stacked` also clashes where it stands alone.
  [[nodiscard]] bool clashes(int band, int slot, float range, bool stacked) const {
    const Outline outline = outline_around(band, slot);
    if (outline.high - outline.low < 2) return false;
    const float band_length = std::log(2.0F) * band_ * range;
    if (runs_on(band, slot, 1, band_length) || runs_on(band, slot, -1, band_length)) return false;
    int near = 1 + static_cast<int>(std::min(2 * least_margin_ / band_length, static_cast<float>(most_bands)));
    do {
      const int far = 2 * near - 1;
      const float margin = least_margin_ + unseen_slope * band_length * static_cast<float>(far);
      const float clearance = std::min(side_clearance * margin / outline.nearest, 0.5F);
      const int aside = 1 + static_cast<int>(clearance * slots_per_radian_);
      const int ahead = rays_through(outline, band + near, band + far, aside, outline.deepest + margin);
      const int behind = rays_through(outline, band - far, band - near, aside, outline.deepest + margin);
      if (std::max(ahead, behind) >= least_rays) return true;
      if (stacked && std::min(ahead, behind) != blocked && stands_alone(outline, band, near, aside, margin))
        return true;
      near *= 3;
    } while (static_cast<float>(near) * band_ < longest_step);
    return false;
  }

 private:
  static constexpr float unseen_relief = 0.05F;  ///< Metres. Skirting boards and kerbs' joints hold no matcher.
  static constexpr float unseen_slope = 0.06F;   ///< Real ground waves, and a moving sensor bends its sweep, this much.
  static constexpr float side_clearance = 0.7F;  ///< Of the margin, which must be empty to either side as well.
  static constexpr float outline_slant = 0.15F;  ///< Of the distance: neighbouring slots that differ more are apart.
  static constexpr float background = 1.4F;    ///< Times a lone thing's distance: nearer things may be its own ground.
  static constexpr int least_rays = 2;         ///< One may be a mirror image.
  static constexpr float longest_step = 1;     ///< Of latitude: about two thirds of the range.
  static constexpr float cells_per_band = 10;  ///< Of the view. A band then holds rays of several rings.
  static constexpr float widest_band = 0.3F;   ///< Of latitude, so that a sparse cloud still has enough bands.
  static constexpr float cells_per_gap = 8;    ///< Of the view: an outline goes on across the gap between two rings.
  static constexpr float polar_latitude = 7;   ///< Within a degree of the motion's own direction.
  static constexpr int blocked = -1;
  static constexpr int most_bands = 128;
  static constexpr float most_cells = 32768;
  static constexpr double least_turn = 0.1;    ///< Of the motion. Less is the estimate's noise, and no bend.
  static constexpr double most_advance = 0.7;  ///< Of the motion. A screw that advances more is tested as a slide.

  /// The slots from `low` to `high`, around `slot`, hold one thing, at distances from `nearest` to `deepest`.
  struct Outline {
    int slot;
    int low;
    int high;
    float nearest;
    float deepest;
  };

  [[nodiscard]] const Cell& at(int band, int slot) const { return cells_[band * slots_ + slot]; }

  static SectionChart chart_of(const Vector6d& twist, const Eigen::Vector3d& centroid) {
    const Eigen::Vector3d r = twist.head<3>();
    const Eigen::Vector3d t = twist.tail<3>();
    const Eigen::Vector3d slide = motion_at(twist, centroid);
    SectionChart chart;
    chart.turns = slide.squaredNorm() < 1 - square(least_turn) && std::abs(r.normalized().dot(slide)) < most_advance;
    Eigen::Matrix3d axes;
    axes.col(2) = (chart.turns ? r : slide).normalized();
    axes.col(0) = axes.col(2).unitOrthogonal();
    if (chart.turns) {
      const Eigen::Vector3d from_axis = t.cross(r) / r.squaredNorm();
      chart.radius = static_cast<float>(from_axis.norm());
      chart.pitch = static_cast<float>(r.dot(t) / r.squaredNorm());
      if (chart.radius > 1e-9) axes.col(0) = from_axis.normalized();
    }
    axes.col(1) = axes.col(2).cross(axes.col(0));
    Eigen::Matrix3f::Map(chart.axes[0]) = axes.cast<float>();
    const Eigen::Vector2d ahead(axes.col(0).dot(centroid), axes.col(chart.turns ? 2 : 1).dot(centroid));
    for (int k = 0; k < 2 && ahead.norm() > 0; ++k) chart.ahead[k] = static_cast<float>(ahead[k] / ahead.norm());
    return chart;
  }

  /// Strays are left out: a ray that dust has stopped says nothing.
  void sort(const Returns& returns, float cell_angle) {
    auto bearings = Eigen::ArrayXf::Map(bearings_.data(), static_cast<Eigen::Index>(returns.size()));
    auto latitudes = Eigen::ArrayXf::Map(latitudes_.data(), bearings.size());
    latitudes = latitudes.max(-polar_latitude).min(polar_latitude);
    bearings -= bearings.minCoeff();
    latitudes -= latitudes.minCoeff();
    const float width = bearings.maxCoeff();
    const float height = latitudes.maxCoeff();
    band_ = std::max(std::min(cells_per_band * cell_angle, widest_band), height / most_bands);
    const float bands_per_unit = 1 / band_;
    bands_ = static_cast<int>(height * bands_per_unit) + 1;
    slots_per_radian_ = std::min(1 / cell_angle, most_cells / static_cast<float>(bands_) / (width + 1e-9F));
    slots_ = static_cast<int>(width * slots_per_radian_) + 1;
    widest_gap_ = 2 + static_cast<int>(cells_per_gap * cell_angle * slots_per_radian_);
    cells_.assign(static_cast<std::size_t>(bands_) * slots_, Cell());
    for (int i = 0; i < bearings.size(); ++i) {
      if (returns.links[i] == 0) continue;
      Cell& cell = cells_[static_cast<int>(latitudes[i] * bands_per_unit) * slots_ +
                          static_cast<int>(bearings[i] * slots_per_radian_)];
      const int is_nearer = distances_[i] < cell.distance ? 1 : 0;  // As a factor, it leaves no branch to guess.
      cell.nearest = static_cast<std::uint16_t>(cell.nearest + is_nearer * (i - cell.nearest));
      cell.distance = std::min(cell.distance, distances_[i]);
      ++cell.rays;
    }
  }

  /// Only rays inside a thing's own outline show that it is gone. Those beside it may just have missed a rail or a
  /// duct.
  [[nodiscard]] Outline outline_around(int band, int slot) const {
    const float distance = at(band, slot).distance;
    Outline outline{slot, slot, slot, distance, distance};
    for (const int side : {-1, 1}) {
      for (int k = 1, next = slot + side; k <= widest_gap_ && next >= 0 && next < slots_; ++k, next += side) {
        const Cell& cell = at(band, next);
        if (cell.rays == 0) continue;
        if (std::abs(cell.distance - distance) > least_margin_ + outline_slant * distance) break;
        outline.nearest = std::min(outline.nearest, cell.distance);
        outline.deepest = std::max(outline.deepest, cell.distance);
        (side < 0 ? outline.low : outline.high) = next;
        if (k >= 2) break;
      }
    }
    return outline;
  }

  /// Whether a return is part of something long and smooth that runs along the motion, to one side at least. That
  /// holds nothing, even where it ends: a rail that a ring leaves, or a wall that a skewed sweep's seam breaks.
  [[nodiscard]] bool runs_on(int band, int slot, int side, float band_length) const {
    constexpr float least_length = 1;  // Metres: longer than a locker's side, or a flat stretch of a bush.
    constexpr float least_bands = 3;
    constexpr float slope = 2 * unseen_slope;  // A sweep that is taken in a fast turn bends this much.
    constexpr float noise = 0.02F;             // Metres.
    const auto steps =
        static_cast<int>(std::clamp<float>(std::ceil(least_length / band_length), least_bands, most_bands));
    if (band + side * steps < 0 || band + side * steps >= bands_) return false;
    const float tolerance = noise + slope * band_length;
    float distance = at(band, slot).distance;
    const int aside = 1 + static_cast<int>(std::min(tolerance / distance, 0.5F) * slots_per_radian_);
    for (int k = 1; k <= steps; ++k) {
      const Cell* const cells = &at(band + side * k, 0);
      int likest = slot;
      float least_gap = std::abs(cells[slot].distance - distance);
      for (int next = std::max(slot - aside, 0); next <= std::min(slot + aside, slots_ - 1); ++next) {
        if (cells[next].distance < distance - tolerance) return false;
        const float gap = std::abs(cells[next].distance - distance);
        likest = gap < least_gap ? next : likest;
        least_gap = std::min(least_gap, gap);
      }
      if (cells[likest].distance > distance + tolerance) return false;
      slot = likest;
      distance = cells[likest].distance;
    }
    return true;
  }

  /// The rays of some bands that pass through an outline, or `blocked` if any within `aside` slots ends short of
  /// `beyond`.
  [[nodiscard]] int rays_through(const Outline& outline, int first_band, int last_band, int aside, float beyond) const {
    const int first = std::max(std::min(outline.low, outline.slot - aside), 0);
    const int last = std::min(std::max(outline.high, outline.slot + aside), slots_ - 1);
    int rays = 0;
    for (int band = std::max(first_band, 0); band <= std::min(last_band, bands_ - 1); ++band) {
      const Cell* const cells = &at(band, 0);
      if (std::any_of(cells + first, cells + last + 1, [beyond](const Cell& cell) { return cell.distance < beyond; }))
        return blocked;
      for (int next = outline.low + 1; next < outline.high; ++next) rays += cells[next].rays;
    }
    return rays;
  }

  /// Whether an outline faces the sensor, and has nothing near it either way. A gap in the returns, or the end of the
  /// view, lies to one side only.
  [[nodiscard]] bool stands_alone(const Outline& outline, int band, int near, int aside, float margin) const {
    const float breadth = outline.nearest * static_cast<float>(outline.high - outline.low) / slots_per_radian_;
    if (outline.deepest - outline.nearest > breadth || band < 2 * near - 1 || band + 2 * near > bands_) return false;
    const float beyond = background * outline.deepest + margin;
    return rays_through(outline, band + near, band + 4 * near, aside + widest_gap_, beyond) != blocked &&
           rays_through(outline, band - 4 * near, band - near, aside + widest_gap_, beyond) != blocked;
  }

  std::vector<float> bearings_, distances_, latitudes_;
  std::vector<Cell> cells_;
  int bands_ = 0;
  int slots_ = 0;
  int widest_gap_ = 0;  ///< Slots.
  float band_ = 0;      ///< Of latitude.
  float slots_per_radian_ = 0;
  float least_margin_ = 0;  ///< Metres.
};

}  // namespace degen::detail
