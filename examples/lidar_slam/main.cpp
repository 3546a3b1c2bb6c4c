// The lidar_slam program: its command line.

#include "../cli/arguments.hpp"
#include "slam.hpp"

int main(int argc, char** argv) {
  return cli::exit_code_of([&] {
    CLI::App app("LiDAR odometry, closed loops and GNSS, in a pose graph that knows which steps were blind.",
                 "lidar_slam");
    app.option_defaults()->always_capture_default();
    lidar_slam::Arguments arguments;
    cli::add_odometry_options(&app, arguments.odometry);
    app.add_option("--picture", arguments.picture, "The PNG of the run before and after; by default beside --out");
    app.add_option("--loops", arguments.loops, "Write each loop: its two scans, counted from 0, and X Y Z QX QY QZ QW");
    app.add_option("--gnss", arguments.odometry.aids.gnss,
                   "Fixes: a file of time, latitude, longitude and altitude, or a NavSatFix topic");
    app.add_option("--antenna", arguments.antenna, "Its position in the LiDAR's frame, X Y Z; by default from tf")
        ->expected(3)
        ->needs("--gnss")
        ->allow_extra_args(false)
        ->delimiter(',');
    try {
      app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      return app.exit(error) == 0 ? 0 : 2;
    }
    return lidar_slam::run(arguments);
  });
}
