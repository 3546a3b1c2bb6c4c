"""report, in headless Chromium."""
import html
import json
import math
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from browser import CHROMIUM, FLAGS, Browser
from program import InFolder, ask, run

# Runs after the page's own script. count() gives the cloud's pixels of one colour.
PROBE = """<script>
const found = {};
const text = (id) => document.getElementById(id).textContent;
const click = (selector) => document.querySelector(selector).click();
const picture = () => document.getElementById("cloud").toDataURL();
function count(rgb) {
  const canvas = document.getElementById("cloud");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.filter((_, i) => i %% 4 === 0 && rgb.every((value, k) => data[i + k] === value)).length;
}
function clickAt(id, share) {
  const box = document.getElementById(id).getBoundingClientRect();
  const place = { clientX: box.left + share * box.width, clientY: box.top + box.height / 2 };
  document.getElementById(id).dispatchEvent(new MouseEvent("click", place));
}
%s
document.body.replaceChildren(JSON.stringify(found));
</script>"""


class Report(InFolder):
    def write(self, *paths):
        page = self.folder / "page.html"
        result = run("report", *paths, "--out", page)
        self.assertEqual(result.returncode, 0, result.stderr)
        return page

    def probe(self, page, script):
        if not CHROMIUM:
            raise unittest.SkipTest("needs Chromium")
        page.write_text(page.read_text() + PROBE % script)
        command = [CHROMIUM, *FLAGS, "--window-size=1200,900", f"--user-data-dir={self.folder / 'profile'}"]
        command += ["--dump-dom", page.as_uri()]
        dom = subprocess.run(command, capture_output=True, text=True, timeout=200).stdout
        return json.loads(html.unescape(re.search(r"<body>(\{.*\})\s*</body>", dom, re.S)[1]))

    def test_a_scan_is_drawn_and_its_name_stays_text(self):
        name = "<!--<script><img src=x onerror=found=1> {{DATA}} \"'&.pcd"
        page = self.write(self.simulate("corridor", name))
        self.assertNotRegex(page.read_text(), r"https?://|<img")
        found = self.probe(page, """
            Object.assign(found, { file: text("file"), verdict: text("verdict"), images: document.images.length,
                                   rows: document.querySelectorAll("#detectors tr").length,
                                   walls: count([110, 165, 250]), arrow: count([255, 107, 107]) });
            const pictures = new Set([picture()]);
            for (const value of ["top", "side", "weight"]) { click(`[value=${value}]`); pictures.add(picture()); }
            const drag = new PointerEvent("pointermove", { buttons: 1, movementX: 40 });
            document.getElementById("cloud").dispatchEvent(drag);
            found.pictures = pictures.add(picture()).size;
            found.holding = [1, 6].map((i) => (click(`#directions :nth-child(${i})`), count([255, 215, 90])));""")
        self.assertTrue(found["file"].endswith(name))
        self.assertEqual((found["images"], found["rows"], found["pictures"]), (0, 9, 5))
        self.assertEqual(found["verdict"], "free: translation along (1.00, 0.00, 0.00)")
        self.assertGreater(min(found["walls"], found["arrow"], found["holding"][1]), 300)
        self.assertEqual(found["holding"][0], 0)

    def test_a_thousand_scans_stay_small_and_the_timeline_leads_to_each(self):
        sources = [self.simulate(scene, f"{scene}.pcd", "--max-range", 9) for scene in ("room", "field")]
        (self.folder / "scans").mkdir()
        for index in range(1000):
            os.link(sources[index >= 100], self.folder / f"scans/{index}.pcd")
        page = self.write(self.folder / "scans")
        self.assertLess(page.stat().st_size, 20_000_000)
        found = self.probe(page, """
            Object.assign(found, { summary: text("summary"), first: text("verdict") });
            clickAt("timeline", 0.9999);
            Object.assign(found, { file: text("file"), last: text("verdict") });""")
        self.assertIn("900 of 1000", found["summary"])
        self.assertNotIn("free", found["first"])
        self.assertIn("free: turn", found["last"])
        self.assertRegex(found["file"], r"/99\d.pcd$")


RED, AMBER, HOLDING, WALL = (255, 107, 107), (245, 192, 74), (255, 215, 90), (110, 165, 250)


def walls(*corners):
    return list(zip(corners, corners[1:]))


CORRIDOR = walls((-30, 1), (30, 1)) + walls((-30, -1), (30, -1))
SCENES = {
    "room": walls((-1, 3), (4, 3), (4, -2), (-1, -2)),
    "corridor": CORRIDOR,
    "taper": walls((-1, 2.3), (9, -0.1)) + walls((-1, -2.3), (9, 0.1)),  # Holds a slide weakly,
    "funnel": walls((-1, 3), (9, 0), (-1, -3)),  # and this firmly, though no wall faces it squarely.
    "tank": walls(*((4.5 * math.cos(k / 50) - 0.5, 4.5 * math.sin(k / 50) + 4) for k in range(316))),
}


def ranges_in(scene):
    """A FLASER line's 180 ranges, of a sensor that reaches 7 m."""
    ranges = []
    for beam in range(180):
        dx, dy = math.cos(math.radians(beam - 90)), math.sin(math.radians(beam - 90))
        hits = []
        for (ax, ay), (bx, by) in SCENES[scene]:
            across = dx * (by - ay) - dy * (bx - ax)
            if across and 0 <= (ax * dy - ay * dx) / across <= 1:
                hits.append((ax * (by - ay) - ay * (bx - ax)) / across)
        ranges.append(min((hit for hit in hits if 0 < hit < 7), default=81.83))
    return " ".join(f"{value:.3f}" for value in ranges)


def write_log(path, scenes, stamp=lambda index: 1000 + index / 10):
    """Two laps of a circle, so that the second runs over the first."""
    ranges = {scene: ranges_in(scene) for scene in set(scenes)}
    with path.open("w") as log:
        for index, scene in enumerate(scenes):
            angle = 4 * math.pi * index / len(scenes)
            pose = f"{20 * math.cos(angle)} {20 * math.sin(angle)} 0"
            log.write(f"FLASER 180 {ranges[scene]} {pose} {pose} {stamp(index)} host 0\n")
    return path


def middle_of(places):
    return [sum(place[k] for place in places) / len(places) for k in (0, 1)]


def height_of(places):
    return max(y for _, y in places) - min(y for _, y in places)


class LongRun(unittest.TestCase):
    """A log with three scans to a pixel of the timeline, whose free scans each stand alone."""

    SCANS = 2000
    TANK, FUNNEL, WEAK = 105, 50, 1700
    FREE = range(TANK, 1000, 43)

    @classmethod
    def setUpClass(cls):
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name)
        scenes = {**dict.fromkeys(cls.FREE, "corridor"), cls.TANK: "tank", cls.FUNNEL: "funnel", cls.WEAK: "taper"}
        cls.log = write_log(cls.folder / "laps.log", [scenes.get(index, "room") for index in range(cls.SCANS)])
        cls.page = cls.write("laps.html", cls.log)

    @classmethod
    def write(cls, name, *arguments):
        run("report", *arguments, "--out", cls.folder / name, check=True)
        return cls.folder / name

    def tearDown(self):
        errors, self.browser.errors = self.browser.errors, []
        self.assertEqual(errors, [])

    def open(self, address=""):
        self.browser.open(f"{self.page.as_uri()}#{address}")

    def shown(self):
        return int(self.browser.text("#file").rsplit(" ", 1)[1])

    def picture(self):
        return self.browser.evaluate("document.getElementById('cloud').toDataURL()")

    def stretches(self):
        return self.browser.evaluate("[...document.querySelectorAll('#stretches button')].map((b) => b.textContent)")

    def verdict_row(self, rgb):
        """The places of a colour in the timeline's lowest row."""
        places = self.browser.pixels("#timeline", rgb)
        lowest = max(y for _, y in places)
        return [(x, y) for x, y in places if y == lowest]

    def test_the_worst_scan_wins_its_pixel_of_the_timeline_and_a_click_snaps_to_it(self):
        self.open()
        self.assertGreater(self.SCANS, 2 * self.browser.box("#timeline")["width"])
        columns = self.verdict_row(RED)
        self.assertEqual(len(columns), len(self.FREE))
        for (x, y), scan in zip(columns, self.FREE):
            self.browser.click((x + scan % 7 - 3, y))
            self.assertEqual(self.shown(), scan)
        (weak,) = self.verdict_row(AMBER)
        self.browser.click(weak)
        self.assertEqual(self.shown(), self.WEAK)

    def test_the_second_lap_does_not_hide_the_free_scans_of_the_first(self):
        self.open()
        red = self.browser.pixels("#trajectory", RED)
        self.assertEqual(len(red), 5 * 5 * len(self.FREE), "each dot is whole")
        reached = set()
        while red:
            x, y = red[0]
            self.browser.click((x, y))
            reached.add(self.shown())
            red = [place for place in red if max(abs(place[0] - x), abs(place[1] - y)) > 5]
        self.assertEqual(reached, set(self.FREE))

    def test_a_copy_of_the_address_opens_the_same_view(self):
        self.open()
        self.browser.click("#stretches button:nth-child(2)")
        self.browser.click("#directions button:nth-child(2)")
        self.browser.click("[value=side]")
        self.assertEqual(self.browser.evaluate("location.hash"),
                         f"#scan={self.FREE[1]}&view=side&colour=hold&direction=1")
        x, y = self.browser.middle("#cloud")
        self.browser.drag([(x + 2 * step, y + 3 * step) for step in range(40)])  # More than may be written at once.
        self.browser.drag([(x, y), (x + 30, y)], shift=True)
        self.browser.scroll((x, y), -100)
        self.browser.wait_for("location.hash.includes('zoom=1.15')", seconds=10)
        before = self.browser.pixels("#cloud", HOLDING)
        self.browser.open(self.browser.evaluate("location.href"))
        self.assertEqual(self.shown(), self.FREE[1])
        self.assertLess(math.dist(middle_of(self.browser.pixels("#cloud", HOLDING)), middle_of(before)), 1)

    def test_a_senseless_address_opens_the_usual_view(self):
        self.open()
        usual = self.picture()
        self.open("scan=-4&view=constructor&colour=x&direction=99&zoom=NaN&yaw=Infinity&panx=")
        self.assertEqual((self.shown(), self.picture()), (0, usual))

    def test_a_stretch_opens_the_scan_that_it_names(self):
        self.browser.open(self.write("part.html", self.log, "--from", 12, "--to", 20))
        self.assertEqual([text.split(" (")[0] for text in self.stretches()], ["scan 148", "scan 191"])
        self.browser.click("#stretches button")
        self.assertEqual(self.shown(), 148)

    def test_two_logs_count_their_own_scans_and_time(self):
        logs = [write_log(self.folder / "a.log", ["room", "room", "corridor"]),
                write_log(self.folder / "b.log", ["room", "corridor", "room"], lambda index: 5000 + index)]
        self.browser.open(self.write("two.html", *logs))
        self.assertEqual([text.split(":")[0] for text in self.stretches()],
                         ["a.log, scan 2 (0.2 s)", "b.log, scan 1 (1.0 s)"])
        self.browser.click("#stretches button:nth-child(2)")
        self.assertEqual(self.browser.text("#file"), f"{logs[1]}, scan 1")

    def test_stamps_that_do_not_advance_are_not_shown_as_times(self):
        for stamps in ([7] * 4, [4, 3, 2, 1], [0, 4e9, 4e9, 4e9]):
            log = write_log(self.folder / "stuck.log", ["room", "room", "corridor", "room"], stamps.__getitem__)
            self.browser.open(self.write("stuck.html", log))
            self.browser.click("#stretches button")
            self.assertEqual((self.stretches()[0].split(":")[0], self.browser.text("#place")), ("scan 2", "scan 2"))

    def test_each_state_has_its_reason_and_the_table_agrees(self):
        self.open(f"scan={self.WEAK}")
        self.assertIn("weak observable, but rests on a few surfaces", self.browser.text("#states"))
        self.assertIn("1 more a weak one", self.browser.text("#summary"))
        self.assertEqual(self.browser.text("#detectors td:nth-child(2)"), "1 weak")
        for scan, reason in ((self.WEAK, "Something faces"), (self.FREE[1], "Nothing faces"), (0, "beyond noise")):
            self.browser.evaluate(f"location.hash = 'scan={scan}'")
            self.browser.wait_for(f"document.title.includes('scan {scan} ')", seconds=10)
            self.assertIn(reason, self.browser.text("#directions .reason"))
        # A 2D scan has too few pieces of wall for these.
        for state, strength, reason in (("constrained", 0.016, "many separate places"), ("weak", 0.01, "a small part")):
            self.assertIn(reason, self.browser.evaluate(f"reasonFor({dict(state=state, strength=strength)}, limits)"))

    def test_slanted_walls_are_shown_to_hold_a_direction(self):
        weakest = ask("analyze", write_log(self.folder / "funnel.log", ["funnel"]))[0]["directions"][0]
        self.assertEqual(weakest["state"], "constrained")
        self.open(f"scan={self.FUNNEL}")
        self.browser.click("#directions button")
        self.assertGreater(len(self.browser.pixels("#cloud", HOLDING)), 50)
        x, y = self.browser.middle("#cloud")
        self.browser.drag([(x, y), (x + 600, y)], button="right")
        self.assertGreater(len(self.browser.pixels("#cloud", HOLDING)), 30, "out of view, they go to the rim")

    def test_all_fits_one_screen_and_stays_put_while_stepping(self):
        self.open(f"scan={self.TANK - 1}")
        parts = ["#verdict", "#timeline", "#slider", "#cloud", "#stretches", "#trajectory", "#detectors"]
        boxes = [self.browser.box(part) for part in parts]
        self.assertTrue(all(box["bottom"] <= 800 and box["right"] <= 1280 for box in boxes), boxes)
        self.assertGreater(self.browser.box("#cloud")["height"], 300)
        self.assertLess(self.browser.box("#stretches > :nth-child(12)")["bottom"],
                        self.browser.box("#stretches")["bottom"])
        self.addCleanup(self.browser.resize, 1280, 800)
        for width, key, scan in ((1280, "ArrowRight", self.TANK), (420, "ArrowLeft", self.TANK - 1)):
            self.browser.resize(width, 800)
            self.browser.settle()
            boxes = [self.browser.box(part) for part in parts]
            self.browser.key(key)
            self.assertEqual(self.shown(), scan)
            self.assertEqual([self.browser.box(part) for part in parts], boxes)

    def test_the_timeline_has_an_axis_and_a_key_and_its_slider_is_in_line(self):
        self.open()
        self.browser.evaluate("""window.written = [];
            const { fillText } = CanvasRenderingContext2D.prototype;
            CanvasRenderingContext2D.prototype.fillText = function (...given) {
              written.push(given[0]);
              fillText.apply(this, given);
            };""")
        columns = self.verdict_row(RED)
        for which in (0, -1):
            self.browser.click((columns[which][0], self.browser.middle("#slider")[1]))
            self.assertAlmostEqual(self.shown(), self.FREE[which], delta=4)
        self.assertIn("1000 (100.0 s)", self.browser.evaluate("written"))
        self.assertIn("weakest direction", self.browser.text("#lines"))

    def test_the_cloud_pans_and_pinches(self):
        self.open("zoom=0.4")
        x, y = self.browser.middle("#cloud")
        start = self.browser.pixels("#cloud", WALL)
        self.browser.drag([(x, y), (x + 20, y + 10), (x + 40, y + 20)], shift=True)
        moved = middle_of(self.browser.pixels("#cloud", WALL))
        self.assertLess(math.dist(moved, (middle_of(start)[0] + 40, middle_of(start)[1] + 20)), 2)
        self.browser.touch([(x - 40, y), (x - 80, y - 20)], [(x + 40, y), (x, y - 20)])
        self.assertLess(math.dist(middle_of(self.browser.pixels("#cloud", WALL)), middle_of(start)), 2)
        self.browser.touch([(x - 40, y), (x - 60, y), (x - 80, y)], [(x + 40, y), (x + 60, y), (x + 80, y)])
        self.assertAlmostEqual(height_of(self.browser.pixels("#cloud", WALL)) / height_of(start), 2, delta=0.1)

    def test_a_turn_is_drawn_and_described_in_full(self):
        self.open(f"scan={self.TANK}&view=turn&yaw=0&pitch=0.8")
        self.assertRegex(self.browser.text("#directions .motion"), "turn about .* through")
        self.assertTrue(self.browser.evaluate("""[...document.querySelectorAll("#directions small")].every(
            (line) => line.scrollWidth <= line.clientWidth)"""))
        self.addCleanup(self.browser.resize, 1280, 800)
        self.browser.resize(1600, 800)  # A wide canvas has the least room above the scan.
        self.browser.settle()
        box, rows = self.browser.box("#cloud"), [y for _, y in self.browser.pixels("#cloud", RED)]
        self.assertTrue(box["top"] + 10 < min(rows) and max(rows) < box["bottom"] - 10)  # A dash's gap is 6.

    def test_enter_keeps_the_focus_and_the_title_names_the_scan(self):
        self.open("scan=7")
        self.browser.click("#directions button")
        self.browser.key("Tab")
        self.browser.key("Enter")
        self.browser.key("ArrowRight")
        self.assertTrue(self.browser.evaluate(
            "document.activeElement.matches('#directions button:nth-child(2)[aria-pressed=true]')"))
        self.assertIn("laps.log, scan 8", self.browser.evaluate("document.title"))
