"""Drives headless Chromium with real input events, over its DevTools pipe."""
import base64
import json
import os
import select
import shutil
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update",
         *(["--no-sandbox"] if os.geteuid() == 0 else [])]
PATIENCE = 120  # Seconds for one answer: a page of 20 MB on a busy machine.
KEY_CODES = {"Tab": 9, "Enter": 13, "ArrowLeft": 37, "ArrowRight": 39}
SHIFT = 8  # The protocol's bit for that key.


class Browser:
    """One tab. Places are (x, y) in CSS pixels of the window. `errors` collects what the console shows in red."""

    def __init__(self, width=1280, height=800):
        if not CHROMIUM:
            raise unittest.SkipTest("needs Chromium")
        self.errors = []
        self._profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._unread = b""
        self._calls = 0
        self._session = {}
        # Chromium reads descriptor 3 and writes 4, which only a shell can safely set up.
        command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null', "sh", CHROMIUM, *FLAGS,
                   "--remote-debugging-pipe", f"--user-data-dir={self._profile.name}"]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                         stderr=subprocess.DEVNULL)
        tab = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **tab)
        self.call("Runtime.enable")
        self.call("Log.enable")
        self.resize(width, height)

    def close(self):
        self._process.stdin.close()  # It quits when its pipe ends.
        try:
            self._process.wait(PATIENCE)
        finally:
            self._process.kill()
            self._process.stdout.close()
            self._profile.cleanup()

    def call(self, method, **parameters):
        """Any method of the DevTools protocol."""
        self._calls += 1
        request = {"id": self._calls, "method": method, "params": parameters, **self._session}
        self._process.stdin.write(json.dumps(request).encode() + b"\0")
        self._process.stdin.flush()
        while (message := self._receive()).get("id") != self._calls:
            self._note_error(message.get("method"), message.get("params"))
        if "error" in message:
            raise RuntimeError(f"{method}: {message['error']}")
        return message["result"]

    def resize(self, width, height):
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=False)

    def open(self, page):
        """Loads a file or an address afresh, also where only its # part is new."""
        for url in ("about:blank", page.as_uri() if isinstance(page, Path) else page):
            self.call("Page.navigate", url=url)
            self.wait_for(f"location.protocol === '{url.split(':')[0]}:' && document.readyState === 'complete'")
        self.settle()

    def evaluate(self, expression):
        answer = self.call("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        if "exceptionDetails" in answer:
            raise RuntimeError(answer["result"].get("description"))
        return answer["result"].get("value")

    def wait_for(self, expression, seconds=PATIENCE):
        deadline = time.monotonic() + seconds
        while not self.evaluate(expression):
            if time.monotonic() > deadline:
                raise TimeoutError(expression)
            time.sleep(0.02)

    def settle(self):
        """Waits for a frame, with which moves and resizes are delivered."""
        self.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")

    def text(self, selector):
        return self.evaluate(f"document.querySelector({json.dumps(selector)}).textContent")

    def box(self, selector):
        """Its left, top, right, bottom, width and height."""
        return self.evaluate(f"document.querySelector({json.dumps(selector)}).getBoundingClientRect().toJSON()")

    def middle(self, selector):
        box = self.box(selector)
        return box["left"] + box["width"] / 2, box["top"] + box["height"] / 2

    def pixels(self, selector, rgb):
        """The places at which a canvas has exactly that colour."""
        return self.evaluate("""((canvas, rgb) => {
            const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
            const { left, top } = canvas.getBoundingClientRect();
            const places = [];
            for (let i = 0; i < data.length / 4; ++i) {
              if (rgb.every((value, k) => data[4 * i + k] === value) && data[4 * i + 3] === 255)
                places.push([left + i %% canvas.width, top + Math.floor(i / canvas.width)]);
            }
            return places;
        })(document.querySelector(%s), %s)""" % (json.dumps(selector), list(rgb)))

    def click(self, target):
        """At a place, or in the middle of what a selector finds."""
        self.drag([self.middle(target) if isinstance(target, str) else target])

    def drag(self, path, button="left", shift=False):
        events = [("mousePressed", path[0]), *(("mouseMoved", place) for place in path[1:]),
                  ("mouseReleased", path[-1])]
        for kind, (x, y) in events:
            self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, button=button, clickCount=1,
                      modifiers=SHIFT if shift else 0)
        self.settle()

    def scroll(self, place, pixels):
        self.call("Input.dispatchMouseEvent", type="mouseWheel", x=place[0], y=place[1], deltaX=0, deltaY=pixels)
        self.settle()

    def touch(self, *paths):
        """One finger follows each path; all are of one length."""
        for step, places in enumerate(zip(*paths)):
            fingers = [{"id": finger, "x": x, "y": y} for finger, (x, y) in enumerate(places)]
            self.call("Input.dispatchTouchEvent", type="touchMove" if step else "touchStart", touchPoints=fingers)
        self.call("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])
        self.settle()

    def key(self, name):
        key = {"key": name, "code": name, "windowsVirtualKeyCode": KEY_CODES[name]}
        self.call("Input.dispatchKeyEvent", type="keyDown", text="\r" if name == "Enter" else "", **key)
        self.call("Input.dispatchKeyEvent", type="keyUp", **key)

    def screenshot(self, path):
        Path(path).write_bytes(base64.b64decode(self.call("Page.captureScreenshot")["data"]))

    def _receive(self):
        pipe = self._process.stdout.fileno()
        while b"\0" not in self._unread:
            if not select.select([pipe], [], [], PATIENCE)[0] or not (chunk := os.read(pipe, 1 << 20)):
                raise RuntimeError("Chromium does not answer")
            self._unread += chunk
        message, self._unread = self._unread.split(b"\0", 1)
        return json.loads(message)

    def _note_error(self, event, details):
        if event == "Runtime.exceptionThrown":
            self.errors.append(details["exceptionDetails"])
        elif event == "Runtime.consoleAPICalled" and details["type"] == "error":
            self.errors.append(details["args"])
        elif event == "Log.entryAdded" and details["entry"]["level"] == "error":
            self.errors.append(details["entry"]["text"])
