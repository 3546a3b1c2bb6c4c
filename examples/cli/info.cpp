#include "scans.hpp"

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

}  // namespace

int info(const ScanArguments& arguments) {
  return for_each_file(arguments.paths, [&](const std::string& file) {
    const degen::Cloud cloud = read_scan(file);
    const Summary summary = summarize(cloud.points);
    const Eigen::Vector3d origin = cloud.viewpoint.translation();
    if (arguments.json) {
      const auto if_any = [&](const Eigen::Vector3d& v) {
        return summary.finite > 0 ? to_json(v) : Json::array({nullptr, nullptr, nullptr});
      };
      print({{"file", file},
             {"points", cloud.points.cols()},
             {"finite_points", summary.finite},
             {"mean", if_any(summary.mean)},
             {"min", if_any(summary.bounds.min())},
             {"max", if_any(summary.bounds.max())},
             {"origin", to_json(origin)},
             {"has_times", cloud.times.size() > 0},
             {"warnings", cloud.warnings}});
      return;
    }
    std::cout << printable(file) << ": " << cloud.points.cols() << " points, " << summary.finite << " finite"
              << (cloud.times.size() > 0 ? ", with times\n" : "\n");
    if (summary.finite == 0) return;
    std::cout << "  mean    " << three(summary.mean) << "\n  min     " << three(summary.bounds.min()) << "\n  max     "
              << three(summary.bounds.max()) << "\n  sensor  " << three(origin) << '\n';
  });
}

}  // namespace cli
