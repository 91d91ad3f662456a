"""A child process inherits no threads, so it must never wait for one."""

import subprocess
import sys

SCRIPT = """
import os, signal, tkinter, ferrotype
root = tkinter.Tk()
photo = ferrotype.PhotoImage(width=1500, height=1000)
photo.put("{red blue}", to=(0, 0, 1500, 1000))

def round_trip():
    photo.write("large.png", format="png")
    return ferrotype.PhotoImage(file="large.png").get(1499, 999)

print(round_trip(), flush=True)
if os.fork() == 0:
    signal.alarm(60)
    print(round_trip(), flush=True)
    os._exit(0)
print(os.wait()[1])
"""


def test_a_forked_child_reads_and_writes_on_threads(tmp_path):
    output = subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=tmp_path, text=True)
    assert output.splitlines() == ["(0, 0, 255)", "(0, 0, 255)", "0"]
