// Writes a simulated run for lidar_slam --images, into a corridor that is bare but for posters: sample_corridor FOLDER

#include <degen/io/trajectory.hpp>
#include <degen/io/write_pcd.hpp>
#include <degen/sim/camera.hpp>
#include <degen/sim/scenes.hpp>
#include <degen/sim/simulate.hpp>
#include <iostream>

namespace sample_corridor {

constexpr double start = 1'700'000'000;  // Seconds since 1970.
constexpr double duration = 7;
constexpr double scan_period = 0.1;
constexpr double picture_period = 0.07;  // So that pictures fall at every phase of a sweep.

/// It starts at a wall, which the LiDAR soon loses.
degen::sim::Scene scene() {
  constexpr double length = 35;  // Metres with posters.
  degen::sim::Scene scene = degen::sim::corridor().add_plane({-2, 0, 0}, {1, 0, 0});
  degen::sim::Random random(0);
  for (const double side : {-3.0, 3.0}) {
    double x = random.uniform(-2, 0);
    while (x < length) {
      const Eigen::Vector3d low(x, side, random.uniform(-0.7, 0));
      const Eigen::Vector3d high{x + random.uniform(0.4, 0.9), 0, low.z() + random.uniform(0.4, 0.8)};
      scene.add_paint(low, high, random.uniform() < 0.5 ? 0.1 : 0.9);
      x = high.x() + random.uniform(0.2, 0.6);
    }
  }
  return scene;
}

/// Sets off from rest, sways, and slows down where a constant velocity cannot know it.
Eigen::Isometry3d pose_at(double time) {
  const double x = 1.6 * time - 0.04 * time * time + 3 * (1 - std::cos(0.6 * time)) - 1.6 * std::tanh(time);
  return Eigen::Translation3d(x, 0.1 * (1 - std::cos(0.8 * time)), 0) *
         Eigen::AngleAxisd(0.06 * (1 - std::cos(time)), Eigen::Vector3d::UnitZ());
}

void write_scans(const std::filesystem::path& folder, const degen::sim::Scene& corridor) {
  degen::sim::Sensor sensor = degen::sim::spinning(16, 900, -0.26, 0.26);
  sensor.max_range = 10;
  sensor.noise = 0.01;  // Metres. With 2 cm, a few scans pass Switch-SLAM's test for degeneracy, and slide.
  std::filesystem::create_directories(folder / "scans");
  degen::Trajectory truth;
  for (int i = 0; i < std::lround(duration / scan_period); ++i) {
    const double time = i * scan_period;
    const degen::sim::Scan scan = degen::sim::simulate_along(corridor, sensor, pose_at, time, time + scan_period, i);
    degen::PcdOptions options;
    options.times = scan_period * scan.times;
    degen::write_pcd(folder / "scans" / (std::to_string(start + time) + ".pcd"), scan.points, options);
    truth.times.push_back(start + time + scan_period / 2);
    truth.poses.push_back(pose_at(time + scan_period / 2));
  }
  degen::write_trajectory(folder / "truth.tum", truth);
}

void write_pictures(const std::filesystem::path& folder, const degen::sim::Scene& corridor) {
  degen::Camera camera;
  camera.pose_in_lidar =
      Eigen::Translation3d(0.2, -0.1, 0.1) * Eigen::AngleAxisd(0.15, Eigen::Vector3d::UnitZ()) * camera.pose_in_lidar;
  std::filesystem::create_directories(folder / "images");
  for (int i = 0; i * picture_period < duration + 2 * scan_period; ++i) {
    const double time = i * picture_period;
    const degen::GreyImage picture = degen::sim::simulate_image(corridor, camera, pose_at(time), i);
    degen::write_file(folder / "images" / (std::to_string(start + time) + ".pgm"), [&](std::ostream& out) {
      out << "P5\n" << camera.width << ' ' << camera.height << "\n255\n";
      out.write(reinterpret_cast<const char*>(picture.data()), picture.size());
    });
  }
  degen::write_file(folder / "camera.txt", [&](std::ostream& out) {
    const Eigen::IOFormat by_commas(6, Eigen::DontAlignCols, ",", ",");
    out << "--intrinsics=" << camera.width << ',' << camera.height << ','
        << Eigen::Vector4d(camera.fx, camera.fy, camera.cx, camera.cy).format(by_commas)
        << " --camera-pose=" << camera.pose_in_lidar.translation().format(by_commas) << ','
        << Eigen::Quaterniond(camera.pose_in_lidar.linear()).coeffs().format(by_commas) << '\n';
  });
}

}  // namespace sample_corridor

int main(int argc, char** argv) try {
  if (argc != 2 || argv[1][0] == '-') {
    std::cerr << "usage: sample_corridor FOLDER\n";
    return 2;
  }
  const degen::sim::Scene corridor = sample_corridor::scene();
  sample_corridor::write_scans(argv[1], corridor);
  sample_corridor::write_pictures(argv[1], corridor);
  return 0;
} catch (const std::exception& error) {
  std::cerr << "sample_corridor: " << error.what() << '\n';
  return 1;
}
