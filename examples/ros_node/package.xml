<?xml version="1.0"?>
<package format="3">
  <name>degen_ros</name>
  <version>1.0.0</version>
  <description>Warns when a LiDAR scan leaves a motion free, gives any SLAM's odometry a covariance that says so, and checks a localisation in its map.</description>
  <maintainer email="degen@example.invalid">The degen contributors</maintainer>
  <license>MIT</license>
  <buildtool_depend condition="$ROS_VERSION != 2">catkin</buildtool_depend>
  <buildtool_depend condition="$ROS_VERSION == 2">ament_cmake</buildtool_depend>
  <build_depend>eigen</build_depend>
  <build_depend>libnanoflann-dev</build_depend>
  <depend>diagnostic_msgs</depend>
  <depend>geometry_msgs</depend>
  <depend>libpng-dev</depend>
  <depend>nav_msgs</depend>
  <depend condition="$ROS_VERSION != 2">roscpp</depend>
  <depend condition="$ROS_VERSION == 2">rclcpp</depend>
  <depend>sensor_msgs</depend>
  <depend>tf2_ros</depend>
  <depend>visualization_msgs</depend>
  <depend>yaml-cpp</depend>
  <exec_depend condition="$ROS_VERSION == 2">launch_ros</exec_depend>
  <export>
    <build_type condition="$ROS_VERSION != 2">catkin</build_type>
    <build_type condition="$ROS_VERSION == 2">ament_cmake</build_type>
  </export>
</package>
