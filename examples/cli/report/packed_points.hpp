#pragma once

#include <algorithm>
#include <degen/core/scattered_pick.hpp>
#include <functional>
#include <nanoflann.hpp>
#include <string>
#include <vector>

#include "common/output.hpp"
#include "holders.hpp"

// The points of one scan, in the form that cloud.js reads.

namespace cli {

inline std::string base64(const std::string& bytes) {
  constexpr const char* digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text(bytes.size() / 3 * 4, '\0');  // A point's nine bytes need no padding.
  for (std::size_t i = 0; i < bytes.size() / 3; ++i) {
    unsigned group = 0;
    for (std::size_t k = 0; k < 3; ++k) group = group << 8U | static_cast<unsigned char>(bytes[3 * i + k]);
    for (unsigned k = 0; k < 4; ++k) text[4 * i + k] = digits[group >> (18 - 6 * k) & 63U];
  }
  return text;
}

/// At most `most` usable points, spread evenly in space.
inline std::vector<Eigen::Index> even_sample(const Eigen::Matrix3Xd& points, std::size_t most) {
  constexpr std::size_t choice = 30;     // Points that are looked at for each one kept: enough to find the far ones.
  constexpr double finest = 0.05;        // Metres.
  constexpr double least_growth = 1.25;  // Of the voxels, from one round to the next.
  std::vector<Eigen::Index> kept;
  const auto picks = static_cast<Eigen::Index>(std::min<std::size_t>(points.cols(), choice * most));
  for (Eigen::Index k = 0; k < picks; ++k) {
    const Eigen::Index i = degen::scattered_pick(k, picks, points.cols());
    if (degen::is_usable(points.col(i))) kept.push_back(i);
  }
  for (double size = finest; kept.size() > most;) {
    std::vector<Eigen::Index> fewer = degen::downsample(degen::select(points, kept), size);
    for (Eigen::Index& index : fewer) index = kept[index];
    kept = std::move(fewer);
    // By the cube root, not even points that fill a volume become too few.
    size *= std::max(least_growth, std::cbrt(static_cast<double>(kept.size()) / static_cast<double>(most)));
  }
  return kept;
}

struct ShownPoints {
  Eigen::Matrix3Xd points;
  Eigen::Matrix3Xd normals;  ///< Zero where there is none.
  std::vector<degen::PointClass> classes;
};

/// Each point takes the normal of the patch that it lies on, so that the colours show what the verdict rests on.
inline Eigen::Matrix3Xd normals_from(const degen::Surfaces& surfaces, const Eigen::Matrix3Xd& points) {
  constexpr double reach = 0.3;         // Metres from a patch's centre,
  constexpr double reach_share = 0.05;  // plus this much of the range.
  constexpr double thickness = 0.15;    // Metres from its plane.
  Eigen::Matrix3Xd normals = Eigen::Matrix3Xd::Zero(3, points.cols());
  if (surfaces.points.cols() == 0) return normals;
  const Eigen::MatrixX3d centres = surfaces.points.transpose();
  const nanoflann::KDTreeEigenMatrixAdaptor<Eigen::MatrixX3d, 3, nanoflann::metric_L2_Simple> tree(3,
                                                                                                   std::cref(centres));
  for (Eigen::Index i = 0; i < points.cols(); ++i) {
    const Eigen::Vector3d point = points.col(i);
    Eigen::Index nearest = 0;
    double distance2 = 0;
    tree.query(point.data(), 1, &nearest, &distance2);
    const Eigen::Vector3d normal = surfaces.normals.col(nearest);
    if (std::sqrt(distance2) <= reach + reach_share * point.norm() &&
        std::abs(normal.dot(point - surfaces.points.col(nearest))) < thickness)
      normals.col(i) = normal;
  }
  return normals;
}

/// A normal does not say which side of a surface is open: all that is level is ground.
inline degen::PointClass class_by(const Eigen::Vector3d& normal) {
  if (normal.isZero()) return degen::PointClass::unknown;
  return std::abs(normal.z()) > normal.head<2>().norm() ? degen::PointClass::ground : degen::PointClass::wall;
}

/// Classed by their normals alone.
inline ShownPoints with_normals(const Eigen::Matrix3Xd& points, const degen::Surfaces& surfaces) {
  ShownPoints shown{points, normals_from(surfaces, points), {}};
  for (Eigen::Index i = 0; i < points.cols(); ++i) shown.classes.push_back(class_by(shown.normals.col(i)));
  return shown;
}

/// A long run's scans are thinned so far that the few returns that hold a direction may all be gone. The centres of
/// the patches that hold it are then shown for them.
inline void add_missing_holders(const Holders& holders, const degen::Surfaces& surfaces, ShownPoints& shown) {
  constexpr Eigen::Index enough = 8;  // Points: they catch the eye, and cost a thousand scans 0.6 MB at most.
  Eigen::Index holding = 0;
  for (Eigen::Index i = 0; i < shown.points.cols() && holding < enough; ++i)
    holding += holders.include(shown.points.col(i), shown.normals.col(i)) ? 1 : 0;
  for (const Eigen::Index patch : holders.patches()) {
    if (holding++ >= enough) return;
    shown.points.conservativeResize(3, shown.points.cols() + 1);
    shown.normals.conservativeResize(3, shown.normals.cols() + 1);
    shown.points.rightCols<1>() = surfaces.points.col(patch);
    shown.normals.rightCols<1>() = surfaces.normals.col(patch);
    shown.classes.push_back(class_by(surfaces.normals.col(patch)));
  }
}

/// Whether a map lacks a point; empty without one.
using MapLacks = std::function<bool(const Eigen::Vector3d&)>;

/// `holders` has an entry for each direction.
inline Json pack_points(const ShownPoints& shown, const std::vector<Holders>& holders, const MapLacks& lacks = {}) {
  std::vector<double> ranges(shown.points.cols());
  for (Eigen::Index i = 0; i < shown.points.cols(); ++i) ranges[i] = shown.points.col(i).norm();
  if (ranges.empty()) ranges.push_back(0);
  const auto nearly_all = ranges.begin() + static_cast<std::ptrdiff_t>(ranges.size() * 97 / 100);
  std::nth_element(ranges.begin(), nearly_all, ranges.end());
  const double radius = std::max(*nearly_all, 1e-3) * 1.15;  // The view leaves out far strays.
  const double farthest = *std::max_element(nearly_all, ranges.end());
  const double step = std::clamp(farthest, radius, 20 * radius) / 32000;  // Coordinates are 16-bit counts of it.
  const Eigen::VectorXd weights = degen::damm_weights(shown.normals);
  std::string bytes;
  for (Eigen::Index i = 0; i < shown.points.cols(); ++i) {
    const Eigen::Vector3d point = shown.points.col(i);
    if (point.norm() > 32700 * step) continue;
    unsigned holds = lacks && lacks(point) ? 1U << 6U : 0;
    for (std::size_t k = 0; k < holders.size(); ++k)
      holds |= holders[k].include(point, shown.normals.col(i)) ? 1U << k : 0;
    for (int k = 0; k < 3; ++k) {
      const auto count = static_cast<std::uint16_t>(std::lround(point[k] / step));
      bytes += {static_cast<char>(count), static_cast<char>(count >> 8U)};
    }
    bytes += {static_cast<char>(shown.classes[i]), static_cast<char>(std::lround(255 * weights[i])),
              static_cast<char>(holds)};
  }
  return {{"radius", radius}, {"step", step}, {"points", base64(bytes)}};
}

}  // namespace cli
