"""localize, and report --in-map."""
import math

from browser import Browser
from program import InFolder, ask, read_rows, run

BOUND, RIVAL, UNMAPPED = (255, 159, 67), (127, 224, 255), (255, 120, 220)
PILLARS = [(x, x + 0.4, 0.8, 1.2) for x in range(3, 30, 3)]


def is_free(x, y, boxes):
    """A corridor with like pillars."""
    return 0 < x < 33 and abs(y) < 1.2 and not any(a < x < b and c < y < d for a, b, c, d in boxes)


def beams(x, boxes):
    for k in range(540):
        angle = 2 * math.pi * k / 540
        for reach in (0.3 + 0.02 * step for step in range(285)):
            if not is_free(x + reach * math.cos(angle), reach * math.sin(angle), boxes):
                yield f"{reach * math.cos(angle):.3f} {reach * math.sin(angle):.3f} 0\n"
                break


class OnPlan(InFolder):
    """A 2D laser that reaches 6 m, from x = 19 to 30, past a crate that the map lacks."""

    def setUp(self):
        super().setUp()
        cells = bytes(254 * is_free(0.05 * i - 0.975, 1.975 - 0.05 * j, PILLARS) for j in range(80) for i in range(700))
        (self.folder / "plan.pgm").write_bytes(b"P5 700 80 255\n" + cells)
        self.plan = self.folder / "plan.yaml"
        self.plan.write_text("image: plan.pgm\nresolution: 0.05\norigin: [-1, -2, 0]\n")
        self.scans = self.folder / "scans"
        self.scans.mkdir()
        self.xs = [19 + 0.4 * i for i in range(29)]
        for i, x in enumerate(self.xs):
            (self.scans / f"{i}.xyz").write_text("".join(beams(x, PILLARS + [(20, 20.6, -1.2, -0.7)])))
        (self.folder / "prior.tum").write_text("".join(f"{i} {x} 0 0 0 0 0 1\n" for i, x in enumerate(self.xs)))
        self.aid = ["--prior", self.folder / "prior.tum"]

    def start(self, x, error):
        return ["--start", x, 0, 0, 0, 0, 0, 1, "--start-error", error]

    def test_a_start_one_pillar_off_is_in_doubt_until_the_end_wall(self):
        out = self.folder / "out.tum"
        lines = ask("localize", self.plan, self.scans, *self.start(22, 3.5), *self.aid, "--out", out)
        self.assertLessEqual({"time", "status", "degenerate", "error_bound", "rivals", "sources"}, set(lines[0]))
        errors = [abs(row[1] - x) for row, x in zip(read_rows(out), self.xs)]
        self.assertTrue(all(error < line["error_bound"] for error, line in zip(errors, lines)))
        self.assertTrue(any(abs(rival["position"][0] - 19) < 0.1 for rival in lines[0]["rivals"]))
        self.assertLess(errors[-1], 0.06)
        self.assertLess(lines[-1]["error_bound"], 0.3)

    def test_one_flat_scan_is_2d(self):
        (self.folder / "one").mkdir()
        (self.scans / "28.xyz").rename(self.folder / "one/28.xyz")
        (line,) = ask("localize", self.plan, self.folder / "one", *self.start(30.2, 0.3))
        self.assertEqual(line["status"], "ok")

    def test_bad_input_is_named_and_writes_nothing(self):
        for step in range(3):
            self.simulate("tank", f"other/{step}.pcd", "--seed", step)
        room, other = self.simulate("room", "room.pcd", "--sensor", "spinning64"), self.folder / "other"
        for arguments, cause in (
                ([self.plan, self.scans], "--start"),
                ([self.plan, self.scans, *self.start(500, 1)], "another frame"),
                ([self.plan, self.scans, "--start", 19, 0, 0, 0, 0, 90, 0], "unit length"),
                ([self.plan, other, *self.start(19, 1)], "2D laser"),
                ([room, other, *self.start(0, 1)], "another place")):
            with self.subTest(cause):
                result = run("localize", *arguments, "--out", self.folder / "out.tum")
                self.assertIn(result.returncode, (1, 2))
                self.assertIn(cause, result.stderr)
                self.assertFalse((self.folder / "out.tum").exists())

    def test_the_page_shows_the_bound_the_rivals_and_the_crate(self):
        page = self.folder / "page.html"
        result = run("report", self.scans, "--in-map", self.plan, *self.start(19, 3.5), *self.aid, "--out", page)
        self.assertEqual(result.returncode, 0, result.stderr)
        browser = Browser()
        self.addCleanup(browser.close)
        browser.open(page)
        self.assertIn("Could also be 3.0 m away", browser.text("#in-map"))
        for canvas, colour in ("#timeline", BOUND), ("#trajectory", RIVAL), ("#trajectory", UNMAPPED):
            self.assertTrue(browser.pixels(canvas, colour), canvas)
        browser.click("#viewer button[value='map']")
        self.assertTrue(browser.pixels("#cloud", UNMAPPED))
        browser.resize(390, 750)
        browser.settle()
        self.assertLess(max(browser.box(part)["bottom"] for part in ("#verdict", "#stretch-card")), 750)
        self.assertEqual(browser.errors, [])
