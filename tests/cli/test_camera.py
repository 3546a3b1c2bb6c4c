"""lidar_slam --images."""
import itertools
import math
import operator
import os
import random
import shutil
import struct
import subprocess
import tempfile
import zlib
from pathlib import Path

from program import InFolder, read_rows
from recordings import START, Wire, bag, db3, mcap

WIDTH, HEIGHT, FOCAL = 320, 240, 200
CENTRE = (159.5, 119.5)
SWITCH = ("--method", "switch-slam")
BLIND = ("--from", 4, "--to", 5.9)  # Twenty scans that see no end of the corridor.


def program(name):
    return Path(os.environ["DEGEN"]).with_name(name)


def pgm(pixels, scale=1):
    return b"P5\n%d %d\n255\n" % (scale * WIDTH, scale * HEIGHT) + pixels


def rows_of(data):
    step = len(data) // HEIGHT
    return [data[at:at + step] for at in range(0, len(data), step)]


def interleaved(*channels):
    data = bytearray(len(channels) * len(channels[0]))
    for k, channel in enumerate(channels):
        data[k::len(channels)] = channel
    return bytes(data)


def png(pixels):
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", WIDTH, HEIGHT, 8, 0, 0, 0, 0),
        b"IDAT" + zlib.compress(b"".join(b"\0" + row for row in rows_of(pixels)), 1),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)


def lens(undistorted_radius):
    """Distorts a picture. Radii are in focal lengths."""
    sources = []
    for v, u in itertools.product(range(HEIGHT), range(WIDTH)):
        x, y = u - CENTRE[0], v - CENTRE[1]
        radius = math.hypot(x, y) / FOCAL
        scale = undistorted_radius(radius) / radius
        column = min(max(round(CENTRE[0] + scale * x), 0), WIDTH - 1)
        sources.append(min(max(round(CENTRE[1] + scale * y), 0), HEIGHT - 1) * WIDTH + column)
    pick = operator.itemgetter(*sources)
    return lambda pixels: bytes(pick(pixels))


def stamped(cdr, time, frame):
    return Wire(cdr).put("" if cdr else "I", 0).put("II", int(time), round(time % 1 * 1e9)).text(frame)


def image(wire, pixels, encoding):
    """With 5 bytes of padding in each row. mono16 is big-endian, and uses 12 bits."""
    if encoding == "png":
        return wire.text("mono8; png compressed").blob(png(pixels))
    if encoding == "mono16":
        channels = [pixels.translate(bytes(half(value) for value in range(256)))
                    for half in (lambda value: value >> 4, lambda value: value << 4 & 255)]
    elif encoding in ("uyvy", "yuv422"):
        channels = [b"\x80" * len(pixels), pixels]
    elif encoding in ("yuyv", "yuv422_yuy2"):
        channels = [pixels, b"\x80" * len(pixels)]
    else:
        channels = [pixels] * (3 if encoding[:3] in ("rgb", "bgr") else 1) + [bytes(len(pixels))] * ("a8" in encoding)
    data = b"".join(row + b"\xff" * 5 for row in rows_of(interleaved(*channels)))
    return wire.put("II", HEIGHT, WIDTH).text(encoding).put("BI", 1, len(data) // HEIGHT).blob(data)


def camera_info(wire, focal=FOCAL, model="plumb_bob", terms=(0,) * 5, binning=1):
    f, cx, cy = binning * focal, *(binning * (c + 0.5) - 0.5 for c in CENTRE)
    wire.put("II", binning * HEIGHT, binning * WIDTH).text(model).put("I" + "d" * len(terms), len(terms), *terms)
    wire.put("d" * 30, f, 0, cx, 0, f, cy, 0, 0, 1, 1, 0, 0, 0, 1, 0, 0, 0, 1, f, 0, cx, 0, 0, f, cy, 0, 0, 0, 1, 0)
    return wire.put("IIIIIIB", binning, binning, 0, 0, 0, 0, 0)


def timed_cloud(wire, pcd):
    points = pcd.read_bytes().partition(b"DATA binary\n")[2]
    wire.put("III", 1, len(points) // 20, 4)
    for k, name in enumerate(("x", "y", "z", "time")):
        wire.text(name).put("IBI", 4 * k, 8 if name == "time" else 7, 1)
    return wire.put("BII", 0, 20, len(points)).blob(points).put("B", 1)


class Camera(InFolder):
    """The sample corridor: 70 scans at 10 Hz, and a picture each 0.07 s."""

    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.sample = Path(folder.name)
        subprocess.run([program("sample_corridor"), cls.sample], check=True)
        cls.scans = cls.sample / "scans"
        cls.intrinsics, cls.pose = (cls.sample / "camera.txt").read_text().split()
        cls.truth = read_rows(cls.sample / "truth.tum")
        cls.pictures = {float(file.stem): file.read_bytes()[-WIDTH * HEIGHT:]
                        for file in sorted((cls.sample / "images").iterdir())}

    def slam(self, *arguments, code=0, says="poses"):
        command = [program("lidar_slam"), *map(str, arguments), "--out", "run.tum"]
        result = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=600)
        self.assertEqual(result.returncode, code, result.stderr)
        self.messages = result.stderr
        self.assertRegex(self.messages, says)

    def with_folder(self, images, *arguments, **expected):
        self.slam(self.scans, *SWITCH, "--images", images, self.intrinsics, self.pose, *arguments, **expected)

    def error(self, scans=slice(None)):
        """Metres: the last run's worst, in the distance from the first of some of its scans."""
        rows = read_rows(self.folder / "run.tum")[scans]
        truth = [true for true in self.truth if true[0] > rows[0][0] - 0.01]
        return max(abs(math.dist(row[1:4], rows[0][1:4]) - math.dist(true[1:4], truth[0][1:4]))
                   for row, true in zip(rows, truth))

    def write_folder(self, files, name="images"):
        shutil.rmtree(self.folder / name, ignore_errors=True)
        (self.folder / name).mkdir()
        for file, data in files.items():
            (self.folder / name / file).write_bytes(data)
        return name

    def write_recording(self, name, encodings=("mono8",), scans=70, distort=bytes, has_tf=True, **info):
        cdr = not name.endswith(".bag")
        topic, kind = ("/compressed", "CompressedImage") if "png" in encodings else ("", "Image")
        messages = [("/cam/camera_info", "sensor_msgs/CameraInfo", 0, camera_info(stamped(cdr, START, "eye"), **info))]
        if has_tf:
            mount = Wire(cdr).put("I", 1).pose(0, "lidar", "eye", map(float, self.pose.split("=")[1].split(",")))
            messages += [("/tf_static", "tf2_msgs/TFMessage", 0, mount)]
        for tick, file in enumerate(sorted(self.scans.iterdir())[:scans]):
            wire = timed_cloud(stamped(cdr, float(file.stem), "lidar"), file)
            messages += [("/points", "sensor_msgs/PointCloud2", tick, wire)]
        for (time, pixels), encoding in zip(self.pictures.items(), itertools.cycle(encodings)):
            if time < START + scans / 10 + 0.2:
                wire = image(stamped(cdr, time, "eye"), distort(pixels), encoding)
                messages += [("/cam/image_raw" + topic, "sensor_msgs/" + kind, int(10 * (time - START)), wire)]
        messages = [(topic, kind.replace("/", "/msg/" if cdr else "/"), tick, wire.bytes())
                    for topic, kind, tick, wire in sorted(messages, key=operator.itemgetter(2))]
        if name.endswith(".db3"):
            db3(self.folder / name, messages).close()
        else:
            (self.folder / name).write_bytes((mcap if cdr else bag)(messages))
        return (name, *SWITCH, "--images", "/cam/image_raw" + topic)

    def test_the_camera_holds_the_run_where_the_lidar_slides(self):
        self.slam(self.scans, *SWITCH)
        self.assertGreater(self.error(), 1)
        self.with_folder(self.sample / "images", says="camera: sound for 69 of 70 scans; 0 failures")
        self.assertLess(self.error(), 0.3)

    def test_a_camera_that_is_slower_than_the_lidar_and_on_another_clock(self):
        slow = list(self.pictures.items())[1::2]
        files = {f"{k}.png": png(pixels) for k, (_, pixels) in enumerate(slow)}
        files["times.txt"] = "".join(f"{time + 5000:.3f}\n" for time, _ in slow).encode()
        self.with_folder(self.write_folder(files), code=1, says="do not meet the scans'.*--camera-time-shift")
        self.with_folder("images", "--camera-time-shift", -5000, says="; 0 failures")
        self.assertLess(self.error(), 0.3)

    def test_wide_pictures_without_times_are_one_a_scan(self):
        def enlarged(pixels):
            return pgm(b"".join(4 * row for row in rows_of(interleaved(*[pixels] * 4))), 4)

        nearest = [min(self.pictures, key=lambda time: abs(time - row[0])) for row in self.truth]
        self.write_folder({f"{k}.pgm": enlarged(self.pictures[time]) for k, time in enumerate(nearest)})
        arguments = (self.scans, *SWITCH, "--images", "images", "--intrinsics=1280,960,800,800,639.5,479.5", self.pose)
        self.slam(*arguments, *BLIND, says="sound for 19 of 20 scans")
        self.assertLess(self.error(), 0.3)
        (self.folder / "images/69.pgm").unlink()
        self.slam(*arguments, code=1, says="69 pictures for 70 scans.*times.txt")

    def test_each_failure_is_named_and_recovered_from(self):
        noise = random.Random(0)
        files, last = {}, b""
        for time, pixels in self.pictures.items():
            since = time - START
            if 3.5 < since < 3.9:
                pixels = bytes(noise.choices(range(5), k=len(pixels)))
            last = last if 6.1 < since < 6.4 else pixels
            if not 1 < since < 1.6:
                files[f"{time:.3f}.pgm"] = b"P5 torn" if 2.2 < since < 2.35 else pgm(last)
        self.with_folder(self.write_folder(files))
        lines = [line for line in self.messages.splitlines() if "the camera" in line]
        expected = (
            r"failed at \d+1\.050 s, scan 10: no picture", r"came back at \d+1\.[67]",
            r"failed at \d+2\.[12].*: an unreadable picture: images/\d+2\.240\.pgm", r"came back at \d+2\.[45]",
            r"failed at \d+3\.5.*: too few tracked features: 0, where 10", r"came back at \d+4\.[89]",
            r"failed at \d+6\.1.*: a stale picture", r"came back at \d+6\.[56]",
        )
        self.assertEqual(len(lines), len(expected), self.messages)
        for line, pattern in zip(lines, expected):
            self.assertRegex(line, pattern)
        self.assertIn("; 4 failures; ", self.messages)
        self.assertLess(self.error(slice(34, 41)), 0.3)  # A standstill in the dark would lose 1.5 m.
        self.assertLess(self.error(slice(49, 61)), 0.1)

    def test_every_encoding_and_container(self):
        for arguments in (
            self.write_recording("a.bag", ("mono8", "mono16", "rgb8", "bgr8", "rgba8", "bgra8")),
            self.write_recording("a.db3", ("png",), binning=2),
            self.write_recording("a.mcap", ("uyvy", "yuyv", "yuv422", "yuv422_yuy2")),
        ):
            self.slam(*arguments, *BLIND, says="sound for 19 of 20 scans")
            self.assertLess(self.error(), 0.3)

    def test_a_wild_stamp_and_a_torn_message_hold_nothing_up(self):
        self.slam(*self.write_recording("a.mcap", scans=10), says="sound for 9 of 10")
        data = (self.folder / "a.mcap").read_bytes()
        stamps = [stamped(True, time, "eye").bytes() for time in self.pictures]
        data = data.replace(stamps[3], stamped(True, START + 9000, "eye").bytes())
        data = data.replace(stamps[8] + struct.pack("<I", HEIGHT), stamps[8] + struct.pack("<I", 2 * HEIGHT))
        (self.folder / "a.mcap").write_bytes(data)
        self.slam("a.mcap", *SWITCH, "--images", "/cam/image_raw", says="sound for 9 of 10")
        self.assertIn("passed over: they have fewer bytes than their pixels need", self.messages)

    def test_a_folders_distortion_is_removed(self):
        def undistorted(radius):
            """Of K1 = 2, by Newton's method."""
            r = radius
            for _ in range(8):
                r -= (r + 2 * r**3 - radius) / (1 + 6 * r**2)
            return r

        self.with_folder(self.sample / "images", *BLIND)
        without_lens = self.error()
        distort = lens(undistorted)
        self.write_folder({f"{time:.3f}.pgm": pgm(distort(pixels)) for time, pixels in self.pictures.items()
                           if time > START + 3.9})
        self.with_folder("images", *BLIND, "--distortion", "2,0,0,0", says="; 0 failures")
        self.assertAlmostEqual(self.error(), without_lens, delta=0.02)
        self.with_folder("images", *BLIND)
        self.assertGreater(self.error(), 0.4)

    def test_a_recordings_distortion_is_removed(self):
        self.slam(*self.write_recording("plain.mcap"))
        without_lens = self.error()
        arguments = self.write_recording("a.mcap", distort=lens(math.tan), model="equidistant", terms=(1e-9, 0, 0, 0))
        self.slam(*arguments, says="; 0 failures")
        self.assertAlmostEqual(self.error(), without_lens, delta=0.02)
        self.slam(*arguments, "--distortion", 0)
        self.assertGreater(self.error(), without_lens + 0.1)

    def test_what_a_recording_lacks_is_named_and_can_be_given(self):
        arguments = self.write_recording("a.bag", scans=3, has_tf=False, focal=0)
        self.slam(*arguments[:-1], "/points", code=1, says=r"no Image or CompressedImage topic.*holds /cam/image_raw")
        self.slam(*arguments, "--camera-info", "/info", code=1, says="/info is no CameraInfo topic.*/cam/camera_info")
        self.slam(*arguments, code=1, says="holds no calibration; give --intrinsics")
        self.slam(*arguments, self.intrinsics, code=1, says="tf does not place the camera's 'eye'.*--camera-pose")
        self.slam(*arguments, self.intrinsics, self.pose, says="sound for 2 of 3")
        self.slam(*self.write_recording("b.bag", ("32FC1",), 3), code=1, says="encoding '32FC1'; choose a topic")

    def test_wrong_arguments_are_named(self):
        images = ("--images", self.sample / "images")
        self.slam(self.scans, *images, code=2, says="uses no camera; give --method switch-slam")
        self.slam(self.scans, *SWITCH, *images, self.pose, code=2, says="no calibration; give --intrinsics")
        self.slam(self.scans, *SWITCH, *images, self.intrinsics, code=2, says="give --camera-pose")
        self.slam(self.scans, *SWITCH, *images, "--intrinsics=640,480,400,400,320,240", self.pose, code=1,
                  says="has 320 x 240 pixels, but --intrinsics says 640 x 480")
        self.with_folder("/camera/image_raw", code=1, says="no such folder")
        self.with_folder(images[1], "--to", 0.2, "--camera-time-shift", 20, code=1, says="do not meet the scans'")
        self.with_folder(self.scans, code=1, says="holds no pictures")
        self.write_folder({f"{START}.1.png": b"", f"{START}.2.png": b"no picture"})
        self.with_folder("images", "--to", 0.2, code=1, says="none of its pictures could be read")
        self.with_folder("images", "--picture", "images/run.png", code=2, says="taken for one of the camera's")
