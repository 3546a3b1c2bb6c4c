"""A robot's messages on its way from a room, through a bare corridor, into another room."""
import numpy as np
import rospy
from geometry_msgs.msg import Point, Quaternion, TransformStamped, Vector3
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan, PointCloud2, PointField
from tf2_msgs.msg import TFMessage

START = 1000  # Seconds.
REACH = 15
# The corridor runs along the y of the odometry's frame, and the robot's x. The LiDAR is turned by 60 degrees.
BOXES = np.array([[[-5, -8, -1], [4, 3, 2]], [[-1.2, 0, -1], [1.2, 60, 1.6]], [[-4, 57, -1], [6, 67, 2]]], float)
HEADING, MOUNT = np.pi / 2, np.pi / 3


def stamp_at(y):
    """It walks at 5 m/s."""
    return rospy.Time.from_sec(START + y / 5)


def place_of(message):
    return round(5 * (message.header.stamp.to_sec() - START), 3)


def stamped(message, y, frame):
    message.header.stamp, message.header.frame_id = stamp_at(y), frame
    return message


def ranges(y, azimuths, elevations):
    """Each ray runs on for as long as it is inside some box."""
    turned = azimuths + HEADING + MOUNT
    rays = np.stack([np.cos(elevations) * np.cos(turned), np.cos(elevations) * np.sin(turned), np.sin(elevations)], 1)
    crossings = (BOXES[:, :, None, :] - [0.1, y, 0]) / (rays + 1e-12)
    enters, leaves = crossings.min(1).max(2), crossings.max(1).min(2)
    reached = np.zeros(len(rays))
    for _ in BOXES:
        reached = np.where((enters <= reached) & (leaves > reached), leaves, reached).max(0)
    return np.where(reached < REACH, reached + np.random.default_rng(0).normal(0, 0.01, len(rays)), np.inf)


def as_cloud(points, y, names="xyz"):
    fields = [PointField(name, 4 * k, PointField.FLOAT32, 1) for k, name in enumerate(names)]
    data = np.asarray(points, np.float32).tobytes()
    return stamped(PointCloud2(height=1, width=len(points), fields=fields, point_step=12, data=data), y, "lidar")


def cloud(y):
    a, e = (grid.ravel() for grid in np.meshgrid(np.arange(900) * np.pi / 450, np.radians(np.arange(-15, 16, 2))))
    found = ranges(y, a, e)
    rays = np.stack([np.cos(e) * np.cos(a), np.cos(e) * np.sin(a), np.sin(e)], 1)
    return as_cloud(np.where(np.isfinite(found), found, np.nan)[:, None] * rays, y)


def scan(y):
    found = ranges(y, np.arange(720) * np.pi / 360, np.zeros(720))
    return stamped(LaserScan(angle_increment=np.pi / 360, range_min=0.1, range_max=REACH, ranges=found), y, "lidar")


def turn(angle):
    return Quaternion(0, 0, np.sin(angle / 2), np.cos(angle / 2))


def odometry(y, child="base_link"):
    """With neither a twist nor a covariance, as most LiDAR odometries publish it."""
    message = stamped(Odometry(child_frame_id=child), y, "odom")
    message.pose.pose.position, message.pose.pose.orientation = Point(0.1, y, 0), turn(HEADING)
    return message


def mount():
    transform = stamped(TransformStamped(child_frame_id="lidar"), -5, "base_link")
    transform.transform.translation, transform.transform.rotation = Vector3(0, 0, 0.3), turn(MOUNT)
    return TFMessage([transform])
