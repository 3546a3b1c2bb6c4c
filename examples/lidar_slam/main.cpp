// The lidar_slam program: its command line.

#include "common/arguments.hpp"
#include "slam.hpp"

namespace lidar_slam {

static void add_camera_options(CLI::App& app, CameraArguments& arguments) {
  app.add_option("--images", arguments.images,
                 "A camera, for --method switch-slam: an Image or CompressedImage topic, or a folder of pictures");
  const auto add_list = [&](const char* name, std::vector<double>& values, const char* meaning) {
    return app.add_option(name, values, meaning)->needs("--images")->allow_extra_args(false)->delimiter(',');
  };
  app.add_option("--camera-info", arguments.info, "Its CameraInfo topic; by default the one beside the pictures'")
      ->needs("--images");
  add_list("--intrinsics", arguments.intrinsics, "In place of CameraInfo's, in pixels: W,H,FX,FY,CX,CY")->expected(6);
  add_list("--distortion", arguments.distortion, "In place of CameraInfo's: K1,K2,P1,P2,K3... in OpenCV's order, or 0")
      ->take_all();
  app.add_flag("--fisheye", arguments.fisheye, "--distortion is K1,K2,K3,K4 of the equidistant model")
      ->needs("--distortion");
  add_list("--camera-pose", arguments.pose,
           "Its pose in the LiDAR's frame, with z ahead and y down: X,Y,Z,QX,QY,QZ,QW; by default from tf")
      ->expected(7);
  app.add_option("--camera-time-shift", arguments.time_shift, "Seconds to add to the pictures' stamps")
      ->needs("--images");
}

}  // namespace lidar_slam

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
    lidar_slam::add_camera_options(app, arguments.camera);
    try {
      app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      return app.exit(error) == 0 ? 0 : 2;
    }
    return lidar_slam::run(arguments);
  });
}
