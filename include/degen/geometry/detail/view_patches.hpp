#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <vector>

#include "degen/geometry/detail/view_poles.hpp"
#include "degen/geometry/detail/view_seeds.hpp"
#include "degen/geometry/detail/window_fit.hpp"

namespace degen::detail {

/// Finds the surfaces of a sweep from points that are neighbours in the sensor's view.
///
/// Neighbours in space would take one ring, bending from floor to wall, for a plane. In a window of the view, every ray
/// must agree with the plane. Each seed's window grows until it holds one. Where none is found, the seed may lie on a
/// pole, on faces smaller than its voxel, or on something rough.
class ViewPatches {
 public:
  /// Appends patches relative to the grid's origin. Returns the share of the points whose seed found a surface.
  double find(const ViewGrid& grid, std::vector<Patch>& patches) {
    taken_.clear();
    seeds_.choose(grid, 1, [](std::uint32_t /*cell*/) { return true; });
    patches.reserve(seeds_.size());
    first_window_ = first_useful_window(grid);
    grow_windows(grid);
    measure_noise();
    add_planes_and_poles(grid, patches);
    add_small_faces(grid, patches);
    add_rough_surfaces(grid, patches);
    double explained = 0;
    for (std::size_t i = 0; i < seeds_.size(); ++i) explained += found_[i].explained ? seeds_[i].points : 0;
    return explained / std::max<double>(grid.size(), 1);
  }

 private:
  /// From 1.4 to 34 degrees. The widest serve walls so close that a narrow patch would be all noise.
  static constexpr Window windows[] = {{0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 2}, {2, 3}, {3, 2}, {3, 3}, {4, 2}, {4, 3}};

  struct Found {
    Patch patch;
    Window window;           ///< Without nodes while there is no patch.
    double least_angle = 0;  ///< Narrower windows are not worth a fit.
    double thickness = 0;
    double depth_noise = 0;
    bool explained = false;

    [[nodiscard]] bool is(PatchKind kind) const { return window.nodes > 0 && patch.kind == kind; }
  };

  /// A patch is one unit of evidence when it stands for about 30 cm square. A door frame gives less than a locker.
  static double evidence_of(const ViewGrid& grid, const WindowFit& fit, double voxel) {
    const double unit_area = square(std::min(0.28, 0.2 * grid.scale()));
    const double window_area = 12 * std::sqrt(fit.view_spread * fit.surface_spread);
    return std::min(1.2, std::min(square(voxel), 2.5 * window_area) / unit_area);
  }

  /// Seeds that share a window find the same piece, which must count once.
  bool is_new(const Eigen::Vector3d& point, double voxel) { return taken_.insert_new(voxel_key(point, 2 / voxel)); }

  /// Sparse sensors fill none of the small windows. A few seeds tell, and save the others the attempt.
  [[nodiscard]] std::size_t first_useful_window(const ViewGrid& grid) const {
    const std::size_t stride = 1 + seeds_.size() / 48;
    for (std::size_t w = 0; w < 3; ++w) {
      int filled = 0;
      for (std::size_t i = 0; i < seeds_.size(); i += stride) {
        if (fit_window(grid, grid.cell(seeds_[i].cell).code, windows[w]) && ++filled == 3) return w;
      }
    }
    return 3;
  }

  void grow_windows(const ViewGrid& grid) {
    found_.assign(seeds_.size(), {});
    for (std::size_t i = 0; i < seeds_.size(); ++i) {
      const double range = grid.range(grid.cell(seeds_[i].cell).nearest);
      found_[i].least_angle = std::min(0.09, 0.45 * seeds_[i].size / range);
    }
    growing_.resize(seeds_.size());
    std::iota(growing_.begin(), growing_.end(), 0U);
    for (std::size_t w = first_window_; w < std::size(windows); ++w) {
      const Window window = windows[w];
      shared_.clear();
      shared_index_.assign(window.level < 2 ? 0 : window_ids(window), -1);
      std::size_t kept = 0;
      for (const std::uint32_t i : growing_) {
        const ViewGrid::Cell& cell = grid.cell(seeds_[i].cell);
        const bool too_narrow = window.angle() < found_[i].least_angle;
        const std::optional<WindowFit> fit = too_narrow ? std::nullopt : shared_fit(grid, cell.code, window);
        growing_[kept] = i;
        kept += !fit || weigh(grid, i, window, *fit) ? 1 : 0;
      }
      growing_.resize(kept);
    }
  }

  /// Wide windows serve many seeds, and are fitted once.
  std::optional<WindowFit> shared_fit(const ViewGrid& grid, std::uint32_t code, Window window) {
    if (shared_index_.empty()) return fit_window(grid, code, window);
    int& index = shared_index_[window_id(code, window)];
    if (index < 0) {
      index = static_cast<int>(shared_.size());
      shared_.push_back(fit_window(grid, code, window));
    }
    return shared_[index];
  }

  /// Returns whether the window should grow further.
  bool weigh(const ViewGrid& grid, std::uint32_t i, Window window, const WindowFit& fit) {
    Found& found = found_[i];
    const std::uint32_t seed = grid.cell(seeds_[i].cell).nearest;
    const auto evidence = [&] { return evidence_of(grid, fit, seeds_[i].size); };
    const bool holds_seed = fit.passes_through(grid.point(seed));
    const bool thin = fit.thickness2() < 0.05 * fit.surface_spread && fit.normal_variance() < square(2.5 * degree);
    if (thin && fit.incidence2 > square(0.04)) {
      if (!holds_seed) return false;
      found.patch = {fit.mean, fit.normal, 1, fit.normal_variance(), PatchKind::plane, evidence()};
      found.window = window;
      found.thickness = std::sqrt(fit.thickness2());
      found.depth_noise = std::sqrt(fit.depth_spread);
      return false;
    }
    const bool opaque = fit.depth_spread < fit.view_spread && fit.kept_share > 0.7;
    const bool sure = fit.count >= 12 && fit.depth_spread < square(8 * degree) * fit.view_spread * fit.count;
    if (found.window.nodes == 0 && holds_seed && opaque && sure && window.angle() < 0.3) {
      found.patch = {grid.point(seed), fit.normal, 0.2, square(10 * degree), PatchKind::rough, 0.5 * evidence()};
      found.depth_noise = std::sqrt(fit.depth_spread);
      found.window = window;
    }
    if (fit.thickness2() > 0.12 * fit.surface_spread) found.least_angle = 1.6 * window.angle();
    // A thick window spans an edge, and a wider one would span it too.
    const bool may_turn_rough = found.window.nodes == 0 && fit.depth_spread < square(0.085 * grid.range(seed));
    return fit.thickness2() < square(0.04 * grid.scale()) || window.angle() < 0.09 || may_turn_rough;
  }

  void measure_noise() {
    const auto among_planes = [&](double Found::*value, double share) {
      sample_.clear();
      for (std::size_t i = 0; i < found_.size(); i += 1 + found_.size() / 400) {
        if (found_[i].is(PatchKind::plane)) sample_.push_back(found_[i].*value);
      }
      return quantile(sample_, share);
    };
    typical_thickness_ = among_planes(&Found::thickness, 0.6);
    range_noise_ = std::min(among_planes(&Found::depth_noise, 0.3), 4 * typical_thickness_);
  }

  void add_planes_and_poles(const ViewGrid& grid, std::vector<Patch>& patches) {
    for (std::size_t i = 0; i < seeds_.size(); ++i) {
      Found& found = found_[i];
      const ViewGrid::Cell& cell = grid.cell(seeds_[i].cell);
      // A wide patch can be thin against its width and still span a crease.
      const double limit = std::max(2.5 * typical_thickness_, 1.3 * range_noise_) + 1e-3 * grid.range(cell.nearest);
      if (found.is(PatchKind::plane) && found.thickness > limit) found.window = {};
      found.explained = found.is(PatchKind::plane);
      if (found.explained) {
        if (is_new(found.patch.point, seeds_[i].size)) patches.push_back(found.patch);
      } else if (const std::optional<Pole> pole = find_view_pole(grid, cell, range_noise_)) {
        if (is_new(pole->point, seeds_[i].size)) add_pole(*pole, patches);
        found.explained = true;
      }
    }
  }

  /// The side of a locker is too small to be thin against its width. It counts when it is as thin as the noise allows.
  void add_small_faces(const ViewGrid& grid, std::vector<Patch>& patches) {
    small_seeds_.choose(grid, 0.5, [&](std::uint32_t c) {
      const ViewGrid::Cell& cell = grid.cell(c);
      const bool shallow = std::abs(cell.depth - grid.range(cell.nearest)) < 2 * range_noise_ + 0.005 * cell.depth;
      return shallow && !found_[seeds_.of_cell(c)].explained;
    });
    for (std::size_t i = 0; i < small_seeds_.size(); ++i) {
      const ViewGrid::Cell& cell = grid.cell(small_seeds_[i].cell);
      for (std::size_t w = first_window_; w < first_window_ + 4 && w < 5; ++w) {
        const std::optional<WindowFit> fit = fit_window(grid, cell.code, windows[w]);
        if (!fit) continue;
        if (fit->depth_spread > square(1.5 * range_noise_) + 0.04 * fit->view_spread) break;
        if (fit->normal_variance() > square(6 * degree) || fit->kept_share < 0.75) continue;
        if (fit->passes_through(grid.point(cell.nearest)) && is_new(fit->mean, small_seeds_[i].size)) {
          const double evidence = 0.8 * evidence_of(grid, *fit, 1.3 * small_seeds_[i].size);
          patches.push_back({fit->mean, fit->normal, 0.25, fit->normal_variance(), PatchKind::plane, evidence});
        }
        break;
      }
    }
  }

  /// A wide window that is not flat, but is mostly made of planes, is a corner and not a rough surface.
  void add_rough_surfaces(const ViewGrid& grid, std::vector<Patch>& patches) {
    flat_before_.resize(grid.cell_count() + 1);
    for (std::size_t c = 0; c < grid.cell_count(); ++c) {
      const bool flat = seeds_.of_cell(c) >= 0 && found_[seeds_.of_cell(c)].is(PatchKind::plane);
      flat_before_[c + 1] = flat_before_[c] + (flat ? 1 : 0);
    }
    for (std::size_t i = 0; i < seeds_.size(); ++i) {
      Found& found = found_[i];
      if (found.explained || !found.is(PatchKind::rough)) continue;
      double flat = 0;
      double all = 0;
      grid.for_each_cell_run(grid.cell(seeds_[i].cell).code, found.window, [&](std::uint32_t first, std::uint32_t end) {
        flat += flat_before_[end] - flat_before_[first];
        all += end - first;
      });
      found.explained = true;
      if (flat < 0.05 * all && found.depth_noise > 5 * range_noise_) found.patch.kind = PatchKind::foliage;
      if (flat < 0.3 * all || found.window.angle() < 0.08) patches.push_back(found.patch);
    }
  }

  ViewSeeds seeds_;
  ViewSeeds small_seeds_;
  VoxelTable taken_;
  std::vector<Found> found_;
  std::vector<std::uint32_t> growing_;
  std::vector<std::optional<WindowFit>> shared_;
  std::vector<int> shared_index_;
  std::vector<int> flat_before_;
  std::vector<double> sample_;
  std::size_t first_window_ = 0;
  double typical_thickness_ = 0;
  double range_noise_ = 0;
};

}  // namespace degen::detail
