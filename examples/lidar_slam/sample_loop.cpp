// Writes a simulated run for lidar_slam, once round a ring of rooms and bare corridors: sample_loop FOLDER [SEED]

#include <degen/io/trajectory.hpp>
#include <degen/io/write_pcd.hpp>
#include <degen/sim/ring.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  if (argc < 2 || argc > 3 || argv[1][0] == '-') {
    std::cerr << "usage: sample_loop FOLDER [SEED]\n";
    return 2;
  }
  const std::filesystem::path folder = argv[1];
  const std::uint64_t seed = argc > 2 ? std::stoull(argv[2]) : 4;
  const degen::sim::Tour tour = degen::sim::ring(seed);
  degen::sim::Sensor sensor = degen::sim::spinning(16, 450, -0.26, 0.26);
  sensor.max_range = 12;

  std::filesystem::create_directories(folder / "scans");
  degen::Trajectory truth;
  for (int i = 0; i < 10 * tour.duration; ++i) {
    truth.times.push_back(0.1 * i);
    truth.poses.push_back(tour.path(0.1 * i));
    degen::write_pcd(folder / "scans" / (std::to_string(i) + ".pcd"),
                     degen::sim::simulate(tour.scene, sensor, truth.poses.back(), i).points);
  }
  degen::write_file(folder / "times.txt", [&](std::ostream& out) {
    for (const double time : truth.times) out << std::to_string(time) << '\n';
  });
  degen::write_trajectory(folder / "truth.tum", truth);
  degen::write_trajectory(folder / "wheels.tum", {degen::sim::simulate_wheels(truth.poses, seed), truth.times});
  return 0;
} catch (const std::exception& error) {
  std::cerr << "sample_loop: " << error.what() << '\n';
  return 1;
}
