#include <degen/io/check_outputs.hpp>
#include <degen/io/write_pcd.hpp>

#include "common/source.hpp"

namespace cli {

int classify(const ClassifyArguments& arguments) {
  Source source(arguments.file, selection_of(arguments.source, true));
  degen::check_outputs({arguments.out}, source.inputs());
  Scan scan;
  if (!Warnings().next(source, scan)) return 1;
  degen::Cloud& cloud = scan.cloud;
  drop_world_pose(cloud);
  if (!say_troubles(scan)) return 1;
  degen::ClassifyOptions options;
  options.sensor = sensor_models().at(arguments.sensor);
  options.reach = arguments.reach;
  options.up = cloud.viewpoint.linear().transpose() * Eigen::Vector3d(arguments.up.data());
  const degen::Classification result = degen::classify(in_sensor_frame(cloud), options);
  if (!arguments.out.empty()) {
    degen::PcdOptions pcd{cloud.viewpoint, {}, cloud.times};
    for (const degen::PointClass label : result.classes) pcd.labels.push_back(static_cast<std::uint32_t>(label));
    degen::write_pcd(arguments.out, cloud.points, pcd);
  }
  using Class = degen::PointClass;
  Json counts;
  for (const Class label : {Class::ground, Class::wall, Class::roof, Class::edge, Class::unknown}) {
    counts[to_string(label)] = result.count(label);
  }
  if (arguments.json) {
    print({{"file", arguments.file}, {"counts", counts}});
    return 0;
  }
  std::cout << printable(arguments.file) << ": " << cloud.points.cols() << " points\n";
  for (const auto& entry : counts.items()) {
    std::cout << "  " << std::left << std::setw(8) << entry.key() << std::right << std::setw(9) << entry.value().dump()
              << '\n';
  }
  return 0;
}

}  // namespace cli
