#pragma once

#include <cmath>
#include <vector>

#include "degen/adapters/ceres.hpp"
#include "degen/mitigate/pose_edge.hpp"

namespace degen {

/// Where an antenna was at one of the poses, in a frame whose z is up.
struct PositionFix {
  std::size_t pose_index = 0;
  Eigen::Vector3d position = Eigen::Vector3d::Zero();
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Identity();
  Eigen::Vector3d antenna = Eigen::Vector3d::Zero();  ///< In the pose's frame.
};

/// A run's poses, and what was measured of them.
struct PoseGraph {
  std::vector<Eigen::Isometry3d> poses;  ///< By the odometry.
  std::vector<PoseEdge> steps;           ///< These are believed;
  std::vector<PoseEdge> loops;           ///< these and the fixes may be wrong, and get a robust loss.
  std::vector<PositionFix> fixes;
  Eigen::Vector3d up =
      Eigen::Vector3d::UnitZ();  ///< Roughly, in the first pose's frame. Fixes on a line cannot show it.
};

namespace detail {

/// The level turn and shift that take a graph's poses to its fixes, by least absolute distances.
inline Eigen::Isometry3d placement_of(const PoseGraph& graph) {
  constexpr int rounds = 50;  // The weight of a fix on another continent falls by a factor in each.
  constexpr double near = 1;  // Metres: closer fixes count alike.
  const Eigen::Vector3d up = (graph.poses[0].linear() * graph.up).normalized();
  const Eigen::Vector3d tilt(up.y(), -up.x(), 0);
  const Eigen::Vector3d axis = tilt.norm() > 0 ? tilt.normalized() : Eigen::Vector3d(1, 0, 0);
  const Eigen::Matrix3d level = so3_exp(std::atan2(tilt.norm(), up.z()) * axis);
  Eigen::Matrix3Xd ours(3, graph.fixes.size());
  Eigen::Matrix3Xd theirs(3, graph.fixes.size());
  for (Eigen::Index i = 0; i < ours.cols(); ++i) {
    ours.col(i) = level * (graph.poses[graph.fixes[i].pose_index] * graph.fixes[i].antenna);
    theirs.col(i) = graph.fixes[i].position;
  }
  Eigen::VectorXd weights = Eigen::VectorXd::Ones(ours.cols());
  Eigen::Isometry3d placement;
  for (int round = 0; round < rounds; ++round) {
    weights /= weights.sum();
    const Eigen::Vector3d our_mean = ours * weights;
    const Eigen::Vector3d their_mean = theirs * weights;
    Eigen::Matrix3d S = 1e-6 * Eigen::Matrix3d::Identity();  // One fix leaves the heading as it is.
    for (Eigen::Index i = 0; i < ours.cols(); ++i)
      S += weights[i] * (theirs.col(i) - their_mean) * (ours.col(i) - our_mean).transpose();
    const Eigen::Matrix3d R = so3_exp({0, 0, std::atan2(S(1, 0) - S(0, 1), S(0, 0) + S(1, 1))});
    placement = make_pose(R, their_mean - R * our_mean);
    for (Eigen::Index i = 0; i < ours.cols(); ++i)
      weights[i] = 1 / std::max((placement * Eigen::Vector3d(ours.col(i)) - theirs.col(i)).norm(), near);
  }
  return placement * make_pose(level, {0, 0, 0});
}

/// A graph as a Ceres problem.
class GraphProblem {
 public:
  GraphProblem(const PoseGraph& graph, const Eigen::Isometry3d& placement) : problem_(sharing()) {
    nodes_.reserve(graph.poses.size() + 1);
    for (const Eigen::Isometry3d& pose : graph.poses) add_node(placement * pose);
    for (const PoseEdge& step : graph.steps) add_edge(step, nullptr);
    for (const PoseEdge& loop : graph.loops) add_edge(loop, &loss_);
    for (const PositionFix& fix : graph.fixes) {
      problem_.AddResidualBlock(position_cost(fix.position, fix.covariance, fix.antenna), &loss_,
                                nodes_[fix.pose_index].position.data(), nodes_[fix.pose_index].rotation.data());
    }
    if (graph.fixes.empty()) {
      hold(nodes_.front());
      return;
    }
    // What the fixes leave open stays as it was placed.
    hold(add_node(placement * graph.poses[0]));
    const Vector6d weights =
        make_twist(Eigen::Vector3d::Constant(1 / rough_turn), Eigen::Vector3d::Constant(1 / rough_shift));
    Uncertainty rough;
    rough.information = weights.cwiseAbs2().asDiagonal();
    add_edge({graph.poses.size(), 0, Eigen::Isometry3d::Identity(), rough}, nullptr);
  }

  /// Takes ownership of the loss.
  void solve(ceres::LossFunction* loss) {
    loss_.Reset(loss, ceres::TAKE_OWNERSHIP);
    ceres::Solver::Options options;
    options.max_num_iterations = 200;
    options.function_tolerance = 1e-10;          // A wild fix's cost can be a million times the rest.
    options.initial_trust_region_radius = 1e12;  // Damping by the diagonal would stiffen a long chain.
    options.logging_type = ceres::SILENT;
    ceres::Solver::Summary summary;
    ceres::Solve(options, &problem_, &summary);
  }

  [[nodiscard]] Eigen::Isometry3d pose(std::size_t i) const {
    return make_pose(Eigen::Quaterniond(nodes_[i].rotation.data()).normalized().toRotationMatrix(), nodes_[i].position);
  }

 private:
  static constexpr double rough_turn = 10 * degree;
  static constexpr double rough_shift = 100;  ///< Metres.

  struct Node {
    Eigen::Vector3d position;
    Eigen::Matrix<double, 4, 1, Eigen::DontAlign> rotation;
  };

  static ceres::Problem::Options sharing() {
    ceres::Problem::Options options;
    options.loss_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
    return options;
  }

  Node& add_node(const Eigen::Isometry3d& pose) {
    Node& node = nodes_.emplace_back(Node{pose.translation(), Eigen::Quaterniond(pose.linear()).coeffs()});
    problem_.AddParameterBlock(node.position.data(), 3);
#if CERES_VERSION_MAJOR * 100 + CERES_VERSION_MINOR >= 201
    problem_.AddParameterBlock(node.rotation.data(), 4, new ceres::EigenQuaternionManifold);
#else
    problem_.AddParameterBlock(node.rotation.data(), 4, new ceres::EigenQuaternionParameterization);
#endif
    return node;
  }

  void hold(Node& node) {
    problem_.SetParameterBlockConstant(node.position.data());
    problem_.SetParameterBlockConstant(node.rotation.data());
  }

  void add_edge(const PoseEdge& edge, ceres::LossFunction* loss) {
    Node& a = nodes_[edge.from];
    Node& b = nodes_[edge.to];
    problem_.AddResidualBlock(relative_pose_cost(edge.motion, edge.uncertainty), loss, a.position.data(),
                              a.rotation.data(), b.position.data(), b.rotation.data());
  }

  std::vector<Node> nodes_;
  ceres::LossFunctionWrapper loss_{nullptr, ceres::TAKE_OWNERSHIP};
  ceres::Problem problem_;
};

inline void check(const PoseGraph& graph) {
  const std::size_t count = graph.poses.size();
  for (const Eigen::Isometry3d& pose : graph.poses) require(all_finite(pose), "degen: a graph's poses must be finite");
  for (const std::vector<PoseEdge>* edges : {&graph.steps, &graph.loops}) {
    for (const PoseEdge& edge : *edges)
      require(edge.from < count && edge.to < count && edge.from != edge.to,
              "degen: an edge must join two of the poses");
  }
  for (const PositionFix& fix : graph.fixes)
    require(fix.pose_index < count && all_finite(fix.position) && all_finite(fix.antenna),
            "degen: a fix must be finite, and of one of the poses");
  require(is_usable(graph.up), "degen: the up vector must be finite and not zero");
}

}  // namespace detail

/// The poses that agree best with all of a graph. With fixes they are in the fixes' frame; else the first stays.
inline std::vector<Eigen::Isometry3d> optimize(const PoseGraph& graph) {
  constexpr double usual_error = 3;  // Deviations, beyond which a loop or a fix counts less.
  detail::check(graph);
  if (graph.poses.empty()) return {};
  detail::GraphProblem problem(graph,
                               graph.fixes.empty() ? Eigen::Isometry3d::Identity() : detail::placement_of(graph));
  // At first a true loop is far off too. Huber's loss lets it pull; the second then drops what stayed far off.
  problem.solve(new ceres::HuberLoss(usual_error));
  problem.solve(new ceres::ArctanLoss(2 * usual_error * usual_error));
  std::vector<Eigen::Isometry3d> poses(graph.poses.size());
  for (std::size_t i = 0; i < poses.size(); ++i) poses[i] = problem.pose(i);
  return poses;
}

}  // namespace degen
