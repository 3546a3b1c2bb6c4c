"""The node from its launch file, with a master on loopback. run.sh builds it and runs these."""
import os
import signal
import socket
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

import numpy as np
import rosbag
import rosgraph
import rospy
import walk
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus as Status
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan, PointCloud2
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray

folder = tempfile.TemporaryDirectory()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def start(*command):
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    return lambda: (process.send_signal(signal.SIGINT), process.wait(120))


def setUpModule():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    os.environ.pop("ROS_HOSTNAME", None)
    os.environ.update(ROS_MASTER_URI=f"http://127.0.0.1:{port}", ROS_IP="127.0.0.1", ROS_HOME=folder.name)
    unittest.addModuleCleanup(folder.cleanup)
    unittest.addModuleCleanup(start("rosmaster", "--core", "-p", str(port)))
    wait_until(rosgraph.is_master_online)
    rospy.init_node("test_monitor", disable_signals=True, disable_rosout=True)
    unittest.addModuleCleanup(rospy.signal_shutdown, "done")


def variances(part):
    return np.reshape(part.covariance, (6, 6)).diagonal()


class Monitor(unittest.TestCase):
    def launch(self, timeout=600):
        topics = ["cloud:=/points", "scan:=/laser", "odometry:=/slam", f"timeout:={timeout}"]
        self.addCleanup(start("roslaunch", "--skip-log-check", "degen_ros", "monitor.launch", *topics))
        self.diagnostics = self.listen("/diagnostics", DiagnosticArray)
        self.arrows = self.listen("/degen_monitor/free_motions", MarkerArray)
        self.odometry = self.listen("/degen_monitor/odometry_with_covariance", Odometry)

    def listen(self, topic, kind):
        heard = []
        subscriber = rospy.Subscriber(topic, kind, heard.append)
        self.addCleanup(subscriber.unregister)
        wait_until(subscriber.get_num_connections)
        return heard

    def publisher(self, topic, kind, **options):
        publisher = rospy.Publisher(topic, kind, queue_size=100, **options)
        self.addCleanup(publisher.unregister)
        wait_until(publisher.get_num_connections)
        return publisher

    def statuses(self):
        """By the place along the walk."""
        heard = [array for array in self.diagnostics if array.status[0].level != Status.STALE]
        return {walk.place_of(array): array.status[0] for array in heard}

    def ask(self, publisher, message):
        publisher.publish(message)
        wait_until(lambda: walk.place_of(message) in self.statuses())
        return self.statuses()[walk.place_of(message)]

    def covariance_for(self, publisher, message):
        count = len(self.odometry)
        publisher.publish(message)
        wait_until(lambda: len(self.odometry) > count)
        return variances(self.odometry[-1].pose)

    def check_walk(self, topic, sweep):
        path = Path(folder.name) / "walk.bag"
        with rosbag.Bag(path, "w") as bag:
            for y in np.arange(-5, 64, 0.5):
                bag.write(topic, sweep(y), walk.stamp_at(y))
                bag.write("/slam", walk.odometry(y), walk.stamp_at(y + 0.25))
        self.launch()
        self.publisher("/tf_static", TFMessage, latch=True).publish(walk.mount())
        play = ["rosbag", "play", "--quiet", "--wait-for-subscribers", "--delay=1", "--rate=2", path]
        subprocess.run(play, check=True, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, timeout=120)
        wait_until(lambda: max(self.statuses(), default=0) > 60 and walk.place_of(self.odometry[-1]) > 60)

        def between(low, high, messages):
            found = [message for message in messages if low <= walk.place_of(message) <= high]
            self.assertGreater(len(found), 0)
            return found

        for room in ((-3, 2), (58, 64)):
            self.assertEqual({array.status[0].level for array in between(*room, self.diagnostics)}, {Status.OK})
            for message in between(*room, self.odometry):
                self.assertLess(variances(message.pose)[[0, 1, 5]].max(), 0.05**2)
                self.assertLess(variances(message.twist)[[0, 1, 5]].max(), 0.5**2)
        for array in between(22, 38, self.diagnostics):
            self.assertEqual(array.status[0].level, Status.WARN)
            self.assertRegex(array.status[0].message, r"^free: translation along \(-?0.50, -?0.87, 0.00\)$")
        for message in between(25, 38, self.odometry):
            self.assertEqual(message.pose.pose, walk.odometry(walk.place_of(message)).pose.pose)
            self.assertAlmostEqual(message.twist.twist.linear.x, 5, places=4)
            np.testing.assert_allclose(variances(message.pose)[:2], [0, 100], atol=0.01, rtol=0.02)
            self.assertGreater(variances(message.twist)[0], 1e4 * variances(message.twist)[1])
        arrows = [array.markers for array in self.arrows if 25 < walk.place_of(array.markers[0]) < 38][0]
        self.assertEqual([marker.action for marker in arrows], [Marker.DELETEALL, Marker.ADD, Marker.ADD])
        tail, head = arrows[1].points
        self.assertAlmostEqual((head.y - tail.y) / (head.x - tail.x), -np.tan(walk.MOUNT), delta=0.02)
        self.assertEqual([marker.action for marker in self.arrows[-1].markers], [Marker.DELETEALL])

    def test_a_bag_of_clouds_warns_in_the_corridor_and_not_in_the_rooms(self):
        self.check_walk("/points", walk.cloud)

    def test_so_does_a_bag_of_laser_scans(self):
        self.check_walk("/laser", walk.scan)

    def test_bad_messages_are_named_and_do_not_stop_it(self):
        self.launch()
        clouds, scans = self.publisher("/points", PointCloud2), self.publisher("/laser", LaserScan)
        slam = self.publisher("/slam", Odometry)
        short, no_angles = walk.cloud(-3), walk.scan(-2)
        short.data, no_angles.angle_increment = short.data[:100], np.nan
        for publisher, message, cause in (
            (clouds, walk.as_cloud(np.full((5000, 3), np.nan), -6), "too_few_points"),
            (clouds, walk.as_cloud(np.ones((5000, 3)), -5, "xyw"), "no numeric x, y and z"),
            (clouds, walk.as_cloud([], -4), "too_few_points"),
            (clouds, short, "less data"),
            (scans, no_angles, "too_few_points"),
        ):
            status = self.ask(publisher, message)
            self.assertEqual(status.level, Status.ERROR)
            self.assertIn(cause, status.message)
        self.assertGreater(self.covariance_for(slam, walk.odometry(-2)).min(), 99)

        self.assertEqual(self.ask(clouds, walk.cloud(-1)).level, Status.OK)
        wild = walk.odometry(-1)
        wild.pose.pose.position.x = np.nan
        slam.publish(wild)
        self.assertLess(self.covariance_for(slam, walk.odometry(0, "nowhere")).max(), 0.05**2)
        self.assertEqual([walk.place_of(message) for message in self.odometry], [-2, 0])
        self.assertIn("tf does not join 'lidar' to 'nowhere'", str(self.ask(clouds, walk.cloud(0.5)).values))

        # One scan that holds does not end a blind stretch.
        levels = [self.ask(clouds, walk.cloud(y)).level for y in (30, 1, 1.5)]
        self.assertEqual(levels, [Status.WARN, Status.WARN, Status.OK])

    def test_a_burst_is_skipped_and_silence_is_reported(self):
        self.launch(timeout=0.5)
        clouds, slam = self.publisher("/points", PointCloud2), self.publisher("/slam", Odometry)
        dust = np.random.default_rng(0).uniform(-9, 9, (30000, 3))  # It takes far longer to judge than to send.
        for message in [walk.as_cloud(dust, -y) for y in range(60, 0, -1)]:
            clouds.publish(message)
        self.ask(clouds, walk.cloud(0))
        self.assertLess(len(self.statuses()), 30)
        wait_until(lambda: self.diagnostics[-1].status[0].level == Status.STALE)
        self.assertEqual(self.diagnostics[-1].status[0].message, "no scan on /points or /laser")
        self.assertGreater(self.covariance_for(slam, walk.odometry(0)).min(), 99)
