"""A robot's messages on its way from a room, through a bare corridor, into another room; and maps of that place."""
import os

import numpy as np
from geometry_msgs.msg import Point, Quaternion, TransformStamped, Vector3
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan, PointCloud2, PointField
from tf2_msgs.msg import TFMessage

if os.environ.get("ROS_VERSION") == "2":
    import ros2 as ros
else:
    import ros1 as ros
try:
    from livox_ros_driver2.msg import CustomMsg, CustomPoint
except ImportError:
    CustomMsg = None

START = 1000  # Seconds.
REACH = 15.0
# The corridor runs along the y of the odometry's frame, and the robot's x. The LiDAR is turned by 60 degrees.
BOXES = np.array([[[-5, -8, -1], [4, 3, 2]], [[-1.2, 0, -1], [1.2, 60, 1.6]], [[-4, 57, -1], [6, 67, 2]]], float)
# The same corridor, with a niche each 2 m.
NICHES = np.concatenate([BOXES[1:2], [[[-2, y, -1], [2, y + 1, 1.6]] for y in range(0, 60, 2)]])
HEADING, MOUNT = np.pi / 2, np.pi / 3
LEVER = np.array([0.4, 0, 0.3])  # The LiDAR's place on the robot.


def stamp_at(y):
    """It walks at 5 m/s."""
    return ros.stamp(START + y / 5)


def place_of(message):
    return round(5 * (ros.seconds(message.header.stamp) - START), 3)


def stamped(message, y, frame):
    message.header.stamp, message.header.frame_id = stamp_at(y), frame
    return message


def base_at(y):
    """Where the robot stands while its LiDAR is at (0.1, y, 0)."""
    return np.array([0.1, y - LEVER[0], -LEVER[2]])


def directions(azimuths, elevations):
    return np.stack([np.cos(elevations) * np.cos(azimuths), np.cos(elevations) * np.sin(azimuths),
                     np.sin(elevations)], 1)


def ranges(y, azimuths, elevations, boxes=BOXES):
    """Each ray runs on for as long as it is inside some box. `y` is one place, or one for each ray."""
    rays = directions(azimuths + HEADING + MOUNT, elevations)
    crossings = (boxes[:, :, None, :] - [0.1, 0, 0] - np.outer(y, [0, 1, 0])) / (rays + 1e-12)
    enters, leaves = crossings.min(1).max(2), crossings.max(1).min(2)
    reached = np.zeros(len(rays))
    for _ in range(3):
        reached = np.where((enters <= reached) & (leaves > reached), leaves, reached).max(0)
    return np.where(reached < REACH, reached + np.random.default_rng(0).normal(0, 0.01, len(rays)), np.inf)


def as_cloud(points, y, names="xyz"):
    fields = [PointField(name=name, offset=4 * k, datatype=PointField.FLOAT32, count=1) for k, name in enumerate(names)]
    message = PointCloud2(height=1, width=len(points), fields=fields, point_step=4 * len(names))
    message.data = ros.blob(np.asarray(points, np.float32).tobytes())
    return stamped(message, y, "lidar")


def points_at(y, columns=900, duration=0.0):
    """And their seconds since the sweep's start. Its middle is at y."""
    grids = np.meshgrid(np.arange(columns) * 2 * np.pi / columns, np.radians(np.arange(-15, 16, 2)))
    a, e = (grid.ravel() for grid in grids)
    times = duration * a / a.max()
    found = ranges(y + 5 * (times - duration / 2), a, e)
    return np.where(np.isfinite(found), found, np.nan)[:, None] * directions(a, e), times


def cloud(y):
    return as_cloud(points_at(y)[0], y)


def skewed_cloud(y):
    """It takes 0.1 s, and is stamped at its start."""
    return as_cloud(np.column_stack(points_at(y, 450, 0.1)), y - 0.25, ("x", "y", "z", "time"))


def livox(y):
    points, times = points_at(y, 450, 0.1)
    rows = zip(np.nan_to_num(points).tolist(), times)
    message = CustomMsg(points=[CustomPoint(x=p[0], y=p[1], z=p[2], offset_time=round(1e9 * t)) for p, t in rows])
    return stamped(message, y - 0.25, "lidar")


def scan(y, boxes=BOXES):
    found = ranges(y, np.arange(720) * np.pi / 360, np.zeros(720), boxes).tolist()
    return stamped(LaserScan(angle_increment=np.pi / 360, range_min=0.1, range_max=REACH, ranges=found), y, "lidar")


def turn(angle):
    return Quaternion(z=np.sin(angle / 2), w=np.cos(angle / 2))


def odometry(y, child="base_link"):
    """With neither a twist nor a covariance, as most LiDAR odometries publish it."""
    message = stamped(Odometry(child_frame_id=child), y, "odom")
    message.pose.pose.position, message.pose.pose.orientation = Point(**dict(zip("xyz", base_at(y)))), turn(HEADING)
    return message


def link(parent, child, y, shift, angle):
    made = stamped(TransformStamped(child_frame_id=child), y, parent)
    made.transform.translation = Vector3(**dict(zip("xyz", map(float, shift))))
    made.transform.rotation = turn(angle)
    return made


def mount():
    return TFMessage(transforms=[link("base_link", "lidar", -5, LEVER, MOUNT)])


def frames(y, error=0.0):
    """Wheels that count 1 % too much, and a localiser that is `error` metres ahead."""
    return TFMessage(transforms=[link("odom", "base_link", y, base_at(1.01 * y), HEADING),
                                 link("map", "odom", y, (0, error - 0.01 * y, 0), 0)])


def is_inside(places, boxes):
    return ((places[..., None, :] > boxes[:, 0]) & (places[..., None, :] < boxes[:, 1])).all(-1).any(-1)


def write_cloud_map(folder):
    """A point each 0.1 m on those of the boxes' faces that lie in no other box."""
    faces = []
    for box, axis, side in np.ndindex(len(BOXES), 3, 2):
        steps = [np.arange(low + 0.05, high, 0.1) for low, high in BOXES[box].T]
        steps[axis] = [BOXES[box, side, axis]]
        face = np.stack(np.meshgrid(*steps), -1).reshape(-1, 3)
        faces.append(face[~is_inside(face, BOXES)])
    np.savetxt(folder / "map.xyz", np.concatenate(faces), "%.3f")
    return folder / "map.xyz"


def write_floor_plan(folder, boxes=BOXES):
    """Cells of 5 cm. A wall runs through the middle of its cells."""
    x, y = np.meshgrid(-6 + 0.05 * np.arange(260), 68 - 0.05 * np.arange(1540))
    places = np.stack([x, y, 0 * x], -1)
    is_free, is_known = (is_inside(places, boxes + [[-grown], [grown]]) for grown in (-0.02, 0.02))
    grey = np.where(is_free, 254, np.where(is_known, 0, 205)).astype(np.uint8)
    (folder / "map.pgm").write_bytes(b"P5\n260 1540\n255\n" + grey.tobytes())
    (folder / "map.yaml").write_text(f"image: map.pgm\nresolution: 0.05\norigin: [-6.025, {y.min() - 0.025}, 0]\n"
                                     "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n")
    return folder / "map.yaml"
