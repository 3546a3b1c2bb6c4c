#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "degen/alignment/detail/field_of_view.hpp"
#include "degen/alignment/detail/mark_map.hpp"
#include "degen/core/se3.hpp"

namespace degen::detail {

/// What a sweep is held against: the marks of earlier sweeps, within a radius of the sensor.
///
/// A keyframe joins only once the sensor has gone on by some way. Whatever moves with the sensor has then left its
/// earlier image behind, and finds no partner: a person, the robot's own body, and the pattern of the rings.
template <class = void>
class Reference final : public MarkSource {
 public:
  /// Both are in the scene's unit.
  Reference(double radius, double spacing) : radius_(radius), spacing_(spacing) {}

  [[nodiscard]] std::size_t size() const { return map_.size(); }
  [[nodiscard]] bool empty() const { return size() == 0; }

  /// Metres that the sensor has gone.
  [[nodiscard]] double way() const { return way_; }

  /// What has been seen lately. The rest lies off by the drift since then.
  [[nodiscard]] Target recent() const { return {*this, origin_, map_.unit(), {recent_from()}}; }
  [[nodiscard]] Target earlier() const { return {*this, origin_, map_.unit(), {Epoch().from, recent_from()}}; }

  [[nodiscard]] std::optional<Mark> partner_of(const Mark& mark, double reach, const Epoch& epoch) const override {
    const int index = map_.nearest(mark, reach, epoch);
    return index >= 0 ? std::optional(map_[index]) : std::nullopt;
  }

  /// Only the latest keyframe's view is kept.
  [[nodiscard]] Sight sight_of(const Eigen::Vector3d& /*sensor*/, const Eigen::Vector3d& place,
                               const Epoch& epoch) const override {
    return joined_way_ < epoch.to ? joined_view_.sight_of(place) : Sight::contradicts;
  }

  /// Goes on with the earlier marks in place of the recent ones. `change` takes the recent poses into their frame.
  void return_to_earlier(const Eigen::Isometry3d& change) {
    spare_.clear(map_.unit());
    map_.for_each([&](const Mark& mark, float seen_at) {
      if (seen_at < recent_from()) spare_.insert(mark, 0, static_cast<float>(way_));
    });
    std::swap(map_, spare_);
    for (Keyframe& keyframe : keyframes_) keyframe.pose = origin_.inverse() * change * origin_ * keyframe.pose;
    last_pose_ = change * last_pose_;
  }

  /// The edges of paint in the keyframe that joined last, in its own frame.
  [[nodiscard]] const std::vector<Mark>& earlier_paint() const { return earlier_paint_; }

  /// Where that keyframe was taken.
  [[nodiscard]] Eigen::Isometry3d earlier_pose() const { return origin_ * joined_pose_; }

  void clear() {
    map_.clear(1);
    waiting_ = 0;
  }

  /// Lets the keyframes join that a sensor at this pose has left behind. `marks` are what it sees there.
  void advance_to(const Eigen::Isometry3d& pose, const std::vector<Mark>& marks) {
    while (waiting_ > 0 && way_ + way_to(pose) - keyframes_[oldest_].way >= pace_ * baseline) {
      drop_riders(keyframes_[oldest_], origin_.inverse() * pose, marks);
      join_oldest();
    }
  }

  /// Says whether the last sweep showed something that would hold the pose, and that the map lacks.
  void hurry(bool is_wanted) { pace_ = is_wanted ? hurried : 1; }

  /// A sweep at its final pose. The first joins at once. One that `shows_news` is a keyframe, however near the last.
  void add(const std::vector<Mark>& marks, double unit, const Eigen::Isometry3d& pose, bool shows_news = false) {
    const bool is_first = empty();
    if (is_first) origin_ = last_pose_ = pose;
    way_ += way_to(pose);
    last_pose_ = pose;
    if (!is_first && !shows_news && way_ - newest_way_ < pace_ * keyframe_way) return;
    if (waiting_ == most_waiting) join_oldest();
    Keyframe& keyframe = keyframes_[(oldest_ + waiting_++) % most_waiting];
    if (marks.size() > keyframe.marks.capacity()) keyframe.marks.reserve(2 * marks.size());
    keyframe.marks = marks;
    keyframe.pose = origin_.inverse() * pose;
    keyframe.unit = unit;
    keyframe.way = newest_way_ = way_;
    if (is_first) join_oldest();
  }

  void transform(const Eigen::Isometry3d& change) {
    origin_ = orthonormalized(change * origin_);
    last_pose_ = change * last_pose_;
  }

 private:
  static constexpr double baseline = 0.6;      ///< Metres: farther than a mark looks for its partner.
  static constexpr double keyframe_way = 0.4;  ///< Metres. Closer sweeps sample the same places.
  static constexpr double least_way = 0.06;    ///< Metres that a sweep counts as, so that one that stands maps on.
  static constexpr double way_lever = 3;       ///< Metres that a radian counts as.
  static constexpr double memory = 40;         ///< Metres of way, over which the drift stays within the kernel.
  static constexpr double hurried = 0.45;     ///< Of the baseline and the keyframes' way: the least that shows a rider.
  static constexpr int most_waiting = 4;      ///< Keyframes: more than the baseline holds.
  static constexpr double stray_share = 0.1;  ///< Of the radius: the sensor's way between two prunings.

  struct Keyframe {
    std::vector<Mark> marks;
    Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();  ///< In the map's frame.
    double unit = 1;
    double way = 0;
  };

  [[nodiscard]] float recent_from() const { return static_cast<float>(joined_way_ - memory * map_.unit()); }

  [[nodiscard]] double way_to(const Eigen::Isometry3d& pose) const {
    const Vector6d step = se3_log(last_pose_.inverse() * pose);
    return std::max(step.tail<3>().norm() + way_lever * step.head<3>().norm(), least_way);
  }

  /// What stands still and faces the motion has since come nearer, or has fallen back. What has not, rides along.
  void drop_riders(Keyframe& keyframe, const Eigen::Isometry3d& pose, const std::vector<Mark>& marks) {
    constexpr double least_approach = 0.16;  // Metres, as a person's flanks make. Less is lost in the noise.
    constexpr double reach = 0.35;           // Metres between two samples of a person.
    constexpr double sway = 0.25;            // Metres by which someone who walks along gains or falls back.
    constexpr double rider_share = 0.35;     // Of the approach. What has made less of it, rides along.
    const Eigen::Isometry3d to_present = pose.inverse() * keyframe.pose;
    const auto approach_of = [&](const Mark& mark) {
      return std::abs(mark.normal.dot(to_present * mark.point - mark.point));
    };
    spare_.clear(map_.unit());
    for (const Mark& mark : marks) {
      if (approach_of(mark) > least_approach / 2) spare_.insert(mark, 0);
    }
    const auto rides = [&](const Mark& mark) {
      const double approach = approach_of(mark);
      if (approach < least_approach) return false;
      const int twin = spare_.nearest(mark, reach);
      return twin >= 0 &&
             std::abs(mark.normal.dot(spare_[twin].point - mark.point)) < std::min(rider_share * approach, sway);
    };
    keyframe.marks.erase(std::remove_if(keyframe.marks.begin(), keyframe.marks.end(), rides), keyframe.marks.end());
  }

  void join_oldest() {
    const Keyframe& keyframe = keyframes_[oldest_];
    const bool rescales = empty() || std::abs(std::log2(keyframe.unit / map_.unit())) > 1;
    if (rescales || keyframe.pose.translation().norm() > stray_share * radius_ * map_.unit())
      move_origin(Eigen::Vector3d(keyframe.pose.translation()), rescales ? keyframe.unit : map_.unit());
    joined_way_ = keyframe.way;
    joined_pose_ = keyframe.pose;
    joined_view_ = {keyframe.marks, keyframe.pose};
    earlier_paint_.clear();
    for (const Mark& mark : keyframe.marks) {
      if (mark.texture == Texture::paint) earlier_paint_.push_back(mark);
      if (mark.point.norm() <= radius_ * map_.unit())
        map_.insert(placed(keyframe.pose, mark), spacing_ * map_.unit(), static_cast<float>(keyframe.way));
    }
    oldest_ = (oldest_ + 1) % most_waiting;
    --waiting_;
  }

  /// Forgets what lies beyond the radius from there.
  void move_origin(const Eigen::Vector3d& place, double unit) {
    spare_.clear(unit);
    map_.for_each([&](Mark mark, float seen_at) {
      mark.point -= place;
      if (mark.point.norm() <= radius_ * unit) spare_.insert(mark, 0, seen_at);
    });
    std::swap(map_, spare_);
    origin_.translate(place);
    for (Keyframe& keyframe : keyframes_) keyframe.pose.translation() -= place;
  }

  double radius_;
  double spacing_;
  MarkMap<> map_;
  MarkMap<> spare_;
  Eigen::Isometry3d origin_ = Eigen::Isometry3d::Identity();
  std::array<Keyframe, most_waiting> keyframes_;
  int oldest_ = 0;
  int waiting_ = 0;
  std::vector<Mark> earlier_paint_;
  Eigen::Isometry3d joined_pose_ = Eigen::Isometry3d::Identity();  ///< In the map's frame.
  FieldOfView joined_view_;
  Eigen::Isometry3d last_pose_ = Eigen::Isometry3d::Identity();
  double way_ = 0;  ///< Metres that the sensor has gone.
  double newest_way_ = 0;
  double joined_way_ = 0;
  double pace_ = 1;
};

}  // namespace degen::detail
