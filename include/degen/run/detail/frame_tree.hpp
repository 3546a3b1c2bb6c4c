#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "degen/core/se3.hpp"
#include "degen/io/message.hpp"

namespace degen::detail {

/// The tree of a recording's frames. Of a static link the last pose counts, as in tf2.
class FrameTree {
 public:
  struct Link {
    FramePose edge;  ///< Of one that is not static, the first.
    bool moves = false;
  };

  /// A frame's pose in another.
  struct Mount {
    Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
    std::optional<FramePose> moving_link = std::nullopt;
  };

  void add(const FramePose& edge, bool is_static) {
    Link& link = links_.try_emplace(edge.child, Link{edge}).first->second;
    if (is_static) link = {edge};
    link.moves = link.moves || distance_between(link.edge.pose, edge.pose) > play;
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

}  // namespace degen::detail
