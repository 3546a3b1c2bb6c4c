#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "degen/core/se3.hpp"
#include "degen/io/recording.hpp"

namespace degen {

/// A frame's pose in another, by tf.
struct Mount {
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
  std::optional<FramePose> moving_link = std::nullopt;  ///< A joint between them that moves, if there is one.
};

namespace detail {

/// The tree of a recording's frames. Of a static link the last pose counts, as in tf2.
class FrameTree {
 public:
  struct Link {
    FramePose edge;  ///< Of one that is not static, the first.
    bool moves = false;
  };

  /// Takes a message of tf.
  void add(const Message& message) {
    for (const FramePose& edge : message.poses) {
      Link& link = links_.try_emplace(edge.child, Link{edge}).first->second;
      if (ends_with(message.topic, "static")) link = {edge};
      link.moves = link.moves || distance_between(link.edge.pose, edge.pose) > play;
    }
  }

  /// From a frame up to the root.
  [[nodiscard]] std::vector<Link> ancestry(const std::string& frame) const {
    std::vector<Link> chain;
    for (auto link = links_.find(frame); link != links_.end() && chain.size() < links_.size();
         link = links_.find(link->second.edge.parent))
      chain.push_back(link->second);
    return chain;
  }

  /// Nothing where the tree does not join them.
  [[nodiscard]] std::optional<Mount> mount_of(const std::string& frame, const std::string& in) const {
    std::vector<Link> own = ancestry(frame);
    std::vector<Link> other = ancestry(in);
    if ((own.empty() ? frame : own.back().edge.parent) != (other.empty() ? in : other.back().edge.parent))
      return std::nullopt;
    for (; !own.empty() && !other.empty() && own.back().edge.child == other.back().edge.child; other.pop_back())
      own.pop_back();
    Mount mount;
    const auto pass = [&](const Link& link, const Eigen::Isometry3d& step) {
      mount.pose = step * mount.pose;
      if (link.moves) mount.moving_link = link.edge;
    };
    for (const Link& link : own) pass(link, link.edge.pose);
    for (auto link = other.rbegin(); link != other.rend(); ++link) pass(*link, link->edge.pose.inverse());
    return mount;
  }

 private:
  static constexpr double play =
      0.1;  ///< Metres at the usual range, or about a degree: a joint's encoder jitters by less.

  std::map<std::string, Link> links_;  ///< By child.
};

}  // namespace detail

/// Nothing where the recording's tf does not join the two. It reads all of tf, since a mount may be corrected anywhere.
inline std::optional<Mount> find_mount(const Recording& recording, const std::string& frame, const std::string& in) {
  std::vector<std::string> topics;
  for (const Topic& topic : recording.topics()) {
    if (topic.kind == TopicKind::transforms) topics.push_back(topic.name);
  }
  detail::FrameTree frames;
  Message message;
  for (Playback playback = recording.play(topics); playback.next(message);) frames.add(message);
  return frames.mount_of(frame, in);
}

}  // namespace degen
