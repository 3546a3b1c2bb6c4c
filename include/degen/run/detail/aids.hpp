#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "degen/io/kitti_calibration.hpp"
#include "degen/io/read_gnss.hpp"
#include "degen/io/read_imu.hpp"
#include "degen/run/detail/aid_stream.hpp"
#include "degen/run/mount.hpp"
#include "degen/run/sweep.hpp"

namespace degen::detail {

/// A run's prior, IMU and GNSS, from files or from topics, and where they are mounted.
class Aids {
 public:
  AidStream<TimedPose> prior;  ///< Of the LiDAR.
  AidStream<ImuSample> imu;
  AidStream<GnssFix> gnss;
  bool prior_has_times = true;
  Eigen::Isometry3d lidar_in_imu = Eigen::Isometry3d::Identity();
  Eigen::Vector3d antenna = Eigen::Vector3d::Zero();
  std::vector<std::filesystem::path> files;
  std::vector<std::string> warnings;

  /// `recorded` is null unless the scans are a recording's.
  Aids(std::string path, const RecordedScans* recorded, const RunOptions& options)
      : path_(std::move(path)), given_(options.extrinsic), has_imu_(!options.imu.empty()) {
    require(is_finite(options.imu_time_shift + options.prior_time_shift),
            "degen: a time shift must be a finite number of seconds");
    require(!given_ || all_finite(*given_), "degen: the extrinsic must be finite");
    const Topic* prior_topic = topic_for(recorded, options.prior, {TopicKind::odometry, TopicKind::transforms});
    const Topic* imu_topic = topic_for(recorded, options.imu, {TopicKind::imu});
    const Topic* gnss_topic = topic_for(recorded, options.gnss, {TopicKind::gnss});
    if (has_imu_) lidar_in_imu = given_.value_or(lidar_in_imu);
    if (imu_topic == nullptr && !options.imu.empty())
      imu = AidStream<ImuSample>::of(read_log(options.imu, parse_imu), options.imu_time_shift);
    if (prior_topic == nullptr && !options.prior.empty()) read_prior(options.prior, options.prior_time_shift);
    if (gnss_topic == nullptr && !options.gnss.empty())
      gnss = AidStream<GnssFix>::of(read_log(options.gnss, parse_gnss), 0);
    if (recorded != nullptr) read_lidar_frame(*recorded);
    if (prior_topic == nullptr && imu_topic == nullptr && gnss_topic == nullptr) return;
    survey(*recorded, {prior_topic, imu_topic, gnss_topic});
    if (imu_topic != nullptr) open_imu(recorded->recording(), *imu_topic, options.imu_time_shift);
    if (prior_topic != nullptr) open_prior(recorded->recording(), *prior_topic, options.prior_time_shift);
    if (gnss_topic != nullptr) open_gnss(recorded->recording(), *gnss_topic);
  }

 private:
  using Extents = std::map<std::string, Extent>;  ///< By frame.

  template <class Readings>
  Readings read_log(const std::filesystem::path& file, Readings (*parse)(Input&)) {
    return read_file(files.emplace_back(file), [&](Input& input) {
      Readings readings = parse(input);
      warnings.insert(warnings.end(), input.warnings().begin(), input.warnings().end());
      return readings;
    });
  }

  /// A cloud that is already placed in the world, by REP 105's names, shows no motion.
  void read_lidar_frame(const RecordedScans& recorded) {
    Message first;
    if (recorded.recording().play({recorded.topic().name}).next(first)) lidar_frame_ = first.frame;
    if (std::set<std::string>{"odom", "map", "earth", "world"}.count(lidar_frame_) == 0) return;
    misplaced_ = recorded.topic().name + " is in the frame '" + lidar_frame_ +
                 "', and tracking needs points in the sensor's; choose another with --topic";
    warnings.push_back(path_ + ": " + misplaced_);
  }

  /// Null for a file.
  [[nodiscard]] const Topic* topic_for(const RecordedScans* recorded, const std::string& name,
                                       const std::set<TopicKind>& kinds) const {
    if (recorded == nullptr || name.empty()) return nullptr;
    const Topic* topic = recorded->recording().find(name);
    if (topic != nullptr && kinds.count(topic->kind) > 0) return topic;
    if (std::filesystem::is_regular_file(name)) return nullptr;
    std::vector<Topic> choices;
    for (const Topic& other : recorded->recording().topics()) {
      if (kinds.count(other.kind) > 0) choices.push_back(other);
    }
    throw ReadError(path_, name + " is neither a file nor a topic of the right type; the recording has " +
                               (choices.empty() ? "no such topic" : list_of(choices)));
  }

  /// A pass of its own, since a mount may be given or corrected anywhere in a recording. It keeps no reading.
  void survey(const RecordedScans& recorded, const std::set<const Topic*>& aids) {
    const Recording& recording = recorded.recording();
    Message message;
    std::vector<std::string> topics;
    for (const Topic& topic : recording.topics()) {
      if (topic.kind == TopicKind::transforms || aids.count(&topic) > 0) topics.push_back(topic.name);
    }
    for (Playback playback = recording.play(topics); playback.next(message);) {
      Extents& extents = extents_[std::string(without_slash(message.topic))];
      if (message.kind == TopicKind::imu || (message.kind == TopicKind::gnss && message.fix.is_valid()))
        extents[message.frame].add(message.time);
      for (const FramePose& edge : message.poses) extents[edge.child].add(edge.time);
      if (message.kind == TopicKind::transforms) frames_.add(message);
    }
  }

  const Extents& extents_of(const Topic& topic) { return extents_[std::string(without_slash(topic.name))]; }

  /// The frame with the most readings; throws where there are none.
  Extents::value_type main_frame(const Recording& recording, const Topic& topic, const char* lack) {
    const Extents& extents = extents_of(topic);
    if (extents.empty()) refuse(recording, topic.name + lack);
    return *std::max_element(extents.begin(), extents.end(),
                             [](const auto& a, const auto& b) { return a.second.count < b.second.count; });
  }

  /// With what was wrong with the recording, which is mostly the cause.
  [[noreturn]] void refuse(const Recording& recording, std::string cause) const {
    for (const std::string& warning : recording.warnings()) cause += "; " + warning;
    throw ReadError(path_, cause);
  }

  /// pick(message) gives its reading, if it has one.
  template <class Reading, class Pick>
  static typename AidStream<Reading>::Source source_of(const Recording& recording, const Topic& topic, Pick pick) {
    return [playback = std::make_shared<Playback>(recording.play({topic.name})), message = std::make_shared<Message>(),
            pick]() {
      std::optional<Reading> reading;
      while (!reading && playback->next(*message)) reading = pick(*message);
      return reading;
    };
  }

  void open_imu(const Recording& recording, const Topic& topic, double shift) {
    const auto [frame, extent] = main_frame(recording, topic, " has no messages that can be used");
    if (!given_) lidar_in_imu = mount_in(frame);
    const auto pick = [](const Message& message) { return std::optional(message.imu); };
    imu = {source_of<ImuSample>(recording, topic, pick), extent, shift};
  }

  void open_gnss(const Recording& recording, const Topic& topic) {
    const auto [frame, extent] = main_frame(recording, topic, " has no valid fix");
    if (const auto mount = frames_.mount_of(frame, lidar_frame_)) antenna = mount->pose.translation();
    const auto pick = [](const Message& message) {
      return message.fix.is_valid() ? std::optional(message.fix) : std::nullopt;
    };
    gnss = {source_of<GnssFix>(recording, topic, pick), extent, 0};
  }

  void open_prior(const Recording& recording, const Topic& topic, double shift) {
    const std::string frame = topic.kind == TopicKind::odometry ? main_frame(recording, topic, " has no poses").first
                                                                : moving_ancestor(recording, topic);
    const Eigen::Isometry3d mount = given_ && !has_imu_ ? *given_ : mount_in(frame);
    const auto pick = [frame, mount](const Message& message) -> std::optional<TimedPose> {
      for (const FramePose& edge : message.poses) {
        if (edge.child == frame) return TimedPose{edge.time, edge.pose * mount};
      }
      return std::nullopt;
    };
    prior = {source_of<TimedPose>(recording, topic, pick), extents_of(topic).at(frame), shift};
  }

  /// The LiDAR's ancestor that moves in `odom`, or else the highest that the topic has.
  std::string moving_ancestor(const Recording& recording, const Topic& topic) {
    std::string frame;
    for (const FrameTree::Link& link : frames_.ancestry(lidar_frame_)) {
      if (extents_of(topic).count(link.edge.child) == 0) continue;
      frame = link.edge.child;
      if (link.edge.parent.find("odom") != std::string::npos) break;
    }
    if (frame.empty())
      refuse(recording, topic.name + " has no poses that lead to the LiDAR's frame, '" + lidar_frame_ + "'");
    return frame;
  }

  Eigen::Isometry3d mount_in(const std::string& frame) {
    const std::optional<Mount> mount = frames_.mount_of(lidar_frame_, frame);
    if (mount && mount->moving_link) {
      if (!misplaced_.empty()) throw ReadError(path_, misplaced_);
      throw ReadError(path_, "the joint from '" + mount->moving_link->parent + "' to '" + mount->moving_link->child +
                                 "' moves, so an aid in '" + frame + "' does not follow the LiDAR; leave that aid " +
                                 "out, or give a fixed mount with --extrinsic");
    }
    if (!mount && !given_) {
      warnings.push_back(path_ + ": tf does not join '" + frame + "' to '" + lidar_frame_ +
                         "', so they are taken to be one; see --extrinsic");
    }
    return mount ? mount->pose : given_.value_or(Eigen::Isometry3d::Identity());
  }

  void read_prior(const std::filesystem::path& file, double shift) {
    const Trajectory read = read_log(file, parse_trajectory);
    prior_has_times = !read.times.empty();
    std::optional<Eigen::Isometry3d> mount = has_imu_ ? std::nullopt : given_;
    if (!mount && !prior_has_times) mount = kitti_mount(read.poses, file);
    std::vector<TimedPose> poses(read.poses.size());
    for (std::size_t i = 0; i < poses.size(); ++i)
      poses[i] = {prior_has_times ? read.times[i] : 0, mount ? read.poses[i] * *mount : read.poses[i]};
    prior = AidStream<TimedPose>::of(std::move(poses), shift);
  }

  /// KITTI's poses are its camera's, which travels along z. They are converted where that makes the travel more level.
  std::optional<Eigen::Isometry3d> kitti_mount(const std::vector<Eigen::Isometry3d>& poses,
                                               const std::filesystem::path& file) {
    const std::filesystem::path scans = std::filesystem::absolute(path_);
    for (const std::filesystem::path& path :
         {scans / "calib.txt", scans / "../calib.txt", file.parent_path() / "calib.txt"}) {
      auto mount =
          std::filesystem::is_regular_file(path) ? read_kitti_calibration(files.emplace_back(path)) : std::nullopt;
      if (!mount) continue;
      double gain = 0;
      for (std::size_t i = 1; i < poses.size(); ++i) {
        const Eigen::Vector3d step = (poses[i - 1].inverse() * poses[i]).translation();
        gain += std::abs(step.z()) - std::abs(step.dot(mount->linear().col(2)));
      }
      if (gain <= 0) break;
      warnings.push_back(file.string() + ": taken for the camera's poses, and converted by " +
                         path.lexically_normal().string());
      return mount;
    }
    return std::nullopt;
  }

  std::string path_;
  std::optional<Eigen::Isometry3d> given_;
  bool has_imu_;  ///< The given extrinsic is then the IMU's.
  std::string lidar_frame_;
  std::string misplaced_;  ///< What is wrong with that frame, if anything.
  FrameTree frames_;
  std::map<std::string, Extents> extents_;  ///< By topic.
};

}  // namespace degen::detail
