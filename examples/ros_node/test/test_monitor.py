"""The node from its launch file, in the version of ROS that is sourced. For ROS 1, run.sh builds it and runs these."""
import subprocess
import unittest
from pathlib import Path

import numpy as np
import walk
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus as Status
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from processes import folder, start, wait_until
from sensor_msgs.msg import LaserScan, PointCloud2
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray
from walk import ros

FOLDER = Path(folder.name)
needs_livox = unittest.skipUnless(walk.CustomMsg, "livox_ros_driver2 is not installed")


def setUpModule():
    unittest.addModuleCleanup(folder.cleanup)
    ros.set_up()


def xyz(message):
    return np.array([message.x, message.y, message.z])


def values(status):
    return {pair.key: pair.value for pair in status.values}


def variances(part):
    return np.reshape(part.covariance, (6, 6)).diagonal()


class Launched(unittest.TestCase):
    def launch(self, **arguments):
        arguments = {"cloud": "/points", "scan": "/laser", "odometry": "/slam", "timeout": 600, **arguments}
        self.addCleanup(start(*ros.LAUNCH, *(f"{name}:={value}" for name, value in arguments.items())))
        self.diagnostics = ros.listen(self, "/diagnostics", DiagnosticArray)
        self.arrows = ros.listen(self, "/degen_monitor/free_motions", MarkerArray)
        self.odometry = ros.listen(self, "/degen_monitor/odometry_with_covariance", Odometry)

    def publisher(self, topic, kind, **options):
        return ros.publisher(self, topic, kind, **options)

    def statuses(self):
        """Of its subject, by the place along the walk."""
        heard = [array for array in self.diagnostics if array.status[0].level != Status.STALE]
        return {walk.place_of(array): array.status[0] for array in heard
                if array.status[0].name == "degen_monitor: " + self.subject}

    def ask(self, publisher, message):
        publisher.publish(message)
        wait_until(lambda: walk.place_of(message) in self.statuses())
        return self.statuses()[walk.place_of(message)]


class Scans(Launched):
    subject = "LiDAR degeneracy"

    def covariance_for(self, publisher, message):
        count = len(self.odometry)
        publisher.publish(message)
        wait_until(lambda: len(self.odometry) > count)
        return variances(self.odometry[-1].pose)

    def check_walk(self, topic, sweep):
        messages = []
        for y in np.arange(-5, 64, 0.5):
            messages += [(walk.stamp_at(y), topic, sweep(y)), (walk.stamp_at(y + 0.25), "/slam", walk.odometry(y))]
        self.launch()
        self.publisher("/tf_static", TFMessage, latch=True).publish(walk.mount())
        ros.play(self, messages)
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

    def test_a_walk_of_clouds_warns_in_the_corridor_and_not_in_the_rooms(self):
        self.check_walk("/points", walk.cloud)

    def test_so_does_a_walk_of_laser_scans(self):
        self.check_walk("/laser", walk.scan)

    @needs_livox
    def test_so_do_livox_messages(self):
        self.launch(livox="/livox/lidar")
        lidar = self.publisher("/livox/lidar", walk.CustomMsg)
        self.assertEqual(self.ask(lidar, walk.livox(-2)).level, Status.OK)
        self.assertRegex(self.ask(lidar, walk.livox(30)).message, r"^free: translation along \(-?0.50, -?0.87, 0.00\)$")
        self.assertIn("too_few_points", self.ask(lidar, walk.stamped(walk.CustomMsg(), 31, "lidar")).message)

    def test_a_twist_along_the_worlds_axes_is_turned(self):
        self.launch()
        clouds, slam = self.publisher("/points", PointCloud2), self.publisher("/slam", Odometry)
        self.ask(clouds, walk.cloud(-5))
        for y in np.arange(-5, -2, 0.5):
            message = walk.odometry(y, "lidar")
            message.twist.twist.linear.y = 5.0
            self.covariance_for(slam, message)
        np.testing.assert_allclose(xyz(self.odometry[-1].twist.twist.linear), [5, 0, 0], atol=1e-9)
        self.assertLess(variances(self.odometry[-1].twist)[:2].max(), 0.5**2)
        self.assertIn("along the world's axes", values(self.ask(clouds, walk.cloud(-2)))["odometry"])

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


class InMap(Launched):
    subject = "localization"

    def launch(self, **arguments):
        super().launch(**arguments)
        self.poses = ros.listen(self, "/degen_monitor/pose_with_covariance", PoseWithCovarianceStamped)
        self.markers = ros.listen(self, "/degen_monitor/localization", MarkerArray)
        self.publisher("/tf_static", TFMessage, latch=True).publish(walk.mount())
        self.tf = self.publisher("/tf", TFMessage)

    def check(self, publisher, message, y, error=0.0):
        """With a localiser that is `error` metres ahead of y."""
        self.tf.publish(walk.frames(y - 0.1, error))
        self.tf.publish(walk.frames(y + 0.1, error))
        return self.ask(publisher, message)

    def check_slide(self, topic, sweep, axes, **arguments):
        """The localiser falls 2 m behind in the corridor, and stays so."""
        self.launch(wheels_frame="odom", **arguments)
        lidar = self.publisher(topic, type(sweep(0)))
        for y in np.arange(-5, 62, 0.5):
            error = np.interp(y, (30, 40), (0, -2))
            status = self.check(lidar, sweep(y), y, error)
            self.assertIn("error bound", values(status), status.message)
            self.assertGreater(float(values(status)["error bound"]), abs(error), y)
            if -3 < y < 2:
                self.assertEqual(status.level, Status.OK, status.message)
            if y > 24:
                self.assertNotEqual(status.level, Status.OK)
            if 24 < y < 38:
                self.assertEqual(status.level, Status.WARN)
                self.assertRegex(status.message, "^the pose may be off by")
            if y > 58:
                self.assertEqual(status.level, Status.ERROR)
                self.assertRegex(status.message, r"^the pose does not fit the map; one (1.9|2.0). m and 0 degrees away")
        wait_until(lambda: len(self.poses) == len(self.statuses()))
        for message in self.poses:
            y, deviations = walk.place_of(message), np.sqrt(variances(message.pose))
            self.assertEqual(message.header.frame_id, "map")
            np.testing.assert_array_less(abs(xyz(message.pose.pose.position) - walk.base_at(y))[:axes],
                                         3 * deviations[:axes], f"at {y}")
            self.assertAlmostEqual(abs(message.pose.pose.orientation.z), np.sin(walk.HEADING / 2), delta=0.02)
            if -3 < y < 2 or y > 58:
                self.assertLess(deviations[[0, 1, 5]].max(), 0.1, y)
            if 25 < y < 38:
                self.assertLess(deviations[0], 0.2)
                self.assertGreater(deviations[1], 9.9)

    def test_a_slide_is_bounded_in_the_corridor_and_found_in_the_room(self):
        self.check_slide("/points", walk.skewed_cloud, 3, map=walk.write_cloud_map(FOLDER))

    def test_so_it_is_on_a_floor_plan(self):
        self.check_slide("/laser", walk.scan, 2, map=walk.write_floor_plan(FOLDER))

    @needs_livox
    def test_so_it_is_with_livox_messages(self):
        self.check_slide("/livox/lidar", walk.livox, 3, map=walk.write_cloud_map(FOLDER), livox="/livox/lidar")

    def test_like_niches_are_rivals(self):
        self.launch(map=walk.write_floor_plan(FOLDER, walk.NICHES), start_error=3)
        status = self.check(self.publisher("/laser", LaserScan), walk.scan(30.5, walk.NICHES), 30.5)
        self.assertEqual(status.level, Status.WARN)
        self.assertRegex(status.message, "other poses fit too")
        wait_until(lambda: self.markers and self.poses)
        markers = self.markers[0].markers
        rivals = {round(marker.pose.position.y - 30.5, 1) for marker in markers if marker.ns == "rivals"}
        self.assertEqual(rivals, {-2, 2})
        self.assertEqual(int(values(status)["rivals"]), len(rivals))
        self.assertGreater([marker.scale.x / 2 for marker in markers if marker.ns == "error_bound"][0], 2)
        self.assertGreater(variances(self.poses[0].pose)[1], 1)

    def test_what_hinders_a_check_is_named_and_a_new_start_is_followed(self):
        self.launch(map=walk.write_floor_plan(FOLDER), wheels_frame="odom")
        clouds, scans = self.publisher("/points", PointCloud2), self.publisher("/laser", LaserScan)
        initial_pose = self.publisher("/initialpose", PoseWithCovarianceStamped)
        short, no_angles = walk.cloud(-5.4), walk.scan(-5.2)
        short.data, no_angles.angle_increment, no_angles.time_increment = short.data[:100], np.nan, np.nan
        for status, cause in (
            (self.ask(scans, walk.scan(-7)), "tf does not join 'lidar' to the (base|map)_frame"),
            (self.check(clouds, walk.cloud(-6.5), -6.5), "floor plan"),
            (self.check(scans, walk.stamped(walk.scan(-6), -6, "map"), -6), "not in the sensor's frame"),
            (self.check(scans, walk.scan(-5.5), -5.5, 500), "outside the map"),
            (self.ask(clouds, short), "less data"),
            (self.check(scans, no_angles, -5.2), "too_few_points"),
            (self.check(scans, walk.stamped(LaserScan(), -4.95, "lidar"), -4.95), "too_few_points"),
            (self.check(scans, walk.scan(-4.72), -4.72, 30), "^lost"),
        ):
            self.assertEqual(status.level, Status.ERROR)
            self.assertRegex(status.message, cause)
        self.assertEqual(self.poses, [])
        self.assertEqual(self.check(scans, walk.scan(-4.5), -4.5).level, Status.OK)
        self.assertIn("two sensors", self.check(clouds, walk.cloud(-4), -4).message)

        # A localiser's jump is believed only after someone has given it a new start.
        for y in range(-3, 25):
            self.check(scans, walk.scan(y), y)
        self.assertAlmostEqual(float(values(self.check(scans, walk.scan(25), 25, 4))["offset"]), 4, delta=0.3)
        initial_pose.publish(PoseWithCovarianceStamped())
        offsets = [float(values(self.check(scans, walk.scan(y), y, 4))["offset"]) for y in range(26, 39)]
        self.assertGreater(offsets[0], 3.5)
        self.assertLess(offsets[-1], 0.2)

    def test_wrong_arguments_are_named(self):
        cases = [("map:=/no/map.pcd", "/no/map.pcd"), ("tolerance:=-1", "~tolerance must not be negative")]
        for argument, cause in cases + ([] if walk.CustomMsg else [("livox:=/lidar", "without Livox's messages")]):
            result = subprocess.run([*ros.LAUNCH, argument], capture_output=True, text=True, timeout=120)
            self.assertIn("degen_monitor: ", result.stdout + result.stderr)
            self.assertIn(cause, (result.stdout + result.stderr).split("degen_monitor: ")[1])
