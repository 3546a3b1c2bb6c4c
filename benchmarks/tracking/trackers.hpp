#pragma once

#include "benchmarks/tracking/tasks.hpp"
#include "testbed/plain_hosts.hpp"

// The odometries and the scan matchers that are compared.

namespace tracking {

/// What became of one scan.
struct Step {
  Eigen::Isometry3d pose;
  bool is_lost = false;
  bool is_degenerate = false;
  double error_bound = 0;
  degen::Health health = {};
};

using Steps = std::vector<Step>;

inline recordings::Poses poses_of(const Steps& steps) {
  recordings::Poses poses;
  for (const Step& step : steps) poses.push_back(step.pose);
  return poses;
}

inline Steps by_odometry(const recordings::Recording& run, Aid aid, degen::OdometryOptions options,
                         double voxel_factor) {
  options.registration.extraction.spacing *= voxel_factor;
  degen::Odometry odometry(options);
  run.feed(odometry, aid);
  Steps steps;
  for (std::size_t i = 0; i < run.scans.size(); ++i) {
    const degen::Registration result = odometry.update(run.scans[i].points, run.info(i, aid));
    steps.push_back({result.pose, result.status == degen::Status::lost, result.report.degenerate(), result.error_bound,
                     odometry.health()});
  }
  return steps;
}

/// Metres: what a user would choose for the place, by how far off its surfaces are.
inline double voxel_for(const recordings::Recording& run) {
  const Eigen::RowVectorXd norms = run.scans[run.scans.size() / 2].points.colwise().norm();
  std::vector<double> ranges(norms.data(), norms.data() + norms.size());
  const double range = degen::detail::quantile(ranges, 0.5);
  return range < 5 ? 0.25 : range < 25 ? 0.5 : 1;
}

enum class Handling : std::uint8_t {
  alone,
  control,  ///< Keeps the prior's guess along the directions that analyze() calls free, and does nothing else.
  guarded,
};

/// Alone, a matcher starts from the prior's motion or else from its own last, and has no use for an IMU.
template <class Host>
Steps by_host(const recordings::Recording& run, Aid aid, Host host, Handling handling) {
  degen::Guard guard;
  degen::Analyzer analyzer;
  run.feed(guard, aid);
  Steps steps;
  for (std::size_t i = 0; i < run.scans.size(); ++i) {
    const degen::SweepInfo info = run.info(i, aid);
    const Eigen::Matrix3Xd& sweep = run.scans[i].points;
    if (handling == Handling::guarded) {
      const Eigen::Isometry3d guess = guard.predict(info);
      const degen::Correction fixed = guard.correct(sweep, guess, host.match(guard.deskew(sweep, guess), guess));
      steps.push_back({fixed.pose, fixed.status == degen::Status::lost, fixed.report.degenerate(), fixed.error_bound,
                       guard.health()});
    } else {
      const Eigen::Isometry3d last = i == 0 ? Eigen::Isometry3d::Identity() : steps[i - 1].pose;
      Eigen::Isometry3d motion = i < 2 ? Eigen::Isometry3d::Identity() : steps[i - 2].pose.inverse() * last;
      if (i > 0 && aid == Aid::prior) motion = run.prior[i - 1].inverse() * run.prior[i];
      const Eigen::Isometry3d guess = degen::detail::orthonormalized(last * motion);
      const Eigen::Isometry3d within = degen::se3_exp(info.sweep_share * degen::se3_log(motion));
      const Eigen::Matrix3Xd still = info.point_times.empty() ? sweep : degen::deskew(sweep, info.point_times, within);
      Step& step = steps.emplace_back(Step{host.match(still, guess)});
      if (handling == Handling::control && aid == Aid::prior) {
        const degen::Report report = analyzer.analyze(still);
        step.is_degenerate = report.status == degen::Status::ok && report.degenerate();
        if (step.is_degenerate) step.pose = degen::undo_free_motion(guess, step.pose, report);
      }
    }
    host.add_to_map(steps.back().pose);
  }
  return steps;
}

}  // namespace tracking
