#pragma once

#include <fstream>
#include <opencv2/calib3d.hpp>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

#include "camera_calibration.hpp"

namespace lidar_slam {

/// Makes stored pictures grey and undistorted, as VisualOdometry takes them.
class PictureDecoder {
 public:
  struct Decoded {
    cv::Mat grey;       ///< Empty if it cannot be used,
    std::string cause;  ///< for this reason.
  };

  explicit PictureDecoder(CameraCalibration calibration)
      : calibration_(std::move(calibration)), camera_(calibration_.camera) {
    for (; camera_.width > widest; ++halvings_) {
      camera_.width = (camera_.width + 1) / 2;
      camera_.height = (camera_.height + 1) / 2;
      for (double* pixels : {&camera_.fx, &camera_.fy, &camera_.cx, &camera_.cy}) *pixels /= 2;
    }
  }

  /// The pinhole of the pictures that it gives.
  [[nodiscard]] const degen::Camera& camera() const { return camera_; }

  /// Until one has been decoded, a wrong size or encoding is taken for that of all, and throws ReadError.
  Decoded decode(StoredPicture& picture) {
    const bool is_raw = picture.message && !picture.message->is_compressed;
    if (is_raw && encodings().count(picture.message->encoding) == 0) {
      return refuse(picture, "has the encoding '" + picture.message->encoding + "'; choose a topic with one of " +
                                 encoding_names());
    }
    cv::Mat grey = read(picture);
    if (grey.empty()) return {{}, picture.name + ": cannot be read as a picture; replace it, or leave it out"};
    const degen::Camera& stated = calibration_.camera;
    if (grey.size() != cv::Size(stated.width, stated.height)) {
      return refuse(picture, "has " + std::to_string(grey.cols) + " x " + std::to_string(grey.rows) + " pixels, but " +
                                 calibration_.origin + " says " + std::to_string(stated.width) + " x " +
                                 std::to_string(stated.height) + "; give --intrinsics for the pictures' own size");
    }
    if (!std::exchange(has_decoded_, true)) map_distortion();
    if (grey.depth() == CV_16U) grey = in_bytes(grey);
    for (int i = 0; i < halvings_; ++i) cv::pyrDown(grey, grey);
    if (source_x_.empty()) return {grey, ""};
    cv::Mat undistorted;
    // A black rim would give corners that stay put.
    cv::remap(grey, undistorted, source_x_, source_y_, cv::INTER_LINEAR, cv::BORDER_REPLICATE);
    return {undistorted, ""};
  }

 private:
  /// Pixels. VisualOdometry follows a corner for some 40 pixels, which in a wider picture is too small a turn.
  static constexpr int widest = 1000;

  struct Encoding {
    int type;
    std::optional<cv::ColorConversionCodes> to_grey;
  };

  /// OpenCV names a Bayer pattern by its second row.
  static const std::map<std::string, Encoding>& encodings() {
    static const std::map<std::string, Encoding> all{{"mono8", {CV_8UC1, std::nullopt}},
                                                     {"8UC1", {CV_8UC1, std::nullopt}},
                                                     {"mono16", {CV_16UC1, std::nullopt}},
                                                     {"rgb8", {CV_8UC3, cv::COLOR_RGB2GRAY}},
                                                     {"bgr8", {CV_8UC3, cv::COLOR_BGR2GRAY}},
                                                     {"8UC3", {CV_8UC3, cv::COLOR_BGR2GRAY}},
                                                     {"rgba8", {CV_8UC4, cv::COLOR_RGBA2GRAY}},
                                                     {"bgra8", {CV_8UC4, cv::COLOR_BGRA2GRAY}},
                                                     {"bayer_rggb8", {CV_8UC1, cv::COLOR_BayerBG2GRAY}},
                                                     {"bayer_bggr8", {CV_8UC1, cv::COLOR_BayerRG2GRAY}},
                                                     {"bayer_gbrg8", {CV_8UC1, cv::COLOR_BayerGR2GRAY}},
                                                     {"bayer_grbg8", {CV_8UC1, cv::COLOR_BayerGB2GRAY}},
                                                     {"uyvy", {CV_8UC2, cv::COLOR_YUV2GRAY_UYVY}},
                                                     {"yuyv", {CV_8UC2, cv::COLOR_YUV2GRAY_YUY2}},
                                                     {"yuv422", {CV_8UC2, cv::COLOR_YUV2GRAY_UYVY}},
                                                     {"yuv422_yuy2", {CV_8UC2, cv::COLOR_YUV2GRAY_YUY2}}};
    return all;
  }

  static std::string encoding_names() {
    std::string names;
    for (const auto& entry : encodings()) names += (names.empty() ? "" : ", ") + entry.first;
    return names;
  }

  [[nodiscard]] Decoded refuse(const StoredPicture& picture, const std::string& cause) const {
    if (!has_decoded_) throw degen::ReadError(picture.name, cause);
    return {{}, picture.name + ": " + cause};
  }

  /// One channel of 8 or 16 bits, or empty. A calibration is of the sensor's own rows, so EXIF must not turn them.
  static cv::Mat read(StoredPicture& picture) try {
    constexpr int flags = cv::IMREAD_GRAYSCALE | cv::IMREAD_ANYDEPTH | cv::IMREAD_IGNORE_ORIENTATION;
    if (picture.message && !picture.message->is_compressed) return unpack(*picture.message);
    std::string bytes = picture.message ? std::move(picture.message->data) : bytes_of(picture.name);
    const cv::Mat grey = cv::imdecode(cv::Mat(1, static_cast<int>(bytes.size()), CV_8UC1, bytes.data()), flags);
    return grey.type() == CV_8UC1 || grey.type() == CV_16UC1 ? grey : cv::Mat();
  } catch (const cv::Exception&) {
    return {};
  }

  static std::string bytes_of(const std::string& file) {
    std::ostringstream bytes;
    bytes << std::ifstream(file, std::ios::binary).rdbuf();
    return bytes.str();
  }

  static cv::Mat unpack(const degen::StoredImage& image) {
    const Encoding& encoding = encodings().at(image.encoding);
    const std::size_t row_bytes = std::size_t{image.width} * CV_ELEM_SIZE(encoding.type);
    if (row_bytes == 0 || image.height == 0 || row_bytes > image.row_step) return {};
    cv::Mat pixels(static_cast<int>(image.height), static_cast<int>(image.width), encoding.type);
    for (int row = 0; row < pixels.rows; ++row)
      image.data.copy(pixels.ptr<char>(row), row_bytes, static_cast<std::size_t>(row) * image.row_step);
    if (pixels.depth() == CV_16U && image.is_big_endian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)) {
      for (std::size_t i = 0; i < pixels.total(); ++i) std::swap(pixels.data[2 * i], pixels.data[2 * i + 1]);
    }
    if (!encoding.to_grey) return pixels;
    cv::Mat grey;
    cv::cvtColor(pixels, grey, *encoding.to_grey);
    return grey;
  }

  /// Many sensors fill only 10 or 12 of the 16 bits. The scale is not each picture's own, since corners are tracked by
  /// their brightness.
  cv::Mat in_bytes(const cv::Mat& words) {
    double brightest = 0;
    cv::minMaxLoc(words, nullptr, &brightest);
    while (brightest >= levels_) levels_ *= 2;
    cv::Mat bytes;
    words.convertTo(bytes, CV_8U, 256 / levels_);
    return bytes;
  }

  void map_distortion() {
    if (calibration_.distortion.empty()) return;
    const cv::Matx33d K(camera_.fx, 0, camera_.cx, 0, camera_.fy, camera_.cy, 0, 0, 1);
    const cv::Size size(camera_.width, camera_.height);
    const std::vector<double>& terms = calibration_.distortion;
    if (calibration_.is_fisheye) {
      cv::fisheye::initUndistortRectifyMap(K, terms, cv::Matx33d::eye(), K, size, CV_32FC1, source_x_, source_y_);
    } else {
      cv::initUndistortRectifyMap(K, terms, cv::Matx33d::eye(), K, size, CV_32FC1, source_x_, source_y_);
    }
  }

  CameraCalibration calibration_;
  degen::Camera camera_;
  int halvings_ = 0;
  double levels_ = 256;  ///< Of grey, that 16-bit pictures have needed so far.
  cv::Mat source_x_;     ///< Where each undistorted pixel lies in the picture.
  cv::Mat source_y_;
  bool has_decoded_ = false;
};

}  // namespace lidar_slam
