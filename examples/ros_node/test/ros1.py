"""The tests' way to ROS 1, with a master of their own on loopback."""
import os
import socket
import subprocess
import unittest
from pathlib import Path

import rosbag
import rosgraph
import rospy
from processes import folder, start, wait_until

LAUNCH = ("roslaunch", "--skip-log-check", "degen_ros", "monitor.launch")
stamp, seconds, blob = rospy.Time.from_sec, rospy.Time.to_sec, bytes


def set_up():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    os.environ.pop("ROS_HOSTNAME", None)
    os.environ.update(ROS_MASTER_URI=f"http://127.0.0.1:{port}", ROS_IP="127.0.0.1", ROS_HOME=folder.name)
    unittest.addModuleCleanup(start("rosmaster", "--core", "-p", str(port)))
    wait_until(rosgraph.is_master_online)
    rospy.init_node("test_monitor", disable_signals=True, disable_rosout=True)
    unittest.addModuleCleanup(rospy.signal_shutdown, "done")


def listen(test, topic, kind):
    heard = []
    subscriber = rospy.Subscriber(topic, kind, heard.append)
    test.addCleanup(subscriber.unregister)
    wait_until(subscriber.get_num_connections)
    return heard


def publisher(test, topic, kind, latch=False):
    made = rospy.Publisher(topic, kind, queue_size=100, latch=latch, tcp_nodelay=True)
    test.addCleanup(made.unregister)
    wait_until(made.get_num_connections)
    return made


def play(_test, messages):
    """Each a time, a topic and a message; at twice their speed."""
    path = Path(folder.name) / "walk.bag"
    with rosbag.Bag(path, "w") as bag:
        for time, topic, message in messages:
            bag.write(topic, message, time)
    command = ["rosbag", "play", "--quiet", "--wait-for-subscribers", "--delay=1", "--rate=2", path]
    subprocess.run(command, check=True, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, timeout=120)
