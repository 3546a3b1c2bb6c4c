#pragma once

#include <cmath>
#include <vector>

#include "grid_map.hpp"
#include "pose.hpp"

// The numbers here are the defaults of OpenSLAM's GMapping and of its ROS node, whose names are in brackets.

namespace slam {

struct GMappingCells {
  static constexpr double resolution = 0.05;  ///< Metres a cell (delta).
  static constexpr int visits_per_hit = 10;   ///< A cell with fewer is occupied (fullnessThreshold).
  static constexpr int spared = 1;            ///< A ray clears every cell but the one that it ends in.
};

using GMappingMap = Grid<GMappingCells>;

/// GMapping's scan matcher, for one scan in one map. Both must outlive it, unchanged. It has no odometry term.
class GMappingMatcher {
 public:
  GMappingMatcher(const GMappingMap& map, const Eigen::Matrix2Xd& points)
      : map_(map), points_(points), windows_(points.cols()) {}

  /// About the number of beams that end beside an occupied cell.
  double score(const Pose& pose) {
    constexpr float width2 = 0.05F;  // Square metres (sigma).
    return sum_over_beams(pose, 0, [](float distance2) {
      const float x = distance2 * (1 / width2);  // Under 0.4 within the window, where the series is exp(-x) to 1e-4.
      return 1 - x * (1 - x * (0.5F - x * (1.F / 6 - x * (1.F / 24))));
    });
  }

  double log_likelihood(const Pose& pose) {
    constexpr float width2 = 0.075F;  // Square metres (lsigma).
    constexpr float miss2 = 0.5F;     // Square metres charged for a beam that meets nothing (nullLikelihood).
    return sum_over_beams(pose, -miss2 / width2, [](float distance2) { return -distance2 / width2; });
  }

  /// Climbs the score by the best of four shifts and two turns, and halves the step when none is better.
  Pose match(Pose pose) {
    constexpr double first_step = 0.05;  // Metres (lstep), and radians (astep).
    constexpr int most_halvings = 5;     // (iterations)
    double best = score(pose);
    for (int halvings = 0; halvings <= most_halvings;) {
      const Pose from = pose;
      for (int move = 0; move < 6; ++move) {
        const Pose tried =
            from + std::ldexp(move % 2 == 0 ? first_step : -first_step, -halvings) * Pose::Unit(move / 2);
        const double value = score(tried);
        if (value <= best) continue;
        best = value;
        pose = tried;
      }
      if (pose == from) ++halvings;
    }
    return pose;
  }

 private:
  /// The occupied ones of the 3x3 cells (kernelSize) about a beam's end. Most moves leave the end in its cell, so
  /// keeping them saves most of the look-ups.
  struct Window {
    unsigned x = 0;
    unsigned y = 0;
    int count = 0;
    Eigen::Array<float, 12, 1> mean_x;  ///< Padded with distant places, to be searched four at a time.
    Eigen::Array<float, 12, 1> mean_y;
  };

  const Window& window_at(Eigen::Index beam, const Eigen::Vector2d& end) {
    Window& window = windows_[beam];
    const unsigned x = GMappingMap::index(end.x());
    const unsigned y = GMappingMap::index(end.y());
    if (window.x == x && window.y == y) return window;
    int count = 0;
    for (unsigned row = y - 1; row <= y + 1; ++row) {
      for (unsigned column = x - 1; column <= x + 1; ++column) {
        const GMappingMap::Cell cell = map_.at(column, row);
        window.mean_x[count] = cell.x;
        window.mean_y[count] = cell.y;
        count += cell.occupied() ? 1 : 0;
      }
    }
    window.mean_x.segment<3>(count).setConstant(1e6F);
    window.mean_y.segment<3>(count).setZero();
    window.x = x;
    window.y = y;
    window.count = count;
    return window;
  }

  template <class OfDistance2>
  double sum_over_beams(const Pose& pose, float miss, const OfDistance2& hit) {
    const Eigen::Matrix2d rotation = Eigen::Rotation2Dd(pose.z()).matrix();
    double total = 0;
    for (Eigen::Index beam = 0; beam < points_.cols(); ++beam) {
      const Eigen::Vector2d end = pose.head<2>() + rotation * points_.col(beam);
      if (!GMappingMap::covers(end)) {
        total += miss;
        continue;
      }
      const Window& window = window_at(beam, end);
      const Eigen::Vector2f place = end.cast<float>();
      Eigen::Array4f least = Eigen::Array4f::Ones();
      for (int k = 0; k < window.count; k += 4) {
        least = least.min((window.mean_x.segment<4>(k) - place.x()).square() +
                          (window.mean_y.segment<4>(k) - place.y()).square());
      }
      total += window.count > 0 ? hit(least.minCoeff()) : miss;
    }
    return total;
  }

  const GMappingMap& map_;
  const Eigen::Matrix2Xd& points_;
  std::vector<Window> windows_;
};

}  // namespace slam
