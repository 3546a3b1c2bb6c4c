"""The monitor for ROS 2. docs/ros.md explains the arguments."""
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

TOPICS = {
    "cloud": "A sensor_msgs/PointCloud2 topic",
    "livox": "Or a topic of Livox's CustomMsg",
    "scan": "Or a sensor_msgs/LaserScan topic",
    "odometry": "The nav_msgs/Odometry topic of your SLAM system, if you want its covariance",
}
PARAMETERS = {
    "min_range": (0.0, "Metres within which the sensor sees the robot itself"),
    "step_deviation": (0.005, "Metres by which your SLAM system's step errs where every surface holds it"),
    "timeout": (1.5, "Seconds without a scan, after which nothing is known"),
    "map": ("", "A point cloud or a map.yaml, in which to check your localisation"),
    "map_frame": ("map", "That map's frame in tf"),
    "base_frame": ("base_link", "The frame whose pose in the map is published"),
    "wheels_frame": ("", "The fixed frame of an odometry that does not use this LiDAR, such as odom"),
    "start_error": (1.0, "Metres by which your first pose in the map may be off"),
    "tolerance": (0.5, "Metres of error bound, above which it warns"),
    "use_sim_time": (False, "Whether /clock gives the time"),
}


def monitor(context: LaunchContext) -> list:
    topics = {name: LaunchConfiguration(name).perform(context) for name in TOPICS}
    parameters = {name: ParameterValue(LaunchConfiguration(name), value_type=type(default))
                  for name, (default, _) in PARAMETERS.items()}
    return [Node(package="degen_ros", executable="degen_monitor", output="screen", parameters=[parameters],
                 remappings=[("~/" + name, topic) for name, topic in topics.items() if topic])]


def generate_launch_description() -> LaunchDescription:
    arguments = {**{name: ("", text) for name, text in TOPICS.items()}, **PARAMETERS}
    return LaunchDescription([
        *(DeclareLaunchArgument(name, default_value=str(default), description=text)
          for name, (default, text) in arguments.items()),
        OpaqueFunction(function=monitor),
    ])
