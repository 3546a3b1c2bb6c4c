// The camera keeps its own time. Each sweep takes the first picture that is not older than itself, so the steps from
// picture to picture cover the sweeps' times, and the motion between two sweeps is interpolated along them.

#include <degen/adapters/opencv.hpp>

#include "camera.hpp"
#include "camera_log.hpp"
#include "common/scans.hpp"
#include "picture_decoder.hpp"

namespace lidar_slam {
namespace {

/// The LiDAR's motion between two times, at a constant twist.
struct TimedStep {
  double from = 0;  ///< Seconds.
  double to = 0;
  degen::SecondOdometry seen;

  [[nodiscard]] Eigen::Isometry3d motion_in(double seconds) const {
    if (to <= from) return Eigen::Isometry3d::Identity();
    return degen::se3_exp(seconds / (to - from) * degen::se3_log(seen.motion));
  }
};

class OpenCvCamera final : public CameraOdometry {
 public:
  OpenCvCamera(const Arguments& arguments, const degen::Run& run)
      : pictures_(arguments.camera, run.scans()),
        decoder_(calibration_of(arguments.camera, run.scans(), pictures_)),
        visual_(decoder_.camera()),
        scan_count_(run.scans().size()),
        is_quiet_(arguments.odometry.quiet) {
    for (const std::string& warning : pictures_.folder().warnings) cli::complain("warning: " + warning);
  }

  std::optional<degen::SecondOdometry> measure(const degen::Sweep& sweep) override {
    const double since = std::exchange(time_, sweep.info().time.value_or(static_cast<double>(sweep.scan.index)));
    // Before the reference picture, the camera's last step still holds.
    const TimedStep last = step_ ? *step_ : TimedStep();
    const TimedStep* const earlier = step_ && !CameraLog::fault_of(last.seen) ? &last : nullptr;
    const bool is_covered = !reference_.empty() && reference_time_ >= time_ - slack && is_timed(sweep);
    const std::optional<CameraFault> fault = is_covered ? std::nullopt : take_picture(sweep, since, earlier);
    if (fault) {
      reference_.release();
      step_.reset();
    }
    std::optional<degen::SecondOdometry> seen;
    if (step_) {
      const double joint = std::max(since, step_->from);
      seen = step_->seen;
      seen->motion =
          (earlier != nullptr ? *earlier : *step_).motion_in(joint - since) * step_->motion_in(time_ - joint);
    }
    log_.add(sweep.scan.index, sweep.time, seen, fault);
    return seen;
  }

  void add_depth(const Eigen::Matrix3Xd& deskewed, const Eigen::Isometry3d& pose) override {
    lidar_step_.from = first_time_ == time_ ? time_ : lidar_step_.to;
    lidar_step_.to = time_;
    lidar_step_.seen.motion = std::exchange(pose_, pose).inverse() * pose;
    if (deskewed.cols() == 0) return;  // An earlier sweep serves better than an unreadable one.
    depth_ = deskewed;
    depth_time_ = time_;
  }

  void finish() const override {
    const std::string outcome = "; the poses were written without it";
    if (!has_met_) throw degen::ReadError(pictures_.name(), times_apart() + outcome);
    if (last_decoded_.empty()) throw degen::ReadError(pictures_.name(), "none of its pictures could be read" + outcome);
    if (!log_.was_ever_sound()) {
      cli::complain(
          "warning: the camera was never sound; it needs light, and corners that the LiDAR sees too: "
          "check its intrinsics and --camera-pose");
    }
    if (!is_quiet_) std::cerr << log_.summary() << '\n';
  }

  [[nodiscard]] std::vector<std::filesystem::path> inputs() const override { return pictures_.folder().inputs; }

 private:
  static constexpr double slack = 0.01;  ///< Seconds by which a picture may precede its sweep: a trigger's jitter;
  static constexpr double longest_wait = 0.3;    ///< and follow it: a 4 Hz camera's period, and some jitter.
  static constexpr double oldest_depth = 0.5;    ///< Seconds for which a constant twist can carry a sweep.
  static constexpr double longest_period = 1;    ///< Seconds between scans, to guess when the run ends.
  static constexpr double longest_pause = 3600;  ///< Seconds between scans whose stamps are sound.

  [[nodiscard]] bool is_timed(const degen::Sweep& sweep) const { return pictures_.has_times() && sweep.info().time; }

  [[nodiscard]] std::string times_apart() const {
    return "its times, from " + cli::fixed(pictures_.first_time(), 3) + " s, do not meet the scans', from " +
           cli::fixed(first_time_.value_or(0), 3) + " s; --camera-time-shift adds seconds to the pictures' stamps";
  }

  std::optional<StoredPicture> picture_by_count(const degen::Sweep& sweep) const {
    const std::vector<std::filesystem::path>& files = pictures_.folder().files;
    if (files.size() == scan_count_) return StoredPicture{files[sweep.scan.index].string(), time_, std::nullopt};
    if (!sweep.scan.error.empty()) return std::nullopt;  // Its time may have been in its points.
    throw degen::ReadError(pictures_.name(), "has " + std::to_string(files.size()) + " pictures for " +
                                                 std::to_string(scan_count_) +
                                                 " scans, which without times on both are paired one to one; give "
                                                 "each folder a times.txt, or times in its names");
  }

  std::optional<StoredPicture> picture_by_time(double since) {
    const bool is_first = first_time_ == time_;
    // A stamp that is hours ahead is wrong, and must not take all the pictures that are left.
    if (!is_first && time_ > since + longest_pause) return std::nullopt;
    const std::optional<double> next = pictures_.seek(time_ - slack);
    if (is_first && (!next || *next > time_ + longest_period * static_cast<double>(scan_count_)))
      throw degen::ReadError(pictures_.name(), times_apart());
    return next && *next <= time_ + longest_wait ? std::optional(pictures_.take()) : std::nullopt;
  }

  /// Tracks the corners into the sweep's picture, which then is the reference.
  std::optional<CameraFault> take_picture(const degen::Sweep& sweep, double since, const TimedStep* earlier) {
    first_time_ = first_time_.value_or(time_);
    std::optional<StoredPicture> picture = is_timed(sweep) ? picture_by_time(since) : picture_by_count(sweep);
    if (!picture) return CameraFault{"no picture", "none in the " + cli::fixed(longest_wait, 1) + " s after the scan"};
    has_met_ = true;
    const PictureDecoder::Decoded decoded = decoder_.decode(*picture);
    if (decoded.grey.empty()) return CameraFault{"an unreadable picture", decoded.cause};
    // A sensor's noise never repeats, so the driver has stalled. Tracked, that would be a standstill.
    const cv::Mat before = std::exchange(last_decoded_, decoded.grey);
    if (!before.empty() && cv::norm(before, decoded.grey, cv::NORM_INF) == 0)
      return CameraFault{"a stale picture", picture->name + " repeats the last"};
    if (!reference_.empty()) {
      visual_.set_reference(reference_, depth_at(reference_time_, (earlier != nullptr ? *earlier : lidar_step_)));
      step_ = {reference_time_, picture->time, visual_.track(decoded.grey)};
    }
    reference_ = decoded.grey;
    reference_time_ = picture->time;
    return std::nullopt;
  }

  /// The last sweep, as the LiDAR would have seen it at another time.
  [[nodiscard]] Eigen::Matrix3Xd depth_at(double time, const TimedStep& pace) const {
    if (std::abs(time - depth_time_) > oldest_depth) return {};
    return cli::transformed(pace.motion_in(depth_time_ - time), depth_);
  }

  PictureStream pictures_;
  PictureDecoder decoder_;
  degen::VisualOdometry visual_;
  CameraLog log_;
  std::size_t scan_count_;
  bool is_quiet_;

  std::optional<double> first_time_;  ///< Of the first sweep, in seconds, or in scans where those have no times;
  double time_ = 0;                   ///< and of the latest.
  bool has_met_ = false;              ///< Whether any sweep has had a picture.
  cv::Mat last_decoded_;
  cv::Mat reference_;  ///< The picture at which the next step starts. Empty after a fault.
  double reference_time_ = 0;
  std::optional<TimedStep> step_;  ///< The one that ends there.

  TimedStep lidar_step_;  ///< The odometry's last, which ends at `pose_`.
  Eigen::Isometry3d pose_ = Eigen::Isometry3d::Identity();
  Eigen::Matrix3Xd depth_;
  double depth_time_ = 0;
};

}  // namespace

std::unique_ptr<CameraOdometry> open_camera(const Arguments& arguments, const degen::Run& run) {
  if (run.is_planar())
    throw std::invalid_argument("degen: --images takes its depth from 3D scans, and these are flat; leave it out");
  return std::make_unique<OpenCvCamera>(arguments, run);
}

}  // namespace lidar_slam
