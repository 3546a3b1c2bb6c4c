#pragma once

#include <algorithm>
#include <vector>

#include "degen/alignment/detail/line_marks.hpp"
#include "degen/alignment/detail/sparse_marks.hpp"
#include "degen/detect/detail/sweep_marks.hpp"

namespace degen::detail {

/// A sweep's verdict and its marks, in the sensor's frame: for a dense sweep, a sparse one, or a 2D scan.
template <class = void>
class SweepFeatures {
 public:
  SweepFeatures(const AnalyzeOptions& options, bool is_planar)
      : dense_(options), sparse_(options.simd), min_range_(options.min_range), is_planar_(is_planar) {}

  /// The intensities may be none.
  void look(const PointView& sweep, const std::vector<double>& intensities) {
    marks_.clear();
    if (is_planar_) {
      report_ = lines_.look(sweep, min_range_, marks_);
      return;
    }
    dense_.look(sweep);
    report_ = dense_.report();
    if (is_sparse()) {
      sparse_.look(sweep, min_range_, marks_);
      if (!has_dense_verdict()) sparse_.judge(report_);
    } else {
      for (const Patch& patch : dense_.marks())
        marks_.push_back({patch.point, patch.normal, patch.planar ? Texture::plane : Texture::rough});
    }
    if (!intensities.empty() && has_dense_verdict()) add_paint(sweep, intensities);
  }

  [[nodiscard]] const Report& report() const { return report_; }
  [[nodiscard]] const std::vector<Mark>& marks() const { return marks_; }

  /// What the verdict rests on.
  [[nodiscard]] const std::vector<Patch>& surfaces() const {
    if (is_planar_) return lines_.patches();
    return has_dense_verdict() ? dense_.judge().patches() : sparse_.patches();
  }

  /// Metres: the typical range.
  [[nodiscard]] double scale() const {
    if (is_planar_) return lines_.scale();
    return report_.viewpoint == Viewpoint::none ? 0 : dense_.scale();
  }

  [[nodiscard]] double unit() const { return matching_unit(scale()); }

  [[nodiscard]] double share_of_planes() const {
    const auto is_plane = [](const Mark& mark) { return mark.texture == Texture::plane; };
    return static_cast<double>(std::count_if(marks_.begin(), marks_.end(), is_plane)) /
           static_cast<double>(marks_.size() + 1);
  }

 private:
  [[nodiscard]] bool has_dense_verdict() const { return dense_.report().status == Status::ok; }

  [[nodiscard]] bool is_sparse() const {
    constexpr Eigen::Index most_points = 8000;  // With more, the view has neighbours for all but foliage.
    constexpr double mostly_planes = 0.7;       // Of the returns: where planes explain these, the view has done well.
    return report_.points < most_points && report_.status != Status::not_in_metres &&
           (!has_dense_verdict() || dense_.judge().view().explained() < mostly_planes);
  }

  /// A weak direction may be free in the next sweep, which then needs this one's paint.
  void add_paint(const PointView& sweep, const std::vector<double>& intensities) {
    const int directions = std::max(report_.count(State::free), report_.count(State::weak) > 0 ? 1 : 0);
    dense_.look_at_shades(sweep, intensities, directions);
    for (const Patch& edge : dense_.shade_edges()) marks_.push_back({edge.point, edge.normal, Texture::paint});
  }

  SweepMarks<> dense_;
  SparseMarks<> sparse_;
  LineMarks<> lines_;
  double min_range_;
  bool is_planar_;
  Report report_;
  std::vector<Mark> marks_;
};

}  // namespace degen::detail
