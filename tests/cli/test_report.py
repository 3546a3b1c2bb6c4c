"""report, in headless Chromium."""
import html
import json
import os
import re
import shutil
import subprocess
import unittest

from program import InFolder, run

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")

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
        command = [CHROMIUM, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
                   "--disable-background-networking", "--disable-component-update", "--window-size=1200,900",
                   f"--user-data-dir={self.folder / 'profile'}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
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
