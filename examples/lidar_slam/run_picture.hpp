#pragma once

#include <degen/adapters/pose_graph.hpp>
#include <degen/run/point_map.hpp>
#include <fstream>

#include "common/picture.hpp"

namespace lidar_slam {

/// The run from above, on the left by the odometry and on the right optimised. The map is grey, the way blue, and
/// orange where a direction was free. Loops are green, and fixes red.
class RunPicture {
 public:
  using Poses = std::vector<Eigen::Isometry3d>;

  RunPicture(const degen::PoseGraph& graph, const Poses& after, const std::vector<bool>& blind,
             const degen::PointMap& map) {
    if (graph.fixes.empty()) {
      const Eigen::Vector3d ahead = graph.up.unitOrthogonal();
      const Eigen::Vector3d right = ahead.cross(graph.up.normalized());
      level_ << -right, -ahead, graph.up.normalized();
    }
    Poses before;
    for (const Eigen::Isometry3d& pose : graph.poses) before.push_back(after[0] * graph.poses[0].inverse() * pose);
    for (const Poses* poses : std::initializer_list<const Poses*>{&before, &after}) {
      for (const Eigen::Isometry3d& pose : *poses) bounds_.extend(from_above(pose.translation()));
    }
    scale_ = side / (bounds_.sizes().maxCoeff() + 2 * margin);
    draw(graph, before, blind, map);
    left_ = side;
    draw(graph, after, blind, map);
    for (int row = 0; row < side; ++row) picture_.set(row, side, dense);
  }

  /// Whether a file is one of these, by its palette.
  static bool is_in(const std::string& file) {
    constexpr std::streamsize header_bytes = 256;
    std::string head(header_bytes, '\0');
    std::ifstream(file, std::ios::binary).read(head.data(), header_bytes);
    return head.find(palette) != std::string::npos;
  }

  void write(const std::string& file) const { picture_.write(file); }

 private:
  static constexpr int side = 800;      ///< Pixels.
  static constexpr double margin = 15;  ///< Metres about the way.

  enum Colour : std::uint8_t { paper, sparse, dense, held, free, loop, fix };

  [[nodiscard]] Eigen::Vector2d from_above(const Eigen::Vector3d& point) const {
    return {level_.col(0).dot(point), level_.col(1).dot(point)};
  }

  /// Column and row, kept to the panel's rim.
  [[nodiscard]] Eigen::Vector2i pixel_of(const Eigen::Vector3d& point) const {
    const Eigen::Vector2d place = scale_ * (from_above(point) - bounds_.center());
    const auto within = [](double offset) {
      return static_cast<int>(std::clamp(side / 2.0 + offset, 0.0, side - 1.0));
    };
    return {within(place.x()), within(-place.y())};
  }

  void line(const Eigen::Vector3d& from, const Eigen::Vector3d& to, Colour colour) {
    const int steps = 1 + (pixel_of(to) - pixel_of(from)).cwiseAbs().maxCoeff();
    for (int step = 0; step <= steps; ++step) {
      const Eigen::Vector2i pixel = pixel_of(from + (to - from) * (1.0 * step / steps));
      for (int k = 0; k < 9; ++k) picture_.set(pixel.y() + k / 3 - 1, left_ + pixel.x() + k % 3 - 1, colour);
    }
  }

  /// A wall has several times the points that a floor has in one pixel.
  void draw_points(const Eigen::Matrix3Xd& points) {
    Eigen::MatrixXi counts = Eigen::MatrixXi::Zero(side, side);
    for (Eigen::Index i = 0; i < points.cols(); ++i) {
      const Eigen::Vector2i pixel = pixel_of(points.col(i));
      ++counts(pixel.y(), pixel.x());
    }
    const double mean = static_cast<double>(points.cols()) / static_cast<double>(1 + (counts.array() > 0).count());
    for (int row = 1; row < side - 1; ++row) {
      for (int column = 1; column < side - 1; ++column)
        picture_.set(row, left_ + column,
                     counts(row, column) > 2 * mean ? dense
                     : counts(row, column) > 0      ? sparse
                                                    : paper);
    }
  }

  void draw(const degen::PoseGraph& graph, const Poses& poses, const std::vector<bool>& blind,
            const degen::PointMap& map) {
    draw_points(map.points_at(poses));
    for (std::size_t i = 1; i < poses.size(); ++i)
      line(poses[i - 1].translation(), poses[i].translation(), blind[i] ? free : held);
    for (const degen::PoseEdge& edge : graph.loops)
      line(poses[edge.from].translation(), poses[edge.to].translation(), loop);
    for (const degen::PositionFix& known : graph.fixes) line(known.position, known.position, fix);
  }

  static constexpr std::string_view palette =
      "\xFF\xFF\xFF\xDC\xDC\xDC\x50\x50\x50\x20\x60\xD0\xF0\x90\x10\x10\xA0\x40\xD0\x20\x20";

  cli::Picture picture_{2 * side, side, palette};
  Eigen::Matrix3d level_ = Eigen::Matrix3d::Identity();
  Eigen::AlignedBox2d bounds_;
  double scale_ = 1;  ///< Pixels a metre.
  int left_ = 0;
};

}  // namespace lidar_slam
