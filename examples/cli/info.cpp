#include "for_each_scan.hpp"

namespace cli {
namespace {

struct Summary {
  Eigen::Index finite = 0;
  Eigen::Vector3d mean = Eigen::Vector3d::Zero();
  Eigen::AlignedBox3d bounds;
};

Summary summarize(const Eigen::Matrix3Xd& points) {
  Summary summary;
  for (Eigen::Index i = 0; i < points.cols(); ++i) {
    const Eigen::Vector3d point = points.col(i);
    if (!point.allFinite()) continue;
    const double share = 1 / static_cast<double>(++summary.finite);
    summary.mean += share * point - share * summary.mean;
    summary.bounds.extend(point);
  }
  return summary;
}

std::string three(const Eigen::Vector3d& v) { return fixed(v.x(), 3) + " " + fixed(v.y(), 3) + " " + fixed(v.z(), 3); }

/// A beam without a return is not finite.
Eigen::Matrix3Xd points_of(const degen::PlanarScan& scan) {
  Eigen::Matrix3Xd points(3, scan.ranges.size());
  for (Eigen::Index i = 0; i < points.cols(); ++i) {
    const double angle = scan.first_angle + static_cast<double>(i) * scan.angle_step;
    points.col(i) = scan.ranges[i] * Eigen::Vector3d(std::cos(angle), std::sin(angle), 0);
  }
  return points;
}

void print_scan(const Source& source, Scan& scan, bool json) {
  degen::Cloud& cloud = scan.cloud;
  if (scan.planar) cloud.points = points_of(*scan.planar);
  const Summary summary = summarize(cloud.points);
  const Eigen::Vector3d origin = cloud.viewpoint.translation();
  if (json) {
    const auto if_any = [&](const Eigen::Vector3d& v) {
      return summary.finite > 0 ? to_json(v) : Json::array({nullptr, nullptr, nullptr});
    };
    Json line = identify(source, scan);
    line.update({{"points", cloud.points.cols()},
                 {"finite_points", summary.finite},
                 {"mean", if_any(summary.mean)},
                 {"min", if_any(summary.bounds.min())},
                 {"max", if_any(summary.bounds.max())},
                 {"origin", to_json(origin)},
                 {"has_times", cloud.times.size() > 0},
                 {"has_intensities", cloud.intensities.size() > 0},
                 {"warnings", cloud.warnings}});
    if (source.files().empty()) line["frame"] = scan.frame;
    return print(line);
  }
  std::cout << printable(scan.name) << (source.files().empty() ? " at " + fixed(scan.stamp.value_or(0), 3) + " s" : "")
            << ": " << cloud.points.cols() << " points, " << summary.finite << " finite"
            << (cloud.times.size() > 0 ? ", with times\n" : "\n");
  if (summary.finite == 0 || source.files().empty()) return;
  std::cout << "  mean    " << three(summary.mean) << "\n  min     " << three(summary.bounds.min()) << "\n  max     "
            << three(summary.bounds.max()) << "\n  sensor  " << three(origin) << '\n';
}

void list_topics(const std::string& path, bool json) {
  const degen::Recording recording(path);
  for (const std::string& warning : recording.warnings()) complain("warning: " + warning);
  if (!json)
    std::cout << printable(path) << ": " << fixed(recording.end() - recording.start(), 1) << " s from "
              << fixed(recording.start(), 3) << '\n';
  for (const degen::Topic& topic : recording.topics()) {
    if (json) print({{"file", path}, {"topic", topic.name}, {"type", topic.type}, {"messages", topic.message_count}});
    if (!json)
      std::cout << std::setw(9) << topic.message_count << "  " << printable(topic.name + "  " + topic.type) << '\n';
  }
}

}  // namespace

int info(const ScanArguments& arguments) {
  bool sound = true;
  for (const std::string& path : arguments.paths) {
    if (degen::is_recording(path) && arguments.source.topic.empty()) {
      sound &= attempt(path, [&] { list_topics(path, arguments.json); });
      continue;
    }
    const auto print_one = [&](const Source& source, Scan& scan) -> Sequel {
      return [&] { print_scan(source, scan, arguments.json); };
    };
    sound &= for_each_scan({path}, selection_of(arguments.source), print_one) == 0;
  }
  return sound ? 0 : 1;
}

}  // namespace cli
