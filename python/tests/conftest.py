import io
import subprocess
import sys
import time
import tkinter

import pytest
from PIL import Image


@pytest.fixture
def root():
    root = tkinter.Tk()
    yield root
    root.destroy()


@pytest.fixture
def encoded():
    def encode(format="PNG", size=(8, 6), colour=(200, 100, 50), **options):
        buffer = io.BytesIO()
        Image.new("RGB", size, colour).save(buffer, format, **options)
        return buffer.getvalue()

    return encode


@pytest.fixture
def program(tmp_path):
    """Runs a script in a new Python, which must end well and quietly, and gives its output."""

    def run(script, **options):
        command = [sys.executable, "-c", f"if True:{script}"]
        done = subprocess.run(
            command, cwd=tmp_path, capture_output=True, text=True, timeout=120, **options
        )
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.strip()

    return run


@pytest.fixture
def until():
    """Runs the event loop until something holds, and says whether it came to."""

    def run(root, condition, seconds=60):
        deadline = time.monotonic() + seconds
        while not condition() and time.monotonic() < deadline:
            root.update()
            time.sleep(0.005)
        return condition()

    return run
