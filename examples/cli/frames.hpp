#pragma once

#include <degen/io/message.hpp>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace cli {

/// The tree of a recording's frames, with the first pose that each was given in its parent.
class Frames {
 public:
  void add(const degen::FramePose& edge) { edges_.try_emplace(edge.child, edge); }

  /// From a frame up to the root.
  [[nodiscard]] std::vector<degen::FramePose> ancestry(const std::string& frame) const {
    std::vector<degen::FramePose> chain;
    for (auto edge = edges_.find(frame); edge != edges_.end() && chain.size() < edges_.size();
         edge = edges_.find(edge->second.parent))
      chain.push_back(edge->second);
    return chain;
  }

  /// The pose of one frame in another, where the tree joins them.
  [[nodiscard]] std::optional<Eigen::Isometry3d> pose_of(const std::string& frame, const std::string& in) const {
    const auto [root, pose] = in_root(frame);
    const auto [other_root, other] = in_root(in);
    return root == other_root ? std::optional(other.inverse() * pose) : std::nullopt;
  }

 private:
  [[nodiscard]] std::pair<std::string, Eigen::Isometry3d> in_root(const std::string& frame) const {
    std::pair<std::string, Eigen::Isometry3d> found{frame, Eigen::Isometry3d::Identity()};
    for (const degen::FramePose& edge : ancestry(frame)) found = {edge.parent, edge.pose * found.second};
    return found;
  }

  std::map<std::string, degen::FramePose> edges_;  ///< By child.
};

}  // namespace cli
