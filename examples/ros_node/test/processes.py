"""Starts processes, and waits for what they do."""
import signal
import subprocess
import tempfile
import time

folder = tempfile.TemporaryDirectory()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)


def start(*command):
    """Returns what stops it."""
    process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
    return lambda: (process.send_signal(signal.SIGINT), process.wait(120))
