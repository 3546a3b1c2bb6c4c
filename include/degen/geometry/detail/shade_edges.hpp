#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "degen/core/point_view.hpp"
#include "degen/core/se3.hpp"
#include "degen/core/symmetric_eigen.hpp"
#include "degen/geometry/detail/patch.hpp"
#include "degen/geometry/detail/voxel_table.hpp"

namespace degen::detail {

/// Finds where the intensity steps along a free motion: the edges of posters, doors and road markings.
///
/// A free motion keeps each point on its surface, so its paths cut the surfaces into lanes, and no normal is needed.
/// Range and incidence shade a lane gradually, so only sharp steps count. The scale of the intensities does not matter.
/// An edge is a patch that faces from dark to bright, within its surface.
template <class = void>
class ShadeEdges {
 public:
  [[nodiscard]] const std::vector<Patch>& edges() const { return edges_; }

  void clear() {
    steps_.clear();
    edges_.clear();
  }

  /// Adds the steps along one motion, within `reach` metres of the sensor. `turns` says that it is no translation.
  void search(const PointView& sweep, const std::vector<double>& intensities, const Vector6d& twist, bool turns,
              double reach) {
    const double least_step = least_contrast * fill_cells(sweep, intensities, Lanes(twist, turns), reach);
    std::sort(order_.begin(), order_.end());
    double last_score = 0;
    for (std::size_t i = window; i + window < order_.size(); ++i) {
      const Step step = step_at(i, least_step);
      if (step.score > last_score) {
        if (last_score > 0) steps_.pop_back();
        steps_.push_back({step.point, std::copysign(1.0, step.rise) * motion_at(twist, step.point).normalized()});
      }
      last_score = step.score > 0 ? std::max(step.score, last_score) : 0;
    }
  }

  /// Keeps the steps that line up with their like in other lanes, and turns each to face across its line.
  void finish() {
    if (steps_.size() > most_steps) {
      std::nth_element(steps_.begin(), steps_.begin() + most_steps, steps_.end(),
                       [](const Patch& a, const Patch& b) { return a.point.squaredNorm() < b.point.squaredNorm(); });
      steps_.erase(steps_.begin() + most_steps, steps_.end());
    }
    for (const Patch& step : steps_) {
      const Moments moments = nearest_alike(step);
      if (moments.count() < 3) continue;
      const SymmetricEigen<3> shape(moments.covariance());
      const Eigen::Vector3d line = shape.vectors.col(2);
      const Eigen::Vector3d across = step.normal - line.dot(step.normal) * line;
      if (shape.values[1] < square(straightness) * shape.values[2] && across.norm() > least_crossing)
        edges_.push_back({step.point, across.normalized()});
    }
  }

 private:
  static constexpr double lane_width = 0.15;           ///< Metres: two or three rings on a near wall.
  static constexpr double cell_length = 0.04;          ///< Metres along a lane.
  static constexpr std::size_t window = 3;             ///< Cells to each side of a step,
  static constexpr double longest_span = 0.8;          ///< which all lie within these metres.
  static constexpr double least_score = 6;             ///< A step over its own standard error.
  static constexpr double least_contrast = 0.25;       ///< Of the sweep's deviation. Rounding makes smaller steps.
  static constexpr double sharpness = 0.75;            ///< Of a step, between its nearest cells. A ramp gives a half.
  static constexpr double line_reach = 0.4;            ///< Metres to the next steps of one edge,
  static constexpr double line_reach_share = 0.1;      ///< and this much of the range, as rings spread.
  static constexpr double straightness = 0.35;         ///< The width of a line of steps, over its length.
  static constexpr double least_crossing = 0.5;        ///< A sine: a line that runs along the lanes shows no step.
  static constexpr std::size_t most_steps = 600;       ///< The nearest, which are the sharpest.
  static constexpr Eigen::Index most_points = 40'000;  ///< Enough to fill the cells.

  /// Coordinates that a motion keeps, and a third that counts along it; all in cells.
  class Lanes {
   public:
    Lanes(const Vector6d& twist, bool turns) : turns_(turns) {
      const Eigen::Vector3d r = twist.head<3>();
      const Eigen::Vector3d t = twist.tail<3>();
      const Eigen::Vector3d axis = (turns ? r : t).normalized();
      const Eigen::Vector3d side = axis.unitOrthogonal();
      frame_ << side, axis.cross(side), axis;
      centre_ = turns ? Eigen::Vector3d(r.cross(t) / r.squaredNorm()) : Eigen::Vector3d(0, 0, 0);
    }

    /// Rises along each lane.
    [[nodiscard]] std::uint64_t key_of(const Eigen::Vector3d& point) const {
      constexpr double positive = 1 << 19;
      Eigen::Vector3d p = frame_.transpose() * Eigen::Vector3d(point - centre_);
      if (turns_) {
        const double radius = (std::floor(std::sqrt(square(p.x()) + square(p.y())) / lane_width) + 0.5) * lane_width;
        p = Eigen::Vector3d(radius, p.z(), radius * std::atan2(p.y(), p.x()));
      }
      return voxel_key({p.x() / lane_width, p.y() / lane_width, p.z() / cell_length + positive}, 1);
    }

    static bool share_a_lane(std::uint64_t a, std::uint64_t b) { return a >> 21U == b >> 21U; }

   private:
    bool turns_;
    Eigen::Matrix3d frame_;
    Eigen::Vector3d centre_;
  };

  struct Shade {
    double count = 0;
    double sum = 0;
    double squares = 0;

    void add(const Shade& other) { *this = {count + other.count, sum + other.sum, squares + other.squares}; }
    [[nodiscard]] double mean() const { return sum / count; }
    [[nodiscard]] double variance() const { return std::max(squares - sum * mean(), 0.0) / std::max(count - 1, 1.0); }
  };

  struct Cell {
    Shade shade;
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();

    [[nodiscard]] Eigen::Vector3d centre() const { return sum / shade.count; }
  };

  struct Step {
    double score = 0;
    double rise = 0;
    Eigen::Vector3d point = Eigen::Vector3d::Zero();
  };

  /// Returns the standard deviation of the intensities.
  double fill_cells(const PointView& sweep, const std::vector<double>& intensities, const Lanes& lanes, double reach) {
    table_.clear();
    cells_.clear();
    order_.clear();
    Shade all;
    for (Eigen::Index i = 0; i < sweep.size(); i += 1 + sweep.size() / most_points) {
      const Eigen::Vector3d point = sweep[i];
      if (!is_usable(point) || !is_finite(intensities[i]) || point.squaredNorm() > square(reach)) continue;
      const std::uint64_t key = lanes.key_of(point);
      const auto index = static_cast<std::size_t>(table_.insert(key));
      if (index == cells_.size()) {
        cells_.emplace_back();
        order_.emplace_back(key, index);
      }
      const Shade shade{1, intensities[i], square(intensities[i])};
      cells_[index].shade.add(shade);
      cells_[index].sum += point;
      all.add(shade);
    }
    return all.count > 0 ? std::sqrt(all.variance()) : 0;
  }

  /// Compares the windows before and after a cell. Its own shade says where in it the edge lies.
  [[nodiscard]] Step step_at(std::size_t i, double least_step) const {
    const std::uint64_t first = order_[i - window].first;
    const std::uint64_t last = order_[i + window].first;
    if (!Lanes::share_a_lane(first, last) || static_cast<double>(last - first) * cell_length > longest_span) return {};
    const auto cell = [&](std::size_t k) -> const Cell& { return cells_[order_[k].second]; };
    Shade before;
    Shade after;
    for (std::size_t k = 1; k <= window; ++k) {
      before.add(cell(i - k).shade);
      after.add(cell(i + k).shade);
    }
    const double rise = after.mean() - before.mean();
    if (!(std::abs(rise) > least_step) || !(least_step > 0)) return {};
    const double error = std::sqrt(before.variance() / before.count + after.variance() / after.count);
    const double score = std::abs(rise) / std::max(error, 1e-3 * least_step);
    if (score < least_score || (cell(i + 1).shade.mean() - cell(i - 1).shade.mean()) / rise < sharpness) return {};
    const double share = std::clamp((after.mean() - cell(i).shade.mean()) / rise, 0.0, 1.0);
    const Eigen::Vector3d beside = (1 - share) * cell(i - 1).centre() + share * cell(i + 1).centre();
    return {score, rise, (cell(i).centre() + beside) / 2};
  }

  /// Of a step and the four nearest that face as it does.
  [[nodiscard]] Moments nearest_alike(const Patch& step) const {
    std::array<std::pair<double, const Patch*>, 5> nearest;
    nearest.fill({square(line_reach + line_reach_share * step.point.norm()), nullptr});
    for (const Patch& other : steps_) {
      const double distance2 = (other.point - step.point).squaredNorm();
      if (distance2 >= nearest.back().first || other.normal.dot(step.normal) < least_crossing) continue;
      nearest.back() = {distance2, &other};
      for (std::size_t k = nearest.size() - 1; k > 0 && nearest[k].first < nearest[k - 1].first; --k)
        std::swap(nearest[k], nearest[k - 1]);
    }
    Moments moments;
    for (const auto& entry : nearest) {
      if (entry.second != nullptr) moments.add(entry.second->point - step.point);
    }
    return moments;
  }

  VoxelTable table_;
  std::vector<Cell> cells_;
  std::vector<std::pair<std::uint64_t, std::size_t>> order_;  ///< Each cell's key and index.
  std::vector<Patch> steps_;
  std::vector<Patch> edges_;
};

}  // namespace degen::detail
