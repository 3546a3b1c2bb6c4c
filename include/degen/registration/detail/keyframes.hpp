#pragma once

#include <algorithm>
#include <vector>

#include "degen/registration/detail/local_map.hpp"
#include "degen/registration/detail/way.hpp"

namespace degen::detail {

/// A sweep that is kept for a whole run, and so only as a sample of its features, in floats.
class Keyframe {
 public:
  std::size_t sweep;       ///< Its number in the run.
  Eigen::Isometry3d pose;  ///< By the odometry.
  Way way;                 ///< Since the start.

  Keyframe(std::size_t number, const Eigen::Isometry3d& at, Way so_far, const Features<>& features)
      : sweep(number), pose(at), way(std::move(so_far)), unit_(features.unit()) {
    const std::vector<Feature>& all = features.items();
    marks_.resize(std::min(all.size(), most_marks));
    for (std::size_t i = 0; i < marks_.size(); ++i) {
      const Feature& feature = all[i * all.size() / marks_.size()];
      marks_[i] = {feature.point.cast<float>(), feature.normal.cast<float>(), static_cast<float>(feature.weight),
                   feature.two_sided, feature.rough};
    }
  }

  void add_to(LocalMap<>& map, double spacing) const {
    std::vector<Feature> features;
    features.reserve(marks_.size());
    for (const Mark& mark : marks_) {
      features.push_back({{mark.point.cast<double>(), mark.normal.cast<double>(), mark.weight},
                          PointClass::unknown,
                          mark.two_sided,
                          mark.rough});
    }
    map.insert(features, unit_, pose, spacing);
  }

 private:
  static constexpr std::size_t most_marks = 3000;  ///< 100 kB. Its neighbours fill the gaps.

  struct Mark {
    Eigen::Vector3f point;
    Eigen::Vector3f normal;
    float weight;
    bool two_sided;
    bool rough;
  };

  double unit_;
  std::vector<Mark> marks_;
};

/// What a keyframe and its neighbours before `end` saw, in the odometry's frame. The nearest have the first say.
inline LocalMap<> map_about(const std::vector<Keyframe>& keyframes, std::size_t middle, std::size_t end,
                            double spacing) {
  constexpr std::size_t neighbours = 8;  // To each side: enough to fill a sparse sensor's gaps, too few to drift.
  LocalMap<> map(no_limit);
  for (std::size_t apart = 0; apart <= neighbours; ++apart) {
    if (middle + apart < end) keyframes[middle + apart].add_to(map, spacing);
    if (apart > 0 && apart <= middle) keyframes[middle - apart].add_to(map, spacing);
  }
  return map;
}

/// The up vector that a scan's floors and ceilings show, from a rough one.
inline Eigen::Vector3d levelled(const Features<>& features, Eigen::Vector3d up) {
  constexpr double own_say = 10;  // Planes: fewer may be a slope or a roof.
  up.normalize();
  for (const double widest : {35 * degree, 20 * degree, 10 * degree}) {
    Eigen::Vector3d sum = own_say * up;
    for (const Feature& feature : features.items()) {
      const double rise = feature.normal.dot(up);
      if (!feature.rough && std::abs(rise) > std::cos(widest)) sum += rise * feature.normal;
    }
    up = sum.normalized();
  }
  return up;
}

}  // namespace degen::detail
