#!/usr/bin/env bash
# Generates ROS 2's C++ message types into FOLDER/include, from ROS 1's definitions with the changes that ROS 2 made.
set -euo pipefail
mkdir -p "$1"
cd "$1"

mkdir -p {builtin_interfaces,livox_ros_driver2}/msg
printf '%s\n' 'uint32 offset_time' 'float32 '{x,y,z} 'uint8 '{reflectivity,tag,line} >livox_ros_driver2/msg/CustomPoint.msg
printf '%s\n' 'std_msgs/Header header' 'uint64 timebase' 'CustomPoint[] points' >livox_ros_driver2/msg/CustomMsg.msg
for name in Time Duration; do printf 'int32 sec\nuint32 nanosec\n' >"builtin_interfaces/msg/$name.msg"; done
for type in std_msgs/{Header,ColorRGBA} sensor_msgs/{PointCloud2,PointField,LaserScan} nav_msgs/Odometry \
  geometry_msgs/{Point,Vector3,Quaternion,Pose,Twist,PoseWithCovariance{,Stamped},TwistWithCovariance,Transform} \
  diagnostic_msgs/{DiagnosticArray,DiagnosticStatus,KeyValue} visualization_msgs/{Marker,MarkerArray}; do
  mkdir -p "${type%/*}/msg"
  sed -E -e 's/ *#.*//' -e '/^uint32 seq/d' -e 's|^Header |std_msgs/Header |' -e 's|^time |builtin_interfaces/Time |' \
    -e 's|^duration |builtin_interfaces/Duration |' "/usr/share/${type/\//\/msg\/}.msg" >"${type/\//\/msg\/}.msg"
done
for package in *_*/; do
  package=${package%/}
  (cd "$package" && rosidl generate -t cpp -o "../include/$package" "$package" msg/*.msg >/dev/null)
done
