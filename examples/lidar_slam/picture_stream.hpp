#pragma once

#include <degen/io/list_pictures.hpp>
#include <degen/run/run.hpp>
#include <deque>

#include "slam.hpp"

namespace lidar_slam {

/// A picture that is not yet decoded.
struct StoredPicture {
  std::string name;
  double time = 0;                            ///< Seconds, on the scans' clock.
  std::optional<degen::StoredImage> message;  ///< Without one, the name is a file's.
};

/// "; of those it holds ...", for a message about a topic that is missing.
inline std::string choices_of(const degen::Recording& recording, degen::TopicKind kind) {
  std::string choices;
  for (const degen::Topic& topic : recording.topics()) {
    if (topic.kind == kind) choices += (choices.empty() ? "" : ", ") + topic.name + " (" + topic.type + ")";
  }
  return "; of those it holds " + (choices.empty() ? "none" : choices);
}

/// The first message of a topic. Throws ReadError where none can be decoded.
inline degen::Message first_message(const degen::ScanReader& scans, const std::string& topic) {
  degen::Message message;
  if (scans.recording()->play({topic}).next(message)) return message;
  std::string cause = topic + " has no messages that can be used";
  for (const std::string& warning : scans.warnings()) cause += "; " + warning;
  throw degen::ReadError(scans.path(), cause);
}

/// The pictures of a topic or a folder, in order. It holds two at most.
class PictureStream {
 public:
  PictureStream(const CameraArguments& arguments, const degen::ScanReader& scans)
      : name_(arguments.images), shift_(arguments.time_shift) {
    if (!std::isfinite(shift_)) throw std::invalid_argument("degen: --camera-time-shift must be finite");
    const degen::Recording* recording = scans.recording();
    const degen::Topic* topic = recording != nullptr ? recording->find(name_) : nullptr;
    if (topic != nullptr && topic->kind == degen::TopicKind::image) {
      frame_ = first_message(scans, name_).frame;
      playback_.emplace(recording->play({name_}));
    } else if (std::filesystem::is_directory(name_)) {
      folder_ = degen::list_pictures(name_);
    } else if (recording != nullptr) {
      throw degen::ReadError(scans.path(), name_ + " is no folder, and no Image or CompressedImage topic" +
                                               choices_of(*recording, degen::TopicKind::image));
    } else {
      throw degen::ReadError(name_, "no such folder; --images takes a folder of pictures, or a recording's topic");
    }
    if (has_times()) fill();
    first_time_ = ahead_.empty() ? 0 : ahead_.front().time;
  }

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::optional<std::string>& frame() const { return frame_; }  ///< Of a topic.
  [[nodiscard]] const degen::PictureList& folder() const { return folder_; }
  [[nodiscard]] bool has_times() const { return playback_ || !folder_.times.empty(); }
  [[nodiscard]] double first_time() const { return first_time_; }

  /// Passes over those before a time, and gives the next one's, if there is one.
  std::optional<double> seek(double time) {
    // A stamp that is later than the next is wrong, and must not hold the others up.
    for (; !ahead_.empty() && (ahead_.front().time < time || ahead_.front().time > ahead_.back().time); fill())
      ahead_.pop_front();
    return ahead_.empty() ? std::nullopt : std::optional(ahead_.front().time);
  }

  /// The one that seek() has found.
  StoredPicture take() {
    StoredPicture picture = std::move(ahead_.front());
    ahead_.pop_front();
    fill();
    return picture;
  }

 private:
  void fill() {
    for (degen::Message message; ahead_.size() < 2; ++count_) {
      if (playback_ ? !playback_->next(message) : count_ == folder_.files.size()) return;
      ahead_.push_back(
          playback_ ? StoredPicture{name_ + ", picture " + std::to_string(count_), message.time + shift_,
                                    std::move(message.image)}
                    : StoredPicture{folder_.files[count_].string(), folder_.times[count_] + shift_, std::nullopt});
      message.image = {};
    }
  }

  std::string name_;
  double shift_;
  std::optional<degen::Playback> playback_;
  std::optional<std::string> frame_;
  degen::PictureList folder_;
  std::deque<StoredPicture> ahead_;
  std::size_t count_ = 0;  ///< Of those that were read.
  double first_time_ = 0;
};

}  // namespace lidar_slam
