"""survey: its answers, its files, and its page in headless Chromium."""
import math
import re
import struct
import zlib

from browser import Browser
from program import InFolder, ask, free_twists, run

FREE, CONSTRAINED, LANDMARK = (255, 107, 107), (92, 207, 154), (127, 178, 255)


def is_inside(x, y):
    """Rooms of 6 m at both ends of 40 m of corridor."""
    return 0 < x < 52 and abs(y) < (1 if 6 < x < 46 else 3)


def write_png(path, rows):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
    header = struct.pack(">IIBBBBB", len(rows[0]), len(rows), 8, 0, 0, 0, 0)
    pixels = zlib.compress(b"".join(b"\0" + row for row in rows))
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", pixels) + chunk(b"IEND", b""))


def read_png(path):
    """Of 8-bit greys."""
    data = path.read_bytes()
    width, height = struct.unpack(">II", data[16:24])
    stored = zlib.decompressobj().decompress(data[data.index(b"IDAT") + 4:])
    rows = [[0] * (width + 1)]
    for start in range(0, height * (width + 1), width + 1):
        row = [0]
        for value, up, corner in zip(stored[start + 1:start + 1 + width], rows[-1][1:], rows[-1]):
            paeth = min(row[-1], up, corner, key=lambda one: abs(row[-1] + up - corner - one))
            row.append((value + (0, row[-1], up, (row[-1] + up) // 2, paeth)[stored[start]]) % 256)
        rows.append(row)
    return [row[1:] for row in rows[1:]]


class OnPlan(InFolder):
    def setUp(self):
        super().setUp()
        self.rows = [bytes(254 if is_inside(-1 + 0.1 * (i + 0.5), 5 - 0.1 * (j + 0.5)) else 0 for i in range(540))
                     for j in range(90)]
        (self.folder / "plan.pgm").write_bytes(b"P5 540 90 255\n" + b"".join(self.rows))
        self.plan = self.write("plan.yaml", "image: plan.pgm\nresolution: 0.1\norigin: [-1, -4, 0]\n")
        self.route = self.write_route("route.tum", range(2, 51))
        self.common = ["survey", self.plan, "--max-range", 8]

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def write_route(self, name, xs, y=0):
        return self.write(name, "".join(f"{i} {x} {y} 0 0 0 0 1\n" for i, x in enumerate(xs)))


class Survey(OnPlan):
    def test_a_route_gets_a_line_a_pose(self):
        lines = ask(*self.common, "--route", self.route)
        self.assertEqual([line["position"][0] for line in lines], list(range(2, 51)))
        self.assertEqual([line["degenerate"] for line in lines[:3] + lines[-3:]], [False] * 6)
        self.assertTrue(all(abs(free_twists(line)[0][3]) > 0.99 for line in lines[10:38]))
        in_map = [line["error_bound"] for line in lines]
        self.assertGreater(max(in_map), 10 * max(in_map[0], in_map[-1]))
        bounds = [line["error_bound"] for line in ask(*self.common, "--route", self.route, "--odometry")]
        self.assertEqual(bounds, sorted(bounds))
        self.assertEqual(bounds[0], 0)
        unaided = ask(*self.common, "--route", self.route, "--odometry", "--aid", "none")[-1]["error_bound"]
        self.assertGreater(unaided, 10 * bounds[-1])
        self.assertEqual(lines, ask(*self.common, "--route", self.route, "--threads", 1))
        self.assertIn("in 1 stretch", run(*self.common, "--route", self.route).stdout)

    def test_each_counter_says_what_it_counts(self):
        lines = run(*self.common, "--route", self.route, "--grid", 4).stderr.splitlines()
        ends = [found[1] for found in map(re.compile(r"(.*) (\d+) of \2").fullmatch, lines) if found]
        self.assertEqual(ends, ["judging pose", "seeking look-alikes, place", "judging cell"])

    def test_the_places_between_two_waypoints_get_lines_too(self):
        lines = ask(*self.common, "--route", self.write("two.tum", "10 2 0 0 0 0 0 1\n34 50 0 0 0 0 0 1\n"))
        self.assertEqual([line["time"] for line in lines], [10 + i / 2 for i in range(49)])
        self.assertEqual([line["waypoint"] for line in lines], [True] + [False] * 47 + [True])

    def test_a_better_imu_has_a_smaller_bound(self):
        bounds = [max(line["error_bound"] for line in ask(*self.common, "--route", self.route, "--imu-grade", grade))
                  for grade in ("consumer", "industrial", "tactical")]
        self.assertGreater(bounds[0], bounds[1])
        self.assertGreater(bounds[1], bounds[2])

    def test_a_plan_may_be_a_png(self):
        write_png(self.folder / "plan.png", self.rows)
        other = self.write("other.yaml", self.plan.read_text().replace(".pgm", ".png"))
        result = run("survey", other, "--max-range", 8, "--route", self.route)
        by_pgm = run(*self.common, "--route", self.route)
        self.assertEqual(result.stdout.splitlines()[1:], by_pgm.stdout.splitlines()[1:])

    def test_the_map_of_a_run_is_surveyed_with_its_own_sensor(self):
        for step in range(12):
            self.simulate("corridor", f"scans/{step}.pcd", "--seed", step, "--max-range", 12)
        route = self.write_route("prior.tum", range(12))
        self.track(self.folder / "scans", "--prior", route, "--map", self.folder / "map.pcd")
        lines = ask("survey", self.folder / "map.pcd", "--route", self.folder / "out.tum",
                    "--like", self.folder / "scans/0.pcd", "--max-range", 8)
        self.assertEqual([(len(free_twists(line)), line["unknown"]) for line in lines], [(1, False)] * 12)

    def test_advice_is_checked_and_setups_are_compared(self):
        advice = ask(*self.common, "--route", self.route, "--tolerance", 0.3, "--landmark", "board")[-1]["advice"]
        self.assertTrue(advice["is_enough"])
        self.assertLess(advice["error_bound"], 0.3)
        self.assertTrue(1 < len(advice["landmarks"]) < 8)
        self.simulate("room", "room.pcd", "--sensor", "spinning64")
        rows = ask("survey", self.folder / "room.pcd", "--route", self.write_route("short.tum", [-1, 0]),
                   "--sensor", "spinning16,depth_camera", "--tilt", "0,80")
        self.assertEqual([(row["sensor"], round(row["tilt"])) for row in rows],
                         [("spinning16", 0), ("spinning16", 80), ("depth_camera", 0), ("depth_camera", 80)])
        self.assertEqual([row["blind_metres"] for row in rows[2:]], [0, 1])

    def test_a_cost_map_lies_where_its_yaml_says(self):
        self.assertEqual(run(*self.common, "--grid", 1, "--out", self.folder / "cost.png").returncode, 0)
        yaml = (self.folder / "cost.yaml").read_text()
        self.assertIn("resolution: 1.000000\norigin: [0.000000, -3.000000, 0.000000]", yaml)
        rows = read_png(self.folder / "cost.png")
        self.assertEqual((len(rows), len(rows[0])), (6, 52))
        self.assertEqual([row[26] for row in rows], [255, 255, 90, 90, 255, 255])
        self.assertLess(rows[2][2], 20)

    def test_only_named_files_and_earlier_cost_maps_are_replaced(self):
        def outputs(*names):
            return run(*self.common, "--grid", 4, *(word for name in names for word in ("--out", self.folder / name)))
        own = self.write("site.yaml", self.plan.read_text())
        self.assertIn("comes with", outputs("site.png").stderr)
        self.assertEqual(own.read_text(), self.plan.read_text())
        for names in ("site.png", "site.yaml"), ("site.png",), ("site.yaml", "b.png", "a.html", "b.html"):
            self.assertEqual(outputs(*names).returncode, 0)
        self.assertLessEqual({"a.html", "b.html", "b.png", "b.yaml"}, {path.name for path in self.folder.iterdir()})

    def test_bad_input_is_named(self):
        room = self.simulate("room", "room.pcd")
        millimetres = self.write("mm.xyz",
                                 "".join(f"{200 * i} {200 * j} {i * j % 7}\n" for i in range(30) for j in range(30)))
        for arguments, cause in (
                ([self.plan], "needs --route, or --grid"),
                ([self.plan, "--route", self.write_route("far.tum", range(9), 70)], "another frame"),
                ([self.plan, "--grid", 1, "--sensor", "os1"], "needs a 2D laser"),
                ([self.plan, "--grid", 0], "spacing"),
                ([self.plan, "--grid", 1, "--out", self.folder / "plan.png"], "plan.yaml"),
                ([self.folder / "plan.pgm", "--grid", 1], "YAML"),
                ([millimetres, "--grid", 1], "millimetres"),
                ([self.write("none.xyz", "0 0 0\n"), "--grid", 1], "is empty"),
                ([room, "--route", self.route, "--speed", -1], "speed"),
                ([room, "--grid", 1, "--aid", "none", "--imu-grade", "tactical"], "one aid")):
            with self.subTest(cause):
                result = run("survey", *arguments)
                self.assertIn(result.returncode, (1, 2))
                self.assertIn(cause, result.stderr)


class Page(OnPlan):
    def open(self, *options):
        page = self.folder / "survey.html"
        result = run(*self.common, *options, "--out", page)
        self.assertEqual(result.returncode, 0, result.stderr)
        browser = Browser()
        self.addCleanup(browser.close)
        self.addCleanup(lambda: self.assertEqual(browser.errors, []))
        browser.open(page)
        return browser

    def click_on(self, browser, colour):
        places = sorted(browser.pixels("#site", colour))
        browser.click(places[len(places) // 4])

    def test_a_click_shows_that_place_and_its_address_opens_it_again(self):
        browser = self.open("--grid", 1)
        self.assertLessEqual(browser.evaluate("document.documentElement.scrollHeight"), 800)
        self.click_on(browser, CONSTRAINED)
        self.assertIn("constrained", browser.text("#verdict"))
        room = browser.evaluate("document.getElementById('cloud').toDataURL()")
        self.click_on(browser, FREE)
        self.assertIn("free: translation", browser.text("#verdict"))
        self.assertNotEqual(room, browser.evaluate("document.getElementById('cloud').toDataURL()"))
        before = browser.text("#place")
        browser.key("ArrowRight")
        place = browser.text("#place")
        self.assertNotEqual(place, before)
        browser.open(browser.evaluate("location.href"))
        self.assertEqual(browser.text("#place"), place)

    def test_a_heading_recolours_the_map_and_a_drag_pans_it(self):
        browser = self.open("--grid", 1)
        edges = []
        for heading in (0, 4):
            browser.click(f"#headings button[value='{heading}']")
            self.assertIn(f"heading {45 * heading}", browser.text("#place"))
            edges.append(min(x for x, _ in browser.pixels("#site", FREE)))
        self.assertLess(edges[0], edges[1] - 20)  # Looking back, the laser keeps the first room in view.
        place, (x, y) = browser.text("#place"), browser.middle("#site")
        browser.drag([(x, y), (x + 20, y), (x + 50, y)])
        self.assertAlmostEqual(min(x for x, _ in browser.pixels("#site", FREE)), edges[1] + 50, delta=2)
        self.assertEqual(browser.text("#place"), place)

    def test_a_route_shows_its_bound_and_the_advice(self):
        browser = self.open("--route", self.route, "--tolerance", 0.3)
        self.assertRegex(browser.text("#place"), r"m along; bound \d\.\d\d m")
        self.assertRegex(browser.text("#answer"), r"reaches \d\.\d\d m, .* at 1.0 m/s.To stay within 0.30 m.*, add")
        self.assertGreater(len(browser.pixels("#site", LANDMARK)), 100)
        x = float(re.match(r"pillar 1 at \((.*?),", browser.text("#summary button"))[1])
        browser.click("#summary button")
        self.assertAlmostEqual(float(re.match(r"At \((.*?),", browser.text("#place"))[1]), x, delta=0.6)

    def test_a_route_of_two_poses_is_blind_between_them(self):
        browser = self.open("--route", self.write_route("two.tum", [2, 50]))
        self.assertIn("--tolerance", browser.text("#answer"))
        self.assertGreater(len(browser.pixels("#site", FREE)), len(browser.pixels("#site", CONSTRAINED)))
        browser.click("#site")
        self.assertRegex(browser.text("#verdict"), r"free: translation along \(1.00, -?0.0")

    def test_a_route_over_a_fine_grid_shows_its_own_heading_and_the_shares_are_the_picture(self):
        browser = self.open("--route", self.route, "--grid", 0.4)
        self.assertTrue(browser.evaluate("spots.every((spot) => spot.cell || sweepFor(spot, 0).owner === spot)"))
        shares = browser.text("#shares").split(": ")[1]
        self.assertIn(shares, browser.text("#summary"))
        browser.click("#headings button[value='0']")
        self.assertNotIn(shares, browser.text("#shares"))

    def test_a_copied_address_has_the_view_of_the_map_and_a_reset_undoes_it(self):
        browser = self.open("--route", self.route)
        whole, (x, y) = browser.pixels("#site", FREE), browser.middle("#site")
        browser.scroll((x + 60, y), -100)
        browser.drag([(x, y), (x + 20, y), (x + 50, y + 30)])
        moved = min(browser.pixels("#site", FREE))
        self.assertGreater(math.dist(moved, min(whole)), 20)
        browser.open(browser.evaluate("location.href"))
        self.assertLess(math.dist(min(browser.pixels("#site", FREE)), moved), 2)
        browser.click("#reset")
        self.assertEqual(browser.pixels("#site", FREE), whole)

    def test_a_place_without_a_sweep_of_its_own_says_whose_it_shows(self):
        browser = self.open("--grid", 0.4)
        index = browser.evaluate("spots.findIndex((spot) => !(0 in spot.sweeps) && spot.states[0] === 'free')")
        browser.open(browser.evaluate("location.href").split("#")[0] + f"#place={index}&heading=0")
        self.assertRegex(browser.text("#verdict"), "free: .*holds only some sweeps")
