#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <memory>

namespace slam {

/// Lenient, or grazing rays wear old walls back, and a lone wall seems to bend.
struct LenientCells {
  static constexpr double resolution = 0.07;  ///< Metres a cell.
  static constexpr int visits_per_hit = 40;   ///< A cell with fewer is occupied.
  static constexpr int spared = 2;            ///< Cells before a hit that its ray does not clear.
};

/// An occupancy grid, 16,000 cells across, whose copies share all the tiles that neither has changed since.
template <class Cells>
class Grid {
 public:
  static constexpr double resolution = Cells::resolution;

  struct Cell {
    float x = 0;  ///< The mean of the hits, metres.
    float y = 0;
    std::uint16_t hits = 0;
    std::uint16_t visits = 0;

    [[nodiscard]] bool occupied() const { return Cells::visits_per_hit * hits > visits; }
  };

  /// `pose` is (x, y, heading); the points are in the sensor frame.
  void insert(const Eigen::Vector3d& pose, const Eigen::Matrix2Xd& points) {
    const Eigen::Matrix2d rotation = Eigen::Rotation2Dd(pose.z()).matrix();
    const Eigen::Vector2d origin = pose.head<2>();
    for (Eigen::Index i = 0; i < points.cols(); ++i) {
      const Eigen::Vector2d ray = rotation * points.col(i);
      const Eigen::Vector2d end = origin + ray;
      if (!covers(origin) || !covers(end)) continue;
      const double steps = ray.cwiseAbs().maxCoeff() / resolution;
      for (int step = 0; step < steps - Cells::spared; ++step) visit(origin + step / steps * ray);
      Cell& cell = visit(end);
      const auto hits = static_cast<float>(++cell.hits);
      cell.x += (static_cast<float>(end.x()) - cell.x) / hits;
      cell.y += (static_cast<float>(end.y()) - cell.y) / hits;
      bounds_.extend(end).extend(origin);
    }
  }

  /// How many of the points meet a wall of the map: each counts by a Gaussian of its distance from the nearest.
  [[nodiscard]] double fit(const Eigen::Vector3d& pose, const Eigen::Matrix2Xd& points) const {
    const Eigen::Matrix2d rotation = Eigen::Rotation2Dd(pose.z()).matrix();
    double total = 0;
    for (Eigen::Index i = 0; i < points.cols(); ++i) {
      const Eigen::Vector2d end = pose.head<2>() + rotation * points.col(i);
      if (covers(end)) total += closeness(end);
    }
    return total;
  }

  [[nodiscard]] const Eigen::AlignedBox2d& bounds() const { return bounds_; }

  [[nodiscard]] Cell at(const Eigen::Vector2d& place) const {
    return covers(place) ? at(index(place.x()), index(place.y())) : Cell();
  }

  /// The cell in a column and a row, as index() gives them.
  [[nodiscard]] Cell at(unsigned x, unsigned y) const {
    const Tile* tile = tile_at(x, y);
    return tile != nullptr ? (*tile)[slot(x, y, 0, 32)] : Cell();
  }

  static bool covers(const Eigen::Vector2d& place) {
    constexpr double reach = 8150 * resolution;
    return std::abs(place.x()) < reach && std::abs(place.y()) < reach;
  }
  static unsigned index(double metres) { return static_cast<unsigned>(metres * (1 / resolution) + 8192); }

 private:
  using Tile = std::array<Cell, 1024>;                      ///< 32 x 32 cells.
  using District = std::array<std::shared_ptr<Tile>, 256>;  ///< 16 x 16 tiles.

  static unsigned slot(unsigned x, unsigned y, unsigned shift, unsigned side) {
    return (y >> shift) % side * side + (x >> shift) % side;
  }

  template <class Part>
  static Part& own(std::shared_ptr<Part>& part) {
    if (part.use_count() != 1) part = part ? std::make_shared<Part>(*part) : std::make_shared<Part>();
    return *part;
  }

  [[nodiscard]] const Tile* tile_at(unsigned x, unsigned y) const {
    const District* district = districts_[slot(x, y, 9, 32)].get();
    return district != nullptr ? (*district)[slot(x, y, 5, 16)].get() : nullptr;
  }

  Cell& visit(const Eigen::Vector2d& place) {
    const unsigned x = index(place.x());
    const unsigned y = index(place.y());
    Cell& cell = own(own(districts_[slot(x, y, 9, 32)])[slot(x, y, 5, 16)])[slot(x, y, 0, 32)];
    if (++cell.visits == 60'000) {
      cell.visits /= 2;
      cell.hits /= 2;
    }
    return cell;
  }

  [[nodiscard]] float closeness(const Eigen::Vector2d& place) const {
    constexpr float reach2 = 0.13F * 0.13F;
    const unsigned left = index(place.x()) - 1;
    const unsigned bottom = index(place.y()) - 1;
    const bool one_tile = left % 32 < 30 && bottom % 32 < 30;
    const Tile* tile = tile_at(left, bottom);
    const Eigen::Vector2f point = place.cast<float>();
    float least = reach2;
    for (unsigned k = 0; k < 9; ++k) {
      if (!one_tile) tile = tile_at(left + k % 3, bottom + k / 3);
      if (tile == nullptr) continue;
      const Cell& cell = (*tile)[slot(left + k % 3, bottom + k / 3, 0, 32)];
      const float distance2 = (Eigen::Vector2f(cell.x, cell.y) - point).squaredNorm();
      least = std::min(least, distance2 + (cell.occupied() ? 0.F : 1.F));
    }
    const float near = 1 - least / reach2;  // Its cube is close to a Gaussian of 5 cm, and ends at the search's reach.
    return near * near * near;
  }

  std::array<std::shared_ptr<District>, 1024> districts_;
  Eigen::AlignedBox2d bounds_;
};

using GridMap = Grid<LenientCells>;

}  // namespace slam
