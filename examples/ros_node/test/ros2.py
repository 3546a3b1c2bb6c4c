"""The tests' way to ROS 2, in a domain of their own on loopback."""
import array
import os
import threading
import time
import unittest

import rclpy
from processes import folder, wait_until
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.time import Time

LAUNCH = ("ros2", "launch", "degen_ros", "monitor.launch.py")


def stamp(since):
    return Time(nanoseconds=round(1e9 * since)).to_msg()


def seconds(message):
    return message.sec + 1e-9 * message.nanosec


def blob(data):
    """rclpy would check bytes one by one."""
    return array.array("B", data)


def set_up():
    os.environ.pop("ROS_STATIC_PEERS", None)
    os.environ.update(ROS_LOCALHOST_ONLY="1", ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST", ROS_DOMAIN_ID="87",
                      ROS_HOME=folder.name)
    rclpy.init()
    unittest.addModuleCleanup(rclpy.shutdown)


def node_of(test):
    """One for each test, so that none hears the last one's messages."""
    if not hasattr(test, "node"):
        test.node, executor = rclpy.create_node("test_monitor"), SingleThreadedExecutor()
        executor.add_node(test.node)
        done = threading.Event()

        def spin():
            while not done.is_set():
                executor.spin_once(0.05)

        thread = threading.Thread(target=spin)
        thread.start()
        test.addCleanup(lambda: (done.set(), thread.join(), test.node.destroy_node()))
    return test.node


def listen(test, topic, kind):
    heard, node = [], node_of(test)
    node.create_subscription(kind, topic, heard.append, 1000)
    wait_until(lambda: node.count_publishers(topic))
    return heard


def publisher(test, topic, kind, latch=False):
    """A laser's is best effort, as most drivers' are, and the others are reliable."""
    profile = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL if latch else DurabilityPolicy.VOLATILE,
                         reliability=ReliabilityPolicy.BEST_EFFORT if topic == "/laser" else ReliabilityPolicy.RELIABLE)
    made = node_of(test).create_publisher(kind, topic, profile)
    wait_until(made.get_subscription_count)
    time.sleep(0.3)  # The node finds the publisher later, and nothing says when.
    return made


def play(test, messages):
    """Each a time, a topic and a message; at twice their speed."""
    kinds = {topic: type(message) for _, topic, message in messages}
    publishers = {topic: publisher(test, topic, kind) for topic, kind in kinds.items()}
    last = seconds(messages[0][0])
    for at, topic, message in messages:
        time.sleep((seconds(at) - last) / 2)
        last = seconds(at)
        publishers[topic].publish(message)
