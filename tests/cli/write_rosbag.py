"""Writes a bag with ROS's own writer: write_rosbag.py OUT COMPRESSION < RUN.json. One topic comes after another."""
import json
import sys

import rosbag
import rospy
from geometry_msgs.msg import Quaternion, TransformStamped, Vector3
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, PointCloud2, PointField
from tf2_msgs.msg import TFMessage


def stamped(message, time, frame):
    message.header.stamp, message.header.frame_id = rospy.Time.from_sec(time), frame
    return message


run = json.load(sys.stdin)
with rosbag.Bag(sys.argv[1], "w", compression=sys.argv[2]) as out:
    for time, path in run["scans"]:
        with open(path, "rb") as file:
            data = file.read().split(b"DATA binary\n")[1]
        fields = [PointField(name, 4 * k, PointField.FLOAT32, 1) for k, name in enumerate("xyz")]
        points = PointCloud2(height=1, width=len(data) // 12, fields=fields, point_step=12, data=data)
        out.write("/points", stamped(points, time, "lidar"), points.header.stamp)
    for time, *pose in run["wheels"]:
        wheels = stamped(Odometry(child_frame_id="base_link"), time, "odom")
        wheels.pose.pose.position, wheels.pose.pose.orientation = Vector3(*pose[:3]), Quaternion(*pose[3:])
        out.write("/odom", wheels, wheels.header.stamp)
    for time, *values in run["imu"]:
        imu = stamped(
            Imu(angular_velocity=Vector3(*values[:3]), linear_acceleration=Vector3(*values[3:])), time, "base_link"
        )
        out.write("/imu", imu, imu.header.stamp)
    mount = stamped(TransformStamped(child_frame_id="lidar"), run["scans"][0][0], "base_link")
    mount.transform.translation, mount.transform.rotation = Vector3(*run["mount"][:3]), Quaternion(*run["mount"][3:])
    out.write("/tf_static", TFMessage([mount]), mount.header.stamp)
