#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "degen/geometry/detail/view_poles.hpp"
#include "degen/geometry/detail/view_seeds.hpp"
#include "degen/geometry/detail/window_fits.hpp"

namespace degen::detail {

/// Finds the surfaces of a sweep from points that are neighbours in the sensor's view.
///
/// Neighbours in space would take one ring, bending from floor to wall, for a plane. In a window of the view, every ray
/// must agree with the plane. Each seed's window grows until it holds one. Where none is found, the seed may lie on a
/// pole, on faces smaller than its voxel, or on something rough.
class ViewPatches {
 public:
  /// Appends patches relative to the grid's origin. Returns the share of the points whose seed found a surface.
  double find(const ViewGrid& grid, SimdPath simd, std::vector<Patch>& patches) {
    taken_.clear();
    seeds_.choose(grid, 1, [](std::uint32_t /*cell*/) { return true; });
    grow_windows(grid, simd);
    measure_noise();
    add_planes_and_poles(grid, patches);
    add_small_faces(grid, simd, patches);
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
    Window window;  ///< Without nodes while there is no patch.
    double thickness = 0;
    double depth_noise = 0;
    bool growing = true;
    bool explained = false;

    [[nodiscard]] bool is(PatchKind kind) const { return window.nodes > 0 && patch.kind == kind; }
  };

  /// A patch is one unit of evidence when it stands for about 30 cm square. A door frame gives less than a locker.
  static double evidence_of(const ViewGrid& grid, const WindowFit& fit, double voxel) {
    const double unit_area = square(std::min(0.28, 0.2 * grid.scale()));
    const double window_area = 12 * std::sqrt(fit.view_spread * fit.surface_spread);
    return std::min(1.0, std::min(square(voxel), 2.5 * window_area) / unit_area);
  }

  /// Seeds that share a window find the same piece, which must count once.
  bool is_new(const Eigen::Vector3d& point, double voxel) { return taken_.insert_new(voxel_key(point, 2 / voxel)); }

  void grow_windows(const ViewGrid& grid, SimdPath simd) {
    found_.assign(seeds_.size(), {});
    for (const Window window : windows) {
      fits_.clear();
      for (std::size_t i = 0; i < seeds_.size(); ++i) {
        if (!found_[i].growing) continue;
        const ViewGrid::Cell& cell = grid.cell(seeds_[i].cell);
        const bool wide_enough = window.angle() > 0.09 || window.angle() * grid.range(cell.nearest) > 0.5 * seeds_[i].size;
        if (wide_enough) fits_.add(i, grid, cell.code, window);
      }
      for (const WindowFit& fit : fits_.solve(simd)) weigh(grid, window, fit);
    }
  }

  void weigh(const ViewGrid& grid, Window window, const WindowFit& fit) {
    Found& found = found_[fit.id];
    const std::uint32_t seed = grid.cell(seeds_[fit.id].cell).nearest;
    const double evidence = evidence_of(grid, fit, seeds_[fit.id].size);
    const bool holds_seed = fit.passes_through(grid.point(seed));
    const bool thin = fit.thickness2() < 0.05 * fit.surface_spread && fit.normal_variance() < square(2.5 * degree);
    if (thin && fit.incidence > 0.04) {
      found.growing = false;
      if (!holds_seed) return;
      found.patch = {fit.mean, fit.normal, 1, fit.normal_variance(), PatchKind::plane, evidence};
      found.window = window;
      found.thickness = std::sqrt(fit.thickness2());
      found.depth_noise = std::sqrt(fit.depth_spread);
      return;
    }
    const bool opaque = fit.depth_spread < fit.view_spread && fit.kept_share > 0.7;
    const bool sure = fit.count >= 12 && fit.depth_spread < square(8 * degree) * fit.view_spread * fit.count;
    if (found.window.nodes == 0 && holds_seed && opaque && sure && window.angle() < 0.3) {
      found.patch = {grid.point(seed), fit.normal, 0.2, square(10 * degree), PatchKind::rough, 0.5 * evidence};
      found.window = window;
    }
    // A thick window spans an edge, and a wider one would span it too.
    const bool may_turn_rough = found.window.nodes == 0 && fit.depth_spread < square(0.085 * grid.range(seed));
    found.growing = fit.thickness2() < square(0.04 * grid.scale()) || window.angle() < 0.09 || may_turn_rough;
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
  void add_small_faces(const ViewGrid& grid, SimdPath simd, std::vector<Patch>& patches) {
    small_seeds_.choose(grid, 0.5, [&](std::uint32_t cell) { return !found_[seeds_.of_cell(cell)].explained; });
    open_.assign(small_seeds_.size(), true);
    for (int w = 0; w < 5; ++w) {
      fits_.clear();
      for (std::size_t i = 0; i < small_seeds_.size(); ++i) {
        if (open_[i]) fits_.add(i, grid, grid.cell(small_seeds_[i].cell).code, windows[w]);
      }
      for (const WindowFit& fit : fits_.solve(simd)) {
        const ViewSeeds::Seed& seed = small_seeds_[fit.id];
        const bool thin = fit.depth_spread < square(1.5 * range_noise_) + 0.04 * fit.view_spread;
        const bool sure = fit.normal_variance() < square(6 * degree) && fit.kept_share > 0.75;
        open_[fit.id] = thin && !sure;
        if (!thin || !sure || !fit.passes_through(grid.point(grid.cell(seed.cell).nearest))) continue;
        if (!is_new(fit.mean, seed.size)) continue;
        const double evidence = 0.8 * evidence_of(grid, fit, 1.3 * seed.size);
        patches.push_back({fit.mean, fit.normal, 0.25, fit.normal_variance(), PatchKind::plane, evidence});
      }
    }
  }

  /// A window that is not flat, but is mostly made of planes, is a corner and not a rough surface.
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
      if (flat < 0.3 * all) patches.push_back(found.patch);
    }
  }

  ViewSeeds seeds_;
  ViewSeeds small_seeds_;
  WindowFits fits_;
  VoxelTable taken_;
  std::vector<Found> found_;
  std::vector<bool> open_;
  std::vector<int> flat_before_;
  std::vector<double> sample_;
  double typical_thickness_ = 0;
  double range_noise_ = 0;
};

}  // namespace degen::detail
