// Tracks a recording with its IMU, and prints the time and the position of each sweep: track_recording my.bag /imu

#include <degen/degen.hpp>
#include <degen/run/run.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  degen::RunOptions options;
  if (argc > 2) options.imu = argv[2];
  degen::Run run(argc > 1 ? argv[1] : ".", options);
  degen::Odometry odometry(run.configured(degen::OdometryOptions()));
  for (degen::Sweep sweep; run.next(sweep);) {
    sweep.feed(odometry);
    const degen::Registration result = odometry.update(sweep.points, sweep.info());
    std::cout << std::fixed << sweep.time << ' ' << result.pose.translation().transpose() << '\n';
  }
  for (const std::string& warning : run.warnings()) std::cerr << warning << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
