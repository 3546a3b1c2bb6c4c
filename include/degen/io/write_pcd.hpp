#pragma once

#include <Eigen/Geometry>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "degen/core/scalar_view.hpp"
#include "degen/io/write_file.hpp"

namespace degen {

struct PcdOptions {
  Eigen::Isometry3d viewpoint = Eigen::Isometry3d::Identity();  ///< The sensor's pose in the frame of the points.
  std::vector<std::uint32_t> labels;                            ///< One a point, or none: the field `label`.
  Eigen::VectorXd times;                                        ///< One a point, or none: the field `time`.
  Eigen::VectorXd intensities = Eigen::VectorXd();              ///< One a point, or none: the field `intensity`.
};

namespace detail {

template <class T>
void append_little_endian(std::string& bytes, T value) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  if (host_is_big_endian()) std::reverse(bytes.end() - sizeof value, bytes.end());
}

inline bool floats_keep_millimetres(const PointView& points) {
  bool kept = true;
  for_each_usable(points, [&](Eigen::Index /*i*/, const Eigen::Vector3d& point) {
    kept &= (point.cast<float>().cast<double>() - point).lpNorm<Eigen::Infinity>() < 5e-4;
  });
  return kept;
}

inline void write_pcd_header(std::ostream& out, Eigen::Index count, bool floats, const PcdOptions& options) {
  const auto line = [&](const char* start, const char* label, const char* time, const char* intensity) {
    out << start << (options.labels.empty() ? "" : label) << (options.times.size() == 0 ? "" : time)
        << (options.intensities.size() == 0 ? "" : intensity) << '\n';
  };
  out << "# .PCD v0.7 - Point Cloud Data file format\nVERSION 0.7\n";
  line("FIELDS x y z", " label", " time", " intensity");
  line(floats ? "SIZE 4 4 4" : "SIZE 8 8 8", " 4", " 8", " 4");
  line("TYPE F F F", " U", " F", " F");
  line("COUNT 1 1 1", " 1", " 1", " 1");
  const Eigen::Vector3d t = options.viewpoint.translation();
  const Eigen::Quaterniond q(Eigen::Matrix3d(options.viewpoint.linear()));
  out.precision(17);
  out << "WIDTH " << count << "\nHEIGHT 1\nVIEWPOINT";
  for (const double value : {t.x(), t.y(), t.z(), q.w(), q.x(), q.y(), q.z()}) out << ' ' << value;
  out << "\nPOINTS " << count << "\nDATA binary\n";
}

}  // namespace detail

/// Writes a binary PCD, whole or not at all; throws WriteError. Coordinates are floats, as PCL's point types need,
/// unless that would move a point by half a millimetre: map coordinates are written as doubles.
inline void write_pcd(const std::filesystem::path& path, const PointView& points, const PcdOptions& options = {}) {
  detail::require(options.labels.empty() || static_cast<Eigen::Index>(options.labels.size()) == points.size(),
                  "degen: there must be one label for each point, or none");
  detail::require(options.times.size() == 0 || options.times.size() == points.size(),
                  "degen: there must be one time for each point, or none");
  detail::require(options.intensities.size() == 0 || options.intensities.size() == points.size(),
                  "degen: there must be one intensity for each point, or none");
  const bool floats = detail::floats_keep_millimetres(points);
  write_file(path, [&](std::ostream& out) {
    detail::write_pcd_header(out, points.size(), floats, options);
    std::string bytes;
    for (Eigen::Index i = 0; i < points.size() && out; ++i) {
      const Eigen::Vector3d point = points[i];
      for (int k = 0; k < 3; ++k) {
        floats ? detail::append_little_endian(bytes, static_cast<float>(point[k]))
               : detail::append_little_endian(bytes, point[k]);
      }
      if (!options.labels.empty()) detail::append_little_endian(bytes, options.labels[i]);
      if (options.times.size() > 0) detail::append_little_endian(bytes, options.times[i]);
      if (options.intensities.size() > 0)
        detail::append_little_endian(bytes, static_cast<float>(options.intensities[i]));
      if (bytes.size() > 60'000 || i + 1 == points.size()) out << std::exchange(bytes, {});
    }
  });
}

}  // namespace degen
