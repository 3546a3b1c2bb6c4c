<?xml version="1.0"?>
<package format="2">
  <name>degen_ros</name>
  <version>1.0.0</version>
  <description>Warns when a LiDAR scan leaves a motion free, and gives any SLAM's odometry a covariance that says so.</description>
  <maintainer email="degen@example.invalid">The degen contributors</maintainer>
  <license>MIT</license>
  <buildtool_depend>catkin</buildtool_depend>
  <build_depend>eigen</build_depend>
  <build_depend>libnanoflann-dev</build_depend>
  <depend>diagnostic_msgs</depend>
  <depend>nav_msgs</depend>
  <depend>roscpp</depend>
  <depend>sensor_msgs</depend>
  <depend>tf2_ros</depend>
  <depend>visualization_msgs</depend>
</package>
