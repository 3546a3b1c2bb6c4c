#pragma once

#include <degen/io/kitti_calibration.hpp>
#include <degen/io/read_imu.hpp>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "frames.hpp"
#include "source.hpp"

namespace cli {

/// Null for a file.
inline const degen::Topic* topic_for(Source& source, const std::string& name, const std::set<degen::TopicKind>& kinds) {
  const degen::Recording* recording = source.recording();
  if (recording == nullptr || name.empty()) return nullptr;
  const degen::Topic* topic = recording->find(name);
  if (topic != nullptr && kinds.count(topic->kind) > 0) return topic;
  if (std::filesystem::is_regular_file(name)) return nullptr;
  std::vector<degen::Topic> choices;
  for (const degen::Topic& other : recording->topics()) {
    if (kinds.count(other.kind) > 0) choices.push_back(other);
  }
  throw degen::ReadError(source.path(), name + " is no file, and no topic of that kind; of those it holds " +
                                            (choices.empty() ? "none" : list_of(choices)));
}

/// A run's prior and IMU, from files or from topics, and brought to the LiDAR's frame.
class Aids {
 public:
  degen::Trajectory prior;
  std::vector<degen::ImuSample> imu;
  Eigen::Isometry3d lidar_in_imu = Eigen::Isometry3d::Identity();

  Aids(Source& source, const AidArguments& arguments) : path_(source.path()) {
    if (!arguments.extrinsic.empty()) given_ = pose_of(arguments.extrinsic);
    const degen::Topic* prior_topic =
        topic_for(source, arguments.prior, {degen::TopicKind::odometry, degen::TopicKind::transforms});
    const degen::Topic* imu_topic = topic_for(source, arguments.imu, {degen::TopicKind::imu});
    if (prior_topic != nullptr || imu_topic != nullptr) read_topics(source, prior_topic, imu_topic);
    if (imu_topic == nullptr && !arguments.imu.empty()) imu = degen::read_imu(arguments.imu);
    lidar_in_imu = given_ ? *given_ : imu_topic != nullptr ? mount_in(imu_frame_) : lidar_in_imu;
    // With an IMU, --extrinsic is the IMU's.
    std::optional<Eigen::Isometry3d> mount = arguments.imu.empty() ? given_ : std::nullopt;
    if (prior_topic != nullptr) {
      const std::string frame = prior_frame(*prior_topic);
      prior = std::move(tracks_[frame]);
      if (!mount) mount = mount_in(frame);
    } else if (!arguments.prior.empty()) {
      prior = degen::read_trajectory(arguments.prior);
      if (!mount && prior.times.empty()) mount = kitti_mount(source, arguments.prior);
    }
    for (Eigen::Isometry3d& pose : prior.poses) pose = mount ? pose * *mount : pose;
    shift_times(arguments);
  }

 private:
  void shift_times(const AidArguments& arguments) {
    if (!std::isfinite(arguments.imu_time_shift + arguments.prior_time_shift))
      throw std::invalid_argument("degen: a time shift must be a finite number of seconds");
    for (degen::ImuSample& sample : imu) sample.time += arguments.imu_time_shift;
    for (double& time : prior.times) time += arguments.prior_time_shift;
  }

  static Eigen::Isometry3d pose_of(const std::vector<double>& values) {
    const Eigen::Quaterniond rotation(values.data() + 3);
    if (!(std::abs(rotation.norm() - 1) < 0.05))
      throw std::invalid_argument("degen: the quaternion QX QY QZ QW of --extrinsic is not of unit length");
    Eigen::Isometry3d pose = shift_by(Eigen::Vector3d(values.data()));
    pose.linear() = rotation.normalized().toRotationMatrix();
    return pose;
  }

  /// A pass of its own, so that it does not matter in what order the topics were written.
  void read_topics(Source& source, const degen::Topic* prior_topic, const degen::Topic* imu_topic) {
    source.for_each([&](Scan& scan) {
      lidar_frame_ = scan.frame;
      return false;
    });
    std::vector<std::string> names;
    for (const degen::Topic& topic : source.recording()->topics()) {
      if (topic.kind == degen::TopicKind::transforms || &topic == prior_topic || &topic == imu_topic)
        names.push_back(topic.name);
    }
    source.recording()->read(names, [&](const degen::Message& message) {
      if (message.kind == degen::TopicKind::imu) {
        imu.push_back(message.imu);
        imu_frame_ = message.frame;
      }
      for (const degen::FramePose& entry : message.poses) {
        if (message.kind == degen::TopicKind::transforms) frames_.add(entry);
        if (prior_topic != nullptr && source.recording()->find(message.topic) == prior_topic) add_to_track(entry);
      }
      return true;
    });
    std::stable_sort(imu.begin(), imu.end(), [](const auto& a, const auto& b) { return a.time < b.time; });
    if (imu_topic != nullptr && imu.empty()) throw degen::ReadError(path_, imu_topic->name + " has no messages");
  }

  void add_to_track(const degen::FramePose& entry) {
    degen::Trajectory& track = tracks_[entry.child];
    const auto place = std::upper_bound(track.times.begin(), track.times.end(), entry.time) - track.times.begin();
    track.times.insert(track.times.begin() + place, entry.time);
    track.poses.insert(track.poses.begin() + place, entry.pose);
  }

  /// An odometry's child; in tf, the LiDAR's ancestor that moves in `odom`, or else the highest that moves.
  [[nodiscard]] std::string prior_frame(const degen::Topic& topic) const {
    if (topic.kind == degen::TopicKind::odometry && !tracks_.empty()) return tracks_.begin()->first;
    std::optional<std::string> frame;
    for (const degen::FramePose& edge : frames_.ancestry(lidar_frame_)) {
      if (tracks_.count(edge.child) == 0) continue;
      frame = edge.child;
      if (edge.parent.find("odom") != std::string::npos) break;
    }
    if (!frame)
      throw degen::ReadError(path_,
                             topic.name + " has no poses that lead to the LiDAR's frame, '" + lidar_frame_ + "'");
    return *frame;
  }

  [[nodiscard]] Eigen::Isometry3d mount_in(const std::string& frame) const {
    const std::optional<Eigen::Isometry3d> by_tf = frames_.pose_of(lidar_frame_, frame);
    if (!by_tf && !given_) {
      complain("warning: " + path_ + ": tf does not join '" + frame + "' to '" + lidar_frame_ +
               "', so they are taken to be one; see --extrinsic");
    }
    return by_tf.value_or(given_.value_or(Eigen::Isometry3d::Identity()));
  }

  /// KITTI's poses are its camera's, which travels along z. They are converted where that makes the travel more level.
  [[nodiscard]] std::optional<Eigen::Isometry3d> kitti_mount(const Source& source,
                                                             const std::filesystem::path& file) const {
    const std::filesystem::path scans = std::filesystem::absolute(source.path());
    for (const std::filesystem::path& path :
         {scans / "calib.txt", scans / "../calib.txt", file.parent_path() / "calib.txt"}) {
      auto mount = std::filesystem::is_regular_file(path) ? degen::read_kitti_calibration(path) : std::nullopt;
      if (!mount) continue;
      double gain = 0;
      for (std::size_t i = 1; i < prior.poses.size(); ++i) {
        const Eigen::Vector3d step = (prior.poses[i - 1].inverse() * prior.poses[i]).translation();
        gain += std::abs(step.z()) - std::abs(step.dot(mount->linear().col(2)));
      }
      if (gain <= 0) break;
      complain(file.string() + ": taken for the camera's poses, and converted by " + path.lexically_normal().string());
      return mount;
    }
    return std::nullopt;
  }

  std::string path_;
  std::optional<Eigen::Isometry3d> given_;
  std::string lidar_frame_;
  std::string imu_frame_;
  Frames frames_;
  std::map<std::string, degen::Trajectory> tracks_;  ///< By child frame.
};

}  // namespace cli
