#pragma once

#include "degen/mitigate/detail/tracker.hpp"
#include "degen/registration/detail/frame_gatherer.hpp"
#include "degen/registration/detail/odometry_base.hpp"
#include "degen/registration/detail/range_limits.hpp"

namespace degen::detail {

/// Our odometry: a tracker without a host.
template <class = void>
class OwnOdometry final : public OdometryBase<> {
 public:
  explicit OwnOdometry(const OdometryOptions& options)
      : options_(options), limits_(options.registration.extraction), tracker_(tracker_for(options)) {}

  Registration update(const PointView& frame, const SweepInfo& info) override {
    require_one_for_each_point(info, frame);
    require(is_non_negative(info.sweep_share), "degen: sweep_share must not be negative");
    // A prior carries each frame on its own, and knows better than we how they lie to each other.
    const bool may_gather = !options_.planar && !motion().estimator().prior().has_pose();
    if (frames_.begins_with(frame, info, may_gather)) tracker_.start_over();
    if (!frames_.is_on()) return latest_ = track(frame, info);
    if (info.time && info.prior) add_prior(*info.time, *info.prior);
    if (frames_.add(frame, info)) latest_ = track(frames_.sweep(), frames_.info());
    // A frame's own pose is predicted from the last whole sweep.
    if (info.time) latest_.pose = tracker_.motion().estimator().predict(info.time, std::nullopt).pose();
    return latest_;
  }

  [[nodiscard]] const Eigen::Isometry3d& pose() const override { return frames_.is_on() ? latest_.pose : swept_pose(); }

  void relocate(const Eigen::Isometry3d& pose) override {
    tracker_.relocate(frames_.is_on() ? pose * latest_.pose.inverse() * swept_pose() : pose);
    latest_.pose = pose;
  }

  [[nodiscard]] std::size_t map_size() const override { return tracker_.reference().size(); }
  [[nodiscard]] const Report& sweep_report() const override { return tracker_.features().report(); }
  [[nodiscard]] Surfaces sweep_surfaces() const override { return as_surfaces(tracker_.features().surfaces()); }

  void reset() override { *this = OwnOdometry(options_); }

 private:
  SweepMotion<>& motion() override { return tracker_.motion(); }
  [[nodiscard]] const SweepMotion<>& motion() const override { return tracker_.motion(); }

  [[nodiscard]] const Eigen::Isometry3d& swept_pose() const { return motion().estimator().pose(); }

  Registration track(const PointView& whole_sweep, const SweepInfo& info) {
    tracker_.motion().predict(info);
    const Eigen::Isometry3d guess = prediction().pose();
    const PointView sweep = limits_.within(whole_sweep);
    tracker_.look(sweep, guess);
    if (!tracker_.can_align()) return registration_of(tracker_.pass(guess, std::nullopt));
    const Alignment best = tracker_.align(sweep, guess, std::nullopt);
    if (tracker_.is_lost(best)) return registration_of(tracker_.give_up(best, guess));
    Registration result = registration_of(tracker_.accept(best, std::nullopt, Fault::none));
    if (options_.returns_to_map) tracker_.revisit();
    result.pose = swept_pose();
    result.error_bound = error_bound();
    // As if each witness were a pair of weight 1.
    result.system = {square(tracker_.width()) * best.system.H, square(tracker_.width()) * best.system.b};
    result.iterations = best.fit.iterations;
    result.converged = best.fit.has_converged;
    return result;
  }

  static Tracker<> tracker_for(const OdometryOptions& options) {
    const RegistrationOptions& matcher = options.registration;
    TrackerOptions own;
    own.most_iterations = matcher.max_iterations;
    own.map_radius = options.map_radius;
    own.spacing = matcher.extraction.spacing;
    own.least_width = matcher.kernel_scale;
    own.up = matcher.extraction.up;
    return {{analysis_for(matcher.extraction), matcher.uncertainty, options.calibrate_prior, false, options.imu,
             options.planar, options.prior_slip},
            own};
  }

  static Registration registration_of(const Correction& fixed) {
    Registration result;
    result.status = fixed.status;
    result.pose = fixed.pose;
    result.report = fixed.report;
    result.report.status = fixed.status;
    if (fixed.status == Status::lost) result.report.directions = Report().directions;
    result.detection = result.report;
    result.uncertainty = fixed.uncertainty;
    result.converged = fixed.starts_map;
    result.overlap = fixed.overlap;
    result.error_bound = fixed.error_bound;
    return result;
  }

  OdometryOptions options_;
  RangeLimits limits_;
  Tracker<> tracker_;
  FrameGatherer<> frames_;
  Registration latest_;
};

}  // namespace degen::detail
